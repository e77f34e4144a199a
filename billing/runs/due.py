"""Which periods of a contract are due and not billed."""

from collections.abc import Iterator
from datetime import date

from django.db.models import Case, DateField, Exists, F, OuterRef, Q, QuerySet, Value, When

from contracts.networks.models import Utility
from contracts.pricing.periods import DAY, Period, cycle_around
from contracts.supply.models import BilledPeriod, Contract


def due_periods(contract: Contract, through: date) -> Iterator[Period]:
    """The unbilled periods that have ended by `through`, oldest first."""
    tariff, day, last_day = contract.tariff, contract.billing_starts, contract.end or date.max
    billed = [Period(row.first_day, row.last_day) for row in contract.billed_periods.all()]
    while day is not None and day <= min(through, last_day):
        if covering := next((period for period in billed if day in period), None):
            day = covering.end + DAY
            continue
        cycle = cycle_around(day, tariff.first_month, tariff.settlement_months)
        end = min(cycle.end, last_day, *(p.start - DAY for p in billed if p.start > day))
        if end > through:
            return
        yield Period(day, end)
        day = end + DAY


def awaiting_settlement(utility: Utility, through: date) -> QuerySet[Contract]:
    """The contracts whose latest period that has ended by `through` is not billed."""
    cycles = utility.tariffs.values_list("pk", "first_month", "settlement_months")
    last_day = Case(
        When(end__lte=through, then="end"),
        *(
            When(tariff=pk, then=Value(cycle_around(through + DAY, *cycle).start - DAY))
            for pk, *cycle in cycles
        ),
        output_field=DateField(),
    )
    billed = BilledPeriod.objects.filter(contract=OuterRef("pk"), last_day__gte=OuterRef("due_to"))
    is_ours = Q(billed_elsewhere_through=None) | Q(billed_elsewhere_through__lt=F("due_to"))
    contracts = utility.contracts.alias(due_to=last_day)
    return contracts.filter(is_ours, ~Exists(billed), start__lte=F("due_to"))
