"""Giving money back without cancelling an invoice: corrections and goodwill credits."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from fractions import Fraction

from django.contrib.auth.base_user import AbstractBaseUser
from django.db import transaction
from django.utils.translation import gettext as _

from billing.invoices.correctable import check_correctable
from billing.invoices.corrections import build_correction
from billing.invoices.drafting import build_draft, save_drafts
from billing.invoices.models import Invoice
from billing.lifecycle.invoicing import LARGEST_TOTAL, line_vat_percent, lock_customer
from billing.runs.issuing import issue_current
from contracts.core.errors import Refusal
from contracts.core.formats import format_money
from contracts.networks.locks import lock_books
from contracts.pricing.lines import Line, LineKind
from contracts.pricing.periods import Period
from contracts.pricing.rounding import round_to
from contracts.pricing.totals import total_up
from contracts.supply.models import Contract, Customer


def _require_reason(reason: str) -> None:
    if not reason.strip():
        raise Refusal(_("Enter the reason. The customer reads it on the document."))


@transaction.atomic
def correct(
    invoice: Invoice,
    amounts: Mapping[int, Decimal],
    *,
    reason: str,
    today: date,
    by: AbstractBaseUser | None = None,
) -> Invoice:
    """Issue a correction that credits net `amounts`, given by the position of their line."""
    lock_books(invoice.utility)
    original = Invoice.objects.get(pk=invoice.pk)
    check_correctable(original)
    _require_reason(reason)
    drafts = save_drafts([build_correction(original, amounts, reason)])
    return issue_current(drafts, on=max(today, original.issued_on or today), by=by)[0]


@transaction.atomic
def grant_goodwill(
    customer: Customer,
    amount: Decimal,
    *,
    reason: str,
    supplied_on: date,
    today: date,
    bears_vat: bool = True,
    contract: Contract | None = None,
    by: AbstractBaseUser | None = None,
) -> Invoice:
    """Issue a goodwill credit. `amount` includes VAT, at the rate of the supply that it is for."""
    lock_customer(customer)
    _require_reason(reason)
    if contract and contract.customer_id != customer.pk:
        raise Refusal(_("Contract %(contract)s is another customer's.") % {"contract": contract})
    if amount >= LARGEST_TOTAL:
        limit = format_money(LARGEST_TOTAL, customer.utility.currency)
        raise Refusal(_("The amount must be below %(limit)s.") % {"limit": limit})
    if amount <= 0 or amount != round_to(amount):
        raise Refusal(_("The amount must be above zero, with at most two decimals."))
    percent = line_vat_percent(customer.utility, supplied_on, bears_vat=bears_vat)
    net = round_to(Fraction(amount) * 100 / (100 + Fraction(percent or 0)))
    day, vat = Period(supplied_on, supplied_on), None if percent is None else net - amount
    bill = total_up([Line(LineKind.GOODWILL, day, -net, percent, fixed_vat=vat)])
    draft = build_draft(
        Invoice.Kind.GOODWILL, bill, customer=customer, period=day, contract=contract, note=reason
    )
    return issue_current(save_drafts([draft]), on=today, by=by)[0]
