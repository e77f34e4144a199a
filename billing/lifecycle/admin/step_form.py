"""The base of the forms for guided steps."""

from datetime import date
from decimal import Decimal
from typing import Any, ClassVar

from django import forms
from django.utils.translation import gettext as _

from billing.lifecycle.meters import Registers
from billing.lifecycle.models import Event
from contracts.core.forms import NumberField
from contracts.metering.forms import RegisterField, typed_register
from contracts.supply.models import Contract


def amount_field(label: Any, help_text: Any = "", **options: Any) -> NumberField:
    defaults: Any = {"required": False, "min_value": 0, "max_digits": 11, "decimal_places": 2}
    return NumberField(label=label, help_text=help_text, **defaults | options)


class StepForm(forms.Form):
    """Asks for what one operation needs. `run` calls it."""

    title: ClassVar[Any]
    explanation: ClassVar[Any] = ""
    # The step that a contract is waiting for, rather than one that is merely possible.
    is_next: ClassVar[bool] = False

    def __init__(self, data: Any, *, contract: Contract, today: date, by: Any) -> None:
        super().__init__(data, label_suffix="")
        self.contract, self.today, self.by = contract, today, by
        self.prepare()

    @classmethod
    def applies_to(cls, contract: Contract) -> bool:
        """Whether the contract's page has a button for it. The operation has the last word."""
        return bool(contract.start) and not hasattr(contract, "successor")

    def prepare(self) -> None:
        """Fit the fields to the contract."""

    def clean(self) -> None:
        """A reading is read in its meter's unit, as in the reading forms."""
        data, limits = self.cleaned_data, amount_field("", max_digits=12, decimal_places=3)
        for name in [name for name in data if isinstance(self.fields[name], RegisterField)]:
            unit = self.meters[name].unit if name in self.meters else data.get("unit", "")
            try:
                data[name] = limits.clean(data[name] and typed_register(data[name], unit))
            except forms.ValidationError as error:
                self.add_error(name, error)

    def run(self) -> Event:
        raise NotImplementedError

    def ask_for_registers(self, help_text: Any, *, since: date | None = None) -> None:
        """Add a field for each meter in service, and for those that were removed `since`."""
        meters = self.contract.connection.meters.exclude(removed_on__lt=since or date.max)
        self.meters = {f"meter_{meter.pk}": meter for meter in meters}
        for name, meter in self.meters.items():
            label = _("Reading of meter %(meter)s in %(unit)s") % {
                "meter": meter,
                "unit": meter.unit,
            }
            self.fields[name] = RegisterField(label=label, help_text=help_text, required=False)

    @property
    def registers(self) -> Registers:
        values: dict[str, Decimal | None] = self.cleaned_data
        return {
            meter: value
            for name, meter in self.meters.items()
            if (value := values[name]) is not None
        }
