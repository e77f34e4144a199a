from billing.runs.models import AdvancedPeriod
from contracts.core.guards import NoOverlap

GUARDS = [
    NoOverlap(
        "one_advance_a_day",
        AdvancedPeriod,
        "A day of a contract has one advance.",
        key="contract_id",
        first="first_day",
        last="last_day",
    )
]
