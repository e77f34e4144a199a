from typing import Any

from django.contrib import admin, messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _

from contracts.core.admin_base import OwnedTabularInline, current_utility, row_id
from contracts.core.errors import Refusal
from contracts.indexation.changes.recording import NO_GROUNDS
from contracts.pricing.connection_fees import FeeMethod
from contracts.pricing.units import Component, PriceUnit
from contracts.supply.billed import last_billed
from contracts.supply.models import BilledPeriod
from contracts.tariffs.admin.entering import GroundsForm, PriceEntryAdmin, point_to_notices
from contracts.tariffs.band_checks import band_warnings
from contracts.tariffs.forms import BandsFormSet, PriceSetForm
from contracts.tariffs.models import COMPONENTS, Price, PriceSet, Tariff


def _tariff(request: HttpRequest, price_set: PriceSet | None) -> Tariff:
    """New prices are added from their tariff's page, which gives the forms their units."""
    if price_set and price_set.tariff_id:
        return price_set.tariff
    chosen = row_id(request.GET.get("tariff"))
    tariff = chosen and current_utility(request).tariffs.filter(pk=chosen).first()
    if not tariff:
        raise Http404
    return tariff


def _billed(price_set: PriceSet | None) -> BilledPeriod | None:
    if price_set is None:
        return None
    since, until = price_set.valid_from, price_set.valid_until
    return last_billed(since, until, contract__tariff=price_set.tariff_id)


class BandInline(OwnedTabularInline):
    model = Price
    formset = BandsFormSet
    hide_title = True
    verbose_name = _("band")
    component: Component
    fields = ["lower", "upper", "charged", "fixed", "calculated", "reason"]

    def __init__(self, *args: Any) -> None:
        super().__init__(*args)
        self.verbose_name_plural = COMPONENTS[self.component]

    def get_queryset(self, request: HttpRequest) -> Any:
        return super().get_queryset(request).filter(component=self.component)

    def previous_bands(self, request: HttpRequest) -> list[Any]:
        """New prices start as a copy of the latest ones."""
        latest = _tariff(request, None).price_sets.last()
        prices = Price.objects.filter(price_set=latest, component=self.component)
        return list(prices.values("lower", "upper", "charged", "fixed"))

    def get_extra(self, request: HttpRequest, obj: Any = None, **kwargs: Any) -> int:
        return 0 if obj else max(1, len(self.previous_bands(request)))

    def get_formset(self, request: HttpRequest, obj: Any = None, **kwargs: Any) -> Any:
        formset = super().get_formset(request, obj, **kwargs)
        formset.component, formset.tariff = self.component.value, _tariff(request, obj)
        return formset


class CapacityInline(BandInline):
    component = Component.CAPACITY


class EnergyInline(BandInline):
    component = Component.ENERGY
    fields = ["lower", "upper", "charged", "calculated", "reason"]


class MeteringInline(BandInline):
    component = Component.METERING
    fields = ["charged", "calculated", "reason"]
    max_num = 1
    # The theme heads a table of one row with this name.
    verbose_name = COMPONENTS[component]


class ConnectionInline(BandInline):
    component = Component.CONNECTION

    def get_fields(self, request: HttpRequest, obj: Any = None) -> list[Any]:
        is_table = _tariff(request, obj).unit_of(self.component) is PriceUnit.EACH
        return ["upper", "charged"] if is_table else ["lower", "upper", "charged", "fixed"]


class PriceEntryForm(PriceSetForm, GroundsForm):
    pass


@admin.register(PriceSet)
class PriceSetAdmin(PriceEntryAdmin):
    form = PriceEntryForm
    list_display = ["tariff", "valid_from", "reason"]
    list_select_related = ["tariff"]
    actions = None
    change_form_before_template = "tariffs/price_set_notes.html"

    def tariff_of(self, request: HttpRequest, obj: PriceSet | None) -> Tariff:
        return _tariff(request, obj)

    def get_fields(self, request: HttpRequest, obj: Any = None) -> list[Any]:
        minimums = ["capacity_minimum"]
        if _tariff(request, obj).unit_of(Component.CONNECTION) is PriceUnit.PER_KW:
            minimums.append("connection_minimum")
        return [("tariff", "valid_from"), tuple(minimums), "reason"]

    def get_form(self, request: HttpRequest, obj: Any = None, **kwargs: Any) -> Any:
        form: Any = super().get_form(request, obj, **kwargs)
        if field := form.base_fields.get("tariff"):
            field.disabled, field.initial = True, _tariff(request, obj)
        return form

    def get_changeform_initial_data(self, request: HttpRequest) -> dict[str, Any]:
        price_sets = _tariff(request, None).price_sets
        return dict(price_sets.values("capacity_minimum", "connection_minimum").last() or {})

    def get_inlines(self, request: HttpRequest, obj: Any) -> list[Any]:
        inlines: list[Any] = [CapacityInline, EnergyInline, MeteringInline]
        individual = _tariff(request, obj).connection_method == FeeMethod.INDIVIDUAL
        return inlines if individual else [*inlines, ConnectionInline]

    def get_formset_kwargs(self, request: HttpRequest, obj: Any, inline: Any, prefix: str) -> Any:
        options = super().get_formset_kwargs(request, obj, inline, prefix)
        # Only for display: on a POST, a row equal to its initial values would not be saved.
        if not obj.pk and request.method == "GET":
            options["initial"] = inline.previous_bands(request)
        return options

    def has_add_permission(self, request: HttpRequest) -> bool:
        return "tariff" in request.GET and super().has_add_permission(request)

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return super().has_change_permission(request, obj) and not _billed(obj)

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return super().has_delete_permission(request, obj) and not _billed(obj)

    def delete_model(self, request: HttpRequest, obj: PriceSet) -> None:
        with self.entering(request, obj.tariff, NO_GROUNDS) as owing:
            super().delete_model(request, obj)
        point_to_notices(request, owing)

    def delete_view(self, request: HttpRequest, object_id: str, extra_context: Any = None) -> Any:
        try:
            return super().delete_view(request, object_id, extra_context)
        except Refusal as refusal:
            advice = _("Change these prices instead of deleting them.")
            messages.error(request, f"{refusal} {advice}")
            return redirect("admin:tariffs_priceset_change", object_id)

    def render_change_form(self, request: HttpRequest, context: Any, **kwargs: Any) -> Any:
        if price_set := kwargs.get("obj"):
            stored = PriceSet.objects.get(pk=price_set.pk)
            context.update(billed=_billed(stored), band_warnings=band_warnings(stored))
        return super().render_change_form(request, context, **kwargs)

    def response_change(self, request: HttpRequest, obj: PriceSet) -> HttpResponse:
        messages.success(request, _("The prices are saved."))
        for warning in band_warnings(obj):
            messages.warning(request, warning)
        if "_continue" in request.POST:
            return redirect("admin:tariffs_priceset_change", obj.pk)
        return redirect("admin:tariffs_tariff_change", obj.tariff_id)

    def response_add(self, request: HttpRequest, obj: PriceSet, *args: Any) -> HttpResponse:
        return self.response_change(request, obj)
