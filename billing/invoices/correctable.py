"""Which lines of an invoice a correction may credit, and how much is left of them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal

from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

from billing.invoices.models import Invoice, InvoiceLine
from contracts.core.errors import Refusal
from contracts.pricing.inputs import ReadingBasis
from contracts.pricing.lines import LineKind
from contracts.pricing.periods import cycle_around
from contracts.pricing.rounding import ZERO
from contracts.supply.erased import refuse_if_erased
from contracts.tariffs.line_texts import quantity_unit

CONNECTION_FEE_KINDS = (
    LineKind.CONNECTION_FEE,
    LineKind.CONNECTION_MINIMUM,
    LineKind.CONNECTION_DISTANCE,
    LineKind.CONNECTION_CHARGED,
)
_COUNTS_AS: dict[str, str] = {
    LineKind.CAPACITY_FIXED: LineKind.CAPACITY,
    LineKind.CAPACITY_MINIMUM: LineKind.CAPACITY,
    **dict.fromkeys(CONNECTION_FEE_KINDS, LineKind.CONNECTION_FEE),
}

# What is charged for, and at which VAT rate. A discount or true-up lowers its charge as a whole.
Charge = tuple[str, Decimal | None]


@dataclass(frozen=True)
class CorrectableLine:
    """A line that charges something. Amounts are without VAT."""

    row: InvoiceLine
    # The most that can be credited of this line, and of all lines of its charge together.
    left: Decimal
    left_of_charge: Decimal
    # Why a correction is the wrong way for this line, and which is the right one.
    obstacle: str = ""


def charge_of(row: InvoiceLine) -> Charge:
    return _COUNTS_AS.get(row.kind, row.kind), row.vat_percent


def check_correctable(invoice: Invoice) -> None:
    refuse_if_erased(invoice.customer)
    if invoice.status != Invoice.Status.ISSUED:
        raise Refusal(_("A draft is not corrected. Discard it instead."))
    if invoice.is_credit:
        raise Refusal(
            _("Only an invoice can be corrected, and %(number)s is none.") % {"number": invoice}
        )
    if note := Invoice.objects.filter(cancels=invoice).first():
        message = _("Credit note %(note)s has already cancelled invoice %(invoice)s.")
        raise Refusal(message % {"note": note, "invoice": invoice})
    if not invoice.lines.exists():
        raise Refusal(_("A payment request has no lines to correct. Cancel it instead."))
    if invoice.kind == Invoice.Kind.ADVANCE:
        message = _(
            "An advance is not corrected, because the settlement deducts it. Cancel it, change "
            "the contract's advances and bill it again."
        )
        raise Refusal(message)


def later_connection_fee(invoice: Invoice) -> Invoice | None:
    """Return the latest invoice that deducted the connection fee as this document left it."""
    if not invoice.contract or not invoice.lines.filter(kind__in=CONNECTION_FEE_KINDS).exists():
        return None
    later = Invoice.objects.standing().filter(
        contract__connection=invoice.contract.connection_id,
        lines__kind=LineKind.CONNECTION_CHARGED,
        pk__gt=invoice.pk,
    )
    return later.order_by("pk").last()


def _left_by_charge(invoices: QuerySet[Invoice]) -> dict[Charge, Decimal]:
    """Return what the invoices charge, less their corrections."""
    own_or_credited = Q(invoice__in=invoices) | Q(invoice__corrects__in=invoices)
    left: dict[Charge, Decimal] = defaultdict(lambda: ZERO)
    for row in InvoiceLine.objects.standing().filter(own_or_credited):
        left[charge_of(row)] += row.amount.amount
    return left


def _trued_up_together(invoice: Invoice) -> QuerySet[Invoice]:
    """Return the settlements of the invoice's billing year, or else the invoice alone."""
    if not (inputs := invoice.inputs):
        return Invoice.objects.filter(pk=invoice.pk)
    year = cycle_around(invoice.period_end, inputs.rules.first_month)
    return Invoice.objects.settlements().filter(
        contract=invoice.contract_id, period_end__range=(year.start, year.end)
    )


def _is_estimated(invoice: Invoice) -> bool:
    inputs = invoice.inputs
    return bool(
        inputs and any(usage.closing_basis is ReadingBasis.ESTIMATED for usage in inputs.usage)
    )


def _obstacle(invoice: Invoice, row: InvoiceLine, rows: Sequence[InvoiceLine]) -> str:
    kind = charge_of(row)[0]
    if kind == LineKind.FLEX_FEE:
        return _(
            "The Flex fee buys the Flex credit and is not corrected alone. Cancel the invoice, "
            "change the stage and invoice the fee again."
        )
    rebated = (LineKind.ENERGY, LineKind.CAPACITY, LineKind.FLEX_REBATE)
    if kind in rebated and any(other.kind == LineKind.FLEX_REBATE for other in rows):
        return _(
            "The Flex rebate depends on this line. Cancel the invoice and bill again, or give a "
            "goodwill credit."
        )
    if quantity_unit(row.as_line().unit) in ("kWh", "MWh") and _is_estimated(invoice):
        return _(
            "This heat is estimated, and the next real reading evens it out. Wait for that, or "
            "cancel the invoice and bill again."
        )
    if kind == LineKind.CONNECTION_FEE and (later := later_connection_fee(invoice)):
        return _("Invoice %(later)s has deducted this fee. Correct that one.") % {"later": later}
    return ""


def _credited(rows: Iterable[InvoiceLine], position: int) -> Decimal:
    return -sum((row.amount.amount for row in rows if row.corrects_position == position), ZERO)


def correctable_lines(invoice: Invoice) -> list[CorrectableLine]:
    """Return the lines that charge something. Rebates and deducted advances are not among them."""
    rows = list(invoice.lines.all())
    credits = list(InvoiceLine.objects.standing().filter(invoice__corrects=invoice))
    on_invoice = _left_by_charge(Invoice.objects.filter(pk=invoice.pk))
    in_year = _left_by_charge(_trued_up_together(invoice))
    lines = []
    for row in rows:
        if row.amount.amount > 0:
            of_charge = max(min(on_invoice[charge_of(row)], in_year[charge_of(row)]), ZERO)
            left = min(row.amount.amount - _credited(credits, row.position), of_charge)
            lines.append(CorrectableLine(row, left, of_charge, _obstacle(invoice, row, rows)))
    return lines
