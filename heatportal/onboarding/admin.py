from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern, reverse

from contracts.core.admin_base import OwnedAdmin
from contracts.tables.admin_import import TableImportMixin
from heatportal.onboarding.importing import OnboardingImporter
from heatportal.onboarding.models import Onboarding


@admin.register(Onboarding)
class OnboardingAdmin(TableImportMixin, OwnedAdmin):
    """Nothing but the pages of the import."""

    importer_class = OnboardingImporter
    actions = None

    def get_model_perms(self, request: HttpRequest) -> dict[str, bool]:
        return {"change": self.has_import_permission(request)}

    def get_urls(self) -> list[URLPattern]:
        imports = [url for url in super().get_urls() if "_import" in (url.name or "")]
        return [self.page("", self.start, "changelist", permission="change"), *imports]

    def start(self, request: HttpRequest) -> HttpResponse:
        return redirect("admin:onboarding_onboarding_import")

    def import_done_url(self) -> str:
        return reverse("admin:supply_contract_changelist")
