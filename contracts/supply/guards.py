from contracts.core.guards import NoOverlap
from contracts.supply.models import BilledPeriod, Contract, Sealing

GUARDS = [
    NoOverlap(
        "one_contract_a_day",
        Contract,
        "A connection has one contract a day.",
        key="connection_id",
        first="start",
        last="end",
    ),
    NoOverlap(
        "day_billed_once",
        BilledPeriod,
        "A day of a contract is billed once.",
        key="contract_id",
        first="first_day",
        last="last_day",
    ),
    NoOverlap(
        "day_sealed_once",
        Sealing,
        "Sealings of a contract do not overlap.",
        key="contract_id",
        first="first_day",
        last="last_day",
    ),
]
