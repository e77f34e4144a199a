from billing.combined.models import CombinedInvoice, CombinedItem
from contracts.core.guards import Refuse
from contracts.supply.erased import customer_of_invoice_sql, only_blanks_sql, retention_ended_sql

_FROZEN = "A combined invoice cannot be changed."
_ERASES_PDF = f"""{retention_ended_sql("OLD.customer_id")}
    AND {only_blanks_sql(CombinedInvoice, {"document_id": "NULL"})}"""
_OF_ANOTHER_CUSTOMER = f"""{customer_of_invoice_sql("NEW.invoice_id")}
    <> (SELECT customer_id FROM combined_combinedinvoice WHERE id = NEW.combined_id)"""

GUARDS = [
    Refuse("combined", CombinedInvoice, _FROZEN, events=("DELETE",)),
    Refuse("combined", CombinedInvoice, _FROZEN, f"NOT ({_ERASES_PDF})", ("UPDATE",)),
    Refuse("combined_item", CombinedItem, _FROZEN),
    Refuse(
        "combined_customer",
        CombinedItem,
        "A combined invoice holds the invoices of one customer.",
        _OF_ANOTHER_CUSTOMER,
        ("INSERT",),
    ),
]
