"""Reporting VAT by payment: what was invoiced, less what is still open.

Whatever closes an item therefore counts on the day of its allocation, and once nothing is open
both methods have reported the same.
"""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal

from django.db.models import Max

from billing.accounting.ageing import Ageing, from_cents
from billing.accounting.as_closed import BooksAsClosed
from billing.accounting.journal import vat_in_part
from billing.invoices.models import COPIES
from billing.payments.ledger import BATCH_SIZE
from billing.payments.models import Allocation, Entry
from contracts.networks.models import Utility, VatMethod
from contracts.pricing.gross import vat_within
from contracts.pricing.inputs import DatedRate
from contracts.pricing.periods import in_force
from contracts.pricing.rounding import ZERO
from contracts.pricing.totals import VatAmount

# On a change to reporting by payment, Switzerland gives back the VAT of what is open then and
# takes it when that is paid (MWSTV 106). In Austria it stays reported (UStG 17).
_GIVES_BACK_ON_CHANGE = {"CH": True, "AT": False}
# They are not revenue under either method: a previous system's balances, and a bank's charges.
_NO_REVENUE = (Entry.Kind.OPENING, Entry.Kind.RETURN)

# A rate or None, a net amount and its VAT.
Deferred = tuple[Decimal | None, Decimal, Decimal]


def _vat_in_open(entry: Entry, amount: Decimal, rates: Sequence[DatedRate]) -> list[VatAmount]:
    """Money that is not allocated is a prepayment, with the rate of the day on which it moved."""
    if not entry.payment:
        return vat_in_part(entry, amount)
    rate = in_force(rates, entry.payment.booked_on)
    return [vat_within(amount, rate.value)] if rate and rate.value is not None else []


class Deferrals:
    """What a utility has invoiced and not yet reported, at the end of any day."""

    def __init__(self, utility: Utility) -> None:
        self.utility, self.methods = utility, list(utility.vat_methods.all())

    def by_payment_since(self, day: date) -> date | None:
        """Return the day since which VAT has been reported by payment, or None if it is not."""
        since = None
        for method in self.methods:
            if method.valid_from <= day:
                by_payment = method.basis == VatMethod.Basis.PAYMENT
                since = (since or method.valid_from) if by_payment else None
        return since

    def last_change(self) -> date:
        """Return a day after which the deferred amounts stay as they are."""
        allocations = Allocation.objects.filter(debt__utility=self.utility)
        days = [
            self.utility.today(),
            self.utility.entries.aggregate(last=Max("date"))["last"],
            allocations.aggregate(last=Max("date"))["last"],
            *(method.valid_from for method in self.methods),
        ]
        return max(day for day in days if day)

    def at_end_of(self, day: date) -> Iterator[Deferred]:
        """Yield the parts of each open item. Those of a prepayment are negative."""
        if (since := self.by_payment_since(day)) is None:
            return
        entries = Ageing(self.utility, day).entries.exclude(kind__in=_NO_REVENUE)
        if not _GIVES_BACK_ON_CHANGE[self.utility.country]:
            entries = entries.filter(date__gte=since)
        entries = entries.select_related("payment").defer(*(f"invoice__{name}" for name in COPIES))
        rates = BooksAsClosed.on(self.utility, day).vat_rates
        for entry in entries.order_by().iterator(BATCH_SIZE):
            rest = from_cents(entry.cents)
            for part in _vat_in_open(entry, rest, rates):
                yield part.percent, part.net, part.vat
                rest -= part.net + part.vat
            yield None, rest, ZERO
