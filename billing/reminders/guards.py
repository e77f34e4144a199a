from billing.reminders.models import Reminder
from contracts.core.guards import Refuse

_FROZEN = "A released reminder cannot be changed or deleted."
_RELEASED = "OLD.status = 'released'"
_STATED = ("status", "invoice_id", "level", "open_amount", "earlier_fees", "fee", "due_on")
_CHANGED = " OR ".join(f"OLD.{column} <> NEW.{column}" for column in _STATED)

GUARDS = [
    Refuse("released_reminder", Reminder, _FROZEN, _RELEASED, ("DELETE",)),
    Refuse("released_reminder", Reminder, _FROZEN, f"{_RELEASED} AND ({_CHANGED})", ("UPDATE",)),
]
