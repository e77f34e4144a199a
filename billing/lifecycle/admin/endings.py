"""The steps that end a contract, or put off its end."""

from typing import Any

from django import forms
from django.contrib import admin
from django.contrib.admin.widgets import AutocompleteSelect, RelatedFieldWidgetWrapper
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from billing.invoices.flex_credit import flex_credit
from billing.lifecycle.admin.changes import WhileSupplied
from billing.lifecycle.admin.step_form import StepForm
from billing.lifecycle.end_corrections import adjoining, correct_end
from billing.lifecycle.endings import change_customer, change_tariff, end_supply, has_own_prices
from billing.lifecycle.models import Event
from billing.lifecycle.terms import give_notice, renew, withdraw_end
from billing.lifecycle.vacancies import bill_vacancy, days_after, owner_pays_after
from contracts.core.forms import DayField, WholeNumberField
from contracts.supply.billed import is_fully_billed
from contracts.supply.models import Contract
from contracts.tariffs.models import Tariff

_AT_THE_END = _("At the end of the last day. Empty: from the readings on record.")


def _ask_if_for_good(form: StepForm) -> None:
    """Add the choice between a vacancy and an end for good, where the owner would pay."""
    contract = form.contract
    if owner_pays_after(contract):
        form.fields["for_good"] = forms.BooleanField(
            label=_("Supply ends for good"),
            help_text=_("For example before a demolition. Otherwise the owner pays from then on."),
            required=False,
        )
        form.initial["for_good"] = contract.customer_id == contract.connection.owner_id


class WithoutEnd(StepForm):
    @classmethod
    def applies_to(cls, contract: Contract) -> bool:
        return bool(contract.start and not contract.end)


class Notice(WithoutEnd):
    title = _("Record a notice")
    explanation = _("The contract ends as early as its term, notice period and Flex credit allow.")

    on = DayField(label=capfirst(_("notice given on")))

    def prepare(self) -> None:
        self.initial = {"on": self.today}
        _ask_if_for_good(self)

    def run(self) -> Event:
        return give_notice(self.contract, **self.cleaned_data, today=self.today, by=self.by)


class Renewal(WithoutEnd):
    title = _("Renew")

    years = WholeNumberField(label=capfirst(_("years")), min_value=1, max_value=99)

    @classmethod
    def applies_to(cls, contract: Contract) -> bool:
        return bool(contract.term_ends_on) and super().applies_to(contract)

    def prepare(self) -> None:
        self.initial = {"years": self.contract.renewal_years}

    def run(self) -> Event:
        return renew(self.contract, **self.cleaned_data, today=self.today, by=self.by)


class Ending(WhileSupplied):
    title = _("End supply")
    explanation = _(
        "Supply ends on this day, whatever the term says. Once the day has come, the final bill "
        "is issued."
    )

    last_day = DayField(label=capfirst(_("last day of supply")))

    def prepare(self) -> None:
        self.initial = {"last_day": self.contract.end or self.today}
        self.ask_for_registers(_AT_THE_END)
        _ask_if_for_good(self)

    def run(self) -> Event:
        return end_supply(
            self.contract,
            last_day=self.cleaned_data["last_day"],
            today=self.today,
            registers=self.registers,
            for_good=self.cleaned_data.get("for_good", False),
            by=self.by,
        )


class EndWithdrawal(StepForm):
    title = _("Withdraw the end")

    @classmethod
    def applies_to(cls, contract: Contract) -> bool:
        successor = getattr(contract, "successor", None)
        is_free = successor is None or (successor.is_vacancy and successor.end is None)
        return bool(contract.end) and is_free and not is_fully_billed(contract)

    def run(self) -> Event:
        return withdraw_end(self.contract, today=self.today, by=self.by)


class EndCorrection(StepForm):
    title = _("Correct the last day")
    explanation = _(
        "For a move, a change of tariff or an end that was entered with the wrong day or reading. "
        "A contract that follows starts the day after. Invoices that become wrong are cancelled "
        "and issued again."
    )

    last_day = DayField(label=_("Right last day"))
    reject_old_readings = forms.BooleanField(
        label=_("The reading of the wrong day is wrong too"),
        help_text=_("It is rejected anyway if the right reading repeats or contradicts it."),
        required=False,
    )
    next_start_stays = forms.BooleanField(
        label=_("The next contract keeps its first day"),
        help_text=_("The connection stood empty between the two."),
        required=False,
    )

    @classmethod
    def applies_to(cls, contract: Contract) -> bool:
        return bool(contract.end)

    def prepare(self) -> None:
        self.initial = {"last_day": self.contract.end}
        self.ask_for_registers(_AT_THE_END, since=self.contract.end)
        self.order_fields(["last_day", *self.meters])
        if (later := adjoining(self.contract)) is None or later.is_vacancy:
            del self.fields["next_start_stays"]

    def run(self) -> Event:
        answers = {k: value for k, value in self.cleaned_data.items() if k not in self.meters}
        return correct_end(
            self.contract, **answers, today=self.today, registers=self.registers, by=self.by
        )


def _customer_search() -> RelatedFieldWidgetWrapper:
    """The admin's search box, with its button to add a customer."""
    field: Any = Contract._meta.get_field("customer")
    search = AutocompleteSelect(field, admin.site)
    return RelatedFieldWidgetWrapper(search, field.remote_field, admin.site, can_add_related=True)


class CustomerChange(StepForm):
    title = _("Change the customer")
    explanation = _(
        "One reading ends this contract with a final bill and starts the new customer's. If the "
        "previous customer has moved away, change their address first."
    )

    last_day = DayField(label=_("Last day of the previous customer"))
    flex_passes = forms.BooleanField(label=_("The Flex credit passes on"), required=False)
    prices_pass = forms.BooleanField(label=_("The individual prices pass on"), required=False)

    class Media:
        js = ["admin/js/jquery.init.js", "admin/js/admin/RelatedObjectLookups.js"]

    def prepare(self) -> None:
        contract = self.contract
        self.initial = {"last_day": contract.end or self.today}
        self.fields["customer"] = forms.ModelChoiceField(
            contract.utility.customers.all(), label=_("New customer"), widget=_customer_search()
        )
        self.ask_for_registers(_AT_THE_END)
        self.order_fields(["customer", "last_day", *self.meters])
        if not any(stage.left for stage in flex_credit([contract.pk])[contract.pk]):
            del self.fields["flex_passes"]
        if not has_own_prices(contract):
            del self.fields["prices_pass"]

    def run(self) -> Event:
        answers = {k: value for k, value in self.cleaned_data.items() if k not in self.meters}
        return change_customer(
            self.contract, **answers, today=self.today, registers=self.registers, by=self.by
        )


class VacancyBilling(StepForm):
    title = _("Bill the vacancy")
    explanation = _(
        "The days after this contract get a contract of their own, with the same tariff and "
        "capacity. Its customer pays the heat and the fixed charges."
    )

    last_day = DayField(
        label=_("Last day of the vacancy"),
        required=False,
        help_text=_("Empty: until the next contract."),
    )

    Media = CustomerChange.Media

    @classmethod
    def applies_to(cls, contract: Contract) -> bool:
        """Without an owner, the finding about unbilled heat leads here."""
        is_vacant = is_fully_billed(contract) and days_after(contract) is not None
        return is_vacant and contract.connection.owner_id is not None

    def prepare(self) -> None:
        contract = self.contract
        self.initial = {"payer": contract.connection.owner_id}
        self.fields["payer"] = forms.ModelChoiceField(
            contract.utility.customers.all(), label=_("Who pays"), widget=_customer_search()
        )
        self.ask_for_registers(_AT_THE_END)
        self.order_fields(["payer"])

    def run(self) -> Event:
        answers = {k: value for k, value in self.cleaned_data.items() if k not in self.meters}
        return bill_vacancy(
            self.contract, **answers, today=self.today, registers=self.registers, by=self.by
        )


class NewTariffForm(forms.Form):
    tariff = forms.ModelChoiceField(Tariff.objects.none(), label=_("New tariff"))
    first_day = DayField(label=_("First day on the new tariff"))

    def offer_tariffs(self, tariffs: Any) -> None:
        field: Any = self.fields["tariff"]
        field.queryset = tariffs


class TariffChange(NewTariffForm, WhileSupplied):
    title = _("Change the tariff")
    explanation = _(
        "A new contract takes over, with the same term and the Flex credit that is left."
    )

    def prepare(self) -> None:
        self.offer_tariffs(self.contract.utility.tariffs.exclude(pk=self.contract.tariff_id))
        self.ask_for_registers(
            _("At the end of the day before. Empty: a billing run makes the final bill.")
        )

    def run(self) -> Event:
        return change_tariff(
            self.contract,
            self.cleaned_data["tariff"],
            first_day=self.cleaned_data["first_day"],
            today=self.today,
            registers=self.registers,
            by=self.by,
        )
