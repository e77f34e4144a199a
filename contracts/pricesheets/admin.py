from typing import Any

from django import forms
from django.contrib import admin, messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern
from django.utils.translation import gettext_lazy as _

from contracts.core.admin_base import OwnedStackedInline, OwnedTabularInline, TrackedAdmin
from contracts.core.errors import Refusal
from contracts.core.forms import DayField
from contracts.documents.storage import pdf_response
from contracts.pricesheets import sheets
from contracts.pricesheets.models import OtherFee, SheetContent, TextSection
from contracts.tariffs.models import Tariff


class DayForm(forms.Form):
    on = DayField(label=_("Prices on"))


class TextSectionInline(OwnedStackedInline):
    model = TextSection
    fields = [("title", "position", "before_prices"), "text"]


class OtherFeeInline(OwnedTabularInline):
    model = OtherFee
    hide_title = True


@admin.register(SheetContent)
class SheetContentAdmin(TrackedAdmin):
    list_display = ["name"]
    fields = readonly_fields = ("name",)
    inlines = [TextSectionInline, OtherFeeInline]
    change_form_outer_before_template = "pricesheets/editions.html"

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def render_change_form(self, request: HttpRequest, context: Any, **kwargs: Any) -> Any:
        tariff = kwargs["obj"]
        context["day_form"] = DayForm(initial={"on": tariff.utility.today()})
        context["editions"] = tariff.editions.all()
        return super().render_change_form(request, context, **kwargs)

    def get_urls(self) -> list[URLPattern]:
        return [
            self.page("<int:pk>/preview/", self.preview, "preview", permission="view"),
            self.page("<int:pk>/publish/", self.publish, "publish", permission="change"),
            *super().get_urls(),
        ]

    def _day(self, request: HttpRequest) -> Any:
        form = DayForm(request.POST or request.GET)
        if not form.is_valid():
            raise Refusal(form.errors["on"][0])
        return form.cleaned_data["on"]

    def preview(self, request: HttpRequest, tariff: Tariff) -> HttpResponse:
        try:
            on = self._day(request)
            return pdf_response(sheets.preview(tariff, on), sheets.filename(tariff, on))
        except Refusal as refusal:
            messages.error(request, str(refusal))
        return redirect("admin:pricesheets_sheetcontent_change", tariff.pk)

    def publish(self, request: HttpRequest, tariff: Tariff) -> HttpResponse:
        if request.method == "POST":
            try:
                sheets.publish(tariff, self._day(request))
                messages.success(request, _("The price sheet is published."))
            except Refusal as refusal:
                messages.error(request, str(refusal))
        return redirect("admin:pricesheets_sheetcontent_change", tariff.pk)
