"""How each life ends, so that the laws must hold exactly: all is read, billed and refunded."""

from datetime import date

from billing.runs.models import Hold
from contracts.core.errors import Refusal
from tests.lives.model import DAY
from tests.lives.steps import flex, invoices, meters, money, prices, supply
from tests.lives.watching import Broken


def _read_every_edge(life):
    """Today, where a contract or a meter began or ended, and where a settlement still has to."""
    model = life.model
    edges = {day for t in model.tenancies for day in (t.first - DAY, t.last)}
    for day in sorted({life.today, *edges, *invoices.unbilled_edges(life, life.today)}):
        if not model.is_read(day):
            meters.read(life, day)


def _cancel_corrections_in_the_way(life):
    """Do as the holds say, and return whether one named a correction."""
    reasons = " ".join(Hold.objects.values_list("reason", flat=True))
    named = [bill for bill in life.books.standing("correction") if bill.number in reasons]
    for bill in named:
        invoices.cancel_by_hand(life, bill)
    return bool(named)


def _bill_the_rest(life):
    # Flex credit that passes on holds the successor until its predecessor is billed.
    while (result := invoices.run(life)).issued or _cancel_corrections_in_the_way(life):
        life.check_laws()
    if result.held or result.drafted:
        raise Broken("the last run is held", "; ".join(h.reason for h in Hold.objects.all()))


def end(life):
    if life.chance(0.5):
        # The last customer leaves with debts.
        life.attempt(invoices.issue_advances)
        life.attempt(money.write_off)
    latest = life.model.latest
    last_day = latest.last if latest.last != date.max else max(life.today, latest.first) + DAY
    try:
        if latest.last != last_day:
            supply.end_supply(life, last_day)
        life.move_to(max(life.today, last_day) + 5 * DAY)
        invoices.decide_prices(life, life.today)
        _read_every_edge(life)
    except Refusal as refusal:
        raise Broken("the end is refused", str(refusal)) from refusal
    for tenancy in life.model.tenancies if life.model.flex_fees else ():
        life.attempt(flex.invoice_fees, tenancy)
    _bill_the_rest(life)
    life.attempt(prices.send_letters)
    for customer in life.customers:
        life.attempt(money.refund, customer)
        life.attempt(money.request_payment, customer)
