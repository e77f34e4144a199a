"""What is left of Flex credit, from the rebates on issued invoices."""

from collections import defaultdict
from collections.abc import Collection

from django.db.models import BigIntegerField, Q
from django.db.models.functions import Coalesce

from billing.invoices.models import Invoice, InvoiceLine
from contracts.core.money import exact_sum
from contracts.pricing.inputs import FlexCredit
from contracts.pricing.rounding import ZERO, trimmed
from contracts.supply.models import FlexStage


def flex_credit(contract_ids: Collection[int]) -> dict[int, tuple[FlexCredit, ...]]:
    """Each contract's stages in order, with their credit left. Without stages it is empty.

    A stage and its copies on later contracts draw on one credit.
    """
    stages = list(FlexStage.objects.filter(contract__in=contract_ids).order_by("position"))
    pools = {stage.pool_id for stage in stages}
    family = FlexStage.objects.filter(Q(pk__in=pools) | Q(origin__in=pools))
    lines = InvoiceLine.objects.filter(flex_stage__in=family, invoice__status=Invoice.Status.ISSUED)
    pool = Coalesce("flex_stage__origin", "flex_stage", output_field=BigIntegerField())
    sums = lines.order_by().values(pool=pool).annotate(rebated=exact_sum("amount"))
    rebated = dict(sums.values_list("pool", "rebated")) if stages else {}
    credit: dict[int, tuple[FlexCredit, ...]] = defaultdict(tuple)
    for stage in stages:
        percents = trimmed(stage.energy_percent), trimmed(stage.capacity_percent)
        left = stage.credit.amount + rebated.get(stage.pool_id, ZERO)
        credit[stage.contract_id] += (FlexCredit(stage.position, *percents, left),)
    return credit
