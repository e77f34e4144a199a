"""What is left of an invoice after its corrections, as it stood at some entry of the ledger."""

from decimal import Decimal

from django.db.models import F, Q

from billing.invoices.models import Invoice
from billing.payments.balances import total_of
from billing.payments.models import Allocation, Entry
from contracts.pricing.rounding import ZERO
from contracts.pricing.totals import VatAmount


def left_to_pay_after(correction: Invoice) -> Decimal:
    """Return what was unpaid of the original once the correction had been set against it."""
    settling = Allocation.objects.filter(
        debt__invoice=correction.corrects_id, debt__kind=Entry.Kind.INVOICE
    )
    own = settling.filter(credit__invoice=correction, date=F("credit__date"), amount__gt=0)
    if (last := own.order_by("pk").last()) is None:
        return ZERO
    paid = settling.filter(pk__lte=last.pk).exclude(credit__kind=Entry.Kind.WRITE_OFF)
    return last.debt.amount.amount - total_of(paid)


def corrected_amounts(invoice: Invoice, entry: Entry) -> tuple[Decimal, list[VatAmount]]:
    """Return the invoice's total and VAT, less the corrections that were booked before `entry`.

    Only the proportions matter to a write-off, and at a single rate a correction keeps them.
    A reversal has the figures of the entry that it reverses.
    """
    documents = [invoice]
    if len(invoice.vat_copy) > 1:
        documents += Invoice.objects.filter(
            Q(corrects=invoice) | Q(cancels__corrects=invoice),
            customer=invoice.customer_id,
            entries__kind=Entry.Kind.INVOICE,
            entries__pk__lt=entry.reverses_id or entry.pk,
        )
    rates: dict[Decimal, VatAmount] = {}
    for rate in (rate for document in documents for rate in document.vat_by_rate):
        so_far = rates.get(rate.percent, VatAmount(rate.percent, ZERO, ZERO))
        rates[rate.percent] = VatAmount(rate.percent, so_far.net + rate.net, so_far.vat + rate.vat)
    return sum((document.total.amount for document in documents), ZERO), list(rates.values())
