from typing import Any, cast

from django import forms
from django.contrib import admin, messages
from django.contrib.auth.base_user import AbstractBaseUser
from django.db.models import Max, Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern, reverse
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from billing.payments.admin.pages import (
    OperationForm,
    account_url,
    customer_column,
    done,
    in_background,
    money_column,
    operation_page,
)
from billing.payments.balances import invoiced_cents, is_unpaid, unmatched_payments
from billing.payments.carrying import unasked_amounts
from billing.payments.origins import Origin
from billing.reminders import releasing, tasks
from billing.reminders.levels import adopt_standard_levels, levels_of
from billing.reminders.models import InterestRate, Reminder, ReminderHold, ReminderLevel
from billing.reminders.proposing import reminders_to_release, unreminded_items
from billing.reminders.requesting import request_payment
from contracts.core.admin_base import ReadOnlyAdmin, TrackedAdmin, current_utility
from contracts.core.errors import Refusal
from contracts.core.formats import format_day, format_money
from contracts.documents.storage import pdf_response, serve
from contracts.pricing.rounding import CENT
from contracts.tables.admin_export import TableExportMixin

_STEPS = {"release": reminders_to_release, "print": releasing.reminders_to_print}
_RELEASE = _("Release reminders")


def _list_url(step: str = "") -> str:
    return reverse("admin:reminders_reminder_changelist", query={"step": step} if step else None)


class StepFilter(admin.SimpleListFilter):
    title = _("next step")
    parameter_name = "step"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Any]]:
        return [("release", _("To be released")), ("print", _("To be printed"))]

    def queryset(self, request: HttpRequest, reminders: QuerySet[Reminder]) -> QuerySet[Reminder]:
        step = _STEPS.get(self.value() or "")
        return reminders & step(current_utility(request)) if step else reminders


class ReleaseForm(OperationForm):
    # A proposal that is made or changed after staff saw the list has a higher id.
    last_seen = forms.IntegerField(widget=forms.HiddenInput)


@admin.register(Reminder)
class ReminderAdmin(TableExportMixin, ReadOnlyAdmin):
    list_display = [
        *("letter", "invoice", customer_column("invoice.customer")),
        "reminded",
        money_column("fee", _("reminder fee")),
        *("status", "due_on", "delivery"),
    ]
    list_display_links = None
    list_filter = [StepFilter, "status"]
    list_select_related = ["invoice__customer", "mail"]
    search_fields = ["invoice__number", "invoice__customer__name", "invoice__customer__number"]
    list_before_template = "reminders/buttons.html"
    fields = ("letter", "invoice", "status", "released_on", "released_by", "due_on", "delivery")
    actions = ["release_chosen", "print_chosen"]
    export_columns = [
        *("invoice__number", "invoice__customer__number", "invoice__customer", "level", "status"),
        *("open_amount", "earlier_fees", "fee", "released_on", "due_on", "printed_on"),
        "earlier_interest",
        "interest",
    ]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Reminder]:
        """Without the proposals that have been paid since the daily job."""
        reminders = super().get_queryset(request).annotate(open_cents=invoiced_cents("invoice"))
        return reminders.filter(Q(status=Reminder.Status.RELEASED) | is_unpaid("invoice"))

    def get_list_display(self, request: HttpRequest) -> list[Any]:
        columns = list(self.list_display)
        if current_utility(request).interest_rates.exists():
            columns.insert(columns.index("status"), "new_interest")
        return columns

    @admin.display(description=_("default interest"), ordering="interest")
    def new_interest(self, reminder: Reminder) -> str:
        return format_money(reminder.interest, reminder.invoice.currency)

    def changelist_view(
        self, request: HttpRequest, extra_context: dict[str, object] | None = None
    ) -> HttpResponse:
        utility = current_utility(request)
        unreminded = unreminded_items(utility, utility.today()).count()
        return super().changelist_view(request, {**(extra_context or {}), "unreminded": unreminded})

    @admin.display(description=_("reminder"), ordering="level")
    def letter(self, reminder: Reminder) -> str:
        url = reverse("admin:reminders_reminder_pdf", args=[reminder.pk])
        return format_html('<a class="hp-link" href="{}">{}</a>', url, reminder.title)

    @admin.display(description=_("open amount"), ordering="open_amount")
    def reminded(self, reminder: Reminder) -> str:
        """What the letter asked for, and what has become of it."""
        asked = format_money(reminder.open_amount)
        left = getattr(reminder, "open_cents", 0) * CENT
        if left == reminder.open_amount.amount:
            return asked
        since = str(_("settled since"))
        if left:
            since = _("now %(amount)s") % {"amount": format_money(left, reminder.invoice.currency)}
        return format_html('<s>{}</s><div class="hp-muted">{}</div>', asked, since)

    @admin.display(description=_("delivery"))
    def delivery(self, reminder: Reminder) -> str:
        if reminder.printed_on:
            return _("Printed on %(day)s") % {"day": format_day(reminder.printed_on)}
        if reminder.mail:
            return _("Email: %(status)s") % {"status": reminder.mail.get_status_display()}
        return ""

    def has_release_permission(self, request: HttpRequest) -> bool:
        return request.user.has_perm("reminders.change_reminder")

    def get_urls(self) -> list[URLPattern]:
        return [
            self.page("<int:pk>/pdf/", self.pdf, "pdf", permission="view"),
            self.page("propose/", self.propose, "propose", permission="change"),
            self.page("release/", self.release_all, "release", permission="change"),
            self.page("print/", self.print_all, "print", permission="change"),
            self.page("request/<int:customer_id>/", self.ask, "request", permission="change"),
            *super().get_urls(),
        ]

    def pdf(self, request: HttpRequest, reminder: Reminder) -> HttpResponse:
        if reminder.document:
            return serve(reminder.document)
        try:
            return pdf_response(*releasing.preview(reminder, reminder.utility.today()))
        except Refusal as refusal:
            messages.error(request, str(refusal))
            return redirect(_list_url())

    def propose(self, request: HttpRequest) -> HttpResponse:
        title = _("Update the proposals")

        def start() -> HttpResponse:
            return in_background(request, tasks.update_proposals, title, _list_url("release"))

        text = _("This also happens every day by itself. Nothing is charged or sent.")
        return operation_page(request, title, start, back=_list_url(), explanation=text)

    def ask(self, request: HttpRequest, customer_id: int) -> HttpResponse:
        utility = current_utility(request)
        customer = get_object_or_404(utility.customers, pk=customer_id)

        def issue() -> HttpResponse:
            invoice = request_payment(
                customer, on=utility.today(), by=cast(AbstractBaseUser, request.user)
            )
            message = _("Payment request %(number)s is issued and waits to be sent.")
            url = reverse("admin:invoices_invoice_change", args=[invoice.pk])
            return done(request, message % {"number": invoice.number}, url)

        return operation_page(
            request,
            _("Request payment"),
            issue,
            back=account_url(customer.pk),
            template="reminders/request.html",
            customer=customer,
            debts=[Origin(item.entry, amount) for item, amount in unasked_amounts([customer.pk])],
        )

    def release_all(self, request: HttpRequest) -> HttpResponse:
        utility = current_utility(request)
        proposed = reminders_to_release(utility)
        return operation_page(
            request,
            _RELEASE,
            lambda last_seen: self.release_chosen(request, proposed.filter(pk__lte=last_seen)),
            back=_list_url("release"),
            form_class=ReleaseForm,
            initial=proposed.aggregate(last_seen=Max("pk", default=0)),
            template="reminders/release.html",
            count=proposed.count(),
            unmatched=unmatched_payments(utility).count(),
            **utility.bank_files.aggregate(last_import=Max("imported_on")),
        )

    def print_all(self, request: HttpRequest) -> HttpResponse:
        waiting = releasing.reminders_to_print(current_utility(request))
        text = _(
            "Reminders to be printed: %(count)d. One PDF holds up to %(most)d of them, which then "
            "count as printed. To print one again, choose it in the list."
        )
        return operation_page(
            request,
            _("Print reminders"),
            lambda: self.print_chosen(request, waiting),
            back=_list_url(),
            explanation=text % {"count": waiting.count(), "most": releasing.MAX_PRINTED},
        )

    @admin.action(description=_RELEASE, permissions=["release"])
    def release_chosen(self, request: HttpRequest, reminders: QuerySet[Reminder]) -> HttpResponse:
        ids, then = list(reminders.order_by("pk").values_list("pk", flat=True)), _list_url("print")
        return in_background(request, tasks.release_reminders, _RELEASE, then, reminder_ids=ids)

    @admin.action(description=_("Print reminders"), permissions=["release"])
    def print_chosen(self, request: HttpRequest, reminders: QuerySet[Reminder]) -> HttpResponse:
        today = current_utility(request).today()
        try:
            pdf = releasing.print_reminders(reminders, on=today)
        except Refusal as refusal:
            messages.error(request, str(refusal))
            return redirect(_list_url())
        return pdf_response(pdf, f"{self.opts.verbose_name_plural} {today}", download=True)


@admin.register(ReminderLevel)
class ReminderLevelAdmin(TrackedAdmin):
    list_display = ["title", "days_after", "days_to_pay", "fee"]
    list_before_template = "reminders/levels.html"

    @admin.display(description=pgettext_lazy("reminder", "level"))
    def title(self, level: ReminderLevel) -> str:
        return str(level)

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        levels = levels_of(current_utility(request))
        standard = [level for level in levels if level.pk is None]
        return super().changelist_view(request, {"standard_levels": standard})

    def get_urls(self) -> list[URLPattern]:
        return [self.page("adopt/", self.adopt, "adopt", permission="add"), *super().get_urls()]

    def adopt(self, request: HttpRequest) -> HttpResponse:
        back = reverse("admin:reminders_reminderlevel_changelist")

        def adopt() -> HttpResponse:
            adopt_standard_levels(current_utility(request))
            return done(request, _("Choose a level to change it."), back)

        return operation_page(request, _("Adapt the standard levels"), adopt, back=back)


@admin.register(InterestRate)
class InterestRateAdmin(TrackedAdmin):
    list_display = ["valid_from", "percent"]
    list_before_template = "reminders/interest_rates.html"


@admin.register(ReminderHold)
class ReminderHoldAdmin(TableExportMixin, TrackedAdmin):
    list_display = ["customer", "last_day", "reason"]
    list_select_related = ["customer"]
    search_fields = ["customer__name", "customer__number", "reason"]
    autocomplete_fields = ["customer"]
    export_columns = ["customer__number", *list_display]
