"""Advances, billing runs, corrections, and sending."""

from decimal import Decimal

from billing.delivery.sending import mark_as_delivered
from billing.invoices.models import Invoice
from billing.runs import advance_plans, advances, corrections, issuing, settling
from tests.lives.life import NothingToDo
from tests.lives.steps import meters, prices

PERIODIC = ("settlement", "advance")


def set_advances(life):
    months = life.dice.choice([3, 3, 6])
    amount = life.dice.choice([None, Decimal(300), Decimal(2500), Decimal(6000)])
    text = f"set an advance of {amount or 'what is proposed'} every {months} months"
    options = {"months": months, "amount": amount, "starts_on": life.model.latest.first}
    life.do(text, advance_plans.set_advance, life.contract(), **options)


def issue_advances(life):
    if not life.do("issue advances", advances.issue_due_advances, life.utility, life.today):
        raise NothingToDo


def _unbilled(life, through):
    billed = {bill.last for bill in life.books.standing("settlement")}
    ends = ((t, day) for t in life.model.tenancies for day in t.period_ends(through))
    return [(tenancy, day) for tenancy, day in ends if day not in billed]


def unbilled_edges(life, through):
    """The days whose registers the settlements up to `through` need."""
    ends = [day for _tenancy, day in _unbilled(life, through)]
    return sorted({*ends, *life.model.exchanges(life.first_day, through)})


def decide_prices(life, through):
    for sheet, day in {t.sheet: day for t, day in _unbilled(life, through)}.items():
        prices.decide_what_is_due(life, sheet, day)


def run(life):
    options = {"through": life.today, "issue_on": life.today}
    return life.do("bill", settling.run_billing, life.utility, **options)


def bill(life):
    """Mostly after the readings and decisions that it needs. Some runs leave drafts to go stale."""
    if not _unbilled(life, life.today):
        raise NothingToDo
    if life.chance(0.9):
        decide_prices(life, life.today)
        for day in unbilled_edges(life, life.today):
            meters.read_or_estimate(life, day)
    if life.chance(0.15):
        life.do("draft", settling.run_billing, life.utility, through=life.today)
        raise NothingToDo
    if life.chance(0.5) and (drafts := Invoice.objects.drafts()).exists():
        text = "issue the drafts"
        result = life.do(text, settling.issue_reviewed, life.utility, drafts, on=life.today)
    else:
        result = run(life)
    if not result.issued:
        raise NothingToDo


def cancel_by_hand(life, bill):
    invoice = Invoice.objects.get(pk=bill.pk)
    life.do(f"cancel {bill.number}", corrections.cancel, invoice, on=life.today)
    life.model.cancelled_by_staff.add(bill.pk)


def cancel(life):
    standing = sorted(life.books.standing(), key=lambda bill: bill.pk)
    settlements = [bill for bill in standing if bill.kind == "settlement"]
    chosen = life.pick(standing[-2:] + settlements[-3:] + standing[:1])
    cancel_by_hand(life, chosen)
    if chosen.kind in PERIODIC and life.chance(0.5):
        life.attempt(bill_again, chosen)


def bill_again(life, cancelled=None):
    cancelled = cancelled or life.pick(b for b in life.books.cancelled() if b.kind in PERIODIC)
    if cancelled.kind == "settlement" and life.chance(0.5):
        life.attempt(meters.read, cancelled.last)
    invoice, text = Invoice.objects.get(pk=cancelled.pk), f"bill {cancelled.number} again"
    again = life.do(text, corrections.bill_again, invoice, on=life.today)
    if not again.number:
        life.do("issue its draft", issuing.issue, [again], on=life.today)


def send(life):
    unsent = sorted(life.books.bills.keys() - life.model.sent_invoices)
    if not (chosen := [pk for pk in unsent if life.chance(0.8)]):
        raise NothingToDo
    text = "send " + ", ".join(life.books.bills[pk].number for pk in chosen)
    life.do(text, mark_as_delivered, life.utility, Invoice.objects.filter(pk__in=chosen))
    life.model.sent_invoices.update(chosen)
