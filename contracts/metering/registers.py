"""A meter's register at the edge of a period: read, carried, estimated or as already billed."""

from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from django.utils.translation import gettext as _

from contracts.core.errors import Refusal
from contracts.core.formats import format_day
from contracts.metering.series import Point, Series, span, weight_ratio
from contracts.pricing.inputs import ReadingBasis
from contracts.pricing.periods import DAY, Period
from contracts.pricing.rounding import round_to
from contracts.pricing.weighting import BY_DAYS, Weighting

# A reading is carried forward at the rate of at least this long before it, where there is as much.
RATE_FROM = timedelta(days=30)


class NoReading(Refusal):
    """The readings do not tell a period's consumption."""


class Register(NamedTuple):
    shown: Decimal
    counted: Decimal
    basis: ReadingBasis


@dataclass(frozen=True, kw_only=True)
class BilledEdge:
    """A carried or estimated register with which an active settlement opened or closed."""

    contract_id: int
    invoice_number: str
    register: Register
    opens: bool
    # A contract or the meter begins or ends here, so no next period evens out a difference.
    is_handover: bool
    is_kept: bool
    # How the contract's tariff carries a reading.
    weighting: Weighting
    tolerance_days: int


def whole_kwh_above(before: Point, counted: Fraction, after: Point | None = None) -> Decimal:
    """A count with whole kWh since the reading before, and not beyond the one after."""
    rounded = before.counted + round_to(counted - Fraction(before.counted), Decimal(1))
    return min(rounded, after.counted) if after else rounded


@dataclass
class MeterLog:
    """What is known of one meter. It counts from `first_day` to the end of `removed_on`."""

    number: str
    installed_on: date
    removed_on: date | None
    first_day: date
    series: Series
    estimates: dict[date, Decimal] = field(default_factory=dict)
    doubtful: list[date] = field(default_factory=list)
    billed: dict[date, list[BilledEdge]] = field(default_factory=dict)
    # The registers worked out here: both periods at an edge must get the same.
    worked_out: dict[date, Register] = field(default_factory=dict)
    # Whether a billed period keeps its own registers, even where they are outdated.
    is_as_billed: bool = True
    # The days whose estimate gives way to any later reading.
    provisional: frozenset[date] = frozenset()

    def as_due(self) -> "MeterLog":
        """Return a copy that gives the registers with which each period should be billed today."""
        return replace(self, worked_out={}, is_as_billed=False)

    def as_measured(self, supplied: Period) -> "MeterLog":
        """Return a copy in which real readings replace the estimates inside a contract's days."""
        inner = {d for d in (*self.estimates, *self.billed) if supplied.start <= d < supplied.end}
        billed = self.billed | {
            day: [
                replace(edge, is_handover=True)
                for edge in self.billed.get(day, ())
                if edge.register.basis is ReadingBasis.CARRIED
            ]
            for day in inner
        }
        return replace(self.as_due(), billed=billed, provisional=frozenset(inner))

    def days_within(self, period: Period) -> Period | None:
        last_day = self.removed_on or date.max
        if self.first_day > last_day:
            return None
        return period.overlap(Period(self.first_day, last_day))

    def counted(self, day: date, shown: Decimal) -> Decimal:
        """Place a value that was not read among the rollovers, which may be known only now."""
        offsets, before = self.series.offsets(), self.series.before(day + DAY)
        if len(offsets) == 1 or before is None:
            return shown
        likely = self.series.between_readings(day, BY_DAYS) or Fraction(before.counted)
        return min((shown + offset for offset in offsets), key=lambda c: abs(Fraction(c) - likely))

    def refuse_doubtful(self, day: date, tolerance_days: int = 0) -> None:
        for waiting in self.doubtful:
            if abs((waiting - day).days) <= tolerance_days:
                message = _("The reading of meter %(meter)s on %(day)s is waiting for review.")
                raise NoReading(message % {"meter": self.number, "day": format_day(waiting)})

    def register(
        self, day: date, weighting: Weighting, tolerance_days: int, *, opens: bool = False
    ) -> Register:
        """Return the register at the end of `day`, for the period that it closes or `opens`."""
        day = max(day, self.installed_on)
        edges = self.billed.get(day, [])
        if self.is_as_billed and (own := next((e for e in edges if e.opens == opens), None)):
            return own.register
        return self._due(day, weighting, tolerance_days)

    def outdated_edges(self) -> list[BilledEdge]:
        """List the handovers that were billed with another register than is due today."""
        outdated = []
        for day, edges in self.billed.items():
            for edge in (edge for edge in edges if edge.is_handover):
                # A reading that waits for review decides nothing yet.
                with suppress(NoReading):
                    due = self._due(day, edge.weighting, edge.tolerance_days)
                    outdated += [edge] if due.counted != edge.register.counted else []
        return outdated

    def _due(self, day: date, weighting: Weighting, tolerance_days: int) -> Register:
        """Return the register that the periods on both sides of the day should share.

        Within a contract a billed one stays, since the next period evens it out. At a handover it
        stays until real readings replace it, and the tariff of the contract that ended decides.
        """
        edges = sorted(self.billed.get(day, ()), key=lambda edge: edge.opens)
        if edges and not any(edge.is_handover for edge in edges):
            return edges[0].register
        if edges and not edges[0].opens:
            weighting, tolerance_days = edges[0].weighting, edges[0].tolerance_days
        for edge in edges:
            if not self._is_replaced(day, edge.register, weighting, tolerance_days):
                return edge.register
        return self._from_readings(day, weighting, tolerance_days)

    def _is_replaced(
        self, day: date, billed: Register, weighting: Weighting, tolerance_days: int
    ) -> bool:
        if self.series.on(day) or self._is_disproved(day, billed.counted):
            return True
        is_estimate = billed.basis is ReadingBasis.ESTIMATED
        return is_estimate and self._carried(day, weighting, tolerance_days) is not None

    def _is_disproved(self, day: date, counted: Decimal) -> bool:
        before, after = self.series.before(day), self.series.after(day)
        return bool((before and counted < before.counted) or (after and counted > after.counted))

    def _from_readings(self, day: date, weighting: Weighting, tolerance_days: int) -> Register:
        if read := self.series.on(day):
            self.refuse_doubtful(day)
            return Register(read.register, read.counted, ReadingBasis.READ)
        if day in self.worked_out:
            return self.worked_out[day]
        if day not in self.estimates:
            self.refuse_doubtful(day, tolerance_days)
        found = self._carried(day, weighting, tolerance_days) or self._estimated(day, weighting)
        if found is None:
            message = _("Meter %(meter)s has no reading for %(day)s.")
            raise NoReading(message % {"meter": self.number, "day": format_day(day)})
        self.worked_out[day] = found
        return found

    def _carried(self, day: date, weighting: Weighting, tolerance_days: int) -> Register | None:
        around = (self.series.before(day), self.series.after(day))
        if any(abs((point.day - day).days) <= tolerance_days for point in around if point):
            return self._calculated(day, weighting, ReadingBasis.CARRIED)
        return None

    def _calculated(self, day: date, weighting: Weighting, basis: ReadingBasis) -> Register | None:
        """Share the heat between the readings around the day, or go on from the last ones."""
        if (before := self.series.before(day)) is None:
            return None
        if self.series.after(day):
            return self._shared(day, weighting, basis)
        base = self.series.before(before.day - RATE_FROM + DAY) or self.series.first
        if base is None or base == before:
            return None
        self.refuse_falling(base.counted, before.counted, before.day)
        ratio = weight_ratio(weighting, span(before.day, day), span(base.day, before.day))
        ahead = round_to(Fraction(before.counted - base.counted) * ratio, Decimal(1))
        return Register(before.register + ahead, before.counted + ahead, basis)

    def _shared(self, day: date, weighting: Weighting, basis: ReadingBasis) -> Register | None:
        before, after = self.series.before(day), self.series.after(day)
        exact = self.series.between_readings(day, weighting)
        if before is None or after is None or exact is None:
            return None
        self.refuse_falling(before.counted, after.counted, after.day)
        counted = whole_kwh_above(before, exact, after)
        offset = after.counted - after.register
        if counted < offset:
            offset = before.counted - before.register
        return Register(counted - offset, counted, basis)

    def _estimated(self, day: date, weighting: Weighting) -> Register | None:
        if (shown := self.estimates.get(day)) is None:
            return None
        counted, basis = self.counted(day, shown), ReadingBasis.ESTIMATED
        if self._is_disproved(day, counted) or (day in self.provisional and self.series.after(day)):
            return self._calculated(day, weighting, basis)
        return Register(shown, counted, basis)

    def completed_series(self) -> Series:
        """Return the real readings, and the estimate that stands in for a dead meter's last."""
        last, day = self.series.last, self.removed_on
        if last is None or day is None or last.day >= day or day not in self.estimates:
            return self.series
        completed = deepcopy(self.series)
        if self.estimates[day] >= last.register:
            completed.insert(day, self.estimates[day])
        return completed

    def refuse_falling(self, earlier: Decimal, later: Decimal, day: date) -> None:
        if later < earlier:
            message = _("The register of meter %(meter)s falls by %(day)s.")
            raise NoReading(message % {"meter": self.number, "day": format_day(day)})
