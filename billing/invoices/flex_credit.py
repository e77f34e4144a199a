"""What is left of Flex credit, from the rebates on issued invoices."""

from collections import defaultdict
from collections.abc import Collection

from django.db.models import Q

from billing.invoices.models import Invoice
from contracts.core.money import exact_sum
from contracts.pricing.inputs import FlexCredit
from contracts.pricing.rounding import trimmed
from contracts.supply.models import FlexStage


def flex_credit(contract_ids: Collection[int]) -> dict[int, tuple[FlexCredit, ...]]:
    """Each contract's stages in order, with their credit left. Without stages it is empty."""
    issued = Q(rebates__invoice__status=Invoice.Status.ISSUED)
    stages = FlexStage.objects.filter(contract__in=contract_ids).annotate(
        rebated=exact_sum("rebates__amount", filter=issued)
    )
    credit: dict[int, tuple[FlexCredit, ...]] = defaultdict(tuple)
    for stage in stages.order_by("position"):
        percents = trimmed(stage.energy_percent), trimmed(stage.capacity_percent)
        left = stage.credit.amount + stage.rebated
        credit[stage.contract_id] += (FlexCredit(stage.position, *percents, left),)
    return credit
