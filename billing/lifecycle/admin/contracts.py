from collections.abc import Callable
from datetime import date
from functools import partial
from typing import Any, cast

from django.contrib import admin, messages
from django.contrib.auth.base_user import AbstractBaseUser
from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern, reverse
from django.utils.translation import gettext_lazy as _

from billing.lifecycle.admin import editing
from billing.lifecycle.admin.flex_plan import flex_plan
from billing.lifecycle.admin.overview import overview
from billing.lifecycle.admin.steps import step_page, tariff_change_page
from billing.lifecycle.notes import spell_out
from billing.lifecycle.papers import data_sheet_pdf, offer_pdf
from billing.lifecycle.revisions import follow_up
from billing.lifecycle.vacancies import end_vacancy_for
from contracts.core.admin_base import current_utility
from contracts.core.errors import Refusal
from contracts.core.formats import format_number
from contracts.documents.storage import pdf_response
from contracts.indexation.changes.entering import entering_contract
from contracts.networks.locks import lock_books
from contracts.supply.admin import NumberedAdmin
from contracts.supply.models import Contract, FlexStage
from contracts.tariffs.admin.entering import point_to_notices


class StateFilter(admin.SimpleListFilter):
    title = _("status")
    parameter_name = "state"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Any]]:
        bills_vacancies = current_utility(request).bills_vacancies
        vacancies = [("vacancy", _("Vacancy"))] if bills_vacancies else []
        return [
            *Contract.State.choices,
            ("expired", _("Term expired")),
            ("flex", _("With Flex")),
            *vacancies,
        ]

    def queryset(self, request: HttpRequest, queryset: Any) -> QuerySet[Contract]:
        state, today = self.value(), current_utility(request).today()
        if state == "expired":
            return queryset.term_expired(today)
        if state == "vacancy":
            return queryset.filter(is_vacancy=True)
        if state == "flex":
            return queryset.filter(pk__in=FlexStage.objects.values("contract"))
        return queryset.in_state(state, today) if state in Contract.State.values else queryset


def _state(contract: Contract) -> str:
    return str(contract.state_on(contract.utility.today()).label)


def _capacity(contract: Contract) -> Any:
    return contract.capacity_on(contract.nearest_day(contract.utility.today()))


def _paper(make: Callable[..., bytes], request: HttpRequest, contract: Contract) -> HttpResponse:
    try:
        return pdf_response(make(contract, today=contract.utility.today()), f"{contract}.pdf")
    except Refusal as refusal:
        messages.error(request, str(refusal))
        return redirect("admin:supply_contract_change", contract.pk)


@admin.register(Contract)
class ContractAdmin(NumberedAdmin):
    list_display = ["number", "customer", "connection", "tariff", "kw", "start", "end", "state"]
    list_display_links = ["number", "customer"]
    list_filter = [StateFilter, "tariff", "connection__network"]
    search_fields = [
        *("number", "customer__number", "customer__name", "customer__first_name"),
        *("connection__street", "connection__house_number", "connection__town"),
    ]
    actions = ["change_tariff"]
    export_columns = [
        *("number", "customer__number", "customer", "connection__number", "connection"),
        *("connection__network", "tariff", (_("Status"), _state), (_("Capacity in kW"), _capacity)),
        *("expected_kwh", "signed_on", "start", "end", "term_ends_on", "flex_ends_on"),
        *("notice_months", "renewal_years"),
    ]

    form = editing.ContractForm
    inlines = [editing.StagesInline, editing.PricesInline, editing.OperatingYearsInline]
    autocomplete_fields = ["customer", "connection"]
    change_form_outer_before_template = "lifecycle/overview.html"
    fieldsets = [
        (
            _("Agreement"),
            {
                "fields": [
                    ("number", "tariff"),
                    ("customer", "connection"),
                    ("capacity_kw", "agreed_connection_fee"),
                    ("expected_kwh", "flex_kwh"),
                ]
            },
        ),
        (
            _("Term"),
            {"fields": [("term_years", "term_ends_on"), ("notice_months", "renewal_years")]},
        ),
        (
            _("Taken over from a previous system"),
            {
                "classes": ["collapse"],
                "fields": ["signed_on", ("start", "billed_elsewhere_through")],
            },
        ),
    ]

    class Media:
        css = {"all": ["lifecycle/contract.css"]}
        js = ["lifecycle/flex-plan.js"]

    @admin.display(description=_("Capacity"))
    def kw(self, contract: Contract) -> str:
        return f"{format_number(_capacity(contract))} kW"

    @admin.display(description=_("status"))
    def state(self, contract: Contract) -> str:
        return _state(contract)

    @admin.action(description=_("Change the tariff"), permissions=["change"])
    def change_tariff(self, request: HttpRequest, selected: Any) -> HttpResponse:
        return tariff_change_page(request, selected)

    # Joins would make the database sort every contract before it takes one page.
    list_select_related = ()

    def get_queryset(self, request: HttpRequest) -> QuerySet[Contract]:
        related = ("utility", "customer", "connection", "tariff", "capacity_changes")
        return super().get_queryset(request).prefetch_related(*related)

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        """A contract and its successor meet on one day at one connection."""
        if obj and obj.predecessor_id:
            return ["connection", "start"]
        return ["connection"] if hasattr(obj, "successor") else []

    def get_form(self, request: HttpRequest, obj: Any = None, **kwargs: Any) -> Any:
        form: Any = super().get_form(request, obj, **kwargs)
        form.late_refusal = getattr(request, "late_refusal", None)
        return form

    def changeform_view(self, request: Any, *args: Any, **kwargs: Any) -> HttpResponse:
        if request.method == "POST":
            try:
                with transaction.atomic():
                    lock_books(current_utility(request))
                    return super().changeform_view(request, *args, **kwargs)
            except Refusal as refusal:
                request.late_refusal = refusal
        return super().changeform_view(request, *args, **kwargs)

    def save_model(self, request: HttpRequest, obj: Contract, form: Any, change: bool) -> None:
        """Make room for the contract. `save_related` saves it, together with its prices."""
        if "start" in form.changed_data:
            by = cast(AbstractBaseUser, request.user)
            _invoices, notes = end_vacancy_for(obj, today=self._today(request), by=by)
            for said in notes:
                text = spell_out(said, obj.utility.currency)
                transaction.on_commit(partial(messages.info, request, text))

    def save_related(self, request: HttpRequest, form: Any, formsets: Any, change: bool) -> None:
        by = cast(AbstractBaseUser, request.user)
        with entering_contract(form.instance, on=self._today(request), by=by) as owing:
            super().save_model(request, form.instance, form, change)
            super().save_related(request, form, formsets, change)
        point_to_notices(request, owing)
        follow_up(Contract.objects.get(pk=form.instance.pk), today=self._today(request))

    def _today(self, request: HttpRequest) -> date:
        return current_utility(request).today()

    def render_change_form(self, request: HttpRequest, context: Any, **kwargs: Any) -> Any:
        if (contract := kwargs.get("obj")) and request.method != "POST":
            context |= overview(contract, self._today(request))
        return super().render_change_form(request, context, **kwargs)

    def response_post_save_add(self, request: HttpRequest, obj: Contract) -> HttpResponse:
        return redirect(f"{reverse('admin:supply_contract_change', args=[obj.pk])}#general")

    response_post_save_change = response_post_save_add

    def get_urls(self) -> list[URLPattern]:
        shown = partial(self.page, permission="view")
        return [
            self.page("<int:pk>/step/<slug:name>/", step_page, "step", permission="change"),
            shown("<int:pk>/offer.pdf", partial(_paper, offer_pdf), "offer"),
            shown("<int:pk>/data-sheet.pdf", partial(_paper, data_sheet_pdf), "data_sheet"),
            shown("<int:pk>/flex-plan/", flex_plan, "flex_plan"),
            shown("flex-plan/", flex_plan, "new_flex_plan"),
            *super().get_urls(),
        ]
