from contracts.core.guards import Refuse
from contracts.networks.closed_days import is_closed_sql
from contracts.networks.models import Closing, VatMethod

_KEPT = "A closing cannot be changed or deleted. Only the last one can be taken back."
_FACTS = ["utility_id", "last_day", "closed_at", "account_numbers", "vat_rates", "figures"]
_FACTS_CHANGE = " OR ".join(f"OLD.{column} <> NEW.{column}" for column in _FACTS)
_NOT_THE_LAST = """OLD.reopened_at IS NOT NULL OR EXISTS (
    SELECT 1 FROM networks_closing later
    WHERE later.utility_id = OLD.utility_id AND later.reopened_at IS NULL
    AND later.last_day > OLD.last_day)"""

_METHOD_STAYS = "The VAT method of closed days cannot be changed."
_WAS_CLOSED = is_closed_sql("OLD.utility_id", "OLD.valid_from")
_IS_CLOSED = is_closed_sql("NEW.utility_id", "NEW.valid_from")

GUARDS = [
    Refuse(
        "closing",
        Closing,
        "These days are closed already.",
        is_closed_sql("NEW.utility_id", "NEW.last_day"),
        ("INSERT",),
    ),
    Refuse("closing", Closing, _KEPT, f"{_FACTS_CHANGE} OR {_NOT_THE_LAST}", ("UPDATE",)),
    Refuse("closing", Closing, _KEPT, events=("DELETE",)),
    Refuse("closed_vat_method", VatMethod, _METHOD_STAYS, _IS_CLOSED, ("INSERT",)),
    Refuse(
        "closed_vat_method", VatMethod, _METHOD_STAYS, f"{_WAS_CLOSED} OR {_IS_CLOSED}", ("UPDATE",)
    ),
    Refuse("closed_vat_method", VatMethod, _METHOD_STAYS, _WAS_CLOSED, ("DELETE",)),
]
