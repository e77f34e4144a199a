from typing import Any

from django import forms
from django.conf import settings
from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _
from unfold.widgets import UnfoldAdminCheckboxSelectMultipleWidget

from contracts.core.admin_base import TrackedAdmin
from heatportal.portal.models import PortalSettings


def _address(name: str, *arguments: str) -> str:
    url = settings.SITE_URL + reverse(name, args=arguments)
    return format_html('<a class="hp-link" href="{0}">{0}</a>', url)


class SettingsForm(forms.ModelForm):
    class Meta:
        widgets = {"public_tariffs": UnfoldAdminCheckboxSelectMultipleWidget}

    def clean(self) -> None:
        super().clean()
        if self.cleaned_data.get("is_public") and not self.cleaned_data.get("public_tariffs"):
            self.add_error("public_tariffs", _("Choose at least one tariff for the public."))


@admin.register(PortalSettings)
class PortalSettingsAdmin(TrackedAdmin):
    """A utility has one row at most, so the list leads straight to it."""

    form = SettingsForm
    fields = ("code_page", "codes_on_invoices", "is_public", "public_tariffs", "public_page")
    readonly_fields = ["code_page", "public_page"]

    def has_add_permission(self, request: HttpRequest) -> bool:
        return super().has_add_permission(request) and not self.get_queryset(request).exists()

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        if self.has_view_permission(request) and (row := self.get_queryset(request).first()):
            return redirect("admin:portal_portalsettings_change", row.pk)
        if self.has_add_permission(request):
            return redirect("admin:portal_portalsettings_add")
        return super().changelist_view(request, extra_context)

    @admin.display(description=_("Customers enter their code at"))
    def code_page(self, row: PortalSettings) -> str:
        return _address("portal:redeem")

    @admin.display(description=_("Address of the public page"))
    def public_page(self, row: PortalSettings) -> str:
        return _address("portal:calculator", row.utility.key)
