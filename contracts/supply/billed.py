"""Refusing changes that would alter a period already billed."""

from datetime import date
from typing import Any

from django.utils.translation import gettext as _

from contracts.core.errors import Refusal
from contracts.supply.models import BilledPeriod


class AlreadyBilled(Refusal):
    pass


def last_billed(since: date, until: date | None = None, **lookups: Any) -> BilledPeriod | None:
    """The latest billed period with a day in the range, such as for `contract__tariff=tariff`."""
    periods = BilledPeriod.objects.filter(last_day__gte=since, **lookups)
    if until:
        periods = periods.filter(first_day__lte=until)
    return periods.order_by("last_day", "pk").last()


def refuse_if_billed(since: date, until: date | None = None, **lookups: Any) -> None:
    if billed := last_billed(since, until, **lookups):
        message = _(
            "This would alter %(period)s, which invoice %(invoice)s has billed. "
            "Cancel that invoice first."
        )
        raise AlreadyBilled(message % {"period": billed, "invoice": billed.invoice_number})
