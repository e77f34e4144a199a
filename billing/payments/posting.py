"""Booking issued invoices and credit notes, and what an invoice then asks for."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db.models import OuterRef

from billing.invoices.models import Invoice
from billing.payments.carrying import bring_forward
from billing.payments.interest import offset_reductions, reduce_interest
from billing.payments.ledger import Ledger, open_ledger
from billing.payments.models import Carryover, Entry, Mandate
from billing.payments.unpaid_advances import close_unpaid_advances, reopen_unpaid_advances
from billing.payments.write_offs import (
    covered_write_offs,
    customers_with_write_offs,
    reduce_write_offs,
    restore_write_off,
)
from contracts.core.money import in_cents
from contracts.pricing.rounding import CENT, ZERO


def post_issued(invoices: Sequence[Invoice]) -> None:
    """Book one utility's invoices and credit notes, in the transaction that issued them.

    A credit note offsets its original, whose fees fall and whose payments become credit. An
    invoice takes the customer's credit. One in the customer's favour reduces the write-offs that
    it disproves, and settles what is open. Debts that no document asks for are brought forward.
    """
    for on in sorted({invoice.issued_on for invoice in invoices if invoice.issued_on}):
        _post([invoice for invoice in invoices if invoice.issued_on == on], on)


def _post(invoices: Sequence[Invoice], on: date) -> None:
    first = invoices[0]
    customer_ids = {invoice.customer_id for invoice in invoices}
    with open_ledger(first.utility, customer_ids, first.issued_by) as ledger:
        close_unpaid_advances(ledger, invoices, on)
        _post_credit_notes(ledger, [invoice for invoice in invoices if invoice.cancels_id], on)
        in_favour = {invoice.customer_id for invoice in invoices if invoice.total.amount < 0}
        with_credit = in_favour | {pk for pk in customer_ids if ledger.credits(pk)}
        written_off = customers_with_write_offs(with_credit)
        for customer_id in sorted(written_off):
            ledger.save()
            reduce_write_offs(ledger, customer_id, on)
        mandates = Mandate.objects.filter(customer__in=customer_ids).valid_on(on)
        mandate_of = dict(mandates.values_list("customer", "pk"))
        # Those in the customer's favour first, so that the others can take their credit.
        for invoice in sorted(invoices, key=lambda invoice: invoice.total.amount > 0):
            if invoice.cancels_id:
                continue
            if invoice.total.amount < 0:
                _post_credit(ledger, invoice, on, has_write_offs=invoice.customer_id in written_off)
            else:
                _post_invoice(ledger, invoice, on, mandate_of.get(invoice.customer_id))
        bring_forward(ledger, invoices, on)


def _post_credit(ledger: Ledger, invoice: Invoice, on: date, *, has_write_offs: bool) -> None:
    customer_id, total = invoice.customer_id, invoice.total.amount
    if has_write_offs:
        ledger.save()
    item = ledger.add(Entry.Kind.INVOICE, customer_id, total, on, invoice=invoice)
    if has_write_offs:
        reduce_write_offs(ledger, customer_id, on)
    ledger.offset(item, ledger.debts(customer_id, first=invoice.corrects_id), on)
    item.entry.credit_applied = item.open - total
    if invoice.corrects:
        reduce_interest(ledger, item.entry, invoice.corrects.issued_on or on)


def _post_invoice(ledger: Ledger, invoice: Invoice, on: date, mandate_id: int | None) -> None:
    customer_id, total = invoice.customer_id, invoice.total.amount
    due_on = invoice.due_on if total > 0 else None
    item = ledger.add(Entry.Kind.INVOICE, customer_id, total, on, invoice=invoice, due_on=due_on)
    item.entry.credit_applied = ledger.offset(item, ledger.credits(customer_id), on)
    item.entry.mandate_id = mandate_id if item.open else None
    is_advance = invoice.kind == Invoice.Kind.ADVANCE
    item.entry.vat_on_receipt = is_advance and ledger.utility.deducts_paid_advances


def _post_credit_notes(ledger: Ledger, notes: Sequence[Invoice], on: date) -> None:
    if not notes:
        return
    entries = Entry.objects.filter(invoice__in=[note.cancels_id for note in notes])
    ledger.reverse(list(entries.standing().filter(kind__in=Entry.REMINDER_CHARGES)), on)
    reopen_unpaid_advances(ledger, notes, on)
    originals = {entry.invoice_id: entry for entry in entries.filter(kind=Entry.Kind.INVOICE)}
    covered = covered_write_offs([entry for entry in originals.values() if entry.amount.amount < 0])
    ledger.release(list(originals.values()), on)
    for note in notes:
        original = originals[note.cancels_id]
        item = ledger.add(
            Entry.Kind.INVOICE,
            note.customer_id,
            note.total.amount,
            on,
            invoice=note,
            reverses=original,
        )
        ledger.offset(item, [ledger.item(original)], on)
    for debt, amount, reason in covered:
        restore_write_off(ledger, debt, amount, reason, on)
    for customer_id in sorted({note.customer_id for note in notes}):
        offset_reductions(ledger, customer_id, on)


@dataclass(frozen=True)
class PaymentRequest:
    """How an invoice was to be paid when it was issued. Later payments do not change it."""

    # What is asked for. Zero means no payment part.
    amount: Decimal
    # Credit that was deducted. In the customer's favour: what went to settle debts.
    credit_applied: Decimal = ZERO
    # If set, the amount is collected on the due date.
    mandate: Mandate | None = None
    creditor_id: str = ""
    # Earlier debts that the amount includes.
    brought_forward: Decimal = ZERO


def payment_requests(invoices: Sequence[Invoice]) -> dict[int, PaymentRequest]:
    """By invoice id, in one query. A draft asks for its total."""
    entries = Entry.objects.filter(kind=Entry.Kind.INVOICE, invoice__in=invoices)
    carried = Carryover.objects.filter(invoice=OuterRef("invoice"))
    entries = entries.annotate(carried_cents=carried.cents("invoice", in_cents("amount")))
    posted = {e.invoice_id: e for e in entries.select_related("mandate__utility__creditor")}
    return {invoice.pk: _request(invoice, posted.get(invoice.pk)) for invoice in invoices}


def _request(invoice: Invoice, entry: Entry | None) -> PaymentRequest:
    applied, mandate = (entry.credit_applied, entry.mandate) if entry else (ZERO, None)
    amount = ZERO if invoice.cancels_id else max(invoice.total.amount - applied, ZERO)
    carried = getattr(entry, "carried_cents", 0) * CENT
    creditor = getattr(mandate.utility, "creditor", None) if mandate else None
    return PaymentRequest(
        amount=amount + carried,
        credit_applied=applied,
        mandate=mandate,
        creditor_id=creditor.identifier if creditor else "",
        brought_forward=carried,
    )


def payment_request(invoice: Invoice) -> PaymentRequest:
    return payment_requests([invoice])[invoice.pk]
