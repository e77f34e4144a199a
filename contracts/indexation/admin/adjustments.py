from collections.abc import Callable
from typing import Any, cast

from django.contrib import admin, messages
from django.contrib.auth.base_user import AbstractBaseUser
from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import URLPattern, reverse
from django.utils.translation import gettext_lazy as _
from unfold.decorators import display

from contracts.core.admin_base import ReadOnlyAdmin, current_utility, staff_page
from contracts.core.errors import Refusal
from contracts.documents.admin import document_links
from contracts.indexation import decisions, notices
from contracts.indexation.admin import deciding
from contracts.indexation.admin.fixing import fix_page
from contracts.indexation.due import propose_next
from contracts.indexation.effects import Effect, effect_of
from contracts.indexation.models import Adjustment, Notice
from contracts.indexation.proposals import calculate_proposal
from contracts.jobs.admin import follow
from contracts.jobs.background import start_job
from contracts.tables.admin_export import TableExportMixin
from contracts.tables.export import export_response

SHOWN_CUSTOMERS = 25


def _url(adjustment: Adjustment) -> str:
    return reverse("admin:indexation_adjustment_change", args=[adjustment.pk])


def _is_open(adjustment: Adjustment) -> bool:
    return Adjustment.objects.open().filter(pk=adjustment.pk).exists()


def _effect(request: HttpRequest, adjustment: Adjustment) -> Effect:
    """While the adjustment is open, at the prices in the query."""
    if adjustment.decided_on:
        return effect_of(adjustment)
    if adjustment.status == Adjustment.Status.WITHDRAWN:
        raise Refusal(_("These prices have been replaced or removed."))
    proposal = calculate_proposal(adjustment.tariff, adjustment.reference_date)
    form = deciding.DecisionForm(request.GET, proposal)
    if not form.is_valid():
        raise Refusal(_("One of the prices is not valid."))
    return effect_of(adjustment, proposal.charging(form.charged()))


def _on_post(step: Callable[[HttpRequest, Adjustment], HttpResponse | None]) -> Any:
    """Leads back to the adjustment's page, which shows a refusal."""

    def view(request: HttpRequest, adjustment: Adjustment) -> HttpResponse:
        try:
            if request.method == "POST" and (response := step(request, adjustment)):
                return response
        except Refusal as refusal:
            messages.error(request, str(refusal))
        return redirect(_url(adjustment))

    return view


class NoticesFilter(admin.SimpleListFilter):
    title = _("price notices")
    parameter_name = "notices"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Any]]:
        return [("unsent", _("Still to send"))]

    def queryset(self, request: HttpRequest, rows: Any) -> QuerySet[Adjustment]:
        return rows.owing_notices() if self.value() else rows


@admin.register(Adjustment)
class AdjustmentAdmin(TableExportMixin, ReadOnlyAdmin):
    list_display = ["tariff", "reference_date", "kind", "state", "needed_by", "decided_on"]
    list_filter = ["status", NoticesFilter]
    list_select_related = ["tariff"]
    export_columns = ["tariff__name", "reference_date", "status", "decided_on", "reason"]

    @display(
        description=_("status"),
        ordering="status",
        label={"blocked": "danger", "proposed": "warning", "approved": "success"},
    )
    def state(self, adjustment: Adjustment) -> tuple[str, str]:
        return adjustment.status, adjustment.get_status_display()

    def get_urls(self) -> list[URLPattern]:
        steps = {"send": self.send, "told": self.told, "take_back": self.take_back}
        return [
            self.page("<int:pk>/effect/", self.effect, "effect", permission="view"),
            self.page("<int:pk>/effect/export/", self.effect_file, "effects", permission="view"),
            self.page("<int:pk>/decide/", self.decide, "decide", permission="change"),
            self.page("contract/<int:contract_id>/", fix_page, "fix", permission="change"),
            *(
                self.page(f"<int:pk>/{name}/", _on_post(step), name, permission="change")
                for name, step in steps.items()
            ),
            *super().get_urls(),
        ]

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> Any:
        if not self.has_view_permission(request) or request.method == "POST":
            raise PermissionDenied
        if (adjustment := self.get_object(request, object_id)) is None:
            raise Http404
        today, context = current_utility(request).today(), {}
        if adjustment.decided_on:
            context = deciding.decided_page(adjustment, today=today)
        elif _is_open(adjustment):
            context = deciding.open_page(adjustment, None, today=today)
        return self._page(request, adjustment, context)

    def _page(self, request: HttpRequest, adjustment: Adjustment, context: Any) -> HttpResponse:
        context |= {"adjustment": adjustment, "opts": self.opts, "original": adjustment}
        return staff_page(request, "indexation/adjustment.html", str(adjustment), context)

    def decide(self, request: HttpRequest, adjustment: Adjustment) -> HttpResponse:
        if request.method != "POST" or not _is_open(adjustment):
            return redirect(_url(adjustment))
        today = current_utility(request).today()
        context = deciding.open_page(adjustment, request.POST, today=today)
        form = context["form"]
        if form.is_valid():
            try:
                decide = decisions.waive if "waive" in request.POST else decisions.approve
                decide(adjustment, form.decision(), on=today, by=request.user)
            except decisions.StaleProposal as stale:
                messages.error(request, str(stale))
                return redirect(_url(adjustment))
            except Refusal as refusal:
                form.add_error(None, str(refusal))
            else:
                messages.success(request, _("The decision is saved."))
                if following := propose_next(adjustment.tariff.clause, today=today):
                    messages.info(request, _("%(next)s is due as well.") % {"next": following})
                return redirect(_url(adjustment))
        return self._page(request, adjustment, context)

    def effect(self, request: HttpRequest, adjustment: Adjustment) -> HttpResponse:
        """A part of the page that loads by itself, since it prices every contract twice."""
        context: dict[str, Any] = {"adjustment": adjustment, "utility": adjustment.tariff.utility}
        try:
            effect = _effect(request, adjustment)
        except Refusal as refusal:
            context["obstacle"] = str(refusal)
        else:
            customers = effect.customers
            shown = list(deciding.with_customers(customers[:SHOWN_CUSTOMERS]))
            context |= {"effect": effect, "customers": shown, "customer_count": len(customers)}
        return render(request, "indexation/effect.html", context)

    def effect_file(self, request: HttpRequest, adjustment: Adjustment) -> HttpResponse:
        try:
            headers, rows = deciding.effect_table(_effect(request, adjustment))
        except Refusal as refusal:
            messages.error(request, str(refusal))
            return redirect(_url(adjustment))
        name = f"{adjustment.tariff.key}-{adjustment.reference_date}"
        return export_response(name, headers, rows, request.GET.get("_format", "xlsx"))

    def send(self, request: HttpRequest, adjustment: Adjustment) -> HttpResponse:
        job = start_job(
            notices.send_notices,
            current_utility(request),
            title=str(_("Send the notices")),
            by=request.user,
            return_url=_url(adjustment),
            adjustment_id=adjustment.pk,
            all_by_post="all_by_post" in request.POST,
        )
        return follow(job)

    def told(self, request: HttpRequest, adjustment: Adjustment) -> None:
        form = deciding.ToldForm(request.POST)
        if not form.is_valid() or form.cleaned_data["on"] > current_utility(request).today():
            raise Refusal(_("Enter the day on which customers were told, today at the latest."))
        notices.mark_as_told(adjustment, on=form.cleaned_data["on"])

    def take_back(self, request: HttpRequest, adjustment: Adjustment) -> None:
        today, by = adjustment.tariff.utility.today(), cast(AbstractBaseUser, request.user)
        decisions.take_back(adjustment, on=today, by=by)
        messages.success(request, _("The decision is taken back."))


@admin.register(Notice)
class NoticeAdmin(TableExportMixin, ReadOnlyAdmin):
    list_display = fields = ("customer", "adjustment", "channel", "sent", "letter", "is_superseded")
    list_filter = ["channel"]
    list_select_related = [
        "customer",
        "adjustment__tariff",
        "adjustment__contract",
        "mail",
        "document",
    ]
    search_fields = ["customer__name", "customer__number"]
    export_columns = [
        *("customer__number", "customer__name", "adjustment__tariff__name"),
        *("adjustment__reference_date", "channel", (_("sent on"), "sent_on"), "is_superseded"),
    ]

    @display(description=_("sent on"))
    def sent(self, notice: Notice) -> Any:
        return notice.sent_on

    @display(description="PDF")
    def letter(self, notice: Notice) -> str:
        return document_links(notice.document)
