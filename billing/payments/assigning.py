"""Typing payments, assigning them to customers, and correcting that."""

from collections.abc import Sequence
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.db.models import Max, OuterRef, QuerySet, Subquery
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from djmoney.money import Money

from billing.invoices.models import Invoice
from billing.payments.balances import credit_of
from billing.payments.bundles import Payable, find_bundles, invoice_ids_of
from billing.payments.ledger import Ledger, open_ledger
from billing.payments.models import Entry, Payment
from billing.payments.receiving import receive
from billing.payments.write_offs import reduce_write_offs, settle_account
from contracts.core.errors import Refusal
from contracts.core.formats import format_money
from contracts.networks.locks import lock_books
from contracts.networks.models import Utility
from contracts.supply.models import Customer

Status = Payment.Status
_UNASSIGNED = (Status.WAITING, Status.SET_ASIDE)
# How far the date that staff typed may be from the bank's.
TYPED_WITHIN = timedelta(days=10)
TYPED_TWIN = gettext_lazy("A payment like this was typed in. If it is the same, set this aside.")
REFUND_BOOKED = gettext_lazy("This refund was booked when its file was made.")
REFUND_CAME_BACK = gettext_lazy("A refund has come back. Take it back in its refund file.")


def ordered_refunds(utility: Utility) -> QuerySet[Payment]:
    """Return the refunds that went to the bank in a file. The bank repeats their end-to-end id."""
    return utility.payments.filter(file=None, amount__lt=0).exclude(end_to_end_id="")


def _refuse_if_in_refund_file(payment: Payment) -> None:
    """Refuse the bank's report of a refund that is in the books already."""
    booked = ordered_refunds(payment.utility).filter(status=Status.ASSIGNED)
    if payment.end_to_end_id and booked.filter(end_to_end_id=payment.end_to_end_id).exists():
        raise Refusal(str(REFUND_CAME_BACK if payment.is_incoming else REFUND_BOOKED))


def was_typed_too(debit: Payment, customer_id: int | None) -> bool:
    """Whether staff have typed a refund or return like this debit from a bank file."""
    typed = debit.utility.payments.filter(
        file=None,
        customer=customer_id,
        status=Status.ASSIGNED,
        method=Payment.Method.BANK,
        amount=debit.amount.amount,
        booked_on__range=(debit.booked_on - TYPED_WITHIN, debit.booked_on + TYPED_WITHIN),
    )
    if debit.end_to_end_id:
        typed = typed.filter(end_to_end_id__in=["", debit.end_to_end_id])
    return typed.exists()


def _lock(payment: Payment, *allowed: str) -> None:
    """Someone else may have dealt with it since the page was shown."""
    lock_books(payment.utility)
    payment.refresh_from_db(fields=["status", "customer", "note"])
    if payment.status not in allowed:
        message = _("This is not possible for the payment %(payment)s: its status is “%(status)s”.")
        raise Refusal(message % {"payment": payment, "status": payment.get_status_display()})


def _mark(payment: Payment, status: str, customer_id: int | None = None, note: str = "") -> None:
    payment.status, payment.customer_id, payment.note = status, customer_id, note
    payment.save(update_fields=["status", "customer", "note"])


def _entry_date(payment: Payment) -> date:
    """The bank's date, unless that would count the payment twice until it was taken back."""
    return payment.entries.aggregate(last=Max("date"))["last"] or payment.booked_on


def _first_open(ledger: Ledger, customer_id: int, invoice_ids: Sequence[int]) -> int | None:
    """Return the invoice that a payment's entry names: the first open one, or else the first."""
    owed = {debt.entry.invoice_id for debt in ledger.debts(customer_id)}
    return min(invoice_ids, key=lambda pk: pk not in owed, default=None)


def _enter(
    ledger: Ledger, payment: Payment, customer_id: int, invoice_ids: Sequence[int], on: date
) -> None:
    kind = Entry.Kind.PAYMENT if payment.is_incoming else Entry.Kind.REFUND
    amount, invoice_id = -payment.amount.amount, _first_open(ledger, customer_id, invoice_ids)
    item = ledger.add(kind, customer_id, amount, on, payment=payment, invoice_id=invoice_id)
    if payment.is_incoming:
        receive(ledger, item, payment.booked_on, invoice_ids)
    else:
        ledger.offset(item, ledger.credits(customer_id), on)


def book_incoming(
    utility: Utility, paid: Sequence[tuple[Payment, Payable]], *, by: Any = None
) -> None:
    """Assign a batch of payments that have just been stored, each to its invoice."""
    with open_ledger(utility, (invoice.customer_id for _payment, invoice in paid), by) as ledger:
        for payment, invoice in paid:
            _enter(ledger, payment, invoice.customer_id, invoice_ids_of(invoice), payment.booked_on)
        ledger.save()
        customer = Entry.objects.filter(payment=OuterRef("pk")).values("customer")
        stored = Payment.objects.filter(pk__in=[payment.pk for payment, _invoice in paid])
        stored.update(status=Status.ASSIGNED, customer=Subquery(customer))


def _invoices_paid(payment: Payment, customer: Customer, chosen: Payable | None) -> Sequence[int]:
    """Return what staff chose, and the rest of its bundle if the payment has that reference."""
    ids = invoice_ids_of(chosen)
    for bundle in find_bundles(payment.utility, [payment.reference]):
        if bundle.customer_id == customer.pk and set(ids) <= set(bundle.invoice_ids):
            return list(dict.fromkeys([*ids, *bundle.invoice_ids]))
    return ids


@transaction.atomic
def assign(
    payment: Payment, customer: Customer, invoice: Payable | None = None, *, by: Any = None
) -> None:
    """Money in settles the invoice, its fees, then other debts. Money out is a refund."""
    _lock(payment, *_UNASSIGNED)
    if customer.utility_id != payment.utility_id:
        raise Refusal(_("The customer belongs to another utility."))
    is_draft = isinstance(invoice, Invoice) and not invoice.issued_on
    if invoice and (invoice.customer_id != customer.pk or is_draft):
        message = _("%(invoice)s is not an issued invoice of %(customer)s.")
        raise Refusal(message % {"invoice": invoice, "customer": customer})
    _refuse_if_in_refund_file(payment)
    if payment.file_id and not payment.is_incoming and was_typed_too(payment, customer.pk):
        raise Refusal(str(TYPED_TWIN))
    invoice_ids = _invoices_paid(payment, customer, invoice)
    with open_ledger(payment.utility, [customer.pk], by) as ledger:
        _enter(ledger, payment, customer.pk, invoice_ids, _entry_date(payment))
    _mark(payment, Status.ASSIGNED, customer.pk)


@transaction.atomic
def take_back(payment: Payment, *, on: date, by: Any = None) -> None:
    """Undo the assignment from `on`. What it settled is open again, and the payment waits."""
    _lock(payment, Status.ASSIGNED)
    entry = payment.entries.latest("pk")
    with open_ledger(payment.utility, [entry.customer_id], by) as ledger:
        ledger.reverse([entry], on)
        settle_account(ledger, entry.customer_id, on, first=entry.invoice_id)
    if entry.reverses and entry.reverses.payment:
        _mark(entry.reverses.payment, Status.ASSIGNED, entry.customer_id)
    _mark(payment, Status.WAITING)


@transaction.atomic
def set_aside(payment: Payment, note: str = "") -> None:
    """For what is not a customer's, or is booked already. It stays out of the books."""
    _lock(payment, Status.WAITING)
    _mark(payment, Status.SET_ASIDE, note=note)


@transaction.atomic
def book_return(reversal: Payment, original: Payment, *, by: Any = None) -> None:
    """The bank took `original` back. Charges that it added stay open on the customer's account."""
    _lock(reversal, *_UNASSIGNED)
    _lock(original, Status.ASSIGNED, Status.WAITING)
    _refuse_if_in_refund_file(reversal)
    if original.utility_id != reversal.utility_id or not (
        0 < original.amount.amount <= -reversal.amount.amount
    ):
        message = _("%(reversal)s cannot be the return of %(original)s.")
        raise Refusal(message % {"reversal": reversal, "original": original})
    if original.status == Status.WAITING:
        _mark(original, Status.SET_ASIDE, note=_("Returned by the bank before it was assigned."))
        _mark(reversal, Status.SET_ASIDE, note=_("Reverses a payment that was never assigned."))
        return
    entry = original.entries.latest("pk")
    on, customer_id = max(_entry_date(reversal), entry.date), entry.customer_id
    with open_ledger(reversal.utility, [customer_id], by) as ledger:
        ledger.release([entry], on)
        returned = ledger.add(
            Entry.Kind.RETURN,
            customer_id,
            -reversal.amount.amount,
            on,
            payment=reversal,
            invoice_id=entry.invoice_id,
            reverses=entry,
        )
        ledger.offset(returned, [ledger.item(entry)], on)
        settle_account(ledger, customer_id, on, first=entry.invoice_id)
    _mark(original, Status.RETURNED, customer_id)
    _mark(reversal, Status.ASSIGNED, customer_id)


def _typed(utility: Utility, amount: Decimal, sign: int, on: date, **fields: Any) -> Payment:
    if amount <= 0:
        raise Refusal(_("The amount must be above zero."))
    money = Money(sign * amount, utility.currency)
    return Payment.objects.create(utility=utility, booked_on=on, amount=money, **fields)


@transaction.atomic
def record_payment(
    customer: Customer,
    amount: Decimal,
    *,
    on: date,
    invoice: Payable | None = None,
    method: str = Payment.Method.BANK,
    text: str = "",
    by: Any = None,
) -> Payment:
    reference = invoice.reference if invoice else ""
    payment = _typed(customer.utility, amount, 1, on, method=method, text=text, reference=reference)
    assign(payment, customer, invoice, by=by)
    return payment


@transaction.atomic
def record_return(
    original: Payment, *, on: date, charges: Decimal = Decimal(0), by: Any = None
) -> Payment:
    """A return that staff learn of without a bank file."""
    if on < original.booked_on:
        raise Refusal(_("A payment cannot be returned before it was made."))
    amount = original.amount.amount + charges
    reversal = _typed(original.utility, amount, -1, on, is_reversal=True, method=original.method)
    book_return(reversal, original, by=by)
    return reversal


@transaction.atomic
def refund(
    customer: Customer,
    amount: Decimal,
    *,
    on: date,
    method: str = Payment.Method.BANK,
    text: str = "",
    by: Any = None,
) -> Payment:
    """Note that credit was paid out. The transfer itself is made at the bank."""
    utility = customer.utility
    with open_ledger(utility, [customer.pk], by) as ledger:
        reduce_write_offs(ledger, customer.pk, max(on, utility.today()))
    credit = credit_of(customer)
    if amount > credit:
        message = _("%(customer)s has a credit of only %(credit)s.")
        raise Refusal(
            message % {"customer": customer, "credit": format_money(credit, utility.currency)}
        )
    payment = _typed(utility, amount, -1, on, method=method, text=text)
    assign(payment, customer, by=by)
    return payment
