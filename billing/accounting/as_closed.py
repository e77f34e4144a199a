"""The account numbers, VAT rates and customers' names with which a day's reports are made."""

from collections.abc import Iterator
from datetime import date
from functools import cached_property

from billing.accounting.accounts import Account, chart_of
from contracts.core.snapshots import from_json
from contracts.networks.closed_days import closing_of
from contracts.networks.models import Closing, Utility
from contracts.networks.vat import charged_rates
from contracts.pricing.inputs import DatedRate
from contracts.pricing.periods import DAY, Period
from contracts.supply.models import Customer


class BooksAsClosed:
    """What applied when `closing` was made. Without one, what applies now."""

    def __init__(self, utility: Utility, closing: Closing | None = None) -> None:
        self.utility, self.closing = utility, closing

    @classmethod
    def on(cls, utility: Utility, day: date) -> "BooksAsClosed":
        return cls(utility, closing_of(utility, day))

    @classmethod
    def during(cls, utility: Utility, period: Period) -> Iterator[tuple[Period, "BooksAsClosed"]]:
        """Cut the period after each closing."""
        last_days = utility.closings.active().values_list("last_day", flat=True)
        for days in period.cut(day + DAY for day in last_days):
            yield days, cls.on(utility, days.start)

    @cached_property
    def account_numbers(self) -> dict[str, str]:
        chart = chart_of(self.utility)
        numbers = {account.value: getattr(chart, account) for account in Account}
        return numbers | (self.closing.account_numbers if self.closing else {})

    @cached_property
    def vat_rates(self) -> list[DatedRate]:
        if self.closing:
            return from_json(list[DatedRate], self.closing.vat_rates)
        return list(charged_rates(self.utility) or ())

    def number_and_name(self, customer: Customer) -> tuple[str, str]:
        """Return them as they were. An erasure deletes the history, and so reaches closed days."""
        return self._former_names.get(customer.pk, (customer.number, customer.full_name))

    @cached_property
    def _former_names(self) -> dict[int, tuple[str, str]]:
        if not self.closing:
            return {}
        versions = Customer.history.filter(utility=self.utility)
        changed = versions.filter(history_date__gt=self.closing.closed_at).values("id")
        before = versions.filter(id__in=changed, history_date__lte=self.closing.closed_at)
        return {
            version.id: (version.number, version.instance.full_name)
            for version in before.order_by("history_date", "history_id")
        }
