"""Reduce write-offs by credit that no money is behind, and restore them if it is cancelled."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

from billing.invoices.models import InvoiceLine
from billing.payments.balances import total_of
from billing.payments.ledger import Item, Ledger
from billing.payments.models import Allocation, Entry
from contracts.core.money import exact_sum
from contracts.pricing.rounding import ZERO


@dataclass
class _Loss:
    """An active write-off, the debt that it closed, and what credit has covered of it."""

    write_off: Entry
    debt: Item
    reversal: Item | None = None
    covered: Decimal = ZERO

    @property
    def left(self) -> Decimal:
        return -self.write_off.amount.amount - self.covered

    def cover(self, ledger: Ledger, credit: Item, most: Decimal, on: date) -> Decimal:
        """Reopen the debt and pay up to `most` of it with the credit. Returns how much."""
        amount = min(most, self.left, -credit.open)
        if amount <= 0:
            return ZERO
        if not self.reversal:
            note = _("Offset against credit.")
            self.reversal = ledger.reopen(self.debt, self.write_off, max(on, credit.since), note)
        ledger.offset(credit, [self.debt], on, most=amount)
        self.covered += amount
        self.reversal.entry.credit_applied = self.covered
        return amount


def active_write_offs() -> QuerySet[Allocation]:
    """Return the allocations by which write-offs close debts, the oldest debt first."""
    rows = Allocation.objects.filter(
        credit__kind=Entry.Kind.WRITE_OFF, credit__reverses=None, credit__reversals=None
    )
    return rows.select_related("debt", "credit").order_by("debt_id", "pk")


def customers_with_write_offs(customer_ids: Collection[int]) -> set[int]:
    rows = active_write_offs().filter(credit__customer__in=customer_ids)
    return set(rows.values_list("credit__customer", flat=True))


def _paid(customer_id: int) -> Decimal:
    """Return the customer's payments less returns and refunds, with credit that was taken over."""
    opening_credit = Q(kind=Entry.Kind.OPENING, amount__lt=0, reverses=None, reversals=None)
    entries = Entry.objects.filter(Q(payment__isnull=False) | opening_credit, customer=customer_id)
    return max(-total_of(entries), ZERO)


def _corrected_invoice(credit: Item) -> set[int]:
    invoice = credit.entry.invoice if credit.entry.kind == Entry.Kind.INVOICE else None
    return {invoice.corrects_id} if invoice and invoice.corrects_id else set()


def _deducted_advances(credit: Item) -> set[int]:
    if credit.entry.kind != Entry.Kind.INVOICE:
        return set()
    settlements = _corrected_invoice(credit) or [credit.entry.invoice_id]
    lines = InvoiceLine.objects.filter(invoice__in=settlements, deducts__isnull=False)
    return set(lines.values_list("deducts", flat=True))


def _is_among(debt: Item, invoice_ids: set[int]) -> bool:
    return debt.entry.kind == Entry.Kind.INVOICE and debt.entry.invoice_id in invoice_ids


def _settle_named(
    ledger: Ledger, named: dict[Item, set[int]], owed: list[Item], losses: list[_Loss], on: date
) -> None:
    """Use each credit for the invoices that it names: what is open, then what is written off."""
    for credit, invoices in named.items():
        ledger.offset(credit, [debt for debt in owed if _is_among(debt, invoices)], on)
    for credit, invoices in named.items():
        for loss in losses:
            if _is_among(loss.debt, invoices):
                loss.cover(ledger, credit, loss.left, on)


def reduce_write_offs(ledger: Ledger, customer_id: int, on: date) -> None:
    """Use the credit that the customer never paid for on what was written off.

    A settlement's credit goes to the advances that it deducts, the open ones first. A
    correction's goes to its invoice, and then to the advances which that deducts. Other
    write-offs take only credit above all that the customer has paid. Payments and write-offs
    are read from the database, so the ledger must have saved its own.
    """
    credits = ledger.credits(customer_id)
    if not credits or not (rows := active_write_offs().filter(credit__customer=customer_id)):
        return
    losses = [_Loss(row.credit, ledger.item(row.debt)) for row in rows]
    still_owed = ledger.debts(customer_id)
    for invoices_of in (_corrected_invoice, _deducted_advances):
        _settle_named(ledger, {c: invoices_of(c) for c in credits}, still_owed, losses, on)
    unpaid = -sum(credit.open for credit in credits) - _paid(customer_id)
    for credit in reversed(credits):
        for loss in reversed(losses):
            unpaid -= loss.cover(ledger, credit, unpaid, on)
    for loss in losses:
        if loss.reversal and loss.left:
            ledger.write_off(loss.debt, on, loss.write_off.note, most=loss.left)


def settle_account(ledger: Ledger, customer_id: int, on: date, *, first: int | None = None) -> None:
    """Use the customer's credit for write-offs that it disproves, and then for open debts."""
    ledger.save()
    reduce_write_offs(ledger, customer_id, on)
    ledger.settle(customer_id, on, first=first)


def covered_write_offs(credits: Sequence[Entry]) -> list[tuple[Entry, Decimal, str]]:
    """Return each debt whose write-off these credits reduced, with the amount and its note."""
    if not credits:
        return []
    used = Allocation.objects.filter(credit__in=credits).values_list("credit", "debt")
    covered = []
    for credit_id, debt_id, total in used.annotate(total=exact_sum("amount")).order_by("debt"):
        reversals = Entry.objects.filter(
            kind=Entry.Kind.WRITE_OFF,
            pk__gt=credit_id,
            credit_applied__gt=0,
            reverses__in=Allocation.objects.filter(debt=debt_id).values("credit"),
        )
        if total and (rows := list(reversals.values_list("credit_applied", "reverses__note"))):
            amount = min(total, sum((applied for applied, _note in rows), ZERO))
            covered.append((Entry.objects.get(pk=debt_id), amount, rows[-1][1]))
    return covered


def restore_write_off(ledger: Ledger, debt: Entry, amount: Decimal, note: str, on: date) -> None:
    """Write off again what a cancelled credit had covered, unless it has been paid since."""
    item, credits = ledger.item(debt), ledger.credits(debt.customer_id)
    if debt.invoice_id:
        ledger.offset(item, [c for c in credits if c.entry.invoice_id == debt.invoice_id], on)
    if item.open > 0:
        ledger.write_off(item, on, note, most=amount)
