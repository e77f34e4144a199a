from collections.abc import Iterator
from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.urls import reverse
from django.utils.html import format_html_join
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from billing.runs.models import Hold
from billing.runs.overview import with_remedies
from contracts.core.admin_base import ReadOnlyAdmin
from contracts.tables.admin_export import TableExportMixin


def _url(page: str, *pk: int, **query: Any) -> str:
    return reverse(f"admin:{page}", args=pk, query=query)


def _reading_remedies(hold: Hold, back: str) -> Iterator[tuple[str, str]]:
    connection, day = hold.contract.connection, hold.period_end
    meters = [m for m in connection.meters.all() if day and m.can_be_read_on(day)]
    if len(meters) == 1:
        pk = meters[0].pk
        yield _url("metering_reading_add", meter=pk, day=day, next=back), gettext("Enter a reading")
        yield _url("metering_meter_estimate", pk, day=day, next=back), gettext("Estimate")
        yield _url("metering_meter_change", pk), gettext("Open the meter")
    elif connection.meters.all():
        meters_url = _url("metering_meter_changelist", connection__id__exact=connection.pk)
        yield meters_url, gettext("Open the meters")
    else:
        yield _url("metering_meter_add", connection=connection.pk), gettext("Add a meter")


def _remedies(hold: Hold, back: str) -> Iterator[tuple[str, str]]:
    contract = hold.contract
    match hold.cause:
        case Hold.Cause.READING:
            yield from _reading_remedies(hold, back)
        case Hold.Cause.ADJUSTMENT:
            page = _url("indexation_adjustment_changelist", tariff__id__exact=contract.tariff_id)
            yield page, gettext("Decide the adjustment")
        case Hold.Cause.CUSTOMER:
            yield _url("supply_customer_change", contract.customer_id), gettext("Open the customer")
        case cause:
            if cause == Hold.Cause.PRICE:
                yield _url("tariffs_tariff_change", contract.tariff_id), gettext("Open the tariff")
            yield _url("supply_contract_change", contract.pk), gettext("Open the contract")


def remedy_links(hold: Hold, back: str) -> str:
    """Links to the pages on which staff mend what holds the contract. A reading leads `back`."""
    return format_html_join(" · ", '<a class="hp-link" href="{}">{}</a>', _remedies(hold, back))


@admin.register(Hold)
class HoldAdmin(TableExportMixin, ReadOnlyAdmin):
    list_display = ["contract", "customer", "period_end", "reason", "remedies"]
    list_display_links = None
    list_filter = ["cause"]
    search_fields = ["contract__number", "contract__customer__name"]
    fields = tuple(list_display)
    export_columns = [
        "contract__number",
        (_("Customer"), "contract__customer"),
        (_("Connection"), "contract__connection"),
        *("period_start", "period_end", "cause", "reason"),
    ]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Hold]:
        return with_remedies(super().get_queryset(request))

    def lookup_allowed(self, lookup: str, value: str, request: Any = None) -> bool:
        by_network = lookup == "contract__connection__network"
        return by_network or super().lookup_allowed(lookup, value, request)

    @admin.display(description=_("customer"))
    def customer(self, hold: Hold) -> str:
        return str(hold.contract.customer)

    @admin.display(description=_("what to do"))
    def remedies(self, hold: Hold) -> str:
        return remedy_links(hold, _url("runs_hold_changelist"))
