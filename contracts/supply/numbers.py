"""Suggesting the next customer, connection or contract number."""

import re
from typing import Any

from django.db.models import QuerySet

_COUNTER = re.compile(r"(.*?)([0-9]+)([^0-9]*)")


def next_number(rows: QuerySet[Any]) -> str:
    """The first free number after the newest row's, in its pattern: K-0099 gives K-0100."""
    newest = rows.order_by("-pk").values_list("number", flat=True).first() or ""
    match = _COUNTER.fullmatch(newest)
    prefix, digits, suffix = match.groups() if match else ("", "1000", "")
    counter = int(digits)
    while True:
        candidates = [f"{prefix}{counter + step:0{len(digits)}}{suffix}" for step in range(1, 201)]
        taken = set(rows.filter(number__in=candidates).values_list("number", flat=True))
        if free := next((number for number in candidates if number not in taken), None):
            return free
        counter += len(candidates)
