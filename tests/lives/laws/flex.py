"""Law 4: Flex rebates are granted only against a fee that was invoiced."""

from contracts.supply.models import FlexStage


def rebates_have_a_fee(life):
    if not (life.model.flex_fees and life.books.new_bills):
        return
    lines = [line for bill in life.books.standing() for line in bill.lines]
    drawn = {line.flex_stage for line in lines if line.kind == "flex_rebate"}
    bought = {stage.pool_id for stage in FlexStage.objects.filter(pk__in=drawn)}
    due = sum(life.model.flex_fees[stage] for stage in bought)
    if (invoiced := sum(line.amount for line in lines if line.kind == "flex_fee")) < due:
        yield f"Rebates run on stages that cost {due}, and {invoiced} are invoiced."
