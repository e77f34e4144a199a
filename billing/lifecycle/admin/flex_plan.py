"""The Flex fee and the comparison with Standard, for stages that are still being typed."""

from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from billing.lifecycle.admin.editing import StageForm
from billing.lifecycle.revisions import why_stages_are_fixed
from contracts.core.admin_base import current_utility
from contracts.core.errors import Refusal
from contracts.core.forms import typed_formfield
from contracts.pricing.flex_plans import Stage
from contracts.supply.flex import compare_stages, plan_of
from contracts.supply.models import Contract

MOST_STAGES = 20


class BasisForm(forms.ModelForm):
    class Meta:
        model = Contract
        fields = ["tariff", "capacity_kw", "expected_kwh", "flex_kwh", "term_years"]
        formfield_callback = typed_formfield


def _typed_stages(data: Any, contract: Contract) -> list[Stage]:
    """Rows that are unfinished, marked for deletion or paid for before are left out."""
    passed_on = (
        {str(s.pk) for s in contract.flex_stages.exclude(origin=None)} if contract.pk else ()
    )
    rows = (StageForm(data, prefix=f"flex_stages-{index}") for index in range(MOST_STAGES))
    return [
        plan_of(row.instance)
        for row in rows
        if row.add_prefix("DELETE") not in data
        and data.get(row.add_prefix("id")) not in passed_on
        and row.is_valid()
        and not row.instance.is_paid_before
    ]


def flex_plan(request: HttpRequest, contract: Contract | None = None) -> HttpResponse:
    utility = current_utility(request)
    contract = contract or Contract(utility=utility)
    context: dict[str, Any] = {"contract": contract, "currency": utility.currency}
    if contract.pk:
        context["fixed"] = why_stages_are_fixed(contract)
    basis: Any = BasisForm(request.GET, instance=contract)
    basis.fields["tariff"].queryset = utility.tariffs.all()
    if basis.is_valid() and (stages := _typed_stages(request.GET, contract)):
        try:
            context["comparison"] = compare_stages(contract, stages, today=utility.today())
        except Refusal as refusal:
            context["problem"] = str(refusal)
    return render(request, "lifecycle/flex_plan.html", context)
