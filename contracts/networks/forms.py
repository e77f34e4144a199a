from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.formats import get_format
from django.utils.translation import gettext_lazy as _
from unfold.widgets import UnfoldAdminColorInputWidget, UnfoldAdminTextInputWidget

from contracts.core.formats import format_number
from contracts.core.forms import DayField, refusal_as_form_error, typed_number
from contracts.core.images import PictureField
from contracts.networks.closed_days import refuse_if_closed
from contracts.networks.locks import lock_books
from contracts.networks.registration import changes_after_registration
from contracts.pricing.periods import FIRST_DAY
from contracts.supply.billed import refuse_if_billed


class UtilityForm(forms.ModelForm):
    new_logo = PictureField(label=_("New logo"), required=False, longest_side=600)
    remove_logo = forms.BooleanField(label=_("Remove the logo"), required=False)
    vat_since = DayField(
        label=_("Change of registration from"),
        required=False,
        help_text=_("Only when you register or deregister: the first day with, or without, VAT."),
        widget=UnfoldAdminTextInputWidget({"type": "date"}),
    )

    class Meta:
        widgets = {"colour": UnfoldAdminColorInputWidget}

    def clean_vat_since(self) -> date | None:
        utility, registered = self.instance, self.cleaned_data["vat_registered"]
        since: date | None = self.cleaned_data["vat_since"]
        if since is None and registered == utility.vat_registered:
            return None
        if since is None and utility.contracts.exists():
            raise ValidationError(_("Enter the first day with, or without, VAT."))
        # The admin saves in the transaction in which it validates, so the lock still holds then.
        lock_books(utility)
        with refusal_as_form_error():
            utility.vat_changes = changes_after_registration(
                utility, registered=registered, since=since or FIRST_DAY
            )
        return since

    def save(self, commit: bool = True) -> Any:
        # The old file stays, because issued invoices name it.
        if self.cleaned_data["new_logo"] or self.cleaned_data["remove_logo"]:
            self.instance.logo = self.cleaned_data["new_logo"] or ""
        return super().save(commit)


class MonthWeightsField(forms.CharField):
    """Twelve numbers in one line, stored as a list of strings."""

    widget = UnfoldAdminTextInputWidget

    def prepare_value(self, value: Any) -> Any:
        mark = get_format("DECIMAL_SEPARATOR")
        return " ".join(value).replace(".", mark) if isinstance(value, list) else value

    def to_python(self, value: Any) -> Any:
        words = (value or "").replace(";", " ").replace(", ", " ").split()
        if len(words) in (0, 12):
            weights = [typed_number(word, 4) for word in words]
            if not words or (min(weights) >= 0 and 0 < max(weights) < 10**6):
                return [f"{weight.quantize(Decimal('0.0001')).normalize():f}" for weight in weights]
        raise ValidationError(_("Enter twelve numbers, separated by spaces."))


class NetworkForm(forms.ModelForm):
    degree_days = MonthWeightsField(
        label=_("Degree days"),
        required=False,
        help_text=_("Twelve weights, January to December. Leave empty for the standard ones."),
    )


class VatRateForm(forms.ModelForm):
    def clean_valid_from(self) -> Any:
        valid_from = self.cleaned_data["valid_from"]
        with refusal_as_form_error():
            refuse_if_billed(valid_from, contract__utility=self.instance.utility)
        return valid_from


class VatMethodForm(forms.ModelForm):
    def clean_valid_from(self) -> date:
        valid_from: date = self.cleaned_data["valid_from"]
        lock_books(self.instance.utility)
        with refusal_as_form_error():
            refuse_if_closed(self.instance.utility, valid_from)
        return valid_from


class FuelSharesFormSet(forms.BaseInlineFormSet):
    def clean(self) -> None:
        if any(self.errors) or not self.management_form.is_valid():
            return
        rows = [row for row in self.cleaned_data if row and not row.get("DELETE")]
        if (total := sum(row["percent"] for row in rows)) != 100:
            message = _("The shares add up to %(total)s %%, not to 100 %%.")
            raise ValidationError(message % {"total": format_number(total)})
