"""The steps from an offer to supply."""

from dateutil.relativedelta import relativedelta
from django import forms
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from billing.invoices.flex_fees import uninvoiced_stages
from billing.lifecycle.admin.step_form import StepForm, amount_field
from billing.lifecycle.commissioning import commission, has_fees_to_invoice, invoice_fees
from billing.lifecycle.flex_fees import is_in_doubt
from billing.lifecycle.meters import NewMeter
from billing.lifecycle.models import Event
from billing.lifecycle.offers import make_offer, sign
from contracts.core.forms import DayField, NumberField
from contracts.metering.forms import RegisterField
from contracts.metering.units import Unit
from contracts.supply.models import Contract


def _agreed_fee() -> NumberField:
    return amount_field(
        capfirst(_("agreed connection fee")), _("Without VAT. Empty: the tariff's fee.")
    )


class BeforeSigning(StepForm):
    is_next = True

    @classmethod
    def applies_to(cls, contract: Contract) -> bool:
        return not (contract.start or contract.signed_on or contract.is_vacancy)


class Offer(BeforeSigning):
    title = _("Make an offer")
    explanation = _("The offer shows the prices of its date. A later offer replaces it.")

    on = DayField(label=capfirst(_("offered on")))
    valid_until = DayField(label=capfirst(_("offer valid until")))

    def prepare(self) -> None:
        self.initial = {"on": self.today, "valid_until": self.today + relativedelta(months=3)}

    def run(self) -> Event:
        return make_offer(self.contract, **self.cleaned_data, by=self.by)


class Signing(BeforeSigning):
    title = _("Record the signing")

    on = DayField(label=capfirst(_("signed on")))

    def prepare(self) -> None:
        self.initial = {"on": self.today}

    def run(self) -> Event:
        return sign(self.contract, **self.cleaned_data, today=self.today, by=self.by)


class Commissioning(StepForm):
    title = _("Commission")
    explanation = _("Supply starts. The connection fee and the Flex fee are invoiced.")
    is_next = True

    first_day = DayField(label=capfirst(_("first day of supply")))
    agreed_fee = _agreed_fee()

    @classmethod
    def applies_to(cls, contract: Contract) -> bool:
        return bool(contract.signed_on and not contract.start)

    def prepare(self) -> None:
        self.initial = {"first_day": self.today, "agreed_fee": self.contract.agreed_connection_fee}
        before_supply = _("Before any heat was taken.")
        self.ask_for_registers(before_supply)
        if not self.meters:
            self.fields |= {
                "number": forms.CharField(label=capfirst(_("meter number")), max_length=40),
                "unit": forms.ChoiceField(label=capfirst(_("unit of the display")), choices=Unit),
                "value": RegisterField(label=_("First reading"), help_text=before_supply),
            }

    def run(self) -> Event:
        data = self.cleaned_data
        return commission(
            self.contract,
            first_day=data["first_day"],
            today=self.today,
            registers=self.registers,
            new_meter=None
            if self.meters
            else NewMeter(data["number"], data["value"], data["unit"]),
            agreed_fee=data["agreed_fee"],
            by=self.by,
        )


class OpenFees(StepForm):
    title = _("Invoice open fees")
    explanation = _("For a connection fee or Flex fee that was cancelled or not invoiced yet.")
    is_next = True

    agreed_fee = _agreed_fee()

    @classmethod
    def applies_to(cls, contract: Contract) -> bool:
        return has_fees_to_invoice(contract)

    def prepare(self) -> None:
        self.initial = {"agreed_fee": self.contract.agreed_connection_fee}
        if any(map(is_in_doubt, uninvoiced_stages([self.contract.pk]))):
            label = _("The previous system did not invoice the Flex fee")
            self.fields["bought_here"] = forms.BooleanField(label=label, required=False)

    def run(self) -> Event:
        return invoice_fees(self.contract, **self.cleaned_data, today=self.today, by=self.by)
