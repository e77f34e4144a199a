"""Invoices that are paid together under one reference. A package above this one makes them."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass

from billing.invoices.models import Invoice
from contracts.networks.models import Utility
from contracts.supply.models import Customer


@dataclass(frozen=True, kw_only=True)
class Bundle:
    """What a payment can name instead of one invoice."""

    number: str
    reference: str
    customer: Customer
    # In the order in which they are settled.
    invoice_ids: tuple[int, ...]

    def __str__(self) -> str:
        return self.number

    @property
    def customer_id(self) -> int:
        return self.customer.pk


Payable = Invoice | Bundle
Finder = Callable[[Utility, Collection[str]], Iterable[Bundle]]

_finders: list[Finder] = []


def bundle_finder(finder: Finder) -> Finder:
    """Register a function that looks bundles up by number or reference."""
    if finder not in _finders:
        _finders.append(finder)
    return finder


def find_bundles(utility: Utility, names: Collection[str]) -> list[Bundle]:
    """Return the bundles whose number or reference is among `names`."""
    stated = {name for name in names if name}
    return [bundle for finder in _finders for bundle in finder(utility, stated)] if stated else []


def invoice_ids_of(payable: Payable | None) -> tuple[int, ...]:
    if isinstance(payable, Bundle):
        return payable.invoice_ids
    return (payable.pk,) if payable else ()
