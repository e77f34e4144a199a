"""The sidebar, by task. A task with several pages shows them as tabs."""

from typing import Any

from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from heatportal.desk.pages import BACKUPS, TAKE_OVER, Page


class Task:
    def __init__(self, title: Any, icon: str, *pages: Page | str, only_in: str = "") -> None:
        """A model's label stands for its list. `only_in` names the currency that the task needs."""
        self.title, self.icon, self.only_in = title, icon, only_in
        self.pages = [Page(page) if isinstance(page, str) else page for page in pages]

    def pages_for(self, request: Any) -> list[Page]:
        if request.utility is None or self.only_in not in ("", request.utility.currency):
            return []
        return [page for page in self.pages if page.opens_for(request.user)]


MENU: dict[Any, list[Task]] = {
    pgettext_lazy("menu", "Supply"): [
        Task(_("Customers"), "group", "supply.customer", "portal.access", "portal.invitation"),
        Task(_("Contracts"), "contract", "supply.contract", "supply.connection"),
        Task(
            _("Readings"),
            "speed",
            Page("metering.reading", "round", _("Reading round"), action="add"),
            "metering.reading",
            Page("metering.reading", "estimate_missing", _("Missing readings"), action="change"),
            "metering.meter",
            "surcharges.temperatureyear",
        ),
        Task(pgettext_lazy("menu", "Requests"), "forum", "portal.customerrequest"),
    ],
    pgettext_lazy("menu", "Billing"): [
        Task(
            _("Billing run"),
            "calculate",
            Page("runs.review", "run", _("Billing run")),
            "runs.review",
            "runs.hold",
            Page("runs.advanceplan", "overview", _("Advances")),
            "runs.advancerule",
        ),
        Task(_("Invoices"), "receipt_long", "invoices.invoice"),
        Task(
            pgettext_lazy("menu", "Sending"),
            "outgoing_mail",
            Page("delivery.dispatch", "send", _("Send invoices"), action="add"),
            *("delivery.dispatch", "documents.mail", "documents.document"),
            "combined.combinedinvoice",
        ),
        Task(
            _("Payments"),
            "payments",
            *("payments.payment", "payments.bankfile", "payments.openitem"),
            "refunds.refundfile",
        ),
        Task(
            pgettext_lazy("menu", "Direct debit"),
            "account_balance",
            *("payments.collection", "payments.mandate", "payments.creditor"),
            only_in="EUR",
        ),
        Task(
            _("Reminders"),
            "notifications",
            *("reminders.reminder", "reminders.reminderhold", "reminders.reminderlevel"),
            "reminders.interestrate",
        ),
        Task(
            _("Books"),
            "menu_book",
            Page("accounting.chartofaccounts", "books", _("Books")),
            "payments.entry",
            Page("laws.acceptance", "findings", _("Findings")),
            "laws.acceptance",
        ),
    ],
    pgettext_lazy("menu", "Prices"): [
        Task(
            _("Tariffs"), "sell", "tariffs.tariff", "tariffs.priceset", "pricesheets.sheetcontent"
        ),
        Task(
            _("Price adjustments"),
            "percent",
            *("indexation.adjustment", "indexation.notice", "indexation.clause"),
        ),
        Task(
            pgettext_lazy("menu", "Indices"),
            "trending_up",
            *("indexation.indexseries", "indexation.indexvalue"),
        ),
    ],
    pgettext_lazy("menu", "Administration"): [
        Task(
            pgettext_lazy("menu", "Settings"),
            "settings",
            *("networks.utility", "networks.network", "networks.fuelmix", "networks.vatrate"),
            "networks.vatmethod",
            "portal.portalsettings",
            TAKE_OVER,
        ),
        Task(
            pgettext_lazy("menu", "Staff"),
            "badge",
            *("accounts.membership", "accounts.staffinvitation"),
        ),
        Task(
            pgettext_lazy("menu", "Automatic work"),
            "schedule",
            "jobs.dailyrun",
            "jobs.job",
            BACKUPS,
        ),
    ],
}
TASKS = [task for tasks in MENU.values() for task in tasks]


def _route(request: Any) -> str:
    return request.resolver_match.url_name or ""


def _task_of(route: str) -> Task | None:
    """The task that has the page itself, or else another page of its model."""
    pages = [(page, task) for task in TASKS for page in task.pages]
    own = (task for page, task in pages if page.name == route)
    related = (task for page, task in pages if route.startswith(page.prefix))
    return next(own, None) or next(related, None)


def _link(title: Any, icon: str, url: str, *, active: bool) -> dict[str, Any]:
    return {"title": title, "icon": icon, "link": url, "active": active, "has_permission": True}


def sidebar(request: Any) -> list[dict[str, Any]]:
    """In the form that the admin theme expects."""
    route = _route(request)
    start = _link(_("Start page"), "home", reverse("admin:index"), active=route == "index")
    groups: list[dict[str, Any]] = [{"items": [start]}]
    current = _task_of(route)
    for title, tasks in MENU.items():
        links = [
            _link(task.title, task.icon, pages[0].url, active=task is current)
            for task in tasks
            if (pages := task.pages_for(request))
        ]
        groups.append({"title": title, "items": links})
    return groups


def tabs(request: Any) -> list[tuple[Page, bool]]:
    """On one of a task's pages: all of them, and whether each is the current one."""
    route = _route(request)
    task = _task_of(route)
    pages = [(page, page.name == route) for page in task.pages_for(request)] if task else []
    return pages if len(pages) > 1 and any(is_current for _page, is_current in pages) else []
