from typing import Any

from django import forms
from django.contrib import admin, messages
from django.db.models import Max, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern
from django.utils.translation import gettext_lazy as _
from unfold.decorators import display
from unfold.widgets import UnfoldAdminTextInputWidget, UnfoldBooleanWidget

from contracts.core.admin_base import OwnedTabularInline, TrackedAdmin, current_utility
from contracts.core.formats import format_number
from contracts.core.forms import refusal_as_form_error
from contracts.indexation.charts import series_chart
from contracts.indexation.importing.importer import IndexImporter
from contracts.indexation.importing.periods import parse_period
from contracts.indexation.importing.plausibility import find_jump
from contracts.indexation.models import IndexSeries, IndexValue, MixPart
from contracts.indexation.proposals import refresh_proposals
from contracts.indexation.published import has_published_values, load_published_values
from contracts.indexation.tariff_files import check_weights
from contracts.indexation.texts import period_text
from contracts.indexation.usage import used_value_warning, uses_of_values
from contracts.tables.admin_export import TableExportMixin
from contracts.tables.admin_import import TableImportMixin
from contracts.tables.values import BadValue

SHOWN_VALUES = 14


class MixFormSet(forms.BaseInlineFormSet):
    def clean(self) -> None:
        super().clean()
        if not any(self.errors):
            kept = (f.cleaned_data for f in self.forms if not f.cleaned_data.get("DELETE"))
            with refusal_as_form_error():
                check_weights([data["percent"] for data in kept if data])


class MixInline(OwnedTabularInline):
    model = MixPart
    fk_name = "series"
    formset = MixFormSet
    hide_title = True


class _RefreshingAdmin(TrackedAdmin):
    """An adjustment that waits for a value goes on as soon as it is there."""

    def save_related(self, request: HttpRequest, *args: Any) -> None:
        super().save_related(request, *args)
        refresh_proposals(current_utility(request))


@admin.register(IndexSeries)
class IndexSeriesAdmin(TableImportMixin, TableExportMixin, _RefreshingAdmin):
    importer_class = IndexImporter
    list_display = ["name", "base", "frequency", "latest", "source"]
    search_fields = ["name", "key", "base"]
    export_columns = ["key", "name", "base", "unit", "frequency", "source"]
    inlines = [MixInline]
    change_form_outer_before_template = "indexation/series.html"
    fields = [
        ("name", "key", "frequency"),
        ("base", "unit", "source"),
        ("successor", "successor_from", "link_factor"),
    ]

    def get_queryset(self, request: HttpRequest) -> QuerySet[IndexSeries]:
        rows = super().get_queryset(request).order_by(*IndexSeries._meta.ordering or ())
        return rows.annotate(last_period=Max("index_values__period"))

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        """Past adjustments know the series by its key."""
        return ["key", "frequency"] if obj and obj.index_values.exists() else []

    @display(description=_("latest value"))
    def latest(self, series: Any) -> str:
        return period_text(series.last_period) if series.last_period else "–"

    def render_change_form(self, request: HttpRequest, context: Any, **kwargs: Any) -> Any:
        if (shown := kwargs.get("obj")) and shown.pk:
            series = IndexSeries.objects.get(pk=shown.pk)
            context["chart"] = series_chart(series)
            context["values"] = series.index_values.all()[:SHOWN_VALUES]
            context["has_published_values"] = has_published_values(series)
        return super().render_change_form(request, context, **kwargs)

    def get_urls(self) -> list[URLPattern]:
        fill = self.page("<int:pk>/fill/", self.fill, "fill", permission="change")
        return [fill, *super().get_urls()]

    def fill(self, request: HttpRequest, series: IndexSeries) -> HttpResponse:
        if request.method == "POST":
            added = load_published_values(series.utility, series.key)
            refresh_proposals(series.utility)
            messages.success(request, _("Values added: %(count)s.") % {"count": added})
        return redirect("admin:indexation_indexseries_change", series.pk)


class IndexValueForm(forms.ModelForm):
    """Asks for confirmation before it changes a value that a price has used, or takes a jump."""

    period = forms.CharField(
        label=_("Period"),
        max_length=30,
        widget=UnfoldAdminTextInputWidget,
        help_text=_("A month, a quarter or a year: 2026-06, 2026-Q2 or 2026."),
    )
    confirmed = forms.BooleanField(
        label=_("Change it although a price has used it"),
        required=False,
        widget=UnfoldBooleanWidget,
    )

    is_jump = forms.BooleanField(
        label=_("The value is right although it jumps"), required=False, widget=UnfoldBooleanWidget
    )

    def clean_period(self) -> str:
        try:
            return parse_period(self.cleaned_data["period"]).code
        except BadValue as fault:
            raise forms.ValidationError(str(fault)) from fault

    def clean(self) -> None:
        super().clean()
        if self.instance.pk and {"series", "period", "value"} & set(self.changed_data):
            warning = _use_of(self.instance)
            if warning and not self.cleaned_data.get("confirmed"):
                self.add_error("confirmed", warning)
            self.instance.is_illustrative = False
        if not self.errors and not self.cleaned_data.get("is_jump") and (jump := self._jump()):
            self.add_error("is_jump", jump)

    def _jump(self) -> str:
        if not {"series", "period", "value"} & set(self.changed_data):
            return ""
        series, period, value = (self.cleaned_data[name] for name in ("series", "period", "value"))
        stored = series.index_values.filter(is_illustrative=False)
        return find_jump(
            dict(stored.values_list("period", "value")), {period: value}, series.months
        )


def _use_of(value: IndexValue | None) -> str | None:
    return used_value_warning(value, uses_of_values(value.series.utility)) if value else None


@admin.register(IndexValue)
class IndexValueAdmin(TableExportMixin, _RefreshingAdmin):
    form = IndexValueForm
    list_display = ["series", "when", "figure", "is_provisional", "source"]
    list_filter = ["series", "is_provisional"]
    list_select_related = ["series"]
    actions = None
    export_columns = [
        (_("Series"), lambda value: value.series.key),
        *("period", "value", "is_provisional", "source"),
    ]

    def get_fields(self, request: HttpRequest, obj: Any = None) -> list[Any]:
        fields = [("series", "period", "value"), ("is_provisional", "is_second_hand"), "source"]
        is_posted = request.method == "POST"
        return [*fields, "confirmed"] if is_posted and _use_of(obj) else fields

    def render_change_form(self, request: HttpRequest, context: Any, **kwargs: Any) -> Any:
        """Show the question about a jump once it has come up."""
        shown = context["adminform"]
        if "is_jump" in shown.form.errors or "is_jump" in request.POST:
            shown.fieldsets = [*shown.fieldsets, (None, {"fields": ["is_jump"]})]
        return super().render_change_form(request, context, **kwargs)

    def get_deleted_objects(self, objs: Any, request: HttpRequest) -> Any:
        rows, counts, permissions, protected = super().get_deleted_objects(objs, request)
        return rows, counts, permissions, [*protected, *filter(None, map(_use_of, objs))]

    @display(description=_("period"), ordering="period")
    def when(self, value: IndexValue) -> str:
        return period_text(value.period)

    @display(description=_("value"), ordering="value")
    def figure(self, value: IndexValue) -> str:
        mark = " ({})".format(_("illustrative")) if value.is_illustrative else ""
        return format_number(value.value, 1) + mark

    def response_post_save_change(self, request: HttpRequest, obj: IndexValue) -> HttpResponse:
        return redirect("admin:indexation_indexseries_change", obj.series_id)

    response_post_save_add = response_post_save_change
