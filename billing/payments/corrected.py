"""What was left to pay of an invoice after a correction."""

from decimal import Decimal

from django.db.models import F

from billing.invoices.models import Invoice
from billing.payments.balances import total_of
from billing.payments.models import Allocation, Entry
from contracts.pricing.rounding import ZERO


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
