from datetime import date
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from billing.payments.admin.forms import BookingForm, NoteForm, amount_field
from billing.payments.admin.pages import OperationForm
from contracts.core.admin_base import current_utility
from contracts.core.forms import DayField
from contracts.networks.closed_days import first_open_day
from contracts.pricing.periods import DAY, Period, cycle_around


class ReportForm(forms.Form):
    """Bound to the address, with defaults for what it leaves out."""

    def __init__(self, request: HttpRequest) -> None:
        defaults = self.defaults(current_utility(request).today())
        super().__init__(defaults | request.GET.dict(), label_suffix="")

    def defaults(self, today: date) -> dict[str, Any]:
        raise NotImplementedError


class DayForm(ReportForm):
    day = DayField(label=_("Open at the end of"))

    def defaults(self, today: date) -> dict[str, Any]:
        return {"day": today}


class PeriodForm(ReportForm):
    start = DayField(label=_("From"))
    end = DayField(label=_("To"))

    def defaults(self, today: date) -> dict[str, Any]:
        return {"start": date(today.year, 1, 1), "end": today}

    def clean(self) -> None:
        if not self.errors and self.cleaned_data["end"] < self.cleaned_data["start"]:
            raise ValidationError(_("The end is before the start."))

    @property
    def period(self) -> Period:
        return Period(self.cleaned_data["start"], self.cleaned_data["end"])


class StatementForm(PeriodForm):
    def defaults(self, today: date) -> dict[str, Any]:
        return {"start": date(today.year - 1, 1, 1), "end": today}


class RevenueForm(PeriodForm):
    months = forms.TypedChoiceField(
        label=_("Sums for each"),
        coerce=int,
        choices=[(1, _("Month")), (3, _("Quarter")), (6, _("Half-year")), (12, _("Year"))],
    )

    def defaults(self, today: date) -> dict[str, Any]:
        return super().defaults(today) | {"months": 3}


class UnfinishedForm(ReportForm):
    """Proposes the end of the last quarter, or the last closed day if that is later."""

    day = DayField(label=_("Days through"))

    def __init__(self, request: HttpRequest) -> None:
        self._first_open_day = first_open_day(current_utility(request))
        super().__init__(request)

    def defaults(self, today: date) -> dict[str, Any]:
        return {"day": max(cycle_around(today, months=3).start, self._first_open_day) - DAY}


class ClosingForm(OperationForm):
    last_day = DayField(label=_("Last day to be closed"))


class WriteOffForm(NoteForm):
    seen = forms.DecimalField(widget=forms.HiddenInput)


class OpeningBalanceForm(NoteForm, BookingForm):
    amount = amount_field(_("Amount"), help_text=_("Positive for a debt, negative for credit."))
    field_order = ["amount"]
