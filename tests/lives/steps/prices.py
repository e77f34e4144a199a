"""Price adjustments, individual prices, and the letters about them."""

from dataclasses import replace
from decimal import Decimal

from contracts.indexation import decisions, notices, proposals
from contracts.indexation.changes.entering import entering_contract, entering_prices
from contracts.indexation.changes.recording import Grounds
from contracts.indexation.models import Adjustment, Notice
from contracts.indexation.schedule import next_due
from contracts.supply.billed import refuse_if_billed
from contracts.supply.models import IndividualPrice
from contracts.tariffs.models import Levy
from tests.lives.life import NothingToDo
from tests.lives.model import DAY, PriceChange

REASON = "Agreed with the customers"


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
    decision = decisions.Decision(valid_from=valid_from, reason=REASON)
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
    decided = Adjustment.objects.decided().by_formula().filter(tariff=life.world.tariffs[sheet.key])
    latest = life.pick(decided.order_by("-reference_date")[:1])
    life.do(f"take back {sheet.key} for {latest.reference_date}", decisions.take_back, latest)
    life.model.price_changes = [
        change
        for change in life.model.price_changes
        if (change.tariff, change.reference_date, change.is_by_hand)
        != (sheet.key, latest.reference_date, False)
    ]


def _save_with(entering, *rows):
    with entering:
        for row in rows:
            row.save()


def _enter(life, text, day, *rows):
    sheet = life.model.latest.sheet
    grounds = Grounds(short_notice_reason=REASON)
    if life.chance(0.7):
        grounds = replace(grounds, statutory_basis="A new tax", written_calculation="It adds 1.")
    entering = entering_prices(life.tariff(sheet), grounds, on=life.today)
    life.do(f"enter {text} for {sheet.key} from {day}", _save_with, entering, *rows)
    last = max(tenancy.contract for tenancy in life.model.tenancies)
    change = PriceChange(sheet.key, day, day, is_by_hand=True, last_contract=last)
    life.model.price_changes.append(change)


def enter_prices(life):
    """All prices, higher by one. They start in mid-month, so never on a reference date."""
    tariff, day = life.tariff(life.model.latest.sheet), life.past_day().replace(day=20)
    if tariff.price_sets.filter(valid_from=day).exists():
        raise NothingToDo
    price_set = tariff.price_sets.filter(valid_from__lt=day).last()
    prices = list(price_set.prices.all())
    for row in (price_set, *prices):
        row.pk, row._state.adding = None, True
    price_set.valid_from, price_set.reason = day, REASON
    # As the page does before it saves.
    refuse_if_billed(day, price_set.valid_until, contract__tariff=tariff)
    for price in prices:
        price.price_set, price.calculated, price.charged = price_set, None, price.charged + 1
    _enter(life, "prices", day, price_set, *prices)


def enter_levy(life):
    tariff, day = life.tariff(life.model.latest.sheet), life.past_day()
    if tariff.levies.exists():
        raise NothingToDo
    refuse_if_billed(day, contract__tariff=tariff)
    levy = Levy(tariff=tariff, name="CO2", valid_from=day, price=Decimal("0.5"), reason=REASON)
    _enter(life, "a levy", day, levy)


def agree_price(life):
    tenancy = life.model.latest
    day, contract = life.past_day(since=tenancy.first), life.contract()
    if contract.individual_prices.filter(valid_from__gte=day).exists():
        raise NothingToDo
    amount = Decimal(90 if life.world.country == "AT" else 9)
    price = IndividualPrice(
        contract=contract, component="energy", valid_from=day, price=amount, is_indexed=True
    )
    refuse_if_billed(day, contract=contract)
    price.reason, entering = REASON, entering_contract(contract, on=life.today)
    life.do(f"agree an indexed energy price from {day}", _save_with, entering, price)
    tenancy.own_prices[day] = amount


def send_letters(life):
    waiting = Adjustment.objects.filter(pk__in=Notice.objects.unsent().values("adjustment"))
    if not (adjustments := list(waiting.order_by("pk"))):
        raise NothingToDo
    for adjustment in adjustments:
        text = f"send the letters for {adjustment.reference_date}"
        life.do(text, notices.mark_as_told, adjustment, on=life.today)
