"""Surcharges and the fee for a capacity change have no date, so a rise needs care."""

from collections.abc import Iterator
from datetime import date

from django.db.models import Exists, F, Max, OuterRef, Q
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from contracts.core.errors import Refusal
from contracts.core.formats import format_day
from contracts.pricing.periods import cycle_around
from contracts.supply.models import BilledPeriod, Contract, ContractQuerySet
from contracts.tariffs.models import Tariff

_FEE = "capacity_change_fee"
# Each charge, with the limits above which it is due.
_CHARGES = {
    _FEE: [],
    "operating_hours_surcharge": ["operating_hours_limit"],
    "return_temperature_surcharge": ["return_temperature_limit", "return_temperature_days"],
}
# The length of the history's column.
HOW_TOLD_LENGTH = 100


class UntoldRise(Refusal):
    pass


def _rises(old: Tariff, new: Tariff) -> Iterator[str]:
    """Yield the fields whose change can cost a customer more."""
    for charge, limits in _CHARGES.items():
        if not (price := getattr(new, charge)):
            continue
        if price > (getattr(old, charge) or 0):
            yield charge
        for limit in limits:
            was, now = getattr(old, limit), getattr(new, limit)
            if now is not None and (was is None or now < was):
                yield limit


def _still_paying(tariff: Tariff, on: date) -> ContractQuerySet:
    """Return the contracts that run, or whose final bill is still to come."""
    contracts = Contract.objects.agreed().filter(tariff=tariff)
    lasting = Q(end=None) | Q(end__gte=on)
    final_bills = BilledPeriod.objects.filter(contract=OuterRef("pk"), last_day=OuterRef("end"))
    elsewhere = Q(billed_elsewhere_through__isnull=False, billed_elsewhere_through__gte=F("end"))
    return contracts.filter(lasting | (~Exists(final_bills) & ~elsewhere))


def _refuse_in_mid_year(tariff: Tariff, contracts: ContractQuerySet) -> None:
    """A settlement prices its billing year so far anew, so it would charge billed days more."""
    last_days = contracts.annotate(day=Max("billed_periods__last_day"))
    for number, end, day in last_days.values_list("number", "end", "day"):
        if day and day != end and day < (year := cycle_around(day, tariff.first_month)).end:
            message = _(
                "A higher surcharge would also apply to days that contract %(contract)s has been "
                "billed for. Raise it once the year to %(day)s is settled, or make a new tariff."
            )
            raise Refusal(message % {"contract": number, "day": format_day(year.end)})


def check_undated_charges(old: Tariff, *, how_told: str, on: date) -> None:
    """Refuse a rise since `old`, unless staff say for the history how customers were told."""
    new = Tariff.objects.get(pk=old.pk)
    rises, contracts = list(_rises(old, new)), _still_paying(new, on)
    if not rises or not contracts.exists():
        return
    if rises != [_FEE]:
        _refuse_in_mid_year(new, contracts)
    if not (how_told := how_told.strip()):
        message = _(
            "%(names)s: this change can cost customers more. It applies at once, to all days that "
            "are not billed yet, and no letter is written. Say how customers were told."
        )
        labels = {field.name: field.verbose_name for field in Tariff._meta.fields}
        names = capfirst(", ".join(str(labels[name]) for name in rises))
        raise UntoldRise(message % {"names": names})
    version = new.history.latest()
    version.history_change_reason = how_told[:HOW_TOLD_LENGTH]
    version.save()
