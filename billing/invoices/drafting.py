"""From a calculated bill to a stored draft."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from django.db import transaction
from django.db.models import QuerySet
from djmoney.money import Money

from billing.invoices.models import Invoice, InvoiceLine
from billing.invoices.snapshots import supply_of
from contracts.core.bulk import insert
from contracts.core.snapshots import to_json
from contracts.documents.parties import recipient_of, sender_of
from contracts.networks.locks import lock_books
from contracts.networks.models import Utility
from contracts.pricing.inputs import Inputs
from contracts.pricing.lines import Line
from contracts.pricing.periods import Period
from contracts.pricing.rounding import CENT
from contracts.pricing.totals import Bill
from contracts.supply.erased import refuse_if_erased
from contracts.supply.models import Contract, Customer

CASH_STEP = Decimal("0.05")


@dataclass(frozen=True)
class Draft:
    """An invoice that is not stored yet."""

    invoice: Invoice
    bill: Bill
    # The ids of the advance invoices that the bill deducts, by number.
    advance_ids: Mapping[str, int] = field(default_factory=dict)
    # On a correction: for the position of each line, that of the line which it credits.
    corrected_positions: Mapping[int, int] = field(default_factory=dict)


def total_step(utility: Utility, contract: Contract | None) -> Decimal:
    """Return the step to which a total is rounded: the tariff's, or else the currency's."""
    if contract:
        return contract.tariff.total_step
    return CASH_STEP if utility.currency == "CHF" else CENT


def build_draft(
    kind: str,
    bill: Bill,
    *,
    customer: Customer,
    period: Period,
    contract: Contract | None = None,
    inputs: Inputs | None = None,
    note: str = "",
) -> Draft:
    utility = customer.utility
    fuel_mix_year = period.end.year if kind == Invoice.Kind.SETTLEMENT else None
    invoice = Invoice(
        utility=utility,
        customer=customer,
        contract=contract,
        kind=kind,
        period_start=period.start,
        period_end=period.end,
        note=note,
        locale=customer.locale,
        sender_copy=to_json(sender_of(utility, states_vat=bool(bill.vat_by_rate))),
        recipient_copy=to_json(recipient_of(customer)),
        supply_copy=to_json(supply_of(contract, fuel_mix_year=fuel_mix_year)) if contract else None,
        inputs_copy=to_json(inputs) if inputs else None,
        vat_copy=[to_json(rate) for rate in bill.vat_by_rate],
        net=Money(bill.net, utility.currency),
        vat=Money(bill.vat, utility.currency),
        rounding=Money(bill.rounding, utility.currency),
        total=Money(bill.total, utility.currency),
        before_advances=Money(bill.before_advances, utility.currency),
        kwh=inputs.kwh if inputs else None,
    )
    return Draft(invoice, bill)


def _stored_line(draft: Draft, position: int, line: Line) -> InvoiceLine:
    invoice, stage = draft.invoice, None
    if (rebate := line.workings.rebate) and invoice.contract:
        stage = next(s for s in invoice.contract.flex_stages.all() if s.position == rebate.stage)
    return InvoiceLine(
        invoice=invoice,
        position=position,
        kind=line.kind,
        text=line.text,
        period_start=line.period.start,
        period_end=line.period.end,
        quantity=line.quantity,
        price=line.price,
        unit=line.unit or "",
        amount=Money(line.amount, invoice.currency),
        vat_percent=line.vat_percent,
        fixed_vat=line.fixed_vat,
        workings=to_json(line.workings),
        flex_stage=stage,
        deducts_id=draft.advance_ids[line.workings.advance] if line.workings.advance else None,
        corrects_position=draft.corrected_positions.get(position),
    )


@transaction.atomic
def save_drafts(drafts: Sequence[Draft]) -> list[Invoice]:
    for draft in drafts:
        refuse_if_erased(draft.invoice.customer)
    invoices = insert(Invoice, (draft.invoice for draft in drafts))
    lines = (
        _stored_line(draft, position, line)
        for draft in drafts
        for position, line in enumerate(draft.bill.lines, 1)
    )
    insert(InvoiceLine, lines)
    return invoices


@transaction.atomic
def discard(utility: Utility, invoices: QuerySet[Invoice]) -> int:
    """Delete the drafts among `invoices`, and count them. They have used no number."""
    lock_books(utility)
    waiting = Invoice.objects.drafts().filter(utility=utility, pk__in=invoices.values("pk"))
    return waiting.only("pk").delete()[1].get(Invoice._meta.label, 0)
