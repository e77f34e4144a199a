from datetime import date
from typing import Any

from django.contrib import admin, messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern
from django.utils.http import content_disposition_header
from django.utils.translation import gettext_lazy as _

from contracts.core.admin_base import OwnedStackedInline, current_utility, staff_page
from contracts.core.errors import Refusal
from contracts.pricing.totals import Bill
from contracts.supply.billed import last_billed
from contracts.tariffs.admin.entering import GroundsForm, PriceEntryAdmin
from contracts.tariffs.band_checks import band_warnings
from contracts.tariffs.files import export_tariff, import_tariff
from contracts.tariffs.forms import ImportForm, LeviesFormSet, QuoteForm
from contracts.tariffs.line_texts import describe
from contracts.tariffs.models import Levy, Tariff
from contracts.tariffs.price_tables import price_history
from contracts.tariffs.quotes import connection_cost, yearly_cost

# Changing one of these would give the billed prices another meaning.
FIXED_ONCE_BILLED = [
    "first_month",
    "part_years",
    "capacity_unit",
    "capacity_banding",
    "energy_unit",
    "energy_banding",
]


def _tab(title: Any, *fields: Any) -> Any:
    return title, {"classes": ["tab"], "fields": fields}


def _priced(title: Any, bill: Bill | None, currency: str) -> dict[str, Any]:
    lines = [(describe(line, currency), line.amount) for line in bill.lines] if bill else []
    return {"title": title, "bill": bill, "lines": lines}


class LevyInline(OwnedStackedInline):
    model = Levy
    formset = LeviesFormSet
    fields = [("name", "price"), ("valid_from", "valid_until"), "reason"]


@admin.register(Tariff)
class TariffAdmin(PriceEntryAdmin):
    form = GroundsForm
    list_display = ["name", "key", "first_month", "settlement_months"]
    search_fields = ["name", "key"]
    inlines = [LevyInline]
    list_before_template = "tariffs/list_actions.html"
    change_form_before_template = "tariffs/overview.html"
    prepopulated_fields = {"key": ["name"]}
    fieldsets = [
        (None, {"fields": [("name", "key")]}),
        _tab(
            _("Units and bands"),
            ("capacity_unit", "capacity_banding", "capacity_step"),
            ("energy_unit", "energy_banding", "energy_step"),
            "metering_step",
        ),
        _tab(
            _("Billing"),
            ("first_month", "settlement_months"),
            ("part_years", "split"),
            ("reading_tolerance_days", "rounds_total"),
        ),
        _tab(
            _("Connection and changes"),
            ("connection_method", "connection_step"),
            ("free_metres_per_kw", "price_per_metre"),
            ("capacity_changes", "capacity_change_fee"),
            ("allows_sealing", "offers_flex"),
        ),
        _tab(
            _("Surcharges"),
            ("operating_hours_limit", "operating_hours_surcharge"),
            ("return_temperature_limit", "return_temperature_days", "return_temperature_surcharge"),
        ),
    ]

    def tariff_of(self, request: HttpRequest, obj: Tariff | None) -> Tariff | None:
        return obj if obj and obj.pk else None

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        return FIXED_ONCE_BILLED if obj and last_billed(date.min, contract__tariff=obj) else []

    def render_change_form(self, request: HttpRequest, context: Any, **kwargs: Any) -> Any:
        if tariff := kwargs.get("obj"):
            stored = Tariff.objects.get(pk=tariff.pk)
            history = price_history(stored, stored.price_sets.prefetch_related("prices").reverse())
            warnings = band_warnings(history[0]["price_set"]) if history else []
            context.update(price_history=history, band_warnings=warnings)
        return super().render_change_form(request, context, **kwargs)

    def response_post_save_add(self, request: HttpRequest, obj: Tariff) -> HttpResponse:
        return redirect("admin:tariffs_tariff_change", obj.pk)

    def get_urls(self) -> list[URLPattern]:
        return [
            self.page("import/", self.import_file, "import", permission="add"),
            self.page("<int:pk>/export/", self.export_file, "export", permission="view"),
            self.page("<int:pk>/quote/", self.quote, "quote", permission="view"),
            *super().get_urls(),
        ]

    def import_file(self, request: HttpRequest) -> HttpResponse:
        utility = current_utility(request)
        form = ImportForm(request.POST or None, request.FILES or None, utility=utility)
        if form.is_valid():
            try:
                tariff = import_tariff(form.cleaned_data["document"], utility)
            except Refusal as refusal:
                form.add_error(None, str(refusal))
            else:
                messages.success(request, _("The tariff is added. Check its prices."))
                return redirect("admin:tariffs_tariff_change", tariff.pk)
        title = _("Start from an example or a file")
        return staff_page(request, "tariffs/import.html", title, {"form": form})

    def export_file(self, request: HttpRequest, tariff: Tariff) -> HttpResponse:
        disposition = content_disposition_header(True, f"{tariff.key}.yaml") or ""
        return HttpResponse(
            export_tariff(tariff),
            content_type="application/yaml; charset=utf-8",
            headers={"Content-Disposition": disposition},
        )

    def quote(self, request: HttpRequest, tariff: Tariff) -> HttpResponse:
        form = QuoteForm(request.GET or None, initial={"on": tariff.utility.today()})
        results, currency = [], tariff.utility.currency
        if form.is_valid():
            on, kw, kwh = (form.cleaned_data[name] for name in ("on", "kw", "kwh"))
            try:
                year = yearly_cost(tariff, on=on, kw=kw, kwh=kwh)
                results.append(_priced(_("One year"), year, currency))
                fee = connection_cost(tariff, on=on, kw=kw)
                results.append(_priced(_("Connection fee"), fee, currency))
            except Refusal as refusal:
                form.add_error(None, str(refusal))
        context = {"form": form, "tariff": tariff, "results": results, "currency": currency}
        return staff_page(request, "tariffs/quote.html", _("Try the tariff"), context)
