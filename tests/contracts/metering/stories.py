"""Short ways to read meters and to bill them."""

from datetime import date
from decimal import Decimal

from billing.runs.settling import run_billing
from contracts.metering.consumption import load_consumption
from contracts.metering.recording import record_reading
from contracts.pricing.periods import Period
from contracts.pricing.weighting import BY_DAYS

TODAY = date(2026, 6, 30)
day = date.fromisoformat


def read(meter, on, value, **options):
    return record_reading(meter, day(on), Decimal(value), today=TODAY, **options)


def usage(connection, first="2023-01-01", last="2023-12-31", weighting=BY_DAYS, **options):
    consumption = load_consumption([connection.pk], since=day(first))[connection.pk]
    period = Period(day(first), day(last))
    return consumption.usage(period, weighting=weighting, tolerance_days=14, **options)


def kwh(connection, *period, **options):
    return sum(part.kwh for part in usage(connection, *period, **options))


def bill(contract, year):
    """The year's issued settlement, or None if the contract was held."""
    run_billing(contract.utility, through=date(year, 12, 31), issue_on=date(year + 1, 1, 20))
    return contract.invoices.filter(period_end=date(year, 12, 31)).first()


def billed_kwh(invoice):
    return sum(Decimal(part["kwh"]) for part in invoice.inputs_copy["usage"])


def stored(meter):
    return [(str(r.date), r.kwh, r.status) for r in meter.readings.order_by("date", "pk")]
