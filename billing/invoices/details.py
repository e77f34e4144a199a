"""What staff see of one invoice: its calculation, and all that has happened to it since."""

from typing import Any

from billing.delivery.consumption import meter_row
from billing.invoices.models import Invoice
from billing.payments.balances import PaymentStatus, amount_due
from billing.payments.labels import is_payment_request
from billing.payments.models import Entry
from billing.runs.corrections import replacement_of
from billing.runs.replacing_estimates import without_corrections
from billing.runs.review import obstacles
from contracts.tariffs.line_texts import describe


def _bookings(invoice: Invoice) -> list[Entry]:
    """Its payments, fees and write-offs, and whatever else was set against it."""
    own = list(invoice.entries.values_list("pk", flat=True))
    debts = Entry.objects.filter(settled_by__credit__in=own).values_list("pk", flat=True)
    credits = Entry.objects.filter(used_for__debt__in=own).values_list("pk", flat=True)
    return list(Entry.objects.filter(pk__in={*own, *debts, *credits}).select_related("invoice"))


def invoice_details(invoice: Any) -> dict[str, Any]:
    """For an invoice that has come through `with_payment_status`."""
    is_draft, inputs = invoice.status == Invoice.Status.DRAFT, invoice.inputs
    credit_note = getattr(invoice, "credit_note", None)
    asked = amount_due(invoice).invoiced
    deducted_by = Invoice.objects.standing().filter(lines__deducts=invoice)
    return {
        "invoice": invoice,
        "is_draft": is_draft,
        "status": PaymentStatus(invoice.payment_status).label,
        "still_open": asked or invoice.open_amount,
        "requested": asked if is_payment_request(invoice) else None,
        "obstacle": obstacles(without_corrections([invoice])).get(invoice.pk) if is_draft else None,
        "lines": [(row, describe(row.as_line(), invoice.currency)) for row in invoice.lines.all()],
        "meters": [meter_row(usage) for usage in inputs.usage] if inputs else [],
        "credit_note": credit_note,
        "replacement": replacement_of(invoice) if credit_note else None,
        "corrections": invoice.corrections.standing().order_by("pk"),
        "deducted_by": deducted_by.first(),
        "bookings": _bookings(invoice),
        "dispatches": invoice.dispatches.select_related("mail"),
    }
