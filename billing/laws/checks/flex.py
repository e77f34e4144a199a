"""Law 4: Flex rebates and credit for which no fee was invoiced."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal

from django.db.models import prefetch_related_objects
from django.urls import reverse
from django.utils.translation import gettext as _

from billing.invoices.flex_fees import fee_of, rebates_from, uninvoiced_stages
from billing.laws.findings import Finding, Law, Scope
from contracts.core.formats import format_money
from contracts.pricing.rounding import ZERO
from contracts.supply.billed import is_fully_billed
from contracts.supply.models import Contract, FlexStage


def _finding(
    contract: Contract, stages: Sequence[FlexStage], rebated: Decimal, currency: str
) -> Finding:
    fee = sum((fee_of(stage) for stage in stages), ZERO)
    text = (
        _("Flex rebates of %(rebates)s were granted, but the Flex fee of %(fee)s is not invoiced.")
        if rebated
        else _(
            "Contract %(contract)s has Flex credit, but the Flex fee of %(fee)s is not invoiced."
        )
    )
    amounts = {"fee": format_money(fee, currency), "rebates": format_money(rebated, currency)}
    return Finding(
        law=Law.FLEX,
        key=f"flex_fee:{contract.pk}:{fee}",
        customer_id=contract.customer_id,
        contract=contract,
        text=text % {"contract": contract, **amounts},
        remedy=_(
            "On the contract's page, choose “Invoice open fees”. If the previous system invoiced "
            "the fee, choose “Flex fee from the previous system” instead."
        ),
        url=reverse("admin:supply_contract_change", args=[contract.pk]),
    )


def find_uninvoiced_flex_fees(scope: Scope) -> Iterator[Finding]:
    """Find the commissioned contracts whose Flex stages have no invoiced fee.

    Credit that lapsed with its contract before it granted anything is no finding.
    """
    supplied = scope.contracts.exclude(start=None).filter(flex_stages__isnull=False)
    if not (stages := uninvoiced_stages(set(supplied.values_list("pk", flat=True)))):
        return
    rebated: dict[int, Decimal] = defaultdict(lambda: ZERO)
    rebates = rebates_from(stages).values_list("flex_stage", "flex_stage__origin", "amount")
    for stage_id, origin_id, amount in rebates:
        rebated[origin_id or stage_id] -= amount
    passed_on = set(FlexStage.objects.filter(origin__in=stages).values_list("origin", flat=True))
    by_contract: dict[Contract, list[FlexStage]] = defaultdict(list)
    for stage in stages:
        by_contract[stage.contract].append(stage)
    prefetch_related_objects(list(by_contract), "billed_periods")
    for contract, own in by_contract.items():
        granted = sum((rebated[stage.pk] for stage in own), ZERO)
        if granted or not is_fully_billed(contract) or any(s.pk in passed_on for s in own):
            yield _finding(contract, own, granted, scope.utility.currency)
