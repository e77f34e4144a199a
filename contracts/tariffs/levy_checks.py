"""What keeps a levy from being charged twice."""

from collections.abc import Iterable
from datetime import date
from itertools import pairwise

from django.utils.translation import gettext as _

from contracts.core.errors import Refusal
from contracts.core.formats import format_day
from contracts.tariffs.models import Levy


def refuse_overlapping(levies: Iterable[Levy]) -> None:
    """A new rate of a levy needs an end for the old one."""
    in_order = sorted(levies, key=lambda levy: (levy.name.casefold(), levy.valid_from))
    for earlier, later in pairwise(in_order):
        is_same = earlier.name.casefold() == later.name.casefold()
        if is_same and later.valid_from <= (earlier.valid_until or date.max):
            message = _(
                "The levy “%(name)s” would be charged twice from %(day)s. End the earlier one."
            )
            raise Refusal(message % {"name": later.name, "day": format_day(later.valid_from)})
