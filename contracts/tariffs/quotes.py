"""What a year of heat and a connection cost, without a contract."""

from datetime import date
from decimal import Decimal

from contracts.pricing.connection_fees import connection_fee
from contracts.pricing.parts import vat_on
from contracts.pricing.periods import Period
from contracts.pricing.settlement import calculate, whole_year
from contracts.pricing.totals import Bill, total_up
from contracts.tariffs.models import Tariff
from contracts.tariffs.terms import TariffTerms, fee_schedule, pricing_refusals, vat_rates


def yearly_cost(tariff: Tariff, *, on: date, kw: Decimal, kwh: Decimal) -> Bill:
    """A whole year at that day's prices and VAT."""
    terms = TariffTerms.load(tariff).inputs(Period(on, on), kw)
    with pricing_refusals(tariff):
        return calculate(whole_year(terms, kwh))


def connection_cost(
    tariff: Tariff, *, on: date, kw: Decimal, metres: Decimal | None = None
) -> Bill | None:
    """The connection fee, or None where it is agreed individually."""
    with pricing_refusals(tariff):
        vat_percent = vat_on(vat_rates(tariff.utility), on)
        schedule = fee_schedule(tariff, on)
        lines = connection_fee(schedule, kw, on=on, vat_percent=vat_percent, metres=metres)
    return None if lines is None else total_up(lines, tariff.total_step)
