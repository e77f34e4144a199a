"""Which days of a utility's books are closed. Ask under `lock_books` before writing."""

from datetime import date

from django.utils.translation import gettext as _

from contracts.core.errors import Refusal
from contracts.core.formats import format_day
from contracts.networks.models import Closing, Utility
from contracts.pricing.periods import DAY


def first_open_day(utility: Utility) -> date:
    """Return the first day on which anything can be booked."""
    last_day = utility.closings.active().values_list("last_day", flat=True).last()
    return last_day + DAY if last_day else date.min


def closing_of(utility: Utility, day: date) -> Closing | None:
    """Return the closing that closed the day, or None if the day is open."""
    return utility.closings.active().filter(last_day__gte=day).defer("figures").first()


def refuse_if_closed(utility: Utility, day: date) -> None:
    if day < (first := first_open_day(utility)):
        message = _("The books are closed through %(day)s. Choose a later day.")
        raise Refusal(message % {"day": format_day(first - DAY)})


def is_closed_sql(utility_id: str, day: str) -> str:
    """Return a guard's condition that the day is closed, from two SQL expressions."""
    return f"""EXISTS (
        SELECT 1 FROM networks_closing closing
        WHERE closing.utility_id = {utility_id} AND closing.reopened_at IS NULL
        AND closing.last_day >= {day})"""
