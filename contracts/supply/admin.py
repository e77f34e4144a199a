"""Customers and connections. The contract's page needs invoices: see `billing.lifecycle`."""

from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _
from unfold.widgets import UnfoldAdminSelectWidget

from contracts.core.admin_base import TrackedAdmin, current_utility
from contracts.supply.countries import country_names
from contracts.supply.models import Connection, Customer
from contracts.supply.numbers import next_number
from contracts.tables.admin_export import TableExportMixin

ADDRESS_ROWS = [("street", "house_number"), ("postal_code", "town")]
ADDRESS_COLUMNS = ["street", "house_number", "postal_code", "town"]


class NumberedAdmin(TableExportMixin, TrackedAdmin):
    """For the rows that staff know by a number. It suggests the next one."""

    def get_search_results(self, request: HttpRequest, queryset: Any, search_term: str) -> Any:
        # SQLite ignores case only in ASCII, so "übel" would miss "Übel".
        found, has_duplicates = super().get_search_results(request, queryset, search_term)
        if not search_term.isascii():
            found |= super().get_search_results(request, queryset, search_term.title())[0]
        return found, has_duplicates

    def get_changeform_initial_data(self, request: HttpRequest) -> dict[str, Any]:
        number = next_number(self.get_queryset(request))
        return {"number": number, **super().get_changeform_initial_data(request)}


class PartyAdmin(NumberedAdmin):
    """Lists the row's contracts above its form."""

    def render_change_form(self, request: HttpRequest, context: Any, **kwargs: Any) -> Any:
        if party := kwargs.get("obj"):
            today = current_utility(request).today()
            contracts = party.contracts.select_related("customer", "connection", "tariff")
            context["contracts"] = [(c, c.state_on(today)) for c in contracts.order_by("-pk")]
        return super().render_change_form(request, context, **kwargs)


@admin.register(Customer)
class CustomerAdmin(PartyAdmin):
    list_display = ["number", "name", "first_name", "street", "house_number", "town", "email"]
    list_display_links = ["number", "name"]
    list_filter = ["kind", "delivery", "language"]
    search_fields = ["number", "name", "first_name", "street", "town", "email"]
    change_form_before_template = "supply/customer.html"
    fieldsets = [
        (None, {"fields": [("number", "kind"), ("name", "first_name"), "vat_number"]}),
        (_("Billing address"), {"fields": ["address_extra", *ADDRESS_ROWS, "country"]}),
        (_("Correspondence"), {"fields": [("email", "phone"), ("language", "delivery")]}),
    ]
    export_columns = [
        *("number", "kind", "name", "first_name", "address_extra", *ADDRESS_COLUMNS, "country"),
        *("language", "email", "phone", "delivery", "vat_number"),
    ]

    def get_changeform_initial_data(self, request: HttpRequest) -> dict[str, Any]:
        country = current_utility(request).country
        return {"country": country, **super().get_changeform_initial_data(request)}

    def formfield_for_dbfield(self, db_field: Any, request: Any, **kwargs: Any) -> Any:
        if db_field.name == "country":
            names = country_names(get_language() or "de")
            kwargs.update(widget=UnfoldAdminSelectWidget(choices=names), help_text="")
        return super().formfield_for_dbfield(db_field, request, **kwargs)


@admin.register(Connection)
class ConnectionAdmin(PartyAdmin):
    list_display = ["number", "street", "house_number", "town", "description", "network"]
    list_display_links = ["number", "street"]
    list_select_related = ["network"]
    list_filter = ["network"]
    search_fields = [
        "number",
        "street",
        "house_number",
        "town",
        "description",
        "owner__name",
        "owner__first_name",
    ]
    autocomplete_fields = ["owner"]
    change_form_before_template = "supply/connection.html"
    fieldsets = [
        (
            None,
            {
                "fields": [
                    ("number", "network"),
                    *ADDRESS_ROWS,
                    "description",
                    ("pipe_metres", "fee_charged_before"),
                ]
            },
        ),
        (_("Owner"), {"classes": ["collapse"], "fields": ["owner"]}),
    ]
    export_columns = [
        *("number", "network", *ADDRESS_COLUMNS),
        *("description", "pipe_metres", "fee_charged_before"),
    ]
