from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.contrib import admin
from django.contrib.admin.widgets import AutocompleteSelect
from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from billing.payments.admin.pages import OperationForm
from billing.payments.bundles import Payable, find_bundles
from billing.payments.models import Entry, Payment
from contracts.core.forms import DayField, NumberField


def amount_field(label: Any, **options: Any) -> NumberField:
    return NumberField(label=label, max_digits=11, decimal_places=2, shows_cents=True, **options)


class NoteForm(OperationForm):
    note = forms.CharField(label=_("Note"), max_length=200, required=False)


class BookingForm(OperationForm):
    on = DayField(label=_("Date"))

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial.setdefault("on", self.utility.today())

    def clean_on(self) -> date:
        if self.cleaned_data["on"] > self.utility.today():
            raise ValidationError(_("The date is in the future."))
        return self.cleaned_data["on"]


class _Autocomplete(AutocompleteSelect):
    def optgroups(self, name: str, value: Any, attrs: Any = None) -> Any:
        """Django fails to show the form again if what was sent is no id."""
        return super().optgroups(name, [pk for pk in value if pk.isdecimal()], attrs)


class CustomerForm(OperationForm):
    customer: Any = forms.ModelChoiceField(None, label=_("Customer"))

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        field: Any = self.fields["customer"]
        field.widget = _Autocomplete(Entry.customer.field, admin.site)
        field.queryset = self.utility.customers.all()


class PayerForm(CustomerForm):
    """An invoice, a customer, or both."""

    invoice = forms.CharField(
        label=_("Invoice number or payment reference"),
        max_length=40,
        required=False,
        help_text=_("Without an invoice, the customer's oldest debts are settled first."),
    )
    field_order = ["invoice", "customer"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["customer"].required = False

    def clean_invoice(self) -> Payable | None:
        if not (text := "".join(self.cleaned_data["invoice"].upper().split())):
            return None
        issued = self.utility.invoices.issued()
        if invoice := issued.filter(number=text).first() or issued.filter(reference=text).first():
            return invoice
        if bundles := find_bundles(self.utility, [text]):
            return bundles[0]
        raise ValidationError(_("No invoice has this number or payment reference."))

    def clean(self) -> dict[str, Any]:
        values = self.cleaned_data
        if not self.errors and not values["customer"]:
            if not values["invoice"]:
                raise ValidationError(_("Enter an invoice or choose a customer."))
            values["customer"] = values["invoice"].customer
        return values


class MoneyForm(BookingForm):
    amount = amount_field(_("Amount"), min_value=Decimal("0.01"))
    method = forms.ChoiceField(label=_("Paid by"), choices=Payment.Method.choices)
    text = forms.CharField(label=_("Note"), max_length=200, required=False)


class PaymentForm(PayerForm, MoneyForm):
    field_order = ["invoice", "customer", "amount"]


class RefundForm(CustomerForm, MoneyForm):
    field_order = ["customer", "amount"]


class ReturnForm(BookingForm):
    charges = amount_field(
        _("Bank charges"),
        min_value=0,
        initial=0,
        help_text=_("If the bank debited more than the payment. The customer owes them."),
    )


class ChoiceForm(OperationForm):
    choice: Any = forms.ModelChoiceField(
        None, label=pgettext_lazy("payment", "Belongs to"), widget=forms.RadioSelect
    )

    def __init__(self, *args: Any, choices: QuerySet[Any], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        field: Any = self.fields["choice"]
        field.queryset = choices


class BankFileForm(OperationForm):
    file = forms.FileField(
        label=_("File"), widget=forms.FileInput({"accept": ".xml,.zip"}), max_length=255
    )
