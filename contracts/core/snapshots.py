"""Dataclasses as exact JSON, for copies that must outlive later changes."""

from functools import cache
from typing import Any, TypeVar

from pydantic import TypeAdapter

T = TypeVar("T")


@cache
def _adapter(kind: Any) -> TypeAdapter[Any]:
    return TypeAdapter(kind)


def to_json(value: Any) -> Any:
    """Defaults are left out, so the default of a stored field must never change."""
    kind: Any = type(value)
    return _adapter(kind).dump_python(value, mode="json", exclude_defaults=True)


def from_json(kind: type[T], data: Any) -> T:
    return _adapter(kind).validate_python(data)  # type: ignore[arg-type]
