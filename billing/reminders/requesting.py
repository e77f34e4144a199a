"""Asking for a customer's debts where no invoice will bring them forward."""

from datetime import date

from django.contrib.auth.base_user import AbstractBaseUser
from django.db import transaction
from django.utils.translation import gettext as _

from billing.invoices.drafting import build_draft, save_drafts
from billing.invoices.models import Invoice
from billing.payments.adjusting import offset_credit
from billing.payments.carrying import unasked_items
from billing.runs.issuing import issue
from contracts.core.errors import Refusal
from contracts.networks.locks import lock_books
from contracts.pricing.periods import Period
from contracts.pricing.totals import total_up
from contracts.supply.erased import refuse_if_erased
from contracts.supply.models import Customer


@transaction.atomic
def request_payment(customer: Customer, *, on: date, by: AbstractBaseUser | None = None) -> Invoice:
    """Issue a payment request: an invoice without lines, which brings the debts forward.

    It is numbered, sent, paid, reminded and cancelled like any other, and books nothing.
    """
    lock_books(customer.utility)
    customer.refresh_from_db()
    refuse_if_erased(customer)
    offset_credit(customer, on=on, by=by)
    if not unasked_items([customer.pk]).exists():
        message = _("All that %(customer)s owes is on an invoice already, or covered by credit.")
        raise Refusal(message % {"customer": customer})
    draft = build_draft(
        Invoice.Kind.ONE_OFF, total_up([]), customer=customer, period=Period(on, on)
    )
    return issue(save_drafts([draft]), on=on, by=by)[0]
