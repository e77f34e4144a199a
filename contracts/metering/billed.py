"""What an invoice fixes: its readings, and the registers that it carried or estimated."""

from collections.abc import Collection, Iterable, Sequence
from typing import Any, NamedTuple

from django.db.models import F

from contracts.core.snapshots import from_json
from contracts.metering.consumption import load_consumption
from contracts.metering.models import AT_HANDOVER, BilledRegister, Meter, Reading
from contracts.metering.registers import BilledEdge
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


class Outdated(NamedTuple):
    """The numbers of the invoices whose handover real readings have replaced."""

    # The next billing run bills these anew.
    to_correct: set[str]
    # These are left to staff: see `BilledRegister.is_kept`.
    kept: set[str]

    @classmethod
    def of(cls, edges: Collection[BilledEdge]) -> "Outdated":
        kept = {edge.invoice_number for edge in edges if edge.is_kept}
        return cls({edge.invoice_number for edge in edges} - kept, kept)


def outdated_invoice_numbers(contract_ids: Collection[int]) -> Outdated:
    """Find the contracts' outdated invoices, in one query if every handover was read."""
    registers = BilledRegister.objects.filter(AT_HANDOVER, period__contract__in=contract_ids)
    rows = registers.values_list("period__contract", "meter__connection", "date")
    if not rows:
        return Outdated(set(), set())
    contracts, connections, days = map(set, zip(*rows, strict=True))
    loaded = load_consumption(connections, since=min(days)).values()
    edges = (edge for consumption in loaded for edge in consumption.outdated_edges())
    return Outdated.of([edge for edge in edges if edge.contract_id in contracts])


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
