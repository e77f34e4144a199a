"""Building the demo: several years of five networks, up to a last period still to bill."""

from datetime import date, timedelta

from django.db import transaction
from django.utils import translation

from billing.reminders.proposing import propose_reminders
from contracts.core.errors import Refusal
from contracts.indexation.tasks import adjust_prices
from contracts.networks.models import Utility
from contracts.pricing.periods import DAY, Period, cycle_around
from contracts.supply.models import Contract
from heatportal.demo import lives, money, prices, sign_ins
from heatportal.demo.agenda import Agenda
from heatportal.demo.customers import create_contract, put_in_service
from heatportal.demo.places import PLACES, UTILITIES, Place, create_network, create_utility
from heatportal.demo.readings import read_meters


def _plan_network(agenda: Agenda, utility: Utility, place: Place) -> list[Contract]:
    network, tariff = create_network(utility, place), prices.create_tariff(utility, place)
    start = agenda.day(0, tariff.first_month, 1)
    contracts = [create_contract(network, place, tariff, kw=kw) for kw in place.capacities]
    for position, contract in enumerate(contracts):
        if position in place.newly_connected:
            lives.plan_start(agenda, contract)
        else:
            put_in_service(contract, start)
    if place.newly_connected:
        prospect = create_contract(network, place, tariff, kw=16)
        agenda.on(agenda.today - timedelta(days=6), lives.offer, prospect)
    prices.plan_adjustments(agenda, tariff, place, start)
    money.plan_settlements(agenda, tariff, place, start)
    return contracts


def _plan_readings(agenda: Agenda, broken: Contract) -> None:
    """One meter falls silent before the last year's end, so that a run holds its contract."""
    running_year = cycle_around(agenda.today, broken.tariff.first_month)
    silent_from = {broken.connection_id: running_year.start - timedelta(days=100)}
    for month in Period(agenda.day(0, 1, 1), agenda.today.replace(day=1) - DAY).months():
        agenda.on(month.end, read_meters, silent_from)


def _build(agenda: Agenda) -> None:
    swiss, austrian = utilities = [create_utility(country) for country in UTILITIES]
    contracts = {
        place.key: _plan_network(agenda, swiss if place.country == "CH" else austrian, place)
        for place in PLACES
    }
    customers = {key: [contract.customer for contract in own] for key, own in contracts.items()}
    _plan_readings(agenda, broken=contracts["wittenbach"][7])
    lives.plan_lives(agenda, contracts)
    money.add_mandates(austrian, customers["sulz"][:4], signed_on=agenda.day(0, 1, 1))
    money.plan_payments(agenda, swiss, slow_payers=customers["niederweningen"][3:6])
    money.plan_payments(agenda, austrian, slow_payers=[customers["sulz"][2], customers["sulz"][8]])
    agenda.on(agenda.day(1, 2, 12), money.correct_address, contracts["belp"][8])
    for utility in utilities:
        agenda.on(agenda.today, adjust_prices, utility)
        agenda.on(agenda.today, propose_reminders, utility)
    agenda.run()
    sign_ins.add_staff(utilities)
    sign_ins.open_portal(utilities, contracts)


@transaction.atomic
def load_demo(today: date) -> bool:
    """Returns False if the demo is there already."""
    if Utility.objects.filter(is_demo=True).exists():
        return False
    if Utility.objects.exists():
        raise Refusal("This installation has real data. Give the demo another HEATPORTAL_DATA_DIR.")
    with translation.override("de-ch"):
        _build(Agenda(today))
    return True
