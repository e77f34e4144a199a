"""The VAT rates that a utility starts with, and those that it charges on each day."""

from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _

from contracts.core.errors import Refusal
from contracts.core.formats import format_day
from contracts.networks.models import Utility, VatRate
from contracts.pricing.inputs import DatedRate
from contracts.pricing.periods import FIRST_DAY, in_force
from contracts.pricing.rounding import trimmed

STATUTORY_RATES = {
    "CH": {
        date(2001, 1, 1): Decimal("7.6"),
        date(2011, 1, 1): Decimal("8.0"),
        date(2018, 1, 1): Decimal("7.7"),
        date(2024, 1, 1): Decimal("8.1"),
    },
    "AT": {date(1984, 1, 1): Decimal("20")},
}
USUAL_FEE_VAT = {"CH": Utility.FeeVat.TAXABLE, "AT": Utility.FeeVat.EXEMPT}


def add_statutory_vat_rates(utility: Utility) -> None:
    for valid_from, percent in STATUTORY_RATES[utility.country].items():
        VatRate.objects.get_or_create(
            utility=utility, valid_from=valid_from, defaults={"percent": percent}
        )


def charged_rates(utility: Utility) -> tuple[DatedRate, ...] | None:
    """Return the rates in ascending order, or None for a utility that was never registered.

    Days without registration have a rate whose value is None. The history begins after any
    registered day that lacks a rate, so that such a day is an error and not free of VAT.
    """
    if not (utility.vat_registered or utility.vat_changes):
        return None
    rates = [DatedRate(rate.valid_from, trimmed(rate.percent)) for rate in utility.vat_rates.all()]
    charged: list[DatedRate] = []
    for day in sorted({FIRST_DAY, *utility.vat_change_days, *(rate.valid_from for rate in rates)}):
        if not utility.is_vat_registered_on(day):
            if not charged or charged[-1].value is not None:
                charged.append(DatedRate(day, None))
        elif rate := in_force(rates, day):
            charged.append(DatedRate(day, rate.value))
        else:
            charged.clear()
    return tuple(charged)


def reminder_fee_percent(utility: Utility, day: date) -> Decimal | None:
    """Return the VAT rate within a reminder fee of that day, or None if it bears no VAT."""
    setting = utility.reminder_fee_vat
    if setting == Utility.FeeVat.USUAL:
        setting = USUAL_FEE_VAT[utility.country]
    if setting == Utility.FeeVat.EXEMPT or not utility.is_vat_registered_on(day):
        return None
    if (rate := in_force(charged_rates(utility) or (), day)) is None:
        raise Refusal(_("There is no VAT rate for %(day)s.") % {"day": format_day(day)})
    return rate.value
