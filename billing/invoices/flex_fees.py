"""Which Flex stages have had their fee invoiced, here or in a previous system."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from decimal import Decimal

from django.db.models import F, Q, QuerySet
from django.utils.translation import gettext as _

from billing.invoices.models import Invoice, InvoiceLine
from contracts.core.errors import Refusal
from contracts.pricing.lines import Line, LineKind
from contracts.supply.models import Contract, FlexStage


def fee_of(stage: FlexStage) -> Decimal:
    """Return the stage's whole fee, without VAT."""
    return stage.fee_per_year.amount * stage.years


def stages_with_fee() -> QuerySet[FlexStage]:
    """Return the stages that were sold for a fee: no copies, and no credit that was taken over."""
    return FlexStage.objects.filter(origin=None, opening_credit=None, fee_per_year__gt=0)


def _pair_up(stages: Sequence[FlexStage], lines: list[InvoiceLine]) -> dict[FlexStage, int | None]:
    """A fee line does not name its stage. It belongs to one with its amount, or else the next."""
    invoice_of: dict[FlexStage, int | None] = dict.fromkeys(stages)
    for stage in stages:
        if line := next((line for line in lines if line.amount.amount == fee_of(stage)), None):
            lines.remove(line)
            invoice_of[stage] = line.invoice_id
    others = [stage for stage in stages if invoice_of[stage] is None]
    return invoice_of | {stage: line.invoice_id for stage, line in zip(others, lines, strict=False)}


def fee_invoices(contract_ids: Collection[int]) -> dict[FlexStage, int | None]:
    """Return each stage whose fee is ours to invoice, with the id of the invoice that did."""
    ours = stages_with_fee().filter(contract__in=contract_ids).exclude(fee_invoiced_elsewhere=True)
    stages: dict[int, list[FlexStage]] = defaultdict(list)
    for stage in ours.select_related("contract__customer"):
        stages[stage.contract_id].append(stage)
    lines: dict[int | None, list[InvoiceLine]] = defaultdict(list)
    fees = InvoiceLine.objects.standing().filter(
        invoice__contract__in=list(stages), kind=LineKind.FLEX_FEE
    )
    for line in fees.annotate(contract_id=F("invoice__contract")).order_by("pk"):
        lines[line.contract_id].append(line)
    return {
        stage: invoice_id
        for contract_id, of_contract in stages.items()
        for stage, invoice_id in _pair_up(of_contract, lines[contract_id]).items()
    }


def uninvoiced_stages(contract_ids: Collection[int]) -> list[FlexStage]:
    """Return the contracts' own stages whose fee nobody is known to have invoiced."""
    return [stage for stage, invoice in fee_invoices(contract_ids).items() if invoice is None]


def rebates_from(stages: Collection[FlexStage]) -> QuerySet[InvoiceLine]:
    """Return the rebates that stand on these stages, or on their copies on later contracts."""
    family = FlexStage.objects.filter(Q(pk__in=[s.pk for s in stages]) | Q(origin__in=stages))
    return InvoiceLine.objects.standing().filter(flex_stage__in=family)


def last_rebate_against(invoice: Invoice) -> Invoice | None:
    """Return the latest settlement with a rebate that this invoice's Flex fee bought."""
    if invoice.contract_id is None:
        return None
    bought = [s for s, pk in fee_invoices([invoice.contract_id]).items() if pk == invoice.pk]
    settlements = Invoice.objects.filter(pk__in=rebates_from(bought).values("invoice"))
    return settlements.order_by("period_end").last()


def stages_awaiting_fee(contracts: Sequence[Contract]) -> dict[int, dict[int, Contract]]:
    """Return for each contract the stages that may grant no rebate yet, with who owes the fee.

    Stages are given by position, and must be prefetched. One whose fee an earlier version left
    unrecorded is a finding instead, as staff may have invoiced it by hand.
    """
    stages = [stage for contract in contracts for stage in contract.flex_stages.all()]
    pools = FlexStage.objects.filter(pk__in={stage.pool_id for stage in stages})
    sellers = {
        stage.pk: stage.contract
        for stage in uninvoiced_stages(set(pools.values_list("contract", flat=True)))
        if stage.fee_invoiced_elsewhere is False and not stage.contract.customer.erased_on
    }
    awaiting: dict[int, dict[int, Contract]] = defaultdict(dict)
    for stage in stages:
        if stage.pool_id in sellers:
            awaiting[stage.contract_id][stage.position] = sellers[stage.pool_id]
    return awaiting


def refuse_unpaid_rebates(lines: Iterable[Line], awaiting_fee: Mapping[int, Contract]) -> None:
    for line in lines:
        if (rebate := line.workings.rebate) and rebate.stage in awaiting_fee:
            message = _(
                "The Flex fee of contract %(contract)s is not invoiced. Invoice it on the "
                "contract's page, or record there that the previous system did."
            )
            raise Refusal(message % {"contract": awaiting_fee[rebate.stage]})
