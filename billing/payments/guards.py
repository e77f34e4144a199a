from billing.invoices.models import Invoice
from billing.payments.models import Allocation, Carryover, Entry, InterestPeriod, Mandate, Payment
from contracts.core.guards import NoOverlap, Refuse
from contracts.networks.closed_days import is_closed_sql
from contracts.supply.erased import only_blanks_sql, retention_ended_sql

_APPEND_ONLY = "The ledger cannot be changed. Book a reversal instead."
_KEPT = "A payment can be assigned anew, but not changed or deleted."
_FACTS_CHANGE = " OR ".join(
    f"OLD.{column} <> NEW.{column}"
    for column in ("utility_id", "booked_on", "amount", "amount_currency", "method")
)
_NOT_ONE_CUSTOMER = """NOT EXISTS (
    SELECT 1 FROM payments_entry debt, payments_entry credit
    WHERE debt.id = NEW.debt_id AND credit.id = NEW.credit_id
    AND debt.customer_id = credit.customer_id AND debt.amount > 0 AND credit.amount < 0)"""
_ERASES_NOTE = f"""{retention_ended_sql("OLD.customer_id")}
    AND {only_blanks_sql(Entry, {"note": "''"})}"""
_CLOSED = "The books are closed for this day."
_UTILITY_OF_DEBT = "(SELECT utility_id FROM payments_entry WHERE id = NEW.debt_id)"
_ISSUED_WHEN_CLOSED = is_closed_sql("NEW.utility_id", "NEW.issued_on")

GUARDS = [
    Refuse("entry", Entry, _APPEND_ONLY, events=("DELETE",)),
    Refuse("entry", Entry, _APPEND_ONLY, f"NOT ({_ERASES_NOTE})", ("UPDATE",)),
    Refuse("allocation", Allocation, _APPEND_ONLY),
    Refuse("carryover", Carryover, _APPEND_ONLY),
    Refuse("interest_period", InterestPeriod, _APPEND_ONLY),
    Refuse(
        "allocation_pair",
        Allocation,
        "An allocation joins a debt and a credit of one customer.",
        _NOT_ONE_CUSTOMER,
        ("INSERT",),
    ),
    Refuse(
        "closed_entry", Entry, _CLOSED, is_closed_sql("NEW.utility_id", "NEW.date"), ("INSERT",)
    ),
    Refuse(
        "closed_allocation",
        Allocation,
        _CLOSED,
        is_closed_sql(_UTILITY_OF_DEBT, "NEW.date"),
        ("INSERT",),
    ),
    Refuse("closed_invoice", Invoice, _CLOSED, _ISSUED_WHEN_CLOSED, ("INSERT",)),
    Refuse(
        "closed_invoice",
        Invoice,
        _CLOSED,
        f"OLD.status = 'draft' AND {_ISSUED_WHEN_CLOSED}",
        ("UPDATE",),
    ),
    Refuse("payment", Payment, _KEPT, events=("DELETE",)),
    Refuse("payment_facts", Payment, _KEPT, _FACTS_CHANGE, ("UPDATE",)),
    NoOverlap(
        "one_mandate",
        Mandate,
        "A customer has one mandate at a time.",
        key="customer_id",
        first="signed_on",
        last="last_day",
    ),
]
