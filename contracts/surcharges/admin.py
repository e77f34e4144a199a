from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.utils.html import format_html_join
from django.utils.translation import gettext_lazy as _

from contracts.core.admin_base import ReadOnlyAdmin
from contracts.core.errors import Refusal
from contracts.core.formats import format_day, format_number
from contracts.surcharges.billed import refuse_billed_temperatures
from contracts.surcharges.importing import TemperatureImporter
from contracts.surcharges.models import TemperatureYear
from contracts.tables.admin_import import TableImportMixin


@admin.register(TemperatureYear)
class TemperatureYearAdmin(TableImportMixin, ReadOnlyAdmin):
    importer_class = TemperatureImporter
    list_display = ["connection", "calendar_year", "days", "hottest"]
    list_select_related = ["connection"]
    search_fields = ["connection__number", "connection__street", "connection__town"]
    fields = ["connection", "calendar_year", "daily_means"]

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return request.user.has_perm("surcharges.delete_temperatureyear")

    def get_deleted_objects(self, objs: Any, request: HttpRequest) -> Any:
        """A wrong import can be deleted, until an invoice is based on it."""
        *deleted, protected = super().get_deleted_objects(objs, request)
        for row in objs:
            try:
                refuse_billed_temperatures(row.connection, row.year)
            except Refusal as refusal:
                protected.append(f"{row}: {refusal}")
        return *deleted, protected

    @admin.display(description=_("year"), ordering="year")
    def calendar_year(self, row: TemperatureYear) -> str:
        return str(row.year)

    @admin.display(description=_("days"))
    def days(self, row: TemperatureYear) -> int:
        return len(row.celsius)

    @admin.display(description=_("highest daily mean"))
    def hottest(self, row: TemperatureYear) -> str:
        return f"{format_number(max(row.means.values(), default=0))} °C"

    @admin.display(description=_("daily means"))
    def daily_means(self, row: TemperatureYear) -> str:
        means = (
            (format_day(day), format_number(mean, 1)) for day, mean in sorted(row.means.items())
        )
        return format_html_join("", "<div>{}: {} °C</div>", means)
