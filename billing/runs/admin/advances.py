from collections.abc import Iterator
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.core.paginator import Paginator
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern, reverse
from django.utils.text import slugify
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from billing.invoices.admin import MAY_BILL
from billing.runs import jobs
from billing.runs.advance_plans import advance_outlooks, chosen_amount, set_advance
from billing.runs.advance_terms import awaiting_advance
from billing.runs.models import AdvancePlan, AdvanceRule, Rhythm
from contracts.core.admin_base import ReadOnlyAdmin, TrackedAdmin, current_utility, staff_page
from contracts.core.errors import Refusal
from contracts.core.forms import DayField, NumberField
from contracts.jobs.admin import follow
from contracts.jobs.background import start_job
from contracts.networks.models import Utility
from contracts.supply.models import Contract
from contracts.tables.export import export_response

CONTRACTS_A_PAGE, ADVANCES_SHOWN, EXPORT_BATCH = 25, 12, 500
EXPORT_HEADERS = [
    *(_("Contract number"), _("Customer number"), _("Customer"), _("Advances")),
    *(_("Proposal"), _("Amount"), _("Next advance"), _("Remark")),
]


class SearchForm(forms.Form):
    q = forms.CharField(label=_("Contract or customer"), required=False, max_length=100)
    waiting = forms.BooleanField(label=_("Only those whose advance is due"), required=False)


class PlanForm(forms.Form):
    months = forms.TypedChoiceField(
        label=_("Advances"),
        choices=[("", _("as the rule says")), *Rhythm.choices],
        coerce=int,
        empty_value=None,
        required=False,
    )
    starts_on = DayField(
        label=_("Advances from"),
        required=False,
        help_text=_("No advance is invoiced for earlier days."),
    )
    amount = NumberField(
        label=_("Amount of one advance"),
        required=False,
        max_digits=11,
        decimal_places=2,
        help_text=_("With VAT. Empty: each year's proposal."),
    )


def _export_rows(utility: Utility, contract_ids: Any) -> Iterator[list[Any]]:
    for batch in Paginator(list(contract_ids), EXPORT_BATCH):
        for row in advance_outlooks(utility, list(batch), utility.today()):
            customer, figures = row.contract.customer, list[Any]([None] * 4)
            if outlook := row.outlook:
                next_day = next((advance.period.start for advance in outlook.coming), None)
                figures = [outlook.rhythm, outlook.proposal, outlook.amount, next_day]
            yield [row.contract.number, customer.number, customer, *figures, row.obstacle]


@admin.register(AdvanceRule)
class AdvanceRuleAdmin(TrackedAdmin):
    list_display = ["__str__", "months", "starts_on", "customers_may_change"]
    list_select_related = ["tariff"]
    fields = [
        "tariff",
        ("months", "starts_on"),
        "customers_may_change",
        ("lowest_percent", "highest_percent"),
    ]


@admin.register(AdvancePlan)
class AdvancePlanAdmin(ReadOnlyAdmin, TrackedAdmin):
    list_display = ["contract", "months", "starts_on", "yearly_amount", "set_by_customer"]
    list_select_related = ["contract"]
    fields = tuple(list_display)

    def get_urls(self) -> list[URLPattern]:
        contract = "contract/<int:contract_id>/"
        return [
            self.page("overview/", self.overview, "overview", permission="view"),
            self.page("issue/", self.issue_due, "issue", permission=MAY_BILL),
            self.page(contract, self.of_contract, "contract", permission="view"),
            self.page(f"{contract}set/", self.set_plan, "set", permission="change"),
            *super().get_urls(),
        ]

    def overview(self, request: HttpRequest) -> HttpResponse:
        utility, form = current_utility(request), SearchForm(request.GET)
        today, asked = utility.today(), form.cleaned_data if form.is_valid() else {}
        waiting = awaiting_advance(utility, today)
        contracts = waiting if asked.get("waiting") else utility.contracts.supplied_on(today)
        if text := asked.get("q"):
            contracts = contracts.filter(Q(number=text) | Q(customer__name__icontains=text))
        ids = contracts.values_list("pk", flat=True)
        if file_format := request.GET.get("format"):
            name, rows = slugify(gettext("Advances") + f" {today}"), _export_rows(utility, ids)
            return export_response(name, EXPORT_HEADERS, rows, file_format)
        page = Paginator(ids, CONTRACTS_A_PAGE).get_page(request.GET.get("page"))
        context = {
            "form": form,
            "contracts": page,
            "rows": advance_outlooks(utility, list(page), today),
            "rules": utility.advance_rules.select_related("tariff"),
            "any_due": waiting.exists(),
            "currency": utility.currency,
        }
        return staff_page(request, "runs/advances.html", gettext("Advances"), context)

    def issue_due(self, request: HttpRequest) -> HttpResponse:
        back, title = reverse("admin:runs_advanceplan_overview"), gettext("Issue the due advances")
        if request.method != "POST":
            return redirect(back)
        utility = current_utility(request)
        return follow(
            start_job(jobs.issue_advances, utility, title=title, by=request.user, return_url=back)
        )

    def of_contract(self, request: HttpRequest, contract_id: int, form: Any = None) -> HttpResponse:
        utility = current_utility(request)
        contract = get_object_or_404(utility.contracts, pk=contract_id)
        [row] = advance_outlooks(utility, [contract.pk], utility.today())
        plan = getattr(contract, "advance_plan", AdvancePlan())
        shown = {"months": plan.months, "starts_on": plan.starts_on}
        context = {
            "row": row,
            "plan": plan,
            "form": form or PlanForm(initial={**shown, "amount": chosen_amount(contract)}),
            "issued": contract.invoices.advances().standing()[:ADVANCES_SHOWN],
            "currency": utility.currency,
        }
        title = gettext("Advances of contract %(contract)s") % {"contract": contract}
        return staff_page(request, "runs/contract_advances.html", title, context)

    def set_plan(self, request: HttpRequest, contract_id: int) -> HttpResponse:
        contract: Contract = get_object_or_404(current_utility(request).contracts, pk=contract_id)
        form = PlanForm(request.POST) if request.method == "POST" else None
        if form and form.is_valid():
            try:
                set_advance(contract, **form.cleaned_data)
            except Refusal as refusal:
                form.add_error(None, str(refusal))
            else:
                messages.success(request, gettext("Saved. Advances already invoiced stay."))
                return redirect("admin:runs_advanceplan_contract", contract.pk)
        return self.of_contract(request, contract_id, form)
