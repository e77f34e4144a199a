"""Invoices for fees and work, outside the billing run."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.contrib.auth.base_user import AbstractBaseUser
from django.db import transaction
from django.utils.translation import gettext as _

from billing.invoices.drafting import build_draft, save_drafts, total_step
from billing.invoices.models import Invoice
from billing.lifecycle.models import Event
from billing.lifecycle.steps import lock, record
from billing.runs.issuing import issue
from contracts.core.errors import Refusal
from contracts.core.formats import format_day, format_money
from contracts.networks.locks import lock_books
from contracts.networks.models import Utility
from contracts.pricing.errors import MissingVatRate
from contracts.pricing.lines import Line, LineKind
from contracts.pricing.parts import vat_on
from contracts.pricing.periods import Period
from contracts.pricing.rounding import round_to
from contracts.pricing.totals import total_up
from contracts.pricing.units import PriceUnit
from contracts.supply.erased import refuse_if_erased
from contracts.supply.models import Contract, Customer
from contracts.tariffs.terms import NoPrice, vat_rates

LARGEST_TOTAL = Decimal(10**9)


@dataclass(frozen=True)
class Item:
    """The price is without VAT."""

    text: str
    price: Decimal
    quantity: Decimal = Decimal(1)
    bears_vat: bool = True


def vat_percent_on(utility: Utility, day: date) -> Decimal | None:
    try:
        return vat_on(vat_rates(utility), day)
    except MissingVatRate as error:
        raise NoPrice(_("There is no VAT rate for %(day)s.") % {"day": format_day(day)}) from error


def line_vat_percent(utility: Utility, day: date, *, bears_vat: bool) -> Decimal | None:
    """Return the day's rate, zero for a line without VAT, and None if the utility charges none."""
    percent = vat_percent_on(utility, day)
    return percent if bears_vat or percent is None else Decimal(0)


def lock_customer(customer: Customer) -> None:
    """Wait for other writers, then read the customer as they left it."""
    lock_books(customer.utility)
    customer.refresh_from_db()
    refuse_if_erased(customer)


def issue_lines(
    customer: Customer,
    contract: Contract | None,
    lines: Sequence[Line],
    *,
    today: date,
    by: AbstractBaseUser | None = None,
    note: str = "",
) -> list[Invoice]:
    """One invoice for the lines, or none without any."""
    if not lines:
        return []
    currency = customer.utility.currency
    bill = total_up(lines, total_step(customer.utility, contract))
    if bill.total <= 0 or any(abs(line.amount) >= LARGEST_TOTAL for line in lines):
        message = _("The total must be above zero, and each line below %(limit)s.")
        raise Refusal(message % {"limit": format_money(LARGEST_TOTAL, currency)})
    days = Period(min(line.period.start for line in lines), max(line.period.end for line in lines))
    draft = build_draft(
        Invoice.Kind.ONE_OFF, bill, customer=customer, period=days, contract=contract, note=note
    )
    return issue(save_drafts([draft]), on=today, by=by)


def _item_lines(utility: Utility, items: Sequence[Item], supplied_on: date) -> list[Line]:
    if not items:
        raise Refusal(_("Enter at least one line."))
    return [
        Line(
            LineKind.FEE,
            Period(supplied_on, supplied_on),
            round_to(item.quantity * item.price),
            line_vat_percent(utility, supplied_on, bears_vat=item.bears_vat),
            item.quantity,
            item.price,
            PriceUnit.EACH,
            item.text,
        )
        for item in items
    ]


@transaction.atomic
def invoice_items(
    contract: Contract,
    items: Sequence[Item],
    *,
    supplied_on: date,
    today: date,
    note: str = "",
    by: AbstractBaseUser | None = None,
) -> Event:
    """Issue a one-off invoice. VAT follows the day on which the work was done."""
    lock(contract)
    lines = _item_lines(contract.utility, items, supplied_on)
    invoices = issue_lines(contract.customer, contract, lines, today=today, by=by, note=note)
    return record(contract, Event.Kind.INVOICED, supplied_on, by=by, invoices=invoices)


@transaction.atomic
def invoice_customer(
    customer: Customer,
    items: Sequence[Item],
    *,
    supplied_on: date,
    today: date,
    note: str = "",
    by: AbstractBaseUser | None = None,
) -> Invoice:
    """Issue a one-off invoice that belongs to no contract."""
    lock_customer(customer)
    lines = _item_lines(customer.utility, items, supplied_on)
    return issue_lines(customer, None, lines, today=today, by=by, note=note)[0]
