"""From the cells of a row to the values of a record's fields."""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any

from django.db.models import IntegerField, Model
from django.utils.translation import gettext as _

from contracts.core.models import Language
from contracts.networks.models import Utility
from contracts.pricing.rounding import trimmed
from contracts.supply.countries import country_code, country_names
from contracts.supply.models import Customer
from contracts.tables.columns import Column, plain
from contracts.tables.reader import Row
from heatportal.onboarding.columns import COLUMNS


class Fault(Exception):
    """What is wrong with a row, by the keys of its columns."""

    def __init__(self, causes: Mapping[str, Any]) -> None:
        self.causes = causes


def _by_label(choices: Any, **aliases: str) -> dict[str, Any]:
    named = (Column(key, label, aliases=aliases.get(key, "").split()) for key, label in choices)
    return {spelling: choice.key for choice in named for spelling in choice.spellings()}


def _by_name(rows: Iterable[Any]) -> dict[str, Any]:
    """A name that two of them share stands for neither."""
    found: dict[str, Any] = {}
    for row in rows:
        for name in {plain(row.name), plain(row.key)}:
            found[name] = None if name in found else row
    return found


def _countries_by_name() -> dict[str, str]:
    names = (country for language in ("de", "en") for country in country_names(language).items())
    return {plain(name): code for code, name in names}


class Cells:
    def __init__(self, utility: Utility) -> None:
        self._choices = {
            "customer.kind": _by_label(Customer.Kind.choices, person="privat", firm="company"),
            "customer.language": _by_label(Language.choices),
            "customer.delivery": _by_label(Customer.Delivery.choices, post="Brief", email="Mail"),
            "customer.country": _countries_by_name(),
            "connection.network": _by_name(utility.networks.all()),
            "contract.tariff": _by_name(utility.tariffs.all()),
        }

    def given(self, row: Row, record: str, model: type[Model]) -> dict[str, Any]:
        """The filled cells of the record, by field."""
        keys = (c.key for c in COLUMNS if c.key.startswith(record) and row[c.key] is not None)
        return {key.partition(".")[2]: self._value(key, row[key], model) for key in keys}

    def _value(self, key: str, value: Any, model: type[Model]) -> Any:
        # Before `plain`, which would take the code AE for an Ä.
        if key == "customer.country" and (code := country_code(value)):
            return code
        if key in self._choices:
            if chosen := self._choices[key].get(plain(value)):
                return chosen
            raise Fault({key: _("“%(value)s” is not known here.") % {"value": value[:40]}})
        if isinstance(model._meta.get_field(key.partition(".")[2]), IntegerField):
            if value % 1:
                raise Fault({key: _("Enter a whole number.")})
            return int(value)
        if key.endswith("percent") and 0 < value <= 1:
            # A spreadsheet shows 10 % and holds 0.1.
            raise Fault(
                {key: _("Write 10 for 10 percent, in a cell that is not formatted as such.")}
            )
        return trimmed(value) if isinstance(value, Decimal) else value
