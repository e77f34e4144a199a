"""The correction that credits part of an invoice. `billing.lifecycle.crediting` issues it."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal

from django.utils.translation import gettext as _

from billing.invoices.correctable import Charge, charge_of, correctable_lines
from billing.invoices.drafting import Draft, build_draft, total_step
from billing.invoices.models import Invoice, InvoiceLine
from contracts.core.errors import Refusal
from contracts.core.formats import format_money
from contracts.pricing.lines import Line, LineKind
from contracts.pricing.rounding import ZERO, round_to
from contracts.pricing.totals import Bill, VatAmount, amount_of, total_up
from contracts.tariffs.line_texts import describe


def credit_line(row: InvoiceLine, amount: Decimal) -> Line:
    """Return the line that credits `amount` of a stored one, to its account and at its rate."""
    line = row.as_line()
    return Line(line.kind, line.period, -amount, line.vat_percent, text=line.text)


def correction_bill(
    original: Bill, earlier: Sequence[Bill], lines: Sequence[Line], step: Decimal
) -> Bill:
    """Total up a correction's lines, rounding VAT and total together with the earlier ones.

    So corrections that credit a whole invoice bit by bit add up to exactly what it charged.
    """
    together = total_up([*(line for bill in earlier for line in bill.lines), *lines], step)
    before = [rate for bill in earlier for rate in bill.vat_by_rate]
    rates = tuple(
        VatAmount(
            rate.percent,
            amount_of(own),
            rate.vat - sum(other.vat for other in before if other.percent == rate.percent),
        )
        for rate in together.vat_by_rate
        if (own := [line for line in lines if line.vat_percent == rate.percent])
    )
    net, vat = amount_of(lines), sum((rate.vat for rate in rates), ZERO)
    total = max(together.total, -original.before_advances) - sum(bill.total for bill in earlier)
    return Bill(tuple(lines), net, rates, vat, total - net - vat, total)


def _credit_lines(invoice: Invoice, amounts: Mapping[int, Decimal]) -> list[Line]:
    offered = {line.row.position: line for line in correctable_lines(invoice)}
    taken: dict[Charge, Decimal] = defaultdict(lambda: ZERO)
    lines = []
    for position, amount in amounts.items():
        if (line := offered.get(position)) is None:
            message = _("Line %(line)s of invoice %(invoice)s charges nothing to credit.")
            raise Refusal(message % {"line": position, "invoice": invoice})
        title = describe(line.row.as_line(), invoice.currency).title
        if line.obstacle:
            raise Refusal(f"{title}: {line.obstacle}")
        left = min(line.left, line.left_of_charge - taken[charge_of(line.row)])
        if amount > left:
            message = _("Only %(left)s is left to credit of “%(line)s”.")
            raise Refusal(message % {"left": format_money(left, invoice.currency), "line": title})
        if amount <= 0 or amount != round_to(amount):
            raise Refusal(_("The amount must be above zero, with at most two decimals."))
        taken[charge_of(line.row)] += amount
        lines.append(credit_line(line.row, amount))
    return lines


def _refuse_more_than_charged(invoice: Invoice, original: Bill, credits: Sequence[Line]) -> None:
    """A discount at another VAT rate lowers the invoice without lowering any one charge."""
    charges = [line for line in original.lines if line.kind is not LineKind.ADVANCE_DEDUCTED]
    if total_up(charges).total + total_up(credits).total < 0:
        message = _("Its corrections would credit more than invoice %(invoice)s charged.")
        raise Refusal(message % {"invoice": invoice})


def build_correction(invoice: Invoice, amounts: Mapping[int, Decimal], reason: str) -> Draft:
    """Draft the credit of net `amounts`, which are given by the position of their line."""
    amounts = dict(sorted(amounts.items()))
    if not (lines := _credit_lines(invoice, amounts)):
        raise Refusal(_("Enter an amount for at least one line."))
    original = invoice.as_bill()
    earlier = [other.as_bill() for other in invoice.corrections.standing()]
    credited = [line for bill in earlier for line in bill.lines]
    _refuse_more_than_charged(invoice, original, [*credited, *lines])
    bill = correction_bill(original, earlier, lines, total_step(invoice.utility, invoice.contract))
    if bill.total >= 0:
        raise Refusal(_("The amount is so small that it is rounded away."))
    draft = build_draft(
        Invoice.Kind.CORRECTION,
        bill,
        customer=invoice.customer,
        period=invoice.period,
        contract=invoice.contract,
        note=reason,
    )
    correction = draft.invoice
    correction.corrects, correction.kwh = invoice, None if invoice.kwh is None else ZERO
    correction.supply_copy = invoice.supply_copy and {**invoice.supply_copy, "fuel_mix": None}
    return replace(draft, corrected_positions=dict(enumerate(amounts, 1)))


def recalculate_correction(correction: Invoice, original: Invoice, step: Decimal) -> Bill:
    """Return a correction's bill from the lines that it names and the corrections before it."""
    rows = {row.position: row for row in original.lines.all()}
    own = list(correction.lines.all())
    if any(row.corrects_position not in rows for row in own):
        raise ValueError("A correction must name the lines that it credits.")
    lines = [credit_line(rows[row.corrects_position or 0], -row.amount.amount) for row in own]
    before = original.corrections.issued().filter(pk__lt=correction.pk)
    earlier = [other.as_bill() for other in before.exclude(credit_note__pk__lt=correction.pk)]
    return correction_bill(original.as_bill(), earlier, lines, step)
