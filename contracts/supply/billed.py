"""Refusing changes that would alter a period already billed."""

from datetime import date
from typing import Any, cast

from django.utils.translation import gettext as _

from contracts.core.errors import Refusal
from contracts.pricing.periods import DAY
from contracts.supply.models import BilledPeriod, Contract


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


def billed_through(contract: Contract) -> date | None:
    """The last day up to which nothing is left to bill. None before commissioning."""
    if contract.billing_starts is None:
        return None
    through = contract.billing_starts - DAY
    for period in contract.billed_periods.all():
        if period.first_day <= through + DAY:
            through = max(through, period.last_day)
    return through


def is_fully_billed(contract: Contract) -> bool:
    through = billed_through(contract)
    return bool(contract.end and through and through >= contract.end)


def refuse_before_predecessor(contract: Contract) -> None:
    """Flex credit that passes on is known only once the contracts before have been billed."""
    while contract.predecessor_id and any(s.origin_id for s in contract.flex_stages.all()):
        contract = cast(Contract, contract.predecessor)
        if not is_fully_billed(contract):
            message = _(
                "Issue the final bill of contract %(contract)s first: its Flex credit passes on."
            )
            raise Refusal(message % {"contract": contract})
