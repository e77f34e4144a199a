"""What happens to some of the contracts over the years."""

from datetime import date, timedelta
from decimal import Decimal

from django.db.models import Max

from billing.invoices.models import Invoice
from billing.lifecycle import capacity, crediting, endings, offers, sealing, waivers
from billing.lifecycle.commissioning import commission
from billing.lifecycle.invoicing import Item, invoice_items
from billing.lifecycle.meters import NewMeter
from contracts.indexation.changes.arrivals import catch_up_contract
from contracts.metering.meters import exchange_meter
from contracts.metering.models import Meter
from contracts.metering.recording import record_reading
from contracts.pricing.inputs import SurchargeKind
from contracts.pricing.periods import DAY
from contracts.supply.changes import add_flex_stage
from contracts.supply.models import Contract, Customer
from contracts.supply.numbers import next_number
from heatportal.demo.agenda import Agenda
from heatportal.demo.customers import create_customer, meter_number

# Years, and the percentages off the energy price and the capacity price.
FLEX_STAGES = ((2, 20, 30), (5, 10, 15))
OFFER_DAYS = timedelta(days=90)


def _meter(contract: Contract) -> Meter:
    return contract.connection.meters.get(removed_on=None)


def _register(contract: Contract) -> Decimal:
    return _meter(contract).readings.aggregate(last=Max("kwh"))["last"]


def offer(contract: Contract, day: date) -> None:
    for years, energy, capacity_percent in FLEX_STAGES if contract.tariff.offers_flex else ():
        add_flex_stage(
            contract,
            years=years,
            energy_percent=Decimal(energy),
            capacity_percent=Decimal(capacity_percent),
            kwh_per_year=Decimal(contract.expected_kwh or 0),
            prices_on=day,
        )
    offers.make_offer(contract, on=day, valid_until=day + OFFER_DAYS)


def _sign(contract: Contract, day: date) -> None:
    offers.sign(contract, on=day, today=day)


def _commission(contract: Contract, day: date) -> None:
    commission(contract, first_day=day, today=day, new_meter=NewMeter(meter_number(contract)))


def plan_start(agenda: Agenda, contract: Contract) -> None:
    agenda.on(agenda.day(0, 1, 9), offer, contract)
    agenda.on(agenda.day(0, 1, 23), _sign, contract)
    agenda.on(agenda.day(0, 4, 1), _commission, contract)


def _raise_capacity(contract: Contract, fee: Decimal, day: date) -> None:
    kw = contract.capacity_kw + 10
    capacity.change_capacity(contract, kw, on=day, today=day, agreed_extra_fee=fee)


def _seal_for_the_summer(contract: Contract, day: date) -> None:
    sealing.seal(contract, first_day=day, last_day=day.replace(month=9, day=30))


def _newcomer(contract: Contract) -> Customer:
    fields = ("street", "house_number", "postal_code", "town")
    address = {name: getattr(contract.connection, name) for name in fields}
    return create_customer(contract.utility, address)


def _move_out(contract: Contract, day: date) -> None:
    endings.end_supply(contract, last_day=day.replace(day=1) - DAY, today=day)


def _move_in(before: Contract, day: date) -> None:
    """Nobody is billed the heat of the vacancy before, which is the demo's finding."""
    contract = before.utility.contracts.create(
        number=next_number(before.utility.contracts.all()),
        customer=_newcomer(before),
        connection=before.connection,
        tariff=before.tariff,
        capacity_kw=before.capacity_kw,
        expected_kwh=before.expected_kwh,
        signed_on=day,
        start=day,
    )
    catch_up_contract(contract, on=day)


def _sell_house(contract: Contract, day: date) -> None:
    buyer = _newcomer(contract)
    endings.change_customer(contract, buyer, last_day=day.replace(day=1) - DAY, today=day)
    contract.successor.expected_kwh = contract.expected_kwh
    contract.successor.save()


def _exchange_meter(contract: Contract, day: date) -> None:
    exchange_meter(
        _meter(contract),
        f"08{contract.pk:06d}",
        on=day,
        last_value=_register(contract) + 25,
        first_value=Decimal(12),
        today=day,
        calibrated_until=date(day.year + 5, 12, 31),
    )


def _repair(contract: Contract, day: date) -> None:
    items = [Item("Regelventil ersetzt", Decimal(285)), Item("Arbeit", Decimal(110), Decimal(2))]
    invoice_items(contract, items, supplied_on=day, today=day)


def _correct_repair(contract: Contract, day: date) -> None:
    invoice = contract.invoices.filter(kind=Invoice.Kind.ONE_OFF).latest("pk")
    reason = "Die Arbeit dauerte eine Stunde, nicht zwei."
    crediting.correct(invoice, {2: Decimal(110)}, reason=reason, today=day)


def _apologise(contract: Contract, day: date) -> None:
    crediting.grant_goodwill(
        contract.customer,
        Decimal(50),
        reason="Die Wärme fiel zwei Tage lang aus.",
        supplied_on=day,
        today=day,
        contract=contract,
    )


def _note_hot_days(contract: Contract, day: date) -> None:
    contract.operating_years.create(year=day.year - 1, hot_days=47)


def _waive_hot_days(contract: Contract, day: date) -> None:
    _note_hot_days(contract, day)
    kind, reason = SurchargeKind.RETURN_TEMPERATURE, "Unser Temperaturfühler war defekt."
    waivers.waive(contract, kind, day.year - 1, reason=reason, today=day)


def _misread(contract: Contract, day: date) -> None:
    record_reading(_meter(contract), day, _register(contract) * 1000, today=day)


def plan_lives(agenda: Agenda, contracts: dict[str, list[Contract]]) -> None:
    belp, flex, wittenbach = contracts["belp"], contracts["flex"], contracts["wittenbach"]
    agenda.on(agenda.day(1, 3, 12), _raise_capacity, belp[3], Decimal(8000))
    agenda.on(agenda.day(1, 5, 6), _raise_capacity, wittenbach[3], Decimal(4500))
    agenda.on(agenda.day(1, 6, 1), _seal_for_the_summer, belp[5])
    agenda.on(agenda.day(1, 7, 3), _sell_house, belp[7])
    agenda.on(agenda.day(1, 7, 3), _sell_house, contracts["sulz"][4])
    agenda.on(agenda.day(1, 9, 2), _exchange_meter, belp[9])
    agenda.on(agenda.day(2, 11, 17), _repair, belp[6])
    agenda.on(agenda.day(2, 11, 24), _correct_repair, belp[6])
    agenda.on(agenda.day(2, 2, 9), _apologise, belp[1])
    agenda.on(agenda.day(1, 2, 3), _move_out, belp[2])
    agenda.on(agenda.day(1, 11, 1), _move_in, belp[2])
    agenda.on(agenda.day(1, 1, 8), _note_hot_days, flex[5])
    agenda.on(agenda.day(1, 1, 8), _waive_hot_days, flex[7])
    agenda.on(agenda.today, _misread, belp[10])
