"""The contract's form and its inlines, which refuse to change what has been billed."""

from collections.abc import Iterator
from typing import Any, ClassVar

from django import forms
from django.core.exceptions import ValidationError
from django.db.models import Max
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy
from djmoney.money import Money

from billing.lifecycle.revisions import refused_changes, why_stages_are_fixed
from billing.lifecycle.terms import first_term_end, refuse_implausible_term
from contracts.core.admin_base import OwnedTabularInline
from contracts.core.errors import Refusal
from contracts.core.forms import refusal_as_form_error, typed_formfield
from contracts.supply.billed import refuse_if_billed
from contracts.supply.checks import refuse_overlap
from contracts.supply.models import Contract, FlexStage, IndividualPrice
from contracts.surcharges.billed import refuse_if_year_is_billed
from contracts.surcharges.models import OperatingYear
from contracts.tariffs.line_texts import unit_label


class ContractForm(forms.ModelForm):
    # What only showed while saving, such as a missing price for the Flex stages.
    late_refusal: ClassVar[Refusal | None] = None

    def _post_clean(self) -> None:
        super()._post_clean()  # type: ignore[misc]
        if not self.errors:
            try:
                self._check(self.instance)
            except Refusal as refusal:
                self.add_error(None, str(refusal))

    def _check(self, contract: Contract) -> None:
        if self.late_refusal:
            raise self.late_refusal
        if contract.end and not (contract.start and contract.start <= contract.end):
            raise Refusal(_("The end is before the start."))
        for name, reason in refused_changes(contract).items() if contract.pk else ():
            self.add_error(name, reason)
        refuse_overlap(contract, vacancies_yield="start" in self.changed_data)
        changed = set(self.changed_data)
        if changed & {"start", "term_years"} and "term_ends_on" not in changed:
            contract.term_ends_on = None
        refuse_implausible_term(contract.term_ends_on or first_term_end(contract))


class CheckedFormSet(forms.BaseInlineFormSet):
    """Passes each row that is added, changed or deleted to `check`, as it was and will be."""

    # Fields that no invoice depends on.
    harmless: ClassVar[set[str]] = set()

    def _touched(self) -> Iterator[Any]:
        for form in self.forms:
            is_deleted = form.cleaned_data.get("DELETE")
            if not set(form.changed_data) - self.harmless:
                continue
            if form.instance.pk:
                yield type(form.instance).objects.get(pk=form.instance.pk)
            if not is_deleted:
                yield form.instance

    def clean(self) -> None:
        super().clean()
        if not any(self.errors):
            with refusal_as_form_error():
                for row in self._touched():
                    self.check(row)

    def check(self, row: Any) -> None:
        raise NotImplementedError


class PricesFormSet(CheckedFormSet):
    harmless = {"reason", "is_indexed"}

    def add_fields(self, form: Any, index: int | None) -> None:
        super().add_fields(form, index)
        if self.instance.pk and (field := form.fields.get("component")):
            tariff, currency = self.instance.tariff, self.instance.utility.currency
            field.choices = [
                (key, f"{name} ({unit_label(tariff.unit_of(key), currency)})" if key else name)
                for key, name in field.choices
            ]

    def check(self, row: IndividualPrice) -> None:
        if self.instance.pk:
            refuse_if_billed(row.valid_from, contract=self.instance)


class OperatingYearsFormSet(CheckedFormSet):
    def check(self, row: OperatingYear) -> None:
        if self.instance.pk:
            refuse_if_year_is_billed(self.instance, row.year)


class StageForm(forms.ModelForm):
    class Meta:
        model = FlexStage
        fields = ["years", "energy_percent", "capacity_percent", "agreed_fee", "opening_credit"]
        formfield_callback = typed_formfield

    def clean(self) -> None:
        super().clean()
        if (
            self.cleaned_data.get("energy_percent")
            == self.cleaned_data.get("capacity_percent")
            == 0
        ):
            raise ValidationError(_("A stage needs a percentage above zero."))


class StagesFormSet(CheckedFormSet):
    """Fixed stages are shown locked. `check` still answers a page that was opened before."""

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.is_fixed = bool(self.instance.pk and why_stages_are_fixed(self.instance))
        if self.is_fixed:
            self.max_num, self.can_delete = 0, self.is_bound

    def add_fields(self, form: Any, index: int | None) -> None:
        super().add_fields(form, index)
        if self.is_fixed or form.instance.origin_id:
            for name in StageForm.Meta.fields:
                if name in form.fields:
                    form.fields[name].widget.attrs["readonly"] = True

    def check(self, row: FlexStage) -> None:
        contract = self.instance
        if row.origin_id:
            raise Refusal(_("A stage that has passed on from another contract cannot be changed."))
        if contract.pk and (reason := why_stages_are_fixed(contract)):
            raise Refusal(reason)
        if not row.pk and contract.tariff_id and not contract.tariff.offers_flex:
            message = _("The tariff “%(tariff)s” does not offer the Flex model.")
            raise Refusal(message % {"tariff": contract.tariff})

    def save_new(self, form: Any, commit: bool = True) -> Any:
        """The amounts are worked out once the individual prices are saved too."""
        last = self.instance.flex_stages.aggregate(last=Max("position"))["last"] or 0
        stage, nothing = form.instance, Money(0, self.instance.utility.currency)
        stage.position, stage.fee_per_year, stage.credit = last + 1, nothing, nothing
        return super().save_new(form, commit)


class StagesInline(OwnedTabularInline):
    model = FlexStage
    form = StageForm
    formset = StagesFormSet
    fields = tuple(StageForm.Meta.fields)
    template_after = "lifecycle/flex_plan_slot.html"
    hide_title = tab = True


class PricesInline(OwnedTabularInline):
    model = IndividualPrice
    formset = PricesFormSet
    verbose_name = pgettext_lazy("to add", "individual price")
    verbose_name_plural = IndividualPrice._meta.verbose_name_plural
    hide_title = tab = True


class OperatingYearsInline(OwnedTabularInline):
    model = OperatingYear
    formset = OperatingYearsFormSet
    hide_title = tab = True
