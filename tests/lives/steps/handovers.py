"""Correcting the day on which a contract ended, and billing a vacancy to the owner."""

from datetime import date

from billing.lifecycle import end_corrections, vacancies
from contracts.supply.models import Contract
from tests.lives.life import NothingToDo
from tests.lives.model import DAY
from tests.lives.steps import meters, prices


def correct_end(life):
    model = life.model
    tenancy = life.pick([t for t in model.tenancies if t.last != date.max][-2:])
    following, day = model.following(tenancy), tenancy.last + life.dice.randrange(-45, 46) * DAY
    if not tenancy.first <= day <= life.today:
        raise NothingToDo
    if following and (day >= following.last or following.supply is not tenancy.supply):
        raise NothingToDo
    prices.decide_what_is_due(life, tenancy.sheet, day)
    registers = meters.registers_on(life, day)
    life.do(
        f"correct the end of {tenancy.last} to {day}, read at {model.shown(day)}",
        end_corrections.correct_end,
        life.contract(tenancy),
        last_day=day,
        today=life.today,
        registers=registers,
    )
    if model.shown(day) == model.shown(tenancy.last):
        # The old day's reading is taken for the misdated one, and rejected.
        model.read.discard((model.meter_on(tenancy.last).number, tenancy.last))
    model.note_reading(day)
    tenancy.last = day
    if following:
        following.first = day + DAY


def bill_vacancy(life):
    model = life.model
    before = life.pick(t for t in model.tenancies if t.last < life.today and not model.following(t))
    text, owner = f"bill the vacancy after {before.last}", life.customer(life.owner)
    life.do(text, vacancies.bill_vacancy, life.contract(before), owner, today=life.today)
    model.begin_vacancy(before, Contract.objects.get(predecessor=before.contract).pk, life.owner)
