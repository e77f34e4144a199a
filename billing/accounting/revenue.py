"""Revenue and VAT, by invoice or by payment as the utility is taxed."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from dateutil.relativedelta import relativedelta
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from billing.accounting.accounts import ACCOUNT_OF_LINE, Account
from billing.accounting.by_payment import Deferrals
from billing.accounting.journal import counter_postings
from billing.invoices.models import InvoiceLine
from billing.payments.ledger import BATCH_SIZE
from billing.payments.models import Entry
from contracts.core.money import exact_sum
from contracts.networks.models import Utility
from contracts.pricing.periods import DAY, Period
from contracts.pricing.rounding import ZERO, trimmed


@dataclass
class Turnover:
    """`percent` is None for what bears no VAT, such as rounding."""

    period: Period
    percent: Decimal | None
    net: Decimal = ZERO
    vat: Decimal = ZERO

    @property
    def gross(self) -> Decimal:
        return self.net + self.vat


class RevenueReport:
    """For `period`, cut into calendar months, quarters or years of `months` months."""

    def __init__(self, utility: Utility, period: Period, months: int = 3) -> None:
        self.period, self._months = period, months
        self._turnover: dict[tuple[date, Decimal | None], Turnover] = {}
        self._by_account: dict[Account, Decimal] = defaultdict(lambda: ZERO)
        self._add_invoices(utility)
        self._add_fees_and_write_offs(utility)
        # By how much the net total differs from the accounts, which always go by invoice.
        self.net_shifted = ZERO
        self._deferrals = Deferrals(utility)
        self._shift_to_payments()

    @property
    def methods(self) -> list[tuple[Period, bool]]:
        """Return the period cut where the method changes, and whether each part is by payment."""
        deferrals = self._deferrals
        parts = self.period.cut(method.valid_from for method in deferrals.methods)
        return [(days, deferrals.by_payment_since(days.start) is not None) for days in parts]

    @property
    def has_advances_taxed_on_receipt(self) -> bool:
        return self._deferrals.has_advances

    @property
    def rows(self) -> list[Turnover]:
        return _in_order(self._turnover.values())

    @property
    def by_rate(self) -> list[Turnover]:
        totals: dict[Decimal | None, Turnover] = {}
        for row in self.rows:
            total = totals.setdefault(row.percent, Turnover(self.period, row.percent))
            total.net, total.vat = total.net + row.net, total.vat + row.vat
        return _in_order(totals.values())

    @property
    def total(self) -> Turnover:
        rows = self.rows
        net, vat = sum((row.net for row in rows), ZERO), sum((row.vat for row in rows), ZERO)
        return Turnover(self.period, None, net, vat)

    @property
    def by_account(self) -> list[tuple[Account, Decimal]]:
        return [(account, net) for account in Account if (net := self._by_account.get(account))]

    def table(self) -> tuple[list[str], list[list[Any]]]:
        headers = [_("From"), _("To"), _("VAT in %"), _("Net"), _("VAT"), _("Gross")]
        return headers, [
            [row.period.start, row.period.end, row.percent, row.net, row.vat, row.gross]
            for row in self.rows
        ]

    def _row(self, day: date, percent: Decimal | None) -> Turnover:
        start = date(day.year, day.month - (day.month - 1) % self._months, 1)
        if (start, percent) not in self._turnover:
            end = start + relativedelta(months=self._months) - DAY
            part = Period(max(start, self.period.start), min(end, self.period.end))
            self._turnover[start, percent] = Turnover(part, percent and trimmed(percent))
        return self._turnover[start, percent]

    def _add(self, day: date, account: Account, percent: Decimal | None, amount: Decimal) -> None:
        row = self._row(day, percent)
        if account == Account.VAT:
            row.vat += amount
        else:
            row.net += amount
            self._by_account[account] += amount

    def _add_invoices(self, utility: Utility) -> None:
        days = (self.period.start, self.period.end)
        invoices: QuerySet[Any] = utility.invoices.filter(issued_on__range=days).order_by()
        lines = InvoiceLine.objects.filter(invoice__in=invoices).order_by()
        sums = lines.values_list("invoice__issued_on", "kind", "vat_percent")
        for day, kind, percent, net in sums.annotate(net=exact_sum("amount")):
            self._add(day, ACCOUNT_OF_LINE[kind], percent, net)
        copies: Any = invoices.values_list("issued_on", "vat_copy", "rounding")
        for day, rates, rounding in copies.iterator(BATCH_SIZE):
            self._add(day, Account.ROUNDING, None, rounding)
            for rate in rates:
                self._add(day, Account.VAT, Decimal(rate["percent"]), Decimal(rate["vat"]))

    def _add_fees_and_write_offs(self, utility: Utility) -> None:
        entries = utility.entries.filter(
            date__range=(self.period.start, self.period.end), payment=None
        ).exclude(kind__in=[Entry.Kind.INVOICE, Entry.Kind.OPENING])
        for entry in entries.select_related("invoice").iterator(BATCH_SIZE):
            for posting in counter_postings(entry):
                self._add(entry.date, posting.account, posting.vat_percent, -posting.amount)

    def _shift_to_payments(self) -> None:
        """Take what is open out of each month, quarter or year, and put it into the next."""
        deferrals = self._deferrals
        if (first_day := deferrals.first_change()) is None:
            return
        active = Period(first_day, deferrals.last_change())
        if (days := self.period.overlap(active)) is None:
            return
        firsts = (month.start for month in days.months())
        before = list(deferrals.at_end_of(days.start - DAY))
        for part in days.cut(day for day in firsts if (day.month - 1) % self._months == 0):
            after = list(deferrals.at_end_of(part.end))
            for sign, deferred in ((1, before), (-1, after)):
                for percent, net, vat in deferred:
                    row = self._row(part.start, percent)
                    row.net, row.vat = row.net + sign * net, row.vat + sign * vat
                    self.net_shifted += sign * net
            before = after


def _in_order(rows: Iterable[Turnover]) -> list[Turnover]:
    used = (row for row in rows if row.net or row.vat)
    return sorted(used, key=lambda row: (row.period.start, row.percent is None, row.percent))
