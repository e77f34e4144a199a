"""What needs doing. Counting stops at a hundred, so that it costs the same in any utility."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from billing.delivery.unsent import unsent_invoices
from billing.payments.balances import overdue_items, unmatched_payments
from billing.payments.collecting import collectable
from billing.refunds.credits import credit_to_refund
from billing.reminders.proposing import reminders_to_release
from billing.reminders.releasing import reminders_to_print
from billing.runs.advance_terms import awaiting_advance
from billing.runs.due import awaiting_settlement
from billing.runs.models import Hold
from billing.runs.replacing_estimates import awaiting_replacement
from contracts.core.formats import format_day
from contracts.core.models import owned_by
from contracts.documents.outbox import troubled_mails
from contracts.indexation.models import Adjustment
from contracts.metering.models import Reading
from contracts.metering.rounds import unbillable
from contracts.networks.models import Utility
from contracts.pricing.periods import DAY, cycle_around
from heatportal.desk.pages import Page
from heatportal.portal.models import CustomerRequest

MOST_COUNTED = 99


@dataclass(frozen=True)
class Todo:
    title: str
    rows: QuerySet[Any]
    page: Page
    query: str = ""

    @property
    def url(self) -> str:
        return f"{self.page.url}?{self.query}" if self.query else self.page.url


def _supply(utility: Utility, today: date) -> Iterator[Todo]:
    requests = owned_by(CustomerRequest.objects.waiting(), utility)
    page = Page("portal.customerrequest")
    yield Todo(_("Requests from customers"), requests, page, "waiting=yes")

    adjustments, page = owned_by(Adjustment.objects.open(), utility), Page("indexation.adjustment")
    for status, title in {
        Adjustment.Status.PROPOSED: _("Price adjustments to decide"),
        Adjustment.Status.BLOCKED: _("Price adjustments that lack index values"),
    }.items():
        yield Todo(title, adjustments.filter(status=status), page, f"status__exact={status}")
    owing = owned_by(Adjustment.objects.owing_notices(), utility)
    yield Todo(_("Price notices to send"), owing, page, "notices=unsent")

    doubtful = owned_by(Reading.objects.filter(status=Reading.Status.DOUBTFUL), utility)
    page = Page("metering.reading", action="change")
    yield Todo(_("Readings to review"), doubtful, page, "status__exact=doubtful")
    meters = utility.meters.due_for_recalibration(today)
    yield Todo(_("Meters due for recalibration"), meters, Page("metering.meter"), "calibration=due")

    expired, page = utility.contracts.term_expired(today), Page("supply.contract")
    yield Todo(_("Contracts whose term has run out"), expired, page, "state=expired")


def _billing(utility: Utility) -> Iterator[Todo]:
    holds = owned_by(Hold.objects.all(), utility)
    yield Todo(_("Contracts held back from billing"), holds, Page("runs.hold"))
    yield Todo(_("Drafts to review and issue"), utility.reviews.all(), Page("runs.review", "run"))
    page = Page("delivery.dispatch", "send", action="add")
    yield Todo(_("Invoices to send"), unsent_invoices(utility), page)
    mails = troubled_mails(utility)
    yield Todo(_("Emails that failed"), mails, Page("documents.mail"), "trouble=yes")


def _money(utility: Utility, today: date) -> Iterator[Todo]:
    unmatched, page = unmatched_payments(utility), Page("payments.payment")
    yield Todo(_("Payments to assign"), unmatched, page, "status__exact=waiting")
    overdue = overdue_items(utility, today)
    yield Todo(_("Overdue invoices"), overdue, Page("payments.openitem"), "state=overdue")
    page = Page("reminders.reminder")
    yield Todo(_("Reminders to release"), reminders_to_release(utility), page, "step=release")


def quick_todos(utility: Utility, today: date) -> list[Todo]:
    """Those that an index finds."""
    return [*_supply(utility, today), *_billing(utility), *_money(utility, today)]


def _missing_readings(utility: Utility, today: date, unbilled: Any) -> Iterator[Todo]:
    """One for each day on which a tariff's latest period ended."""
    tariffs = defaultdict(list)
    for pk, *cycle in utility.tariffs.values_list("pk", "first_month", "settlement_months"):
        tariffs[cycle_around(today, *cycle).start - DAY].append(pk)
    for day in sorted(tariffs):
        contracts = unbilled.supplied_on(day).filter(tariff__in=tariffs[day])
        meters = utility.meters.in_service(day).filter(
            connection__in=contracts.values("connection")
        )
        yield Todo(
            _("Readings missing for %(day)s") % {"day": format_day(day)},
            unbillable(utility, meters, day),
            Page("metering.reading", "estimate_missing", action="change"),
            f"day={day}",
        )


def thorough_todos(utility: Utility, today: date) -> Iterator[Todo]:
    """Those that ask what is absent, which takes a look at every contract or invoice."""
    unbilled = awaiting_settlement(utility, today - DAY)
    yield from _missing_readings(utility, today, unbilled)
    untouched = unbilled.filter(hold=None).exclude(
        pk__in=utility.reviews.values("invoice__contract")
    )
    yield Todo(_("Contracts due for a settlement"), untouched, Page("runs.review", "run"))
    title = _("Estimated invoices that a billing run will replace")
    yield Todo(title, awaiting_replacement(utility), Page("runs.review", "run"))
    advances, page = awaiting_advance(utility, today), Page("runs.advanceplan", "overview")
    yield Todo(_("Contracts that lack their advance invoice"), advances, page, "waiting=on")
    page = Page("payments.collection", "create", action="add")
    yield Todo(_("Invoices to collect by direct debit"), collectable(utility, today), page)
    page = Page("refunds.refundfile", "create", action="add")
    yield Todo(_("Credit to refund"), credit_to_refund(utility, today), page)
    page = Page("reminders.reminder")
    yield Todo(_("Reminders to print"), reminders_to_print(utility), page, "step=print")


def waiting(todos: Iterable[Todo], user: Any) -> list[tuple[Todo, str]]:
    """Those that the user may open and that have rows, each with how many."""
    counts = (
        (todo, todo.rows.order_by().values("pk")[: MOST_COUNTED + 1].count())
        for todo in todos
        if todo.page.opens_for(user)
    )
    return [(todo, f"{MOST_COUNTED}+" if n > MOST_COUNTED else str(n)) for todo, n in counts if n]
