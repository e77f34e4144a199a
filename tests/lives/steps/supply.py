"""Who has the connection, on which tariff, with how many kW, and whether it is sealed."""

from datetime import date
from decimal import Decimal

from billing.lifecycle import capacity, commissioning, endings, sealing
from billing.lifecycle.meters import NewMeter
from contracts.supply.models import Contract
from tests import builders
from tests.lives.life import NothingToDo
from tests.lives.model import DAY, Capacity, Meter, Seal, Supply, Tenancy
from tests.lives.steps import flex, invoices, meters, prices


def _new_contract(life, sheet, **fields):
    return builders.contract(
        life.utility,
        customer=life.new_customer(),
        connection=life.connection,
        tariff=life.tariff(sheet),
        number=str(len(life.customers) * 100),
        capacity_kw=Decimal(life.kw),
        expected_kwh=life.expected_kwh,
        **fields,
    )


def _note_start(life, contract, sheet, day):
    supply = Supply([Capacity(life.kw, date.min, date.min)])
    life.model.tenancies.append(Tenancy(contract.pk, contract.customer_id, sheet, supply, day))
    life.model.note_reading(day - DAY)


def begin(life):
    """Commission the first contract, or take it over from a previous system."""
    sheets, day, meter = life.world.sheets, life.first_day, "M1"
    [sheet] = life.dice.choices(sheets, [sheet.weight for sheet in sheets])
    life.model.meters.append(Meter(meter, day - DAY, 0))
    if is_taken_over := life.chance(0.3):
        life.story.append(f"{day}  take over customer 2 with {life.kw} kW on {sheet.key}")
        start = day.replace(year=day.year - 1, day=1)
        contract = _new_contract(life, sheet, start=start, billed_elsewhere_through=day - DAY)
        builders.meter(contract.connection, {str(day - DAY): 0}, number=meter)
    else:
        contract = _new_contract(life, sheet, start=None, signed_on=day)
        life.do(
            f"commission customer 2 with {life.kw} kW on {sheet.key}",
            commissioning.commission,
            contract,
            first_day=day,
            today=day,
            new_meter=NewMeter(meter),
            agreed_fee=Decimal(life.dice.choice([0, 5000])),
        )
    _note_start(life, contract, sheet, day)
    life.model.latest.is_taken_over = is_taken_over
    if life.chance(0.7):
        life.attempt(flex.buy_flex)
    if life.chance(0.7):
        life.attempt(invoices.set_advances)


def _running(life):
    if life.model.latest.last != date.max:
        raise NothingToDo
    return life.model.latest


def _last_day(life, tenancy):
    """Often the last billed day, since staff hear of a sale only after the year's bill."""
    billed = [b.last for b in life.books.standing("settlement") if b.contract == tenancy.contract]
    return billed[-1] if billed and life.chance(0.4) else life.past_day(since=tenancy.first)


def _prepare_final_bill(life, day):
    """Return the registers that are entered with the step, if the meter was read for it."""
    prices.decide_what_is_due(life, life.model.latest.sheet, day)
    for edge in invoices.unbilled_edges(life, day - DAY):
        meters.read_or_estimate(life, edge)
    if life.chance(0.55):
        return meters.registers_on(life, day)
    meters.read_or_estimate(life, day)
    return None


def _reading_text(registers):
    return f", read at {next(iter(registers.values()))}" if registers else ""


def move(life):
    old = _running(life)
    day = _last_day(life, old)
    registers = _prepare_final_bill(life, day)
    former = [pk for pk in life.customers if pk != old.customer]
    new = life.customer(life.pick(former)) if former and life.chance(0.2) else life.new_customer()
    passing = {"flex_passes": life.chance(0.6), "prices_pass": life.chance(0.6)}
    life.do(
        f"{new.name} takes over after {day}{_reading_text(registers)}"
        + "".join(f", {name}" for name, passes in passing.items() if passes),
        endings.change_customer,
        life.contract(),
        new,
        last_day=day,
        today=life.today,
        registers=registers,
        **passing,
    )
    successor = Contract.objects.get(predecessor=old.contract)
    life.model.hand_over(successor.pk, day + DAY, new.pk, old.sheet)
    if passing["prices_pass"]:
        life.model.latest.own_prices |= old.own_prices
    if life.chance(0.4):
        life.attempt(invoices.set_advances)
    if registers:
        life.model.note_reading(day)


def end_supply(life, day, registers=None):
    text = f"end supply with {day}{_reading_text(registers)}"
    options = {"last_day": day, "today": life.today, "registers": registers}
    life.do(text, endings.end_supply, life.contract(), for_good=day > life.today, **options)
    ended = life.model.latest
    ended.last = day
    if vacancy := Contract.objects.filter(predecessor=ended.contract).first():
        life.model.begin_vacancy(ended, vacancy.pk, life.owner)
    if registers:
        life.model.note_reading(day)


def move_out(life):
    day = _last_day(life, _running(life))
    if life.chance(0.2):
        end_supply(life, life.today + life.dice.randrange(1, 60) * DAY)
    else:
        end_supply(life, day, _prepare_final_bill(life, day))


def move_in(life):
    """A new contract after a vacancy."""
    old = life.model.latest
    day = life.past_day(since=old.first if old.is_vacancy else old.last) + DAY
    sheet = life.pick(life.world.sheets)
    contract = _new_contract(life, sheet, start=None, signed_on=min(day, life.today))
    registers = meters.registers_on(life, day - DAY)
    life.do(
        f"{contract.customer.name} moves in on {day} on {sheet.key}{_reading_text(registers)}",
        commissioning.commission,
        contract,
        first_day=day,
        today=life.today,
        registers=registers,
        agreed_fee=Decimal(0),
    )
    old.last = min(old.last, day - DAY)
    _note_start(life, contract, sheet, day)


def change_tariff(life):
    old = life.model.latest
    sheet = life.pick(sheet for sheet in life.world.sheets if sheet != old.sheet)
    day = life.past_day(since=old.first) + life.dice.choice([0, 0, 0, 40]) * DAY
    if day >= old.last:
        raise NothingToDo
    registers = _prepare_final_bill(life, day) if day <= life.today and life.chance(0.6) else None
    life.do(
        f"change to {sheet.key} after {day}{_reading_text(registers)}",
        endings.change_tariff,
        life.contract(),
        life.tariff(sheet),
        first_day=day + DAY,
        today=life.today,
        registers=registers,
    )
    successor = Contract.objects.get(predecessor=old.contract)
    life.model.hand_over(successor.pk, day + DAY, old.customer, sheet)
    life.model.latest.is_vacancy = old.is_vacancy
    if registers:
        life.model.note_reading(day)


def change_capacity(life):
    tenancy = life.model.latest
    day, kw = life.past_day(since=tenancy.first), life.dice.choice([8, 12, 20, 30, 60])
    fee = Decimal(life.dice.choice([0, 800]) if kw > tenancy.supply.capacities[-1].kw else 0)
    options = {"on": day, "today": life.today, "agreed_extra_fee": fee}
    text = f"set {kw} kW on {day}"
    life.do(text, capacity.change_capacity, life.contract(), Decimal(kw), **options)
    charged_from = tenancy.sheet.charges_capacity_from(day)
    tenancy.supply.capacities.append(Capacity(kw, day, charged_from))


def seal(life):
    first = life.past_day() + life.dice.choice([0, 1, 30]) * DAY
    last = first + life.dice.randrange(20, 300) * DAY if life.chance(0.5) else None
    tenancy = life.model.tenancy_on(first)
    if not (
        tenancy and tenancy.sheet.allows_sealing and tenancy.supply is life.model.latest.supply
    ):
        raise NothingToDo
    text = f"seal from {first} to {last or 'further notice'}"
    life.do(text, sealing.seal, life.contract(tenancy), first_day=first, last_day=last)
    tenancy.supply.seals.append(Seal(first, last or date.max))


def unseal(life):
    if not (seals := life.model.latest.supply.seals):
        raise NothingToDo
    latest = max(seals, key=lambda seal: seal.first)
    day = life.past_day(since=latest.first - DAY)
    life.do(f"unseal after {day}", sealing.unseal, life.contract(), last_day=day)
    latest.last = day
    if day < latest.first:
        seals.remove(latest)
