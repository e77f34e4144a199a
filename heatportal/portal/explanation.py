"""An invoice's lines, each with what it was calculated from. Nothing is priced again."""

from dataclasses import dataclass, replace
from decimal import Decimal

from billing.invoices.models import Invoice
from contracts.indexation.workings import Part
from contracts.pricing.inputs import Inputs, Usage
from contracts.pricing.lines import Line, LineKind
from contracts.pricing.totals import Bill, total_up
from contracts.pricing.units import Component
from contracts.tariffs.line_texts import LineText, describe, quantity_unit
from heatportal.portal.price_origins import Origin, Origins

_PRICED_AS = {
    LineKind.CAPACITY: (Component.CAPACITY, Part.PRICE),
    LineKind.CAPACITY_FIXED: (Component.CAPACITY, Part.FIXED),
    LineKind.ENERGY: (Component.ENERGY, Part.PRICE),
    LineKind.METERING: (Component.METERING, Part.PRICE),
}


@dataclass(frozen=True)
class ExplainedLine:
    line: Line
    text: LineText
    readings: tuple[Usage, ...] = ()
    origin: Origin | None = None

    @property
    def amount(self) -> Decimal:
        """An advance comes off as it was invoiced, with its VAT."""
        line = self.line
        is_deduction = line.kind is LineKind.ADVANCE_DEDUCTED
        return line.amount + (line.fixed_vat or 0) if is_deduction else line.amount

    @property
    def arithmetic(self) -> str:
        """Such as `18'000 kWh × 12.50 Rp./kWh`."""
        return " × ".join(filter(None, (self.text.quantity, self.text.price, self.text.time)))

    @property
    def is_share_of_readings(self) -> bool:
        """Whether other lines bill the rest of what these readings counted."""
        line = self.line
        billed = line.quantity * line.unit.kwh_per_unit if line.quantity and line.unit else 0
        return billed != sum(usage.kwh for usage in self.readings)


def plain_lines(bill: Bill, currency: str) -> list[ExplainedLine]:
    return [ExplainedLine(line, describe(line, currency)) for line in bill.lines]


def _readings(line: Line, inputs: Inputs | None) -> tuple[Usage, ...]:
    if not inputs or line.quantity is None or quantity_unit(line.unit) not in ("kWh", "MWh"):
        return ()
    return tuple(usage for usage in inputs.usage if usage.period.overlap(line.period))


def _origin(line: Line, origins: Origins | None) -> Origin | None:
    workings = line.workings
    if not (origins and line.kind in _PRICED_AS and workings.prices_from) or line.price is None:
        return None
    component, part = _PRICED_AS[line.kind]
    return origins.of(
        component,
        line.price,
        valid_from=workings.prices_from,
        upper=workings.band_upper,
        agreed=workings.agreed,
        part=part,
    )


@dataclass(frozen=True)
class ExplainedBill:
    """In the order of the PDF: the period's costs with their VAT, then the advances with theirs."""

    charges: list[ExplainedLine]
    costs: Bill
    advances: list[ExplainedLine]

    @property
    def is_illustrative(self) -> bool:
        return any(line.origin and line.origin.is_illustrative for line in self.charges)


def explain(invoice: Invoice) -> ExplainedBill:
    bill, inputs = invoice.as_bill(), invoice.inputs
    origins = Origins(invoice.contract) if invoice.contract else None
    charges: list[ExplainedLine] = []
    advances: list[ExplainedLine] = []
    for line in bill.lines:
        text = describe(line, invoice.currency)
        if line.kind is LineKind.ADVANCE_DEDUCTED:
            advances.append(ExplainedLine(line, text))
        else:
            readings, origin = _readings(line, inputs), _origin(line, origins)
            charges.append(ExplainedLine(line, text, readings, origin))
    if advances:
        costs = total_up([each.line for each in charges])
        bill = replace(costs, rounding=bill.rounding, total=bill.before_advances)
    return ExplainedBill(charges, bill, advances)
