from typing import Any

from django.contrib import admin
from django.core.files.storage import default_storage
from django.http import FileResponse, Http404, HttpRequest
from django.urls import URLPattern, reverse
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from contracts.core.admin_base import OwnedTabularInline, TrackedAdmin
from contracts.networks.forms import FuelSharesFormSet, NetworkForm, UtilityForm, VatRateForm
from contracts.networks.models import FuelMix, FuelShare, Network, Utility, VatRate
from contracts.supply.billed import last_billed


@admin.register(Utility)
class UtilityAdmin(TrackedAdmin):
    form = UtilityForm
    list_display = ["name", "town", "iban"]
    # The country decides the currency and the VAT rates, which everything else builds on.
    readonly_fields = ["country", "current_logo"]
    fieldsets = [
        (None, {"fields": [("name", "key"), ("country", "language")]}),
        (
            _("Address"),
            {
                "fields": [
                    ("street", "house_number"),
                    ("postal_code", "town"),
                    ("email", "phone", "website"),
                ]
            },
        ),
        (
            _("Bank and VAT"),
            {
                "fields": [
                    ("iban", "qr_iban", "bic"),
                    ("payment_days", "smallest_reminder"),
                    ("vat_registered", "vat_number"),
                    "bills_vacancies",
                ]
            },
        ),
        (_("Appearance"), {"fields": [("current_logo", "new_logo", "remove_logo"), "colour"]}),
        (_("Security"), {"fields": ["requires_totp"]}),
    ]

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def get_fieldsets(self, request: HttpRequest, obj: Any = None) -> Any:
        if self.has_change_permission(request, obj):
            return self.fieldsets
        appearance = (_("Appearance"), {"fields": ["current_logo", "colour"]})
        return [*self.fieldsets[:3], appearance, *self.fieldsets[4:]]

    def get_urls(self) -> list[URLPattern]:
        logo = self.page("<int:pk>/logo/", self.logo_file, "logo", permission="view")
        return [logo, *super().get_urls()]

    def logo_file(self, request: HttpRequest, utility: Utility) -> Any:
        if not utility.logo.name:
            raise Http404
        return FileResponse(default_storage.open(utility.logo.name))

    @admin.display(description=_("logo"))
    def current_logo(self, utility: Utility) -> str:
        if not utility.logo:
            return "–"
        url = reverse("admin:networks_utility_logo", args=[utility.pk])
        return format_html('<img src="{}" alt="{}" width="160">', url, utility.name)


@admin.register(VatRate)
class VatRateAdmin(TrackedAdmin):
    form = VatRateForm
    list_display = ["valid_from", "percent"]
    actions = None

    def _is_open(self, rate: VatRate | None) -> bool:
        return not (rate and last_billed(rate.valid_from, contract__utility=rate.utility_id))

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return super().has_change_permission(request, obj) and self._is_open(obj)

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return super().has_delete_permission(request, obj) and self._is_open(obj)


@admin.register(Network)
class NetworkAdmin(TrackedAdmin):
    form = NetworkForm
    list_display = ["name", "key"]
    fields = [("name", "key"), "degree_days"]
    prepopulated_fields = {"key": ["name"]}
    search_fields = ["name"]


class FuelShareInline(OwnedTabularInline):
    model = FuelShare
    formset = FuelSharesFormSet
    min_num = 1


@admin.register(FuelMix)
class FuelMixAdmin(TrackedAdmin):
    list_display = ["network", "year", "co2_grams_per_kwh"]
    list_select_related = ["network"]
    inlines = [FuelShareInline]
