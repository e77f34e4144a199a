"""Reporting VAT by payment: what was invoiced, less what is still open.

Whatever closes an item therefore counts on the day of its allocation, and once nothing is open
both methods have reported the same. An advance that is taxed on receipt counts in this way under
either method, until it is settled.
"""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal

from django.db.models import Exists, Max, Min, OuterRef, Q

from billing.accounting.ageing import Ageing, from_cents
from billing.accounting.as_closed import BooksAsClosed
from billing.accounting.vat_shares import vat_in_rest
from billing.invoices.models import COPIES, InvoiceLine
from billing.payments.ledger import BATCH_SIZE
from billing.payments.models import Allocation, Entry
from contracts.networks.models import Utility, VatMethod
from contracts.pricing.gross import vat_within
from contracts.pricing.inputs import DatedRate
from contracts.pricing.periods import DAY, in_force
from contracts.pricing.rounding import ZERO
from contracts.pricing.totals import VatAmount

# On a change to reporting by payment, Switzerland gives back the VAT of what is open then and
# takes it when that is paid (MWSTV 106). In Austria it stays reported (UStG 17).
_GIVES_BACK_ON_CHANGE = {"CH": True, "AT": False}
# They are not revenue under either method: a previous system's balances, and a bank's charges.
_NO_REVENUE = (Entry.Kind.OPENING, Entry.Kind.RETURN)
_ADVANCE_OR_ITS_MONEY = (Entry.Kind.INVOICE, Entry.Kind.PAYMENT)

# A rate or None, a net amount and its VAT.
Deferred = tuple[Decimal | None, Decimal, Decimal]


def _vat_in_open(
    entry: Entry, amount: Decimal, day: date, rates: Sequence[DatedRate]
) -> list[VatAmount]:
    """Money that is not allocated is a prepayment, with the rate of the day on which it moved."""
    if not entry.payment:
        return vat_in_rest(entry, amount, day)
    rate = in_force(rates, entry.payment.booked_on)
    return [vat_within(amount, rate.value)] if rate and rate.value is not None else []


def _taxed_on_receipt(day: date, *, settled_by: date) -> Q:
    """Return the condition for such advances, and for money that was paid for them and is unused.

    A settlement makes all of its VAT due, so an advance is left out if one had deducted it by
    `settled_by` and still stood on `day`.
    """
    deductions = InvoiceLine.objects.filter(
        deducts=OuterRef("invoice"), invoice__cancels=None, invoice__issued_on__lte=settled_by
    ).exclude(invoice__credit_note__issued_on__lte=day)
    advance = Entry.objects.filter(invoice=OuterRef("invoice"), vat_on_receipt=True)
    return Q(Exists(advance), ~Exists(deductions), kind__in=_ADVANCE_OR_ITS_MONEY)


class Deferrals:
    """What a utility has invoiced and not yet reported, at the end of any day."""

    def __init__(self, utility: Utility) -> None:
        self.utility, self.methods = utility, list(utility.vat_methods.all())
        self.has_advances = utility.entries.filter(vat_on_receipt=True).exists()

    def first_change(self) -> date | None:
        """Return a day before which nothing is deferred, or None if nothing ever is."""
        days = [method.valid_from for method in self.methods]
        if self.has_advances:
            days.append(self.utility.entries.aggregate(first=Min("date"))["first"])
        return min(days, default=None)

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

    def _deferred_on(self, day: date) -> Q | None:
        """Return the condition for the entries whose open rest is not reported, if any can be."""
        if (since := self.by_payment_since(day)) is None:
            return _taxed_on_receipt(day, settled_by=day) if self.has_advances else None
        if _GIVES_BACK_ON_CHANGE[self.utility.country]:
            return Q()
        return Q(date__gte=since) | _taxed_on_receipt(day, settled_by=since - DAY)

    def at_end_of(self, day: date) -> Iterator[Deferred]:
        """Yield the parts of each open item. Those of a prepayment are negative."""
        if (deferred := self._deferred_on(day)) is None:
            return
        entries = Ageing(self.utility, day).entries.filter(deferred).exclude(kind__in=_NO_REVENUE)
        entries = entries.select_related("payment").defer(*(f"invoice__{name}" for name in COPIES))
        rates = BooksAsClosed.on(self.utility, day).vat_rates
        for entry in entries.order_by().iterator(BATCH_SIZE):
            rest = from_cents(entry.cents)
            for part in _vat_in_open(entry, rest, day, rates):
                yield part.percent, part.net, part.vat
                rest -= part.net + part.vat
            yield None, rest, ZERO
