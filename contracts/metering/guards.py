from collections.abc import Iterator
from dataclasses import replace

from contracts.core.guards import Refuse
from contracts.metering.models import BilledRegister, Reading

_BILLED = """OLD.status = 'accepted' AND EXISTS (
    SELECT 1 FROM metering_meter meter
    JOIN supply_contract contract ON contract.connection_id = meter.connection_id
    JOIN supply_billedperiod billed ON billed.contract_id = contract.id
    WHERE meter.id = OLD.meter_id AND OLD.date BETWEEN {day_before} AND billed.last_day)"""


class _RefuseBilled(Refuse):
    """The reading of the day before a period opens it. The databases count days differently."""

    def statements(self, vendor: str) -> Iterator[tuple[str, str]]:
        day = "date(billed.first_day, '-1 day')" if vendor == "sqlite" else "billed.first_day - 1"
        return Refuse.statements(replace(self, when=_BILLED.format(day_before=day)), vendor)


GUARDS = [
    _RefuseBilled(
        "billed_reading",
        Reading,
        "A billed reading cannot be changed.",
        events=("UPDATE OF meter_id, date, kwh, status, source, rolled_over_at", "DELETE"),
    ),
    Refuse(
        "billed_register",
        BilledRegister,
        "A billed register cannot be changed.",
        events=("UPDATE",),
    ),
]
