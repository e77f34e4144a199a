"""Who changed what and when, for a row and the rows that are edited on its page."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from itertools import groupby
from typing import Any

from django.db.models import Field, Model
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from contracts.core.formats import format_day, format_number


@dataclass(frozen=True)
class Change:
    when: datetime
    who: str
    subject: str
    action: str
    # The field's label, its old value and its new one.
    fields: list[tuple[str, str, str]]


def _shown(field: Any, value: Any, names: dict[Any, str]) -> str:
    if value is None or value == "":
        return ""
    if field.is_relation:
        if (key := (field.related_model, value)) not in names:
            names[key] = str(field.related_model._default_manager.filter(pk=value).first() or value)
        return names[key]
    if field.choices:
        return str(dict(field.flatchoices).get(value, value))
    if isinstance(value, bool):
        return _("Yes") if value else _("No")
    if isinstance(value, Decimal):
        return format_number(value)
    return format_day(value) if isinstance(value, date) else str(value)


def _changes(model: type[Model], records: Any, parent: Field | None) -> Iterator[Change]:
    fields = [f for f in model._meta.concrete_fields if f.editable and not f.primary_key]
    fields = [field for field in fields if field is not parent]
    names: dict[Any, str] = {}
    records = records.select_related("history_user").order_by("id", "history_date", "history_id")
    for _row, versions in groupby(records, key=lambda record: record.id):
        before = ["" for _field in fields]
        for version in versions:
            values = [_shown(field, getattr(version, field.attname), names) for field in fields]
            after = ["" for _field in fields] if version.history_type == "-" else values
            differences = [
                (capfirst(str(field.verbose_name)), old, new)
                for field, old, new in zip(fields, before, after, strict=True)
                if old != new
            ]
            if reason := version.history_change_reason:
                differences.append((capfirst(_("reason")), "", reason))
            if differences:
                yield Change(
                    version.history_date,
                    str(version.history_user or _("Automatic")),
                    capfirst(str(model._meta.verbose_name)),
                    {"+": _("created"), "~": _("changed"), "-": _("deleted")}[version.history_type],
                    differences,
                )
            before = values


def changes_of(row: Any, children: Iterable[Any] = ()) -> list[Change]:
    """Newest first. `children` are models with a foreign key to the row."""
    changes = list(_changes(type(row), row.history.all(), None))
    for model in {model for model in children if hasattr(model, "history")}:
        parent = next(
            f for f in model._meta.concrete_fields if f.related_model is row._meta.concrete_model
        )
        changes += _changes(model, model.history.filter(**{parent.attname: row.pk}), parent)
    return sorted(changes, key=lambda change: change.when, reverse=True)
