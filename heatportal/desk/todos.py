"""What needs doing. Counting stops at a hundred, so that it costs the same in any utility."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from billing.delivery.sending import unsent_invoices
from billing.payments.balances import overdue_items, unmatched_payments
from billing.runs.models import Hold
from contracts.core.models import owned_by
from contracts.documents.outbox import troubled_mails
from contracts.indexation.models import Adjustment
from contracts.metering.models import Reading
from contracts.networks.models import Utility
from heatportal.desk.pages import Page
from heatportal.portal.models import CustomerRequest

MOST_COUNTED = 99


@dataclass(frozen=True)
class Todo:
    title: Any
    rows: Callable[[Utility, date], QuerySet[Any]]
    page: Page
    query: str = ""

    @property
    def url(self) -> str:
        return f"{self.page.url}?{self.query}" if self.query else self.page.url


def _own(rows: QuerySet[Any]) -> Callable[[Utility, date], QuerySet[Any]]:
    return lambda utility, today: owned_by(rows, utility)


# An index finds these.
QUICK = [
    Todo(
        _("Price adjustments to decide"),
        _own(Adjustment.objects.open().filter(status=Adjustment.Status.PROPOSED)),
        Page("indexation.adjustment"),
        "status__exact=proposed",
    ),
    Todo(
        _("Price adjustments that lack index values"),
        _own(Adjustment.objects.open().filter(status=Adjustment.Status.BLOCKED)),
        Page("indexation.adjustment"),
        "status__exact=blocked",
    ),
    Todo(
        _("Readings to review"),
        _own(Reading.objects.filter(status=Reading.Status.DOUBTFUL)),
        Page("metering.reading"),
        "status__exact=doubtful",
    ),
    Todo(_("Contracts held back from billing"), _own(Hold.objects.all()), Page("runs.hold")),
    Todo(
        _("Drafts to review and issue"),
        lambda utility, today: utility.invoices.drafts(),
        Page("invoices.invoice"),
        "status__exact=draft",
    ),
    Todo(
        _("Emails that failed"),
        lambda utility, today: troubled_mails(utility),
        Page("documents.mail"),
        "trouble=yes",
    ),
    Todo(
        _("Payments to assign"),
        lambda utility, today: unmatched_payments(utility),
        Page("payments.payment"),
        "status__exact=waiting",
    ),
    Todo(_("Overdue invoices"), overdue_items, Page("payments.openitem")),
    Todo(
        _("Requests from customers"),
        _own(CustomerRequest.objects.waiting()),
        Page("portal.customerrequest"),
        "status__exact=open",
    ),
]

# These ask what is absent, which takes a look at every contract or invoice.
THOROUGH = [
    Todo(
        _("Invoices to send"),
        lambda utility, today: unsent_invoices(utility),
        Page("delivery.dispatch", "send", action="add"),
    ),
]


def waiting(todos: Iterable[Todo], utility: Utility, user: Any) -> list[tuple[Todo, str]]:
    """Those that the user may open and that have rows, each with how many."""
    today = utility.today()
    counts = (
        (todo, todo.rows(utility, today).order_by().values("pk")[: MOST_COUNTED + 1].count())
        for todo in todos
        if todo.page.opens_for(user)
    )
    return [(todo, f"{MOST_COUNTED}+" if n > MOST_COUNTED else str(n)) for todo, n in counts if n]
