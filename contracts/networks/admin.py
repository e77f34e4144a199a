from collections.abc import Iterable
from typing import Any

from django.contrib import admin
from django.core.files.storage import default_storage
from django.http import FileResponse, Http404, HttpRequest
from django.urls import URLPattern, reverse
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from contracts.core.admin_base import OwnedTabularInline, TrackedAdmin
from contracts.core.formats import format_day
from contracts.networks.closed_days import first_open_day
from contracts.networks.forms import (
    FuelSharesFormSet,
    NetworkForm,
    UtilityForm,
    VatMethodForm,
    VatRateForm,
)
from contracts.networks.models import FuelMix, FuelShare, Network, Utility, VatMethod, VatRate
from contracts.supply.billed import last_billed

# The form's own fields, which have no value to show to someone who may only look.
_INPUTS = {"new_logo", "remove_logo", "vat_since"}


def _without(hidden: set[str], rows: Iterable[str | Iterable[str]]) -> list[list[str]]:
    names = ([row] if isinstance(row, str) else row for row in rows)
    return [shown for row in names if (shown := [name for name in row if name not in hidden])]


@admin.register(Utility)
class UtilityAdmin(TrackedAdmin):
    form = UtilityForm
    list_display = ["name", "town", "iban"]
    # The country decides the currency and the VAT rates, which everything else builds on.
    readonly_fields = ["country", "current_logo", "vat_history"]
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
                    "payment_days",
                    ("vat_registered", "vat_since"),
                    "vat_history",
                    "vat_number",
                ]
            },
        ),
        (
            _("Advances, reminders and vacancies"),
            {
                "classes": ["collapse"],
                "fields": [
                    "advances_deducted",
                    ("smallest_reminder", "reminder_fee_vat"),
                    "bills_vacancies",
                ],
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
        hidden = set() if self.has_change_permission(request, obj) else _INPUTS
        if not (obj and obj.vat_changes):
            hidden = hidden | {"vat_history"}
        return [
            (title, {**options, "fields": _without(hidden, options["fields"])})
            for title, options in super().get_fieldsets(request, obj)
        ]

    def get_urls(self) -> list[URLPattern]:
        logo = self.page("<int:pk>/logo/", self.logo_file, "logo", permission="view")
        return [logo, *super().get_urls()]

    def logo_file(self, request: HttpRequest, utility: Utility) -> Any:
        if not utility.logo.name:
            raise Http404
        return FileResponse(default_storage.open(utility.logo.name))

    @admin.display(description=_("changes of VAT registration"))
    def vat_history(self, utility: Utility) -> str:
        stored = Utility.objects.get(pk=utility.pk)  # a form with errors has altered `utility`
        texts = {True: _("With VAT from %(day)s."), False: _("Without VAT from %(day)s.")}
        return " ".join(
            texts[stored.is_vat_registered_on(day)] % {"day": format_day(day)}
            for day in stored.vat_change_days
        )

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


@admin.register(VatMethod)
class VatMethodAdmin(TrackedAdmin):
    form = VatMethodForm
    list_display = ["valid_from", "basis"]
    actions = None

    def _is_open(self, method: VatMethod | None) -> bool:
        return not method or method.valid_from >= first_open_day(method.utility)

    def has_change_permission(self, request: HttpRequest, obj: VatMethod | None = None) -> bool:
        return super().has_change_permission(request, obj) and self._is_open(obj)

    def has_delete_permission(self, request: HttpRequest, obj: VatMethod | None = None) -> bool:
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
