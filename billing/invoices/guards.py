from billing.invoices.models import Invoice, InvoiceLine
from contracts.core.guards import Refuse
from contracts.supply.models import BilledPeriod

_FROZEN = "An issued invoice cannot be changed or deleted."


def _of_issued_invoice(row: str) -> str:
    return f"""EXISTS (
        SELECT 1 FROM invoices_invoice WHERE id = {row}.invoice_id AND status = 'issued')"""


_NOT_CANCELLED = """NOT EXISTS (
    SELECT 1 FROM invoices_invoice original
    JOIN invoices_invoice note ON note.cancels_id = original.id AND note.status = 'issued'
    WHERE original.contract_id = OLD.contract_id AND original.number = OLD.invoice_number)"""

GUARDS = [
    Refuse("issued_invoice", Invoice, _FROZEN, "OLD.status = 'issued'"),
    Refuse("issued_line", InvoiceLine, _FROZEN, _of_issued_invoice("OLD")),
    Refuse("added_line", InvoiceLine, _FROZEN, _of_issued_invoice("NEW"), ("INSERT", "UPDATE")),
    Refuse("billed_days", BilledPeriod, "Only a credit note frees billed days.", _NOT_CANCELLED),
]
