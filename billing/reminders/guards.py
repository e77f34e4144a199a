from billing.reminders.models import Reminder
from contracts.core.guards import Refuse
from contracts.supply.erased import customer_of_invoice_sql, retention_ended_sql

_FROZEN = "A released reminder cannot be changed or deleted."
_RELEASED = "OLD.status = 'released'"
_STATED = (
    "status",
    "invoice_id",
    "level",
    "open_amount",
    "earlier_fees",
    "fee",
    "earlier_interest",
    "interest",
    "due_on",
)
_CHANGED = " OR ".join(f"OLD.{column} <> NEW.{column}" for column in _STATED)
_LOSES_LETTER = f"""OLD.document_id <> COALESCE(NEW.document_id, 0) AND NOT (
    NEW.document_id IS NULL AND {retention_ended_sql(customer_of_invoice_sql("OLD.invoice_id"))})"""

GUARDS = [
    Refuse("released_reminder", Reminder, _FROZEN, _RELEASED, ("DELETE",)),
    Refuse("released_reminder", Reminder, _FROZEN, f"{_RELEASED} AND ({_CHANGED})", ("UPDATE",)),
    Refuse("reminder_letter", Reminder, _FROZEN, _LOSES_LETTER, ("UPDATE",)),
]
