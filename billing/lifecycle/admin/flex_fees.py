"""The step that records which Flex fees the previous system invoiced."""

from django import forms
from django.utils.translation import gettext_lazy as _

from billing.invoices.flex_fees import fee_of
from billing.lifecycle.admin.step_form import StepForm
from billing.lifecycle.flex_fees import record_fees_invoiced_elsewhere, stages_not_invoiced_here
from billing.lifecycle.models import Event
from contracts.core.formats import format_money
from contracts.supply.models import Contract


class FlexFeeElsewhere(StepForm):
    title = _("Flex fee from the previous system")
    explanation = _(
        "A fee that the previous system invoiced is not invoiced again, and the stage keeps its "
        "whole credit. If part of the credit was used there, enter what is left on the tab "
        "“Flex stages” instead."
    )

    @classmethod
    def applies_to(cls, contract: Contract) -> bool:
        return bool(contract.start and stages_not_invoiced_here(contract))

    def prepare(self) -> None:
        label = _("The previous system invoiced stage %(stage)s: %(fee)s without VAT")
        for stage in stages_not_invoiced_here(self.contract):
            fee = format_money(fee_of(stage), self.contract.utility.currency)
            self.fields[f"stage_{stage.position}"] = forms.BooleanField(
                label=label % {"stage": stage, "fee": fee},
                initial=bool(stage.fee_invoiced_elsewhere),
                required=False,
            )

    def run(self) -> Event:
        ticked = [int(name.removeprefix("stage_")) for name, on in self.cleaned_data.items() if on]
        return record_fees_invoiced_elsewhere(self.contract, ticked, today=self.today, by=self.by)
