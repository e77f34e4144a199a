"""The reports, the account numbers and the check of the books."""

from typing import Any

from django.contrib import admin
from django.forms import model_to_dict
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern, reverse
from django.utils.translation import gettext_lazy as _

from billing.accounting.accounts import chart_of
from billing.accounting.admin.closings import close, closings, reopen
from billing.accounting.admin.forms import DayForm, PeriodForm, RevenueForm
from billing.accounting.ageing import Ageing
from billing.accounting.journal import journal_table
from billing.accounting.models import ChartOfAccounts
from billing.accounting.revenue import RevenueReport
from billing.accounting.verifying import CHECKS
from billing.laws.tasks import verify_books
from billing.payments.admin.pages import OnePerUtilityAdmin, in_background, operation_page
from contracts.core.admin_base import current_utility, staff_page
from contracts.core.errors import Refusal
from contracts.tables.export import export_response

BOOKS = "admin:accounting_chartofaccounts_books"


@admin.register(ChartOfAccounts)
class BooksAdmin(OnePerUtilityAdmin):
    def get_changeform_initial_data(self, request: HttpRequest) -> dict[str, Any]:
        return model_to_dict(chart_of(current_utility(request)))

    def response_post_save_add(self, request: HttpRequest, obj: Any) -> HttpResponse:
        return redirect(BOOKS)

    response_post_save_change = response_post_save_add

    def get_urls(self) -> list[URLPattern]:
        reports = [self.books, self.ageing, self.revenue, self.journal, closings]
        return [
            *(self.page(f"{v.__name__}/", v, v.__name__, permission="view") for v in reports),
            self.page("verify/", self.verify, "verify", permission="change"),
            self.page("closings/add/", close, "close", permission="networks.add_closing"),
            self.page(
                "closings/<int:closing_id>/reopen/",
                reopen,
                "reopen",
                permission="networks.change_utility",
            ),
            *super().get_urls(),
        ]

    def books(self, request: HttpRequest) -> HttpResponse:
        utility = current_utility(request)
        context = {"chart": chart_of(utility), "closing": utility.closings.active().last()}
        return staff_page(request, "accounting/books.html", _("Books"), context)

    def ageing(self, request: HttpRequest) -> HttpResponse:
        utility, form = current_utility(request), DayForm(request)
        context: dict[str, Any] = {"form": form, "currency": utility.currency}
        if form.is_valid():
            ageing = Ageing(utility, form.cleaned_data["day"])
            if file_format := request.GET.get("format"):
                return export_response(f"open-items-{ageing.day}", *ageing.table(), file_format)
            totals = ageing.totals()
            context.update(totals=totals, total=sum(amount for _age, amount in totals))
            context["items"] = [
                ageing.item(entry) for entry in ageing.entries[: self.list_per_page]
            ]
        return staff_page(request, "accounting/ageing.html", _("Open items by age"), context)

    def revenue(self, request: HttpRequest) -> HttpResponse:
        utility, form = current_utility(request), RevenueForm(request)
        context: dict[str, Any] = {"form": form, "currency": utility.currency}
        if form.is_valid():
            period = form.period
            context["report"] = report = RevenueReport(utility, period, form.cleaned_data["months"])
            if file_format := request.GET.get("format"):
                name = f"revenue-{period.start}-{period.end}"
                return export_response(name, *report.table(), file_format)
        return staff_page(request, "accounting/revenue.html", _("Revenue and VAT"), context)

    def journal(self, request: HttpRequest) -> HttpResponse:
        utility, form = current_utility(request), PeriodForm(request)
        if form.is_valid() and (file_format := request.GET.get("format")):
            name = f"journal-{form.period.start}-{form.period.end}"
            try:
                return export_response(name, *journal_table(utility, form.period), file_format)
            except Refusal as refusal:
                form.add_error(None, str(refusal))
        context = {"form": form, "chart": chart_of(utility)}
        return staff_page(request, "accounting/journal.html", _("Journal"), context)

    def verify(self, request: HttpRequest) -> HttpResponse:
        title = _("Check the books")

        def start() -> HttpResponse:
            return in_background(request, verify_books, title, reverse(BOOKS))

        checks = " · ".join(str(name) for name, _check in CHECKS)
        return operation_page(request, title, start, back=reverse(BOOKS), explanation=checks)
