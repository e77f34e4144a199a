"""Contracts with prices of their own, and prices that staff type."""

from datetime import date
from decimal import Decimal

from billing.lifecycle.endings import change_customer
from contracts.indexation.changes.entering import entering_prices
from contracts.indexation.changes.recording import Grounds
from contracts.indexation.decisions import Decision, approve, waive
from contracts.indexation.models import Notice
from contracts.indexation.proposals import propose
from contracts.pricing.periods import DAY
from tests import builders

START, NEW_YEAR = date(2020, 1, 1), date(2021, 1, 1)
OCTOBER, NOVEMBER = date(2020, 10, 1), date(2020, 11, 1)


def supplied(tariff, start=START, **fields):
    return builders.contract(
        tariff.utility, {str(start - DAY): 0}, tariff=tariff, start=start, **fields
    )


def with_own_price(contract, valid_from=START):
    contract.individual_prices.create(
        component="energy", valid_from=valid_from, price=9, is_indexed=True
    )
    return contract


def own_price(contract, year):
    prices = contract.individual_prices.filter(valid_from__lte=date(year, 1, 1))
    return f"{prices.last().price:.2f}"


def approved_early(tariff):
    return approve(propose(tariff, NEW_YEAR), on=OCTOBER)


def waived_early(tariff):
    return waive(propose(tariff, NEW_YEAR), Decision(reason="Verzicht"), on=OCTOBER)


def read(contract, day):
    """The meter counts 30 kWh a day."""
    readings = contract.connection.meters.get().readings
    readings.get_or_create(date=day, kwh=30 * ((day - START).days + 1))


def sell(contract, last_day, *, today=None, prices_pass=True):
    for year in range(contract.start.year, last_day.year):
        read(contract, date(year, 12, 31))
    read(contract, last_day)
    buyer = builders.customer(contract.utility)
    change_customer(
        contract, buyer, last_day=last_day, today=today or last_day, prices_pass=prices_pass
    )
    return buyer.contracts.get()


def copy_prices(tariff, day, energy, reason="Kosten"):
    """A price set like the one before, but for the first energy band, stored without a check."""
    old = tariff.price_sets.filter(valid_from__lt=day).last()
    new = tariff.price_sets.create(
        valid_from=day, reason=reason, capacity_minimum=old.capacity_minimum
    )
    first = old.prices.filter(component="energy").first()
    for price in old.prices.all():
        charged = Decimal(energy) if price == first else price.charged
        new.prices.create(
            component=price.component, lower=price.lower, upper=price.upper, charged=charged
        )
    return new


def type_prices(tariff, day, energy, *, on, reason="Kosten", **grounds):
    with entering_prices(tariff, Grounds(**grounds), on=on) as owing:
        copy_prices(tariff, day, energy, reason)
    return owing


def type_levy(tariff, day, *, on, until=None, **grounds):
    with entering_prices(tariff, Grounds(**grounds), on=on) as owing:
        tariff.levies.create(
            name="CO2", valid_from=day, valid_until=until, price=Decimal("0.35"), reason="Gesetz"
        )
    return owing


def awaited(contract):
    """The days of the prices about which the contract's customer is owed a letter."""
    notices = Notice.objects.unsent().filter(customer=contract.customer)
    return sorted(notice.adjustment.valid_from for notice in notices)


def figures(adjustment):
    return [(change.old, change.new) for change in adjustment.changes]
