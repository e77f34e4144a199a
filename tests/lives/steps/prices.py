"""Price adjustments, individual prices, and the letters about them."""

from decimal import Decimal

from contracts.indexation import decisions, notices, proposals
from contracts.indexation.models import Adjustment, Notice
from contracts.indexation.schedule import next_due
from contracts.supply.billed import refuse_if_billed
from contracts.supply.models import IndividualPrice
from tests.lives.life import NothingToDo
from tests.lives.model import DAY, PriceChange


def _next_date(life, sheet):
    return next_due(life.tariff(sheet).clause, today=life.today)


def _proposal(life, sheet, day):
    if not (day := day or _next_date(life, sheet)):
        raise NothingToDo
    return life.do(f"propose {sheet.key} for {day}", proposals.propose, life.tariff(sheet), day)


def adjust_prices(life, sheet=None, day=None):
    sheet = sheet or life.model.latest.sheet
    adjustment = _proposal(life, sheet, day)
    valid_from = adjustment.reference_date + life.dice.choice([0, 0, 0, 45]) * DAY
    decision = decisions.Decision(valid_from=valid_from, reason="Agreed with the customers")
    life.do(f"approve it from {valid_from}", decisions.approve, adjustment, decision, on=life.today)
    life.model.price_changes.append(PriceChange(sheet.key, adjustment.reference_date, valid_from))


def waive_adjustment(life, sheet=None, day=None):
    adjustment = _proposal(life, sheet or life.model.latest.sheet, day)
    decision = decisions.Decision(reason="The board has decided so")
    life.do("waive it", decisions.waive, adjustment, decision, on=life.today)


def decide_what_is_due(life, sheet, through):
    """If one decision is refused, the other is tried."""
    tried, waives = [], False
    while (day := _next_date(life, sheet)) and day <= through and tried.count(day) < 2:
        waives = not waives if day in tried else life.chance(0.3)
        tried.append(day)
        life.attempt(waive_adjustment if waives else adjust_prices, sheet, day)


def take_back_adjustment(life):
    sheet = life.model.latest.sheet
    decided = Adjustment.objects.decided().filter(tariff=life.world.tariffs[sheet.key])
    latest = life.pick(decided.order_by("-reference_date")[:1])
    life.do(f"take back {sheet.key} for {latest.reference_date}", decisions.take_back, latest)
    life.model.price_changes = [
        change
        for change in life.model.price_changes
        if change.tariff != sheet.key or change.valid_from < latest.reference_date
    ]


def _save_as_the_page_does(price):
    refuse_if_billed(price.valid_from, contract=price.contract)
    price.save()


def agree_price(life):
    tenancy = life.model.latest
    day, contract = life.past_day(since=tenancy.first), life.contract()
    if contract.individual_prices.filter(valid_from__gte=day).exists():
        raise NothingToDo
    amount = Decimal(90 if life.world.country == "AT" else 9)
    price = IndividualPrice(
        contract=contract, component="energy", valid_from=day, price=amount, is_indexed=True
    )
    life.do(f"agree an indexed energy price from {day}", _save_as_the_page_does, price)
    tenancy.own_prices[day] = amount


def send_letters(life):
    waiting = Adjustment.objects.filter(pk__in=Notice.objects.unsent().values("adjustment"))
    if not (adjustments := list(waiting.order_by("pk"))):
        raise NothingToDo
    for adjustment in adjustments:
        text = f"send the letters for {adjustment.reference_date}"
        life.do(text, notices.mark_as_told, adjustment, on=life.today)
