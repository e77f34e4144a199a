from decimal import Decimal
from typing import Any

from django import forms
from django.contrib import admin
from django.contrib.admin.widgets import AutocompleteSelect
from django.db.models import Model
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from contracts.core.forms import DayField, refusal_as_form_error, typed_formfield
from contracts.core.models import owned_by
from contracts.metering.meters import refuse_number_in_use
from contracts.metering.models import Meter, Reading
from contracts.metering.units import Unit
from contracts.networks.models import Network, Utility
from contracts.tables.forms import UploadForm
from contracts.tables.values import BadValue, parse_number

_METERS_OWN = ("", _("That of the meter"))


def typed_register(text: str, unit: str) -> Decimal:
    """Displays in MWh and GJ have three decimals. In another unit, 18.250 could mean two things."""
    decimal_mark = ("," if "," in text else ".") if unit in (Unit.MWH, Unit.GJ) else ""
    try:
        return parse_number(text, decimal_mark)
    except BadValue:
        message = _("“%(value)s” is not clear. Type a number like 18250 or 18250.5.")
        raise forms.ValidationError(message % {"value": text}) from None


class RegisterField(forms.CharField):
    widget = forms.TextInput({"inputmode": "decimal", "autocomplete": "off"})

    def __init__(self, **options: Any) -> None:
        super().__init__(max_length=30, **options)


class RegistersForm(forms.Form):
    """Makes numbers of its `RegisterField`s, once their unit is known."""

    def __init__(self, *args: Any, meter: Meter | None = None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.meter, self.label_suffix = meter, ""

    def unit_of(self, name: str) -> str:
        meter = self.cleaned_data.get("meter", self.meter)
        return self.cleaned_data.get("unit") or (meter.unit if meter else Unit.KWH)

    def clean(self) -> None:
        for name, text in list(self.cleaned_data.items()):
            if isinstance(self.fields[name], RegisterField):
                try:
                    value = typed_register(text, self.unit_of(name)) if text else None
                    self.cleaned_data[name] = value
                except forms.ValidationError as error:
                    self.add_error(name, error)


def _search_box(model: type[Model], name: str, utility: Utility) -> forms.Field:
    field: Any = model._meta.get_field(name)
    return forms.ModelChoiceField(
        owned_by(field.related_model.objects.all(), utility),
        label=capfirst(field.verbose_name),
        widget=AutocompleteSelect(field, admin.site),
    )


def _meter_field(name: str, **options: Any) -> Any:
    return typed_formfield(Meter._meta.get_field(name), **options)


class CorrectionForm(RegistersForm):
    day = DayField(label=_("Date"))
    value = RegisterField(label=_("Meter reading"))
    unit = forms.ChoiceField(label=_("Unit"), required=False, choices=[_METERS_OWN, *Unit.choices])
    note = forms.CharField(label=_("Remark"), required=False, max_length=200)


class ReadingForm(CorrectionForm):
    def __init__(self, *args: Any, utility: Utility, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields = {"meter": _search_box(Reading, "meter", utility), **self.fields}


class EstimateForm(RegistersForm):
    day = DayField(label=_("Date"))
    value = RegisterField(
        label=_("Your own estimate"), required=False, help_text=_("Empty: by degree days.")
    )


class RemovalForm(RegistersForm):
    on = DayField(label=_("Date"))
    last_value = RegisterField(
        label=_("Last reading of the old meter"),
        required=False,
        help_text=_("If it cannot be read, leave this empty and estimate it afterwards."),
    )


class _NewMeterForm(RegistersForm):
    on = DayField(label=_("Date"))
    number = _meter_field("number", label=_("Number of the new meter"))
    first_value = RegisterField(label=_("First reading of the new meter"))
    unit = _meter_field("unit")
    digits = _meter_field("digits")
    calibrated_until = DayField(label=_("Calibration valid until"), required=False)
    location = _meter_field("location")


class InstallationForm(_NewMeterForm):
    def __init__(self, *args: Any, utility: Utility, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields = {"connection": _search_box(Meter, "connection", utility), **self.fields}


class ExchangeForm(_NewMeterForm, RemovalForm):
    def unit_of(self, name: str) -> str:
        return self.meter.unit if self.meter and name == "last_value" else super().unit_of(name)


class MeterForm(forms.ModelForm):
    def clean_number(self) -> str:
        self.instance.number = self.cleaned_data["number"]
        with refusal_as_form_error():
            refuse_number_in_use(self.instance)
        return self.instance.number


class RoundForm(forms.Form):
    day = DayField(label=_("Date"))
    network = forms.ModelChoiceField(
        Network.objects.none(), label=_("Network"), required=False, empty_label=_("All")
    )
    q = forms.CharField(label=_("Street, town or meter"), required=False, max_length=100)
    missing = forms.BooleanField(label=_("Only those still missing"), required=False)

    def __init__(self, data: Any, utility: Utility) -> None:
        super().__init__({"day": utility.today().isoformat(), **data.dict()}, label_suffix="")
        self.fields["network"].queryset = utility.networks.all()  # type: ignore[attr-defined]


class ReadingsUploadForm(UploadForm):
    unit = forms.ChoiceField(
        label=_("Unit, where the file names none"),
        required=False,
        choices=[_METERS_OWN, *Unit.choices],
    )
    skip_unknown = forms.BooleanField(
        label=_("Leave out meters that are not known here"), required=False
    )
