"""The steps that change a running contract."""

from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.db.models import QuerySet
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from billing.lifecycle.admin.step_form import StepForm, amount_field
from billing.lifecycle.capacity import change_capacity
from billing.lifecycle.connection_fees import is_fee_known
from billing.lifecycle.invoicing import Item, invoice_items
from billing.lifecycle.late_capacity import charge_capacity_at_once, late_changes
from billing.lifecycle.models import Event
from billing.lifecycle.sealing import seal, sealing_from, unseal
from billing.lifecycle.waivers import waive, withdraw_waiver
from contracts.core.days import YEARS
from contracts.core.forms import DayField, WholeNumberField
from contracts.pricing.inputs import SurchargeKind
from contracts.pricing.periods import DAY
from contracts.supply.billed import billed_through, is_fully_billed
from contracts.supply.models import Contract
from contracts.surcharges.assessing import surcharge_rules
from contracts.surcharges.evidence import Evidence
from contracts.surcharges.models import KINDS, Waiver


class WhileSupplied(StepForm):
    @classmethod
    def applies_to(cls, contract: Contract) -> bool:
        return super().applies_to(contract) and not is_fully_billed(contract)


class CapacityChange(WhileSupplied):
    title = _("Change the capacity")
    explanation = _(
        "An increase costs the new connection fee less what was charged. A decrease refunds "
        "nothing."
    )

    kw = amount_field(
        _("New capacity in kW"), required=True, min_value=Decimal("0.01"), max_digits=8
    )
    on = DayField(label=capfirst(_("changed on")))
    agreed_extra_fee = amount_field(
        _("Agreed extra connection fee"), _("Without VAT. Empty: the tariff's fee.")
    )
    charged_before = amount_field(
        capfirst(_("connection fee charged by the previous system")),
        _("Without VAT. It is deducted when the capacity is increased."),
    )

    def prepare(self) -> None:
        self.initial = {"on": self.today}
        if is_fee_known(self.contract.connection):
            del self.fields["charged_before"]

    def run(self) -> Event:
        return change_capacity(self.contract, **self.cleaned_data, today=self.today, by=self.by)


class CapacityAtOnce(StepForm):
    title = _("Charge the capacity that is set")
    explanation = _(
        "The tariff counts a change of capacity at once, but one was recorded for the next "
        "billing year. Settlements since the change are cancelled and issued again."
    )

    @classmethod
    def applies_to(cls, contract: Contract) -> bool:
        return bool(late_changes(contract))

    def run(self) -> Event:
        return charge_capacity_at_once(self.contract, today=self.today, by=self.by)


class Sealing(WhileSupplied):
    title = _("Seal")
    explanation = _("Sealed days bear no capacity price, the first and the last included.")

    first_day = DayField(label=capfirst(_("first sealed day")))
    last_day = DayField(
        label=capfirst(_("last sealed day")), required=False, help_text=_("Empty: not known yet.")
    )

    @classmethod
    def applies_to(cls, contract: Contract) -> bool:
        return (
            contract.tariff.allows_sealing
            and super().applies_to(contract)
            and not contract.sealings.filter(last_day=None).exists()
        )

    def prepare(self) -> None:
        self.initial = {"first_day": self.today}

    def run(self) -> Event:
        return seal(self.contract, **self.cleaned_data, today=self.today, by=self.by)


class Unsealing(WhileSupplied):
    title = _("Remove the seal")

    last_day = DayField(
        label=capfirst(_("last sealed day")),
        help_text=_("The day before the first sealed day takes the sealing back."),
    )

    @classmethod
    def applies_to(cls, contract: Contract) -> bool:
        through = billed_through(contract)
        return bool(
            through and super().applies_to(contract) and sealing_from(contract, through + DAY)
        )

    def prepare(self) -> None:
        sealing = self.contract.sealings.last()
        self.initial = {"last_day": min(self.today, (sealing and sealing.last_day) or date.max)}

    def run(self) -> Event:
        return unseal(self.contract, **self.cleaned_data, by=self.by)


class Waiving(WhileSupplied):
    title = _("Waive a surcharge")

    kind = forms.TypedChoiceField(label=capfirst(_("surcharge")), coerce=SurchargeKind)
    year = WholeNumberField(
        label=_("Year that was over the limit"),
        help_text=_("The surcharge would fall in the year after."),
        min_value=YEARS[0],
        max_value=YEARS[-1],
    )
    reason = forms.CharField(label=capfirst(_("reason")), max_length=500)

    @classmethod
    def applies_to(cls, contract: Contract) -> bool:
        return bool(surcharge_rules(contract.tariff)) and super().applies_to(contract)

    def prepare(self) -> None:
        first_open_day = (billed_through(self.contract) or self.today) + DAY
        self.initial = {"year": first_open_day.year - 1}
        kind: Any = self.fields["kind"]
        kind.choices = [(key.value, KINDS[key]) for key in surcharge_rules(self.contract.tariff)]

    def run(self) -> Event:
        return waive(self.contract, **self.cleaned_data, today=self.today, by=self.by)


class WaiverWithdrawal(WhileSupplied):
    title = _("Withdraw a waiver")

    @classmethod
    def waivers(cls, contract: Contract) -> QuerySet[Waiver]:
        return Waiver.objects.filter(contract__in=Evidence(contract).lineage)

    @classmethod
    def applies_to(cls, contract: Contract) -> bool:
        return Waiving.applies_to(contract) and cls.waivers(contract).exists()

    def prepare(self) -> None:
        self.fields["waiver"] = forms.ModelChoiceField(
            self.waivers(self.contract).reverse(), label=capfirst(_("waiver")), empty_label=None
        )

    def run(self) -> Event:
        waiver = self.cleaned_data["waiver"]
        kind = SurchargeKind(waiver.kind)
        return withdraw_waiver(self.contract, kind, waiver.year, today=self.today, by=self.by)


class ItemForm(forms.Form):
    text = forms.CharField(label=capfirst(_("description")), max_length=200)
    quantity = amount_field(
        _("Quantity"),
        min_value=Decimal("0.001"),
        max_digits=9,
        decimal_places=3,
        widget=forms.TextInput({"placeholder": "1"}),
    )
    price = amount_field(_("Price without VAT"), required=True, min_value=None)
    is_exempt = forms.BooleanField(label=_("Bears no VAT"), required=False)

    def __init__(self, data: Any, number: int) -> None:
        optional: Any = {"empty_permitted": True, "use_required_attribute": False}
        super().__init__(data, prefix=f"item-{number}", **optional)
        for field in self.fields.values():
            field.widget.attrs["aria-label"] = field.label

    def item(self) -> Item:
        data = self.cleaned_data
        quantity = data["quantity"] or Decimal(1)
        return Item(data["text"], data["price"], quantity, bears_vat=not data["is_exempt"])


class OneOffInvoice(StepForm):
    title = _("Write a one-off invoice")
    explanation = _("For fees and work. Each preview adds empty lines.")
    EMPTY_LINES, MOST_LINES = 4, 50

    supplied_on = DayField(label=_("Day of the work"), help_text=_("It decides the VAT rate."))
    note = forms.CharField(
        label=_("Note on the invoice"),
        required=False,
        max_length=1000,
        widget=forms.Textarea({"rows": 2}),
    )

    @classmethod
    def applies_to(cls, contract: Contract) -> bool:
        return True

    def prepare(self) -> None:
        self.initial = {"supplied_on": self.today}
        every = [ItemForm(self.data or None, n) for n in range(self.MOST_LINES)]
        filled = [n for n, line in enumerate(every, 1) if self.is_bound and line.has_changed()]
        self.lines = every[: max(filled, default=0) + self.EMPTY_LINES]

    def is_valid(self) -> bool:
        return super().is_valid() and all(line.is_valid() for line in self.lines)

    def run(self) -> Event:
        items = [line.item() for line in self.lines if line.has_changed()]
        return invoice_items(
            self.contract, items, **self.cleaned_data, today=self.today, by=self.by
        )
