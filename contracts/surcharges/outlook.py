"""A contract's surcharges for people: what recent years show, and where this one is heading."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction

from django.db.models import Max, prefetch_related_objects
from django.utils.translation import gettext as _

from contracts.core.formats import format_number
from contracts.metering.consumption import Consumption, NoReading, load_consumption
from contracts.metering.models import Reading
from contracts.pricing.inputs import SurchargeKind
from contracts.pricing.periods import Period, calendar_year
from contracts.pricing.rounding import round_to
from contracts.pricing.units import PriceUnit
from contracts.pricing.weighting import Split, Weighting
from contracts.supply.models import Contract
from contracts.surcharges.assessing import looks_back_to, measure, shown, surcharge_rules
from contracts.surcharges.evidence import PREFETCH, Evidence, days_of
from contracts.surcharges.models import KINDS, Waiver
from contracts.tariffs.line_texts import price_text

YEARS_SHOWN = 3
# Less of the year than this, by degree days or by days, is too little to project from.
_TELLING_SHARE = Fraction(1, 6)


@dataclass(frozen=True)
class Assessment:
    """What `year` shows: hours or days. For the running year it is a projection."""

    kind: SurchargeKind
    year: int
    measured: Decimal | None
    limit: int
    price: str
    waiver: Waiver | None = None
    problem: str = ""

    @property
    def title(self) -> str:
        return str(KINDS[self.kind])

    @property
    def charged_in(self) -> int:
        return self.year + 1

    @property
    def is_over(self) -> bool:
        return self.measured is not None and self.measured > self.limit

    @property
    def warning(self) -> str:
        """For a projection that is over the limit."""
        if self.kind is SurchargeKind.OPERATING_HOURS:
            message = _(
                "%(year)s is heading for about %(measured)s operating hours. Above %(limit)s, "
                "%(next_year)s bears a surcharge of %(price)s."
            )
        else:
            message = _(
                "%(year)s is heading for about %(measured)s days with too high a return "
                "temperature. Above %(limit)s, %(next_year)s bears a surcharge of %(price)s."
            )
        return message % {
            "year": self.year,
            "measured": format_number(self.measured or 0),
            "limit": format_number(self.limit),
            "next_year": self.charged_in,
            "price": self.price,
        }


def _price(contract: Contract, kind: SurchargeKind, price: Decimal) -> str:
    by_hours = kind is SurchargeKind.OPERATING_HOURS
    unit = PriceUnit.PER_KW_MONTH if by_hours else PriceUnit(contract.tariff.energy_unit)
    return price_text(price, unit, contract.utility.currency)


def _load(contract: Contract, first_year: int) -> tuple[Evidence, Consumption]:
    prefetch_related_objects([contract], *PREFETCH)
    since = looks_back_to(calendar_year(first_year + 1).start)
    return Evidence(contract), load_consumption([contract.connection_id], since=since)[
        contract.connection_id
    ]


def recent_assessments(contract: Contract, *, today: date) -> list[Assessment]:
    """The last years that decide a surcharge of this contract, newest first."""
    if contract.billing_starts is None or not (rules := surcharge_rules(contract.tariff)):
        return []
    last = min(today, contract.end or today).year - 1
    first = max(contract.billing_starts.year - 1, last - YEARS_SHOWN + 1)
    known, consumption = _load(contract, first)
    assessments = []
    for year in range(last, first - 1, -1):
        for kind, (limit, price) in rules.items():
            try:
                measured, problem = measure(known, kind, year, consumption), ""
            except NoReading as refusal:
                measured, problem = None, str(refusal)
            if measured is not None or problem or known.metered(calendar_year(year)):
                figure = None if measured is None else shown(measured, limit)
                text, waiver = _price(contract, kind, price), known.waiver(kind, year)
                assessments.append(Assessment(kind, year, figure, limit, text, waiver, problem))
    return assessments


def _projected_hours(known: Evidence, consumption: Consumption, today: date) -> Fraction | None:
    year, connection = calendar_year(today.year), known.contract.connection
    readings = Reading.objects.filter(
        meter__connection=connection,
        status=Reading.Status.ACCEPTED,
        date__range=(year.start, today),
    )
    read_on = readings.aggregate(last=Max("date"))["last"]
    if read_on is None or not (spans := known.metered(Period(year.start, read_on))):
        return None
    first_day = spans[-1][1].start
    weighting = Weighting(Split.DEGREE_DAYS, connection.network.month_weights)
    gone = weighting.of(Period(first_day, read_on))
    if gone < weighting.of(year) * _TELLING_SHARE:
        return None
    try:
        hours = known.hours_during(Period(first_day, read_on), consumption, read_through=read_on)
    except NoReading:
        return None
    return hours and hours * weighting.of(Period(first_day, year.end)) / gone


def _projected_hot_days(known: Evidence, today: date) -> Fraction | None:
    year = calendar_year(today.year)
    if (count := known.hot_days(today.year)) is None:
        return None
    days = known.temperatures(today.year)
    if known.typed("hot_days", today.year) is not None or len(days) < year.days * _TELLING_SHARE:
        return Fraction(count)
    return Fraction(count) * (1 + Fraction((year.end - max(days)).days, len(days)))


def heading_for_surcharge(contract: Contract, *, today: date) -> list[Assessment]:
    """The surcharges that next year will bear if this one goes on as it began."""
    rules = surcharge_rules(contract.tariff)
    if not rules or not days_of(contract, contract.start, calendar_year(today.year + 1)):
        return []
    known, consumption = _load(contract, today.year)

    def projections() -> Iterator[Assessment]:
        for kind, (limit, price) in rules.items():
            if kind is SurchargeKind.OPERATING_HOURS:
                projected = _projected_hours(known, consumption, today)
            else:
                projected = _projected_hot_days(known, today)
            if projected and not known.waiver(kind, today.year):
                figure = round_to(projected, Decimal(1))
                yield Assessment(kind, today.year, figure, limit, _price(contract, kind, price))

    return [assessment for assessment in projections() if assessment.is_over]


def rules_in_words(contract: Contract) -> list[str]:
    """The surcharges of the contract's tariff, for its offer and data sheet."""
    messages = {
        SurchargeKind.OPERATING_HOURS: _(
            "More than %(limit)s operating hours (kWh per kW) in a calendar year add %(price)s "
            "in the year after."
        ),
        SurchargeKind.RETURN_TEMPERATURE: _(
            "A daily mean return temperature over the limit on more than %(limit)s days of a "
            "calendar year adds %(price)s in the year after."
        ),
    }
    return [
        messages[kind] % {"limit": format_number(limit), "price": _price(contract, kind, price)}
        for kind, (limit, price) in surcharge_rules(contract.tariff).items()
    ]
