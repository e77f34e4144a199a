"""Saving a tariff's prices and levies through the operation that checks and announces them."""

from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import fields
from typing import Any, ClassVar

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.html import format_html
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _
from unfold.widgets import UnfoldAdminTextareaWidget, UnfoldAdminTextInputWidget

from contracts.core.admin_base import TrackedAdmin
from contracts.core.errors import Refusal
from contracts.core.formats import format_day
from contracts.indexation.changes.entering import entering_prices
from contracts.indexation.changes.recording import Grounds
from contracts.indexation.changes.undated import HOW_TOLD_LENGTH, UntoldRise
from contracts.indexation.models import Adjustment
from contracts.tariffs.models import Tariff


def point_to_notices(request: HttpRequest, adjustments: Sequence[Adjustment]) -> None:
    for adjustment in adjustments:
        url = reverse("admin:indexation_adjustment_change", args=[adjustment.pk])
        text = _("Customers must be told of the prices from %(day)s.")
        parts = text % {"day": format_day(adjustment.valid_from)}, url, _("Send the notices")
        messages.warning(request, format_html('{} <a class="underline" href="{}">{}</a>', *parts))


class GroundsForm(forms.ModelForm):
    # What only showed while saving, such as a price above the formula's.
    late_refusal: ClassVar[Refusal | None] = None

    statutory_basis = forms.CharField(
        label=capfirst(_("statutory basis")),
        required=False,
        max_length=200,
        widget=UnfoldAdminTextInputWidget,
        help_text=_("Only for a levy, or for a price above the formula's."),
    )
    written_calculation = forms.CharField(
        label=capfirst(_("written calculation")),
        required=False,
        max_length=5000,
        widget=UnfoldAdminTextareaWidget({"rows": 3}),
    )
    short_notice_reason = forms.CharField(
        label=_("Reason for the short notice"),
        required=False,
        max_length=500,
        widget=UnfoldAdminTextInputWidget,
        help_text=_("Only if the notice period is not kept. Customers will see it."),
    )
    how_told = forms.CharField(
        label=_("How customers were told"),
        required=False,
        max_length=HOW_TOLD_LENGTH,
        widget=UnfoldAdminTextInputWidget,
        help_text=_("For example the date of your letter. It is kept in the tariff's history."),
    )

    def clean(self) -> dict[str, Any]:
        if self.late_refusal:
            raise forms.ValidationError(str(self.late_refusal))
        return super().clean() or self.cleaned_data

    def grounds(self) -> Grounds:
        return Grounds(**{field.name: self.cleaned_data[field.name] for field in fields(Grounds)})


class PriceEntryAdmin(TrackedAdmin):
    """For a page on which a tariff's prices or levies can change."""

    def tariff_of(self, request: HttpRequest, obj: Any) -> Tariff | None:
        """Return the stored tariff that the page is about."""
        raise NotImplementedError

    def get_fieldsets(self, request: HttpRequest, obj: Any = None) -> Any:
        """Ask for grounds only where a clause can demand them, and fold them away until it does."""
        fieldsets, tariff = super().get_fieldsets(request, obj), self.tariff_of(request, obj)
        is_untold = isinstance(getattr(request, "late_refusal", None), UntoldRise)
        if is_untold or request.POST.get("how_told"):
            fieldsets = [(None, {"fields": ["how_told"]}), *fieldsets]
        clause, names = getattr(tariff, "clause", None), []
        if tariff and clause and self.has_change_permission(request, obj):
            names += ["statutory_basis", "written_calculation"] if clause.is_ceiling else []
            names += ["short_notice_reason"] if clause.notice_months else []
        if not (tariff and names and tariff.contracts.exists()):
            return fieldsets
        is_asked = hasattr(request, "late_refusal") or any(map(request.POST.get, names))
        options = {"fields": names, "classes": [] if is_asked else ["collapse"]}
        return [*fieldsets, (_("Exceptions to the price clause"), options)]

    def get_form(self, request: HttpRequest, obj: Any = None, **kwargs: Any) -> Any:
        form: Any = super().get_form(request, obj, **kwargs)
        form.late_refusal = getattr(request, "late_refusal", None)
        return form

    def changeform_view(self, request: Any, *args: Any, **kwargs: Any) -> HttpResponse:
        try:
            return super().changeform_view(request, *args, **kwargs)
        except Refusal as refusal:
            request.late_refusal = refusal
        return super().changeform_view(request, *args, **kwargs)

    def entering(
        self, request: Any, tariff: Tariff, grounds: Grounds
    ) -> AbstractContextManager[list[Adjustment]]:
        return entering_prices(tariff, grounds, on=tariff.utility.today(), by=request.user)

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        """Leave the row to `save_related`, since the operation must see it with its inlines."""

    def save_related(self, request: HttpRequest, form: Any, formsets: Any, change: bool) -> None:
        tariff = self.tariff_of(request, form.instance)
        entry = self.entering(request, tariff, form.grounds()) if tariff else nullcontext(())
        with entry as owing:
            super().save_model(request, form.instance, form, change)
            super().save_related(request, form, formsets, change)
        point_to_notices(request, owing)
