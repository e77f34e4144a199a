"""The records of one kind that a sheet names: those already stored, and those it adds."""

import re
from collections.abc import Callable, Hashable
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import Model, QuerySet
from django.utils.translation import gettext as _
from simple_history.utils import bulk_create_with_history

from contracts.core.models import Address, Country
from contracts.tables.uploads import shown
from heatportal.onboarding.cells import Fault
from heatportal.onboarding.columns import COLUMNS

_KEYS = {column.key for column in COLUMNS}


def _number(record: Any) -> Hashable:
    return record.number.casefold()


def _differs(record: Model, name: str, value: Any) -> bool:
    if isinstance(value, Model) and record.pk:
        return getattr(record, f"{name}_id") != value.pk
    return getattr(record, name) != value


def _has_odd_postal_code(record: Address) -> bool:
    """A spreadsheet takes it for a number, and may write 3'123 or 3123.0."""
    is_domestic = getattr(record, "country", Country.CH) in Country.values
    return is_domestic and not re.fullmatch("[0-9]{4}", record.postal_code)


class Records:
    def __init__(
        self, name: str, stored: QuerySet[Any], key: Callable[[Any], Hashable] = _number
    ) -> None:
        self.name, self.model, self.key = name, stored.model, key
        self.known = {key(record): record for record in stored.iterator(2000)}
        self.new: list[Any] = []

    def take(self, given: dict[str, Any], **defaults: Any) -> Any:
        """The known record, which must agree with what is `given`, or else a new one."""
        record = self.model(**defaults | given)
        if (known := self.known.get(self.key(record))) is None:
            self._validate(record)
            self.known[self.key(record)] = record
            self.new.append(record)
            return record
        message = _("An earlier row or the stored %(record)s %(number)s has “%(value)s” instead.")
        about = {"record": self.model._meta.verbose_name, "number": given.get("number", known)}
        if causes := {
            self._column(name): message % (about | {"value": shown(getattr(known, name))})
            for name, value in given.items()
            if name != "number" and _differs(known, name, value)
        }:
            raise Fault(causes)
        return known

    def _column(self, field: str) -> str:
        key = f"{self.name}.{field}"
        return key if key in _KEYS else f"{field}.number"

    def _validate(self, record: Model) -> None:
        """Without a query: relations and uniqueness are settled by `take`."""
        fields = [f for f in record._meta.concrete_fields if f"{self.name}.{f.name}" in _KEYS]
        absent = [
            field.name
            for field in fields
            if (field.is_relation or field.name == "start")
            and not getattr(record, field.name, None)
        ]
        errors: dict[str, list[str]] = {name: [_("The value is missing.")] for name in absent}
        checked = {field.name for field in fields if not field.is_relation}
        try:
            record.clean_fields({field.name for field in record._meta.fields} - checked)
            record.clean()
        except ValidationError as error:
            errors |= error.message_dict
        if isinstance(record, Address) and _has_odd_postal_code(record):
            errors.setdefault("postal_code", [_("A postal code has four digits here.")])
        if errors:
            raise Fault({self._column(name): " ".join(texts) for name, texts in errors.items()})

    def store(self, by: Any) -> None:
        bulk_create_with_history(self.new, self.model, batch_size=500, default_user=by)
