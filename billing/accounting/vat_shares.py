"""The net amounts and VAT within a part of an entry: one that is open, or one that is lost."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction

from django.db.models import Q

from billing.invoices.models import COPIES, Invoice
from billing.payments.models import Entry
from contracts.pricing.gross import vat_within
from contracts.pricing.rounding import ZERO, round_to
from contracts.pricing.totals import VatAmount

LOSSES = (Entry.Kind.WRITE_OFF, Entry.Kind.LAPSE)


def _negated(amounts: Iterable[VatAmount]) -> list[VatAmount]:
    return [VatAmount(amount.percent, -amount.net, -amount.vat) for amount in amounts]


def _by_rate(amounts: Iterable[VatAmount]) -> list[VatAmount]:
    groups = defaultdict(list)
    for amount in amounts:
        groups[amount.percent].append(amount)
    return [
        VatAmount(percent, sum((a.net for a in group), ZERO), sum((a.vat for a in group), ZERO))
        for percent, group in groups.items()
    ]


def _share(documents: Sequence[Invoice], part: Decimal) -> list[VatAmount]:
    """Return the same part of each rate of an invoice, which its corrections may follow."""
    total = sum(document.total.amount for document in documents) or documents[0].total.amount
    share, amounts = Fraction(part) / Fraction(total), []
    for rate in _by_rate(rate for document in documents for rate in document.vat_by_rate):
        gross, vat = (round_to(Fraction(x) * share) for x in (rate.net + rate.vat, rate.vat))
        amounts.append(VatAmount(rate.percent, gross - vat, vat))
    return amounts


def _history(invoice: Invoice) -> list[Entry]:
    """Return the entries of a corrected invoice's corrections and losses, in booking order.

    It is empty if the invoice has no correction, or only one rate, which a correction keeps.
    """
    rates = invoice.vat_by_rate
    if not rates or (len(rates) == 1 and rates[0].net == invoice.net.amount):
        return []
    corrects = Q(invoice__corrects=invoice) | Q(invoice__cancels__corrects=invoice)
    entries = Entry.objects.filter(
        Q(corrects, kind=Entry.Kind.INVOICE) | Q(invoice=invoice, kind__in=LOSSES),
        customer=invoice.customer_id,
    ).select_related("invoice")
    history = list(entries.defer(*(f"invoice__{name}" for name in COPIES)).order_by("pk"))
    return history if any(entry.kind == Entry.Kind.INVOICE for entry in history) else []


def _next_loss(
    invoice: Invoice, before: Sequence[Entry], lost: Mapping[int, list[VatAmount]], amount: Decimal
) -> list[VatAmount]:
    """Split a loss so that all losses together hold the same part of each corrected rate."""
    corrections = [e.invoice for e in before if e.invoice and e.kind == Entry.Kind.INVOICE]
    if not corrections:
        return _share([invoice], amount)
    losses = [entry for entry in before if entry.kind in LOSSES]
    together = _share([invoice, *corrections], sum((e.amount.amount for e in losses), amount))
    return _by_rate([*together, *_negated(rate for entry in losses for rate in lost[entry.pk])])


def _split_losses(invoice: Invoice, history: Sequence[Entry]) -> dict[int, list[VatAmount]]:
    """Return them by entry id. Each depends only on what was booked before, so none changes."""
    lost: dict[int, list[VatAmount]] = {}
    for position, entry in enumerate(history):
        if entry.kind not in LOSSES:
            continue
        if entry.reverses_id:
            lost[entry.pk] = _negated(lost[entry.reverses_id])
        else:
            lost[entry.pk] = _next_loss(invoice, history[:position], lost, entry.amount.amount)
    return lost


def vat_in_entry(entry: Entry) -> list[VatAmount]:
    """Return the net amounts and VAT of a fee, a write-off or an advance's lapse."""
    amount, invoice = entry.amount.amount, entry.invoice
    if entry.vat_percent is not None:
        return [vat_within(amount, entry.vat_percent)]
    if entry.kind not in LOSSES or not invoice or not invoice.total:
        return []
    if history := _history(invoice):
        return _split_losses(invoice, history)[entry.pk]
    return _share([invoice], amount)


def vat_in_rest(entry: Entry, rest: Decimal, day: date) -> list[VatAmount]:
    """Return the net amounts and VAT in what was open of an invoice or fee at the end of `day`.

    They are what a write-off of that rest would have taken back.
    """
    if entry.vat_percent is not None:
        return [vat_within(rest, entry.vat_percent)]
    invoice = entry.invoice
    if entry.kind != Entry.Kind.INVOICE or not invoice or not invoice.total:
        return []
    history = _history(invoice)
    so_far = [other for other in history if other.date <= day]
    return _negated(_next_loss(invoice, so_far, _split_losses(invoice, history), -rest))
