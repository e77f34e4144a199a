"""Which advances a contract pays: its own plan, else its tariff's rule, else the utility's."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction

from django.db.models import DateField, Exists, IntegerField, OuterRef, Q, QuerySet, Value
from django.db.models.functions import Coalesce

from billing.runs.models import AdvancedPeriod, AdvancePlan, AdvanceRule
from contracts.networks.models import Utility
from contracts.pricing.rounding import round_to
from contracts.supply.models import BilledPeriod, Contract, Sealing

Rules = dict[int | None, AdvanceRule]


@dataclass(frozen=True)
class AdvanceTerms:
    months: int
    starts_on: date
    plan: AdvancePlan
    rule: AdvanceRule

    @property
    def fixed_by_staff(self) -> Decimal | None:
        return None if self.plan.set_by_customer else self.plan.yearly_amount

    def chosen(self, step: Decimal) -> Decimal | None:
        """One advance of the plan's yearly amount, if it has one."""
        if self.plan.yearly_amount is None:
            return None
        return round_to(Fraction(self.plan.yearly_amount) * self.months / 12, step)


def rules_of(utility: Utility) -> Rules:
    """By tariff id, and under None the utility's own. Without one there are no advances."""
    rules: Rules = {rule.tariff_id: rule for rule in AdvanceRule.objects.filter(utility=utility)}
    rules.setdefault(None, AdvanceRule(months=0, starts_on=date.max))
    return rules


def advance_terms(contract: Contract, rules: Rules) -> AdvanceTerms | None:
    rule = rules.get(contract.tariff_id) or rules[None]
    plan = getattr(contract, "advance_plan", None)
    months = rule.months if plan is None or plan.months is None else plan.months
    if not months or contract.start is None:
        return None
    plan = plan or AdvancePlan()
    # An advance never reaches past the settlement that deducts it.
    months = min(months, contract.tariff.settlement_months)
    return AdvanceTerms(months, plan.starts_on or rule.starts_on, plan, rule)


def awaiting_advance(utility: Utility, today: date) -> QuerySet[Contract]:
    """The contracts that pay advances and have had none for `today`, unless it is sealed."""
    general = rules_of(utility)[None]
    covering = {"contract": OuterRef("pk"), "last_day__gte": today}
    sealed = Sealing.objects.filter(Q(last_day=None) | Q(last_day__gte=today), first_day__lte=today)
    with_terms = utility.contracts.supplied_on(today).alias(
        advance_months=Coalesce(
            "advance_plan__months",
            "tariff__advance_rule__months",
            Value(general.months),
            output_field=IntegerField(),
        ),
        advances_start=Coalesce(
            "advance_plan__starts_on",
            "tariff__advance_rule__starts_on",
            Value(general.starts_on),
            output_field=DateField(),
        ),
    )
    return with_terms.filter(
        ~Exists(AdvancedPeriod.objects.filter(**covering)),
        ~Exists(BilledPeriod.objects.filter(**covering)),
        ~Exists(sealed.filter(contract=OuterRef("pk"))),
        advance_months__gt=0,
        advances_start__lte=today,
    ).exclude(billed_elsewhere_through__gte=today)
