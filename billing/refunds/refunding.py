"""Making a refund file, which books its refunds, and taking back what the bank rejects."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from uuid import uuid4

from django.contrib.auth.base_user import AbstractBaseUser
from django.db import transaction
from django.utils import translation
from django.utils.translation import gettext as _
from djmoney.money import Money
from stdnum import iban

from billing.debits.bank_days import bank_day_from
from billing.payments.assigning import refund, set_aside, take_back
from billing.payments.balances import balance, unmatched_payments
from billing.payments.models import Payment
from billing.refunds.accounts import LONGEST_HOLDER, Account, account_obstacle
from billing.refunds.models import RefundFile, Transfer
from billing.refunds.pain001 import write_pain_001
from contracts.core.errors import Refusal
from contracts.networks.locks import lock_books
from contracts.networks.models import Utility
from contracts.pricing.periods import DAY
from contracts.supply.erased import refuse_if_erased
from contracts.supply.models import Customer


@dataclass(frozen=True)
class Order:
    """A refund of a customer's whole balance. `amount` is that balance as staff saw it."""

    customer: Customer
    amount: Decimal
    account: Account


def _check(utility: Utility, order: Order) -> None:
    customer = order.customer
    if customer.utility_id != utility.pk:
        raise Refusal(_("The customer belongs to another utility."))
    customer.refresh_from_db()
    refuse_if_erased(customer)
    if not order.account.holder.strip():
        raise Refusal(f"{customer}: " + _("Enter the account holder."))
    if obstacle := account_obstacle(utility, order.account.iban):
        raise Refusal(f"{customer}: {obstacle}")
    if order.amount != -balance(customer).amount:
        message = _("The credit of %(customer)s has changed in the meantime. Nothing was refunded.")
        raise Refusal(message % {"customer": customer})


def _book(order: Order, today: date, by: AbstractBaseUser | None) -> Transfer:
    customer = order.customer
    with translation.override(customer.locale):
        text = _("Refund of credit, customer number %(number)s") % {"number": customer.number}
    payment = refund(customer, order.amount, on=today, text=text, by=by)
    payment.party = order.account.holder.strip()[:LONGEST_HOLDER]
    payment.party_iban = iban.compact(order.account.iban)
    # Random, since an id could come round again after a backup is restored.
    payment.end_to_end_id = f"CT-{uuid4().hex.upper()}"
    payment.save(update_fields=["party", "party_iban", "end_to_end_id"])
    return Transfer(customer=customer, payment=payment)


@transaction.atomic
def create_refund_file(
    utility: Utility, orders: Sequence[Order], *, today: date, by: AbstractBaseUser | None = None
) -> RefundFile:
    """Book the refunds today, and store the file that pays them on the next bank day."""
    if not orders:
        raise Refusal(_("Choose at least one customer."))
    lock_books(utility)
    transfers = []
    for order in orders:
        _check(utility, order)
        transfers.append(_book(order, today, by))
    execute_on = bank_day_from(today + DAY)
    message_id, xml = write_pain_001(utility, transfers, execute_on)
    file = RefundFile.objects.create(
        utility=utility,
        message_id=message_id,
        created_on=today,
        execute_on=execute_on,
        total=Money(sum(order.amount for order in orders), utility.currency),
        xml=xml,
    )
    for transfer in transfers:
        transfer.file = file
    Transfer.objects.bulk_create(transfers)
    return file


@transaction.atomic
def take_back_refunds(
    transfers: Sequence[Transfer], *, on: date, by: AbstractBaseUser | None = None
) -> None:
    """Give the customers their credit again, if the bank has rejected or returned the refunds."""
    for transfer in transfers:
        payment = transfer.payment
        take_back(payment, on=on, by=by)
        set_aside(payment, _("The refund was taken back."))
        waiting = unmatched_payments(payment.utility).exclude(end_to_end_id="")
        for returned in waiting.filter(end_to_end_id=payment.end_to_end_id, amount__gt=0):
            set_aside(returned, _("The refund was taken back."))


def download_obstacle(file: RefundFile) -> str:
    """Return why the file must not go to the bank any more, or nothing."""
    if not file.xml:
        return _("This file has been erased after its retention time.")
    if file.transfers.exclude(payment__status=Payment.Status.ASSIGNED).exists():
        return _("Refunds in this file were taken back, so it must not go to the bank again.")
    return ""
