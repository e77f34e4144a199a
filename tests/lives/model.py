"""What really happened in a life. It imports nothing from the product."""

from calendar import monthrange
from collections import defaultdict
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from decimal import Decimal
from itertools import accumulate
from math import inf

DAY = timedelta(days=1)
LONGEST_LIFE = 1500
# Percent of a year's heat. They are not the degree days, so that no estimate comes out right.
SEASONS = (19, 14, 12, 7, 3, 0, 0, 0, 4, 9, 14, 18)


def days(first, last):
    return (first + n * DAY for n in range((last - first).days + 1))


def month_end(day):
    return day.replace(day=monthrange(day.year, day.month)[1])


@dataclass(frozen=True)
class Sheet:
    """What a tariff's sheet says about time."""

    key: str
    first_month: int = 1
    settlement_months: int = 12
    by_months: bool = False
    capacity_at_once: bool = False
    allows_sealing: bool = False
    offers_flex: bool = False
    # How many lives start on it, against the others.
    weight: int = 1

    def year_start(self, day):
        return date(day.year - (day.month < self.first_month), self.first_month, 1)

    def next_year(self, day):
        return date(self.year_start(day).year + 1, self.first_month, 1)

    def charges_capacity_from(self, day):
        return day if self.capacity_at_once else self.next_year(day)

    def is_period_end(self, day):
        after = day + DAY
        return after.day == 1 and (after.month - self.first_month) % self.settlement_months == 0


class Heat:
    """The kWh that the building takes each day, whoever lives in it."""

    def __init__(self, dice, first_day, yearly_kwh):
        self.origin = first_day - DAY
        weather = defaultdict(lambda: dice.uniform(0.5, 1.5))
        daily = (
            round(yearly_kwh * weather[day.year] * SEASONS[day.month - 1] / 3000)
            for day in days(first_day, first_day + LONGEST_LIFE * DAY)
        )
        self._totals = list(accumulate(daily, initial=0))

    def between(self, first, last):
        total = self._totals
        return total[(last - self.origin).days] - total[(first - self.origin).days - 1]


@dataclass
class Meter:
    number: str
    installed_on: date
    first_value: int
    removed_on: date | None = None


@dataclass
class Seal:
    first: date
    last: date


@dataclass(frozen=True)
class Capacity:
    kw: int
    set_on: date
    charged_from: date


@dataclass
class Supply:
    """What passes from a contract to its successor. A vacancy ends it."""

    capacities: list[Capacity]
    seals: list[Seal] = field(default_factory=list)

    def is_sealed(self, day):
        return any(seal.first <= day <= seal.last for seal in self.seals)

    def charged_kw(self, day):
        return next(c.kw for c in reversed(self.capacities) if c.charged_from <= day)

    def installed_kw(self, day):
        return next(c.kw for c in reversed(self.capacities) if c.set_on <= day)


@dataclass
class Tenancy:
    """A contract: who had the connection, when, and on which tariff."""

    contract: int
    customer: int
    sheet: Sheet
    supply: Supply
    first: date
    last: date = date.max
    # The days before `first` are the previous system's.
    is_taken_over: bool = False
    # The owner's, between two tenants.
    is_vacancy: bool = False
    # Indexed energy prices, by the day from which they were agreed.
    own_prices: dict[date, Decimal] = field(default_factory=dict)

    def period_ends(self, through):
        """The days up to `through` on which its settlements end."""
        own = days(self.first, min(self.last, through))
        return [day for day in own if day == self.last or self.sheet.is_period_end(day)]


@dataclass(frozen=True)
class PriceChange:
    tariff: str
    reference_date: date
    valid_from: date
    is_by_hand: bool = False
    # One by hand is history to the contracts that are entered later, with a higher id.
    last_contract: float = inf


@dataclass
class Model:
    heat: Heat
    meters: list[Meter] = field(default_factory=list)
    tenancies: list[Tenancy] = field(default_factory=list)
    # The meters and days with a real reading.
    read: set[tuple[str, date]] = field(default_factory=set)
    # The days whose register an invoice relied on before it was read.
    guessed: set[date] = field(default_factory=set)
    # By customer: payments less returns and refunds.
    paid: dict[int, Decimal] = field(default_factory=lambda: defaultdict(Decimal))
    # By invoice: the earlier debts that it asked for.
    brought_forward: dict[int, Decimal] = field(default_factory=lambda: defaultdict(Decimal))
    # By customer: what refunds have exceeded that by.
    refunded_too_much: dict[int, Decimal] = field(default_factory=dict)
    # The whole fee of each Flex stage, by the stage's id.
    flex_fees: dict[int, Decimal] = field(default_factory=dict)
    price_changes: list[PriceChange] = field(default_factory=list)
    cancelled_by_staff: set[int] = field(default_factory=set)
    sent_invoices: set[int] = field(default_factory=set)
    reminded_invoices: set[int] = field(default_factory=set)
    # The reports as they stood when the books were closed, by the last closed day.
    closed: dict[date, object] = field(default_factory=dict)

    @property
    def latest(self):
        return self.tenancies[-1]

    def tenancy_of(self, contract):
        return next(t for t in self.tenancies if t.contract == contract)

    def tenancy_on(self, day):
        return next((t for t in self.tenancies if t.first <= day <= t.last), None)

    def hand_over(self, contract, first_day, customer, sheet):
        old = self.latest
        self.tenancies.append(Tenancy(contract, customer, sheet, old.supply, first_day, old.last))
        old.last = first_day - DAY
        # A capacity that was set in the new tenancy's days counts by the rule of its sheet.
        old.supply.capacities = [
            replace(c, charged_from=sheet.charges_capacity_from(c.set_on))
            if c.set_on >= first_day and c.charged_from > first_day
            else c
            for c in old.supply.capacities
        ]

    def begin_vacancy(self, before, contract, owner):
        position = self.tenancies.index(before) + 1
        last = next((t.first - DAY for t in self.tenancies[position:]), date.max)
        vacancy = Tenancy(contract, owner, before.sheet, before.supply, before.last + DAY, last)
        vacancy.is_vacancy = True
        self.tenancies.insert(position, vacancy)

    def following(self, tenancy):
        """The tenancy that begins on the day after its end."""
        return next((t for t in self.tenancies if t.first - DAY == tenancy.last), None)

    def refund(self, customer, amount, goodwill):
        self.paid[customer] -= amount
        if (excess := -self.paid[customer] - goodwill) > 0:
            self.refunded_too_much[customer] = excess

    def meter_on(self, day):
        """On the day of an exchange, the old one."""
        return next(meter for meter in self.meters if day <= (meter.removed_on or date.max))

    def shown(self, day):
        meter = self.meter_on(day)
        return meter.first_value + self.heat.between(meter.installed_on + DAY, day)

    def note_reading(self, day):
        self.read.add((self.meter_on(day).number, day))

    def is_read(self, day):
        return (self.meter_on(day).number, day) in self.read

    def note_billing(self, first, last):
        edges = [first - DAY, last, *self.exchanges(first, last)]
        self.guessed |= {day for day in edges if not self.is_read(day)}

    def is_certain(self, day):
        """Whether the day was read before any invoice relied on its register."""
        return self.is_read(day) and day not in self.guessed

    def exchanges(self, first, last):
        return [m.removed_on for m in self.meters if first <= (m.removed_on or date.min) <= last]

    def true_kwh(self, customer):
        """Of tenancies that have ended."""
        own = (t for t in self.tenancies if t.customer == customer)
        return sum(self.heat.between(t.first, t.last) for t in own)

    def vacancies(self, today):
        """The days between tenancies that have ended, and after the last one."""
        ends = [*(tenancy.first - DAY for tenancy in self.tenancies[1:]), today]
        pairs = zip(self.tenancies, ends, strict=True)
        return [(tenancy.last + DAY, end) for tenancy, end in pairs if tenancy.last < end]

    def sealed_spans(self):
        """Of tenancies that have ended."""
        spans = (
            (max(seal.first, t.first), min(seal.last, t.last))
            for t in self.tenancies
            for seal in t.supply.seals
        )
        return [(first, last) for first, last in spans if first <= last]

    def kw_years(self, tenancy, first, last):
        """The capacity times the share of a year for which these days are to be charged."""
        total = 0.0
        while first <= last:
            end = min(month_end(first), last)
            total += self._kw_years_in_month(tenancy, first, end)
            first = end + DAY
        return total

    def _kw_years_in_month(self, tenancy, first, last):
        sheet, supply, whole = tenancy.sheet, tenancy.supply, month_end(first).day
        taken = self._days_charged_before(first)
        unsealed = [day for day in days(first, last) if not supply.is_sealed(day)]
        if sheet.by_months:
            months = (whole - taken) / whole * len(unsealed) / (last.day - first.day + 1)
            return supply.charged_kw(first) * months / 12
        year = (sheet.next_year(first) - sheet.year_start(first)).days
        return sum(supply.charged_kw(day) for day in unsealed if day.day > taken) / year

    def _days_charged_before(self, day):
        """How much of the day's month earlier contracts pay. A started month is paid whole."""
        first = self.tenancies[0]
        if (
            first.is_taken_over
            and day.replace(day=1) < first.first <= day
            and first.sheet.by_months
        ):
            return month_end(day).day
        earlier = (t for t in self.tenancies if day.replace(day=1) <= t.last < day)
        ends = (month_end(day) if t.sheet.by_months else t.last for t in earlier)
        return max((end.day for end in ends), default=0)
