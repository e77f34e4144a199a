"""Checking issued invoices against what they store, for `verify`."""

from collections.abc import Iterator
from dataclasses import replace

from django.db.models import Count, Exists, OuterRef
from django.utils.translation import gettext as _

from billing.invoices.corrections import recalculate_correction
from billing.invoices.drafting import CASH_STEP
from billing.invoices.models import Invoice, InvoiceLine
from billing.invoices.numbering import invoice_number
from contracts.core.formats import format_money
from contracts.core.money import exact_sum
from contracts.networks.models import Utility
from contracts.pricing.advances import Instalment, advance_bill
from contracts.pricing.errors import PricingError
from contracts.pricing.inputs import DatedRate
from contracts.pricing.lines import Line, LineKind
from contracts.pricing.rounding import CENT, ZERO, round_to
from contracts.pricing.settlement import calculate
from contracts.pricing.totals import Bill, negated, total_up
from contracts.supply.models import BilledPeriod


def _multiplied_out(line: Line) -> Line:
    if line.kind is LineKind.FEE and line.quantity is not None and line.price is not None:
        return replace(line, amount=round_to(line.quantity * line.price))
    return line


def recalculate(invoice: Invoice) -> Bill:
    """The bill that an invoice of any kind follows from, by what it stores alone.

    An erased settlement has no inputs left, so its totals are held against its lines.
    """
    if invoice.cancels:
        return negated(invoice.cancels.as_bill())
    if invoice.kind == Invoice.Kind.SETTLEMENT and not invoice.is_erased:
        if (inputs := invoice.inputs) is None:
            raise ValueError("A settlement without inputs cannot be calculated.")
        return calculate(inputs)
    stored = invoice.as_bill()
    if invoice.corrects:
        # The step is not stored, and rounding together with earlier corrections can hide it.
        exact = recalculate_correction(invoice, invoice.corrects, CENT)
        if exact.total == stored.total:
            return exact
        return recalculate_correction(invoice, invoice.corrects, CASH_STEP)
    if invoice.kind == Invoice.Kind.ADVANCE:
        rates = [DatedRate(line.period.start, line.vat_percent) for line in stored.lines]
        return advance_bill(Instalment(invoice.period, stored.total), rates)
    step = CASH_STEP if stored.rounding else CENT
    return total_up([_multiplied_out(line) for line in stored.lines], step)


def _calculation_problem(invoice: Invoice) -> str | None:
    try:
        stored, again = invoice.as_bill(), recalculate(invoice)
    except (ValueError, PricingError):
        return _("Invoice %(invoice)s cannot be recalculated.") % {"invoice": invoice}
    if again.total != stored.total:
        return _("Invoice %(invoice)s states %(stated)s, but recalculates to %(total)s.") % {
            "invoice": invoice,
            "stated": format_money(invoice.total),
            "total": format_money(again.total, invoice.currency),
        }
    if again != stored or again.before_advances != invoice.before_advances.amount:
        message = _("The lines or the VAT of invoice %(invoice)s differ from its recalculation.")
        return message % {"invoice": invoice}
    return None


def _coverage_problems(utility: Utility) -> Iterator[str]:
    standing = Invoice.objects.standing().filter(utility=utility).order_by("pk")
    marked = BilledPeriod.objects.filter(
        contract=OuterRef("contract"),
        invoice_number=OuterRef("number"),
        first_day=OuterRef("period_start"),
        last_day=OuterRef("period_end"),
    )
    for number in standing.settlements().filter(~Exists(marked)).values_list("number", flat=True):
        yield _("The days of invoice %(invoice)s are not marked as billed.") % {"invoice": number}
    deductions = InvoiceLine.objects.standing().filter(deducts__utility=utility)
    times = deductions.values_list("deducts__number").annotate(n=Count("invoice", distinct=True))
    for number, _count in times.filter(n__gt=1).order_by("deducts__number"):
        yield _("Advance %(invoice)s is deducted more than once.") % {"invoice": number}


def _correction_problems(utility: Utility) -> Iterator[str]:
    """No line is credited beyond its amount, and none of a cancelled invoice."""
    corrected = Invoice.objects.standing().filter(utility=utility, corrects__isnull=False)
    credits = InvoiceLine.objects.filter(invoice__in=corrected).order_by()
    credited = credits.values_list("invoice__corrects", "corrects_position")
    lines = InvoiceLine.objects.standing().filter(invoice__in=corrected.values("corrects"))
    charged = {(row.invoice_id, row.position): row.amount.amount for row in lines}
    exceeded = [
        invoice_id
        for invoice_id, position, amount in credited.annotate(sum=exact_sum("amount"))
        if -amount > charged.get((invoice_id, position), ZERO)
    ]
    for invoice in Invoice.objects.filter(pk__in=exceeded).order_by("pk"):
        yield _("More is credited of invoice %(invoice)s than it charged.") % {"invoice": invoice}


def calculation_problems(utility: Utility) -> Iterator[str]:
    issued = Invoice.objects.issued().filter(utility=utility).order_by("pk")
    for invoice in issued.prefetch_related("lines", "cancels__lines").iterator(500):
        if problem := _calculation_problem(invoice):
            yield problem
    yield from _coverage_problems(utility)
    yield from _correction_problems(utility)


def _gap(series: str, first: int, last: int) -> str:
    numbers = dict.fromkeys(invoice_number(series, sequence) for sequence in (first, last))
    return _("Missing from the number series: %(numbers)s.") % {"numbers": " – ".join(numbers)}


def number_problems(utility: Utility) -> Iterator[str]:
    """Each series runs from 1 to its counter, without a gap or a number twice."""
    issued = Invoice.objects.issued().filter(utility=utility).order_by("series", "sequence")
    reached: dict[str, int] = {}
    for series, stored, number in issued.values_list("series", "sequence", "number").iterator():
        sequence, expected = stored or 0, reached.get(series, 0) + 1
        if sequence > expected:
            yield _gap(series, expected, sequence - 1)
        if sequence < expected or number != invoice_number(series, sequence):
            yield _("Invoice %(invoice)s is out of its number series.") % {"invoice": number}
        reached[series] = sequence
    counters = dict(utility.number_series.values_list("name", "last"))
    for series in sorted(counters.keys() | reached.keys()):
        counter, last = counters.get(series, 0), reached.get(series, 0)
        if counter > last:
            yield _gap(series, last + 1, counter)
        elif counter < last:
            message = _("The counter of the number series is behind invoice %(invoice)s.")
            yield message % {"invoice": invoice_number(series, last)}
