"""The forms for a correction, a goodwill credit and an invoice without a contract."""

from decimal import Decimal

from django import forms
from django.contrib.auth.base_user import AbstractBaseUser
from django.http import QueryDict
from django.utils.functional import Promise
from django.utils.translation import gettext_lazy as _

from billing.invoices.correctable import correctable_lines
from billing.invoices.models import Invoice
from billing.lifecycle.admin.changes import ItemForm, OneOffInvoice
from billing.lifecycle.admin.step_form import amount_field
from billing.lifecycle.crediting import correct, grant_goodwill
from billing.lifecycle.invoicing import invoice_customer
from contracts.core.forms import DayField
from contracts.supply.models import Customer
from contracts.tariffs.line_texts import describe


def _reason_field() -> forms.CharField:
    return forms.CharField(
        label=_("Reason"),
        max_length=500,
        widget=forms.Textarea({"rows": 2}),
        help_text=_("The document states it, so write it for the customer."),
    )


class DocumentForm(forms.Form):
    """Asks for what one document needs. `issue` calls the operation."""

    title: Promise | str
    explanation: Promise | str
    template = "invoices/document.html"

    def __init__(self, data: QueryDict | None, customer: Customer) -> None:
        self.customer, self.today = customer, customer.utility.today()
        super().__init__(data, initial={"supplied_on": self.today}, label_suffix="")

    def issue(self, by: AbstractBaseUser | None) -> Invoice:
        raise NotImplementedError


class CorrectionForm(DocumentForm):
    explanation = _(
        "Enter how much of each line is credited. A correction changes only money. If a reading, "
        "a price or a day is wrong, cancel the invoice and bill again instead."
    )
    template = "invoices/correction.html"

    reason = _reason_field()

    def __init__(self, data: QueryDict | None, invoice: Invoice) -> None:
        super().__init__(data, invoice.customer)
        self.title = _("Correct part of invoice %(invoice)s") % {"invoice": invoice}
        self.invoice, self.rows = invoice, []
        for line in correctable_lines(invoice):
            text, name = describe(line.row.as_line(), invoice.currency), f"line_{line.row.position}"
            widget = forms.TextInput({"aria-label": text.title, "inputmode": "decimal"})
            self.fields[name] = amount_field(text.title, widget=widget)
            self.rows.append((line, text, self[name]))

    def issue(self, by: AbstractBaseUser | None) -> Invoice:
        typed = {
            line.row.position: self.cleaned_data[field.name] for line, _text, field in self.rows
        }
        amounts = {position: amount for position, amount in typed.items() if amount}
        reason = self.cleaned_data["reason"]
        return correct(self.invoice, amounts, reason=reason, today=self.today, by=by)


class GoodwillForm(DocumentForm):
    title = _("Give a goodwill credit")
    explanation = _(
        "It is set against what the customer owes. The rest comes off the next invoice, or can "
        "be refunded."
    )

    amount = amount_field(_("Amount with VAT"), required=True, min_value=Decimal("0.01"))
    reason = _reason_field()
    supplied_on = DayField(
        label=_("Day of the supply that it is for"), help_text=_("It decides the VAT rate.")
    )
    is_exempt = forms.BooleanField(
        label=_("Bears no VAT, as it is compensation and lowers no price"), required=False
    )

    def __init__(self, data: QueryDict | None, customer: Customer) -> None:
        super().__init__(data, customer)
        if contracts := customer.contracts.exclude(start=None):
            self.fields["contract"] = forms.ModelChoiceField(
                contracts, label=_("Contract"), required=False
            )

    def issue(self, by: AbstractBaseUser | None) -> Invoice:
        values = dict(self.cleaned_data)
        bears_vat = not values.pop("is_exempt")
        return grant_goodwill(self.customer, **values, bears_vat=bears_vat, today=self.today, by=by)


class CustomerInvoiceForm(DocumentForm):
    title = _("Write an invoice without a contract")
    explanation = OneOffInvoice.explanation

    supplied_on = OneOffInvoice.base_fields["supplied_on"]
    note = OneOffInvoice.base_fields["note"]

    def __init__(self, data: QueryDict | None, customer: Customer) -> None:
        super().__init__(data, customer)
        every = [ItemForm(data, n) for n in range(OneOffInvoice.MOST_LINES)]
        filled = [n for n, line in enumerate(every, 1) if self.is_bound and line.has_changed()]
        self.lines = every[: max(filled, default=0) + OneOffInvoice.EMPTY_LINES]

    def is_valid(self) -> bool:
        return super().is_valid() and all(line.is_valid() for line in self.lines)

    def issue(self, by: AbstractBaseUser | None) -> Invoice:
        items = [line.item() for line in self.lines if line.has_changed()]
        return invoice_customer(self.customer, items, **self.cleaned_data, today=self.today, by=by)
