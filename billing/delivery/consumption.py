"""A settlement's readings, and its consumption beside that of earlier years."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from billing.invoices.models import Invoice
from contracts.documents.charts import Point
from contracts.pricing.inputs import Inputs, ReadingBasis, Usage
from contracts.pricing.periods import DAY, Period, cycle_around
from contracts.pricing.rounding import round_to

YEARS_SHOWN = 5
MARKS = {ReadingBasis.READ: "", ReadingBasis.CARRIED: "¹", ReadingBasis.ESTIMATED: "²"}


@dataclass(frozen=True)
class Register:
    day: date
    kwh: Decimal | None
    basis: ReadingBasis

    @property
    def mark(self) -> str:
        return MARKS[self.basis]


@dataclass(frozen=True)
class MeterRow:
    meter: str
    opening: Register
    closing: Register
    kwh: Decimal


def meter_row(usage: Usage) -> MeterRow:
    return MeterRow(
        usage.meter,
        Register(usage.period.start - DAY, usage.opening, usage.opening_basis),
        Register(usage.period.end, usage.closing, usage.closing_basis),
        usage.kwh,
    )


def _label(year: Period) -> str:
    start, end = year.start.year, year.end.year
    return str(start) if start == end else f"{start}/{end % 100:02d}"


def yearly_consumption(invoice: Invoice, inputs: Inputs) -> list[Point]:
    """What was billed to this customer at this connection, by billing year. `*` marks a part year.

    A predecessor's consumption is not the customer's to see.
    """
    earlier = (
        Invoice.objects.standing()
        .settlements()
        .filter(
            customer=invoice.customer_id,
            contract__connection__contracts=invoice.contract_id,
            period_end__lt=invoice.period_start,
        )
    )
    billed = earlier.values_list("period_start", "period_end", "kwh")
    kwh: dict[Period, Decimal] = defaultdict(Decimal)
    days: Counter[Period] = Counter()
    for start, end, used in [*billed, (invoice.period_start, invoice.period_end, inputs.kwh)]:
        year = cycle_around(end, inputs.rules.first_month)
        kwh[year] += used or 0
        days[year] += Period(start, end).days
    years = sorted(kwh, key=lambda year: year.start)[-YEARS_SHOWN:]
    return [
        Point(
            _label(year) + ("" if days[year] == year.days else "*"),
            round_to(kwh[year], Decimal(1)),
            muted=year != years[-1],
        )
        for year in years
    ]
