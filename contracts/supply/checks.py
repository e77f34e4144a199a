"""What stands in the way of saving a contract, found before the database has to refuse it."""

from collections.abc import Iterator
from datetime import date

from django.db.models import Q
from django.utils.translation import gettext as _

from contracts.core.errors import Refusal
from contracts.core.formats import format_day
from contracts.pricing.periods import DAY
from contracts.supply.billed import AlreadyBilled, refuse_if_billed
from contracts.supply.models import Contract

_BEHIND_EVERY_INVOICE = ("customer", "connection", "tariff", "capacity_kw", "start")


def overlapping(contract: Contract, *, vacancies_yield: bool = False) -> Contract | None:
    """The first other contract that supplies the connection on one of this one's days."""
    if contract.start is None:
        return None
    others = Contract.objects.filter(
        Q(end=None) | Q(end__gte=contract.start),
        connection=contract.connection_id,
        start__lte=contract.end or date.max,
    )
    if vacancies_yield and not contract.is_vacancy:
        others = others.filter(is_vacancy=False)
    return others.exclude(pk=contract.pk).order_by("start").first()


def refuse_overlap(contract: Contract, *, vacancies_yield: bool = False) -> None:
    other = overlapping(contract, vacancies_yield=vacancies_yield)
    if other and other.start and contract.start:
        message = _(
            "Contract %(contract)s already supplies this connection on %(day)s. "
            "End it first, or use its change of customer."
        )
        day = format_day(max(other.start, contract.start))
        raise Refusal(message % {"contract": other, "day": day})


def changed_fields(contract: Contract, stored: Contract, *names: str) -> list[str]:
    return [n for n in names if contract.serializable_value(n) != stored.serializable_value(n)]


def changes_behind_invoices(contract: Contract, stored: Contract) -> Iterator[tuple[str, str]]:
    """Each changed field that would alter a billed period, with the message that says so."""
    since = dict.fromkeys(
        changed_fields(contract, stored, *_BEHIND_EVERY_INVOICE, "billed_elsewhere_through"),
        date.min,
    )
    if contract.end and contract.end != stored.end:
        since["end"] = contract.end + DAY
    for name, day in since.items():
        try:
            refuse_if_billed(day, contract=stored)
        except AlreadyBilled as refusal:
            yield name, str(refusal)
