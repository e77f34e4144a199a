"""Form helpers for the admin."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from contracts.core.errors import Refusal
from contracts.pricing.rounding import trimmed


@contextmanager
def refusal_as_form_error() -> Iterator[None]:
    try:
        yield
    except Refusal as refusal:
        raise ValidationError(str(refusal)) from refusal


class PlainNumbersForm(forms.ModelForm):
    """Shows 13.65 as it was typed, rather than the stored 13.6500."""

    def get_initial_for_field(self, field: forms.Field, field_name: str) -> Any:
        value = super().get_initial_for_field(field, field_name)
        if not isinstance(value, Decimal):
            return value
        has_cents = value % 1 and getattr(field, "decimal_places", 0) >= 2
        return trimmed(value, 2 if has_cents else 0)


class DayField(forms.DateField):
    """The browser's date picker, for a year that is not a slip of the keyboard."""

    widget = forms.DateInput({"type": "date"}, format="%Y-%m-%d")

    def validate(self, value: date | None) -> None:
        super().validate(value)
        if value and not 1900 <= value.year <= 2200:
            raise ValidationError(_("Enter a date between the years 1900 and 2200."))
