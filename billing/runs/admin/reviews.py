"""The guided billing run, and the list of all its drafts."""

from typing import Any

from django import forms
from django.contrib import admin, messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern, reverse
from django.utils.html import format_html
from django.utils.translation import gettext, ngettext
from django.utils.translation import gettext_lazy as _
from unfold.decorators import display

from billing.invoices.admin import MAY_BILL, open_invoice
from billing.invoices.drafting import discard
from billing.invoices.models import Invoice
from billing.runs import jobs
from billing.runs.admin.holds import remedy_links
from billing.runs.models import Review
from billing.runs.overview import run_overview, with_drafts
from billing.runs.settling import draft_contract
from contracts.core.admin_base import ReadOnlyAdmin, current_utility, staff_page
from contracts.core.errors import Refusal
from contracts.core.formats import format_money, format_period
from contracts.core.forms import DayField
from contracts.core.templatetags.formats import money, number
from contracts.jobs.admin import follow
from contracts.jobs.background import start_job
from contracts.networks.models import Utility
from contracts.tables.admin_export import TableExportMixin


class ScopeForm(forms.Form):
    """Which contracts and days a run is about. The page's address keeps it from step to step."""

    network: Any = forms.ModelChoiceField(
        None, label=_("Network"), required=False, empty_label=_("All networks")
    )
    through = DayField(label=_("Periods that have ended by"))

    def __init__(self, data: Any, utility: Utility) -> None:
        super().__init__({"through": utility.today(), **data.dict()})
        self.fields["network"].queryset = utility.networks.all()  # type: ignore[attr-defined]

    @property
    def network_id(self) -> int | None:
        network = self.cleaned_data["network"]
        return network.pk if network else None

    @property
    def address(self) -> str:
        query = {"network": self.network_id or "", "through": self.cleaned_data["through"]}
        return reverse("admin:runs_review_run", query=query)


class IssueForm(ScopeForm):
    last_draft = forms.IntegerField(min_value=1, max_value=2**63 - 1, widget=forms.HiddenInput)


def _start(request: HttpRequest, work: Any, title: str, back: str, **arguments: Any) -> Any:
    utility = current_utility(request)
    return follow(
        start_job(work, utility, title=title, by=request.user, return_url=back, **arguments)
    )


@admin.register(Review)
class ReviewAdmin(TableExportMixin, ReadOnlyAdmin):
    list_display = [
        *("contract", "customer", "days", "kwh", "last_kwh"),
        *("amount", "last_amount", "percent", "verdict"),
    ]
    list_display_links = None
    list_filter = ["remark"]
    search_fields = ["invoice__contract__number", "invoice__customer__name"]
    fields = tuple(list_display)
    actions = ["issue_chosen", "discard_chosen"]
    export_columns = [
        "invoice__contract__number",
        (_("Customer"), "invoice__customer"),
        *("invoice__period_start", "invoice__period_end", "invoice__kwh", "kwh_before"),
        *("invoice__before_advances", "amount_before", "change", "remark", "invoice__total"),
    ]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Review]:
        return with_drafts(super().get_queryset(request))

    def lookup_allowed(self, lookup: str, value: str, request: Any = None) -> bool:
        by_network = lookup == "invoice__contract__connection__network"
        return by_network or super().lookup_allowed(lookup, value, request)

    def has_bill_permission(self, request: HttpRequest) -> bool:
        return request.user.has_perm(MAY_BILL)

    def get_urls(self) -> list[URLPattern]:
        return [
            self.page("run/", self.run, "run", permission="view"),
            self.page("run/draft/", self.draft, "draft", permission=MAY_BILL),
            self.page("run/issue/", self.issue, "issue", permission=MAY_BILL),
            self.page("run/<int:contract_id>/", self.draft_one, "contract", permission=MAY_BILL),
            *super().get_urls(),
        ]

    def run(self, request: HttpRequest) -> HttpResponse:
        utility = current_utility(request)
        form = ScopeForm(request.POST or request.GET, utility)
        context: dict[str, Any] = {"form": form, "currency": utility.currency}
        if form.is_valid():
            if request.method == "POST":
                return redirect(form.address)
            context |= run_overview(utility, **form.cleaned_data)
            context["held"] = [
                (group, [(hold, remedy_links(hold, form.address)) for hold in group.first])
                for group in context["held"]
            ]
            context["running"] = utility.jobs.unfinished().filter(
                function__startswith=jobs.__name__
            )
        return staff_page(request, "runs/run.html", gettext("Billing run"), context)

    def draft(self, request: HttpRequest) -> HttpResponse:
        form = ScopeForm(request.POST, current_utility(request))
        if request.method != "POST" or not form.is_valid():
            return self.run(request)
        scope = {"network_id": form.network_id, "through": str(form.cleaned_data["through"])}
        title = gettext("Check and draft")
        return _start(request, jobs.draft_settlements, title, form.address, **scope)

    def issue(self, request: HttpRequest) -> HttpResponse:
        form = IssueForm(request.POST, current_utility(request))
        if not form.is_valid():
            return self.run(request)
        scope = {"network_id": form.network_id, "last_draft": form.cleaned_data["last_draft"]}
        title = gettext("Issue invoices")
        return _start(request, jobs.issue_settlements, title, form.address, **scope)

    def draft_one(self, request: HttpRequest, contract_id: int) -> HttpResponse:
        utility = current_utility(request)
        contract = get_object_or_404(utility.contracts, pk=contract_id)
        if request.method == "POST":
            try:
                return open_invoice(draft_contract(contract, through=utility.today())[0])
            except Refusal as refusal:
                messages.error(request, str(refusal))
        return redirect("admin:supply_contract_change", contract.pk)

    @admin.action(description=_("Issue the chosen drafts"), permissions=["bill"])
    def issue_chosen(self, request: HttpRequest, reviews: QuerySet[Review]) -> HttpResponse:
        ids = list(reviews.values_list("invoice", flat=True))
        title, back = gettext("Issue invoices"), reverse("admin:runs_review_run")
        scope = {"last_draft": max(ids, default=0), "only": ids}
        return _start(request, jobs.issue_settlements, title, back, **scope)

    @admin.action(description=_("Discard the chosen drafts"), permissions=["bill"])
    def discard_chosen(self, request: HttpRequest, reviews: QuerySet[Review]) -> None:
        drafts = Invoice.objects.filter(pk__in=reviews.values("invoice"))
        count = discard(current_utility(request), drafts)
        text = ngettext("%(count)d draft is discarded.", "%(count)d drafts are discarded.", count)
        messages.success(request, text % {"count": count})

    @display(description=_("contract"), ordering="invoice__contract__number")
    def contract(self, review: Review) -> str:
        page = reverse("admin:invoices_invoice_change", args=[review.invoice_id])
        return format_html('<a class="hp-link" href="{}">{}</a>', page, review.invoice.contract)

    @display(description=_("customer"))
    def customer(self, review: Review) -> str:
        return str(review.invoice.customer)

    @display(description=_("period"))
    def days(self, review: Review) -> str:
        return format_period(review.invoice.period_start, review.invoice.period_end)

    @display(description=_("consumption in kWh"), ordering="invoice__kwh")
    def kwh(self, review: Review) -> str:
        return number(review.invoice.kwh)

    @display(description=_("last year's kWh"))
    def last_kwh(self, review: Review) -> str:
        return number(review.kwh_before)

    @display(description=_("costs"), ordering="invoice__before_advances")
    def amount(self, review: Review) -> str:
        return format_money(review.invoice.before_advances)

    @display(description=_("costs last year"))
    def last_amount(self, review: Review) -> str:
        return money(review.amount_before, review.invoice.currency)

    @display(description=_("change in %"), ordering="change")
    def percent(self, review: Review) -> str:
        return review.signed_change

    @display(description=_("remark"))
    def verdict(self, review: Review) -> str:
        return review.get_remark_display()
