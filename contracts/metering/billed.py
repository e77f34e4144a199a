"""What an invoice fixes: its readings, and the registers that it carried or estimated."""

from collections.abc import Iterable, Sequence
from typing import Any

from django.db.models import F

from contracts.core.snapshots import from_json
from contracts.metering.models import BilledRegister, Meter, Reading
from contracts.pricing.inputs import ReadingBasis, Usage
from contracts.pricing.periods import DAY
from contracts.supply.billed import last_billed, refuse_if_billed
from contracts.supply.models import BilledPeriod


def keep_billed_registers(billed: Iterable[tuple[BilledPeriod, Sequence[dict[str, Any]]]]) -> None:
    """Call at issue, with each settlement's period and its usage as the invoice stores it.

    Makes no query where every register was read.
    """
    unread = [
        (period, from_json(Usage, usage))
        for period, usages in billed
        for usage in usages
        if "opening_basis" in usage or "closing_basis" in usage
    ]
    if not unread:
        return
    meters = Meter.objects.filter(connection__contracts__in={p.contract_id for p, _u in unread})
    candidates: dict[tuple[int, str], list[Any]] = {}
    for meter in meters.annotate(contract_id=F("connection__contracts")):
        candidates.setdefault((meter.contract_id, meter.number), []).append(meter)
    registers = []
    for period, usage in unread:
        meter = next(
            meter
            for meter in candidates[period.contract_id, usage.meter]
            if meter.can_be_read_on(usage.period.start) and meter.can_be_read_on(usage.period.end)
        )
        edges = (
            (max(usage.period.start - DAY, meter.installed_on), usage.opening, usage.opening_basis),
            (usage.period.end, usage.closing, usage.closing_basis),
        )
        registers += [
            BilledRegister(period=period, meter=meter, date=day, kwh=kwh, basis=basis)
            for day, kwh, basis in edges
            if kwh is not None and basis is not ReadingBasis.READ
        ]
    BilledRegister.objects.bulk_create(registers)


def billing_of(reading: Reading) -> BilledPeriod | None:
    """The billed period that an accepted reading opens, closes or lies in."""
    if reading.status != Reading.Status.ACCEPTED:
        return None
    connection = reading.meter.connection_id
    return last_billed(reading.date, reading.date + DAY, contract__connection=connection)


def refuse_billed_reading(reading: Reading) -> None:
    if reading.status == Reading.Status.ACCEPTED:
        connection = reading.meter.connection_id
        refuse_if_billed(reading.date, reading.date + DAY, contract__connection=connection)
