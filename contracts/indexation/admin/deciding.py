"""The form and the figures of an adjustment's page."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.db.models import Count
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from contracts.core.errors import Refusal
from contracts.core.forms import DayField, NumberField
from contracts.indexation import notices
from contracts.indexation.calculation import Calculator, IndexValuesMissing
from contracts.indexation.decisions import Decision, lawful_date, order_problem
from contracts.indexation.effects import CustomerEffect, Effect
from contracts.indexation.explanations import explain_price_set
from contracts.indexation.models import Adjustment
from contracts.indexation.models.notices import SENT
from contracts.indexation.proposals import Charged, Proposal, calculate_proposal
from contracts.indexation.templatetags.formulas import component_title, line_title
from contracts.indexation.workings import Part
from contracts.supply.models import Customer

_FEW_LINES = forms.Textarea({"rows": 3})


class DecisionForm(forms.Form):
    """A price for each line of the proposal. A blocked adjustment has none, and can be waived."""

    valid_from = DayField(label=capfirst(_("valid from")), required=False)
    reason = forms.CharField(
        label=capfirst(_("reason")),
        required=False,
        max_length=500,
        widget=_FEW_LINES,
        help_text=_("Needed for another price or a waiver. Customers will see it."),
    )
    statutory_basis = forms.CharField(
        label=capfirst(_("statutory basis")),
        required=False,
        max_length=200,
        help_text=_("Only for a price above the formula's."),
    )
    written_calculation = forms.CharField(
        label=capfirst(_("written calculation")), required=False, max_length=5000, widget=_FEW_LINES
    )
    reviewed = forms.CharField(required=False, widget=forms.HiddenInput)

    def __init__(self, data: Any, proposal: Proposal | None, **options: Any) -> None:
        super().__init__(data, **options)
        self.components = proposal.workings.components if proposal else ()
        self.places: dict[str, tuple[str, int]] = {}
        for workings in self.components:
            for position, line in enumerate(workings.lines):
                name = f"{workings.component}-{position}"
                label = f"{component_title(workings.component)}, {line_title(line, workings)}"
                self.places[name] = (workings.component, position)
                self.fields[name] = NumberField(
                    initial=line.calculated,
                    required=False,
                    min_value=Decimal(0),
                    max_digits=12,
                    decimal_places=4 if line.part is Part.PRICE else 2,
                    widget=forms.TextInput({"aria-label": label, "data-live-input": True}),
                )

    def price_rows(self) -> Iterator[tuple[Any, list[Any]]]:
        for workings in self.components:
            fields = (self[f"{workings.component}-{i}"] for i in range(len(workings.lines)))
            yield workings, list(zip(workings.lines, fields, strict=True))

    def charged(self) -> Charged:
        typed = {place: self.cleaned_data.get(name) for name, place in self.places.items()}
        return {place: price for place, price in typed.items() if price is not None}

    def decision(self) -> Decision:
        said = {name: self.cleaned_data[name] for name in self.declared_fields}
        return Decision(self.charged(), **said)


class ToldForm(forms.Form):
    on = DayField(label=_("Told on"))


def _blocked(adjustment: Adjustment, refusal: Refusal) -> dict[str, Any]:
    gaps = refusal.gaps if isinstance(refusal, IndexValuesMissing) else []
    series = dict(adjustment.tariff.utility.index_series.values_list("key", "pk"))
    first_gaps = {gap.series_key: gap for gap in reversed(gaps)}
    return {
        "obstacle": str(refusal),
        "gaps": [(gap, series[key]) for key, gap in sorted(first_gaps.items())],
    }


def open_page(adjustment: Adjustment, data: Any, *, today: date) -> dict[str, Any]:
    """Calculated afresh, so that the page never lags behind an index value."""
    tariff, day = adjustment.tariff, adjustment.reference_date
    lawful = lawful_date(adjustment, notified_on=today)
    is_in_reach = lawful is not None and lawful < tariff.clause.date_after(day)
    initial: dict[str, Any] = {"valid_from": lawful if is_in_reach else day}
    context: dict[str, Any] = {"is_open": True, "lawful": lawful, "clause": tariff.clause}
    context["order_problem"], proposal = order_problem(adjustment, today=today), None
    try:
        proposal = calculate_proposal(tariff, day)
        initial["reviewed"] = proposal.fingerprint
        context |= {"proposal": proposal, "components": proposal.workings.components}
    except Refusal as refusal:
        context |= _blocked(adjustment, refusal)
        if tariff.clause.formulas.exists():
            context["components"] = Calculator.of(tariff).attempt(day)[0]
    return context | {"form": DecisionForm(data, proposal, initial=initial)}


def decided_page(adjustment: Adjustment, *, today: date) -> dict[str, Any]:
    price_set, kept = adjustment.price_set, adjustment.workings
    components = kept.components if kept else ()
    counts = adjustment.notices.filter(is_superseded=False).aggregate(
        total=Count("pk"), sent=Count("pk", filter=SENT)
    )
    unsent = counts["total"] - counts["sent"]
    by_email = notices.for_email(adjustment).count()
    last_sent = notices.last_sent_on(adjustment)
    notified_on = today if unsent else last_sent
    return {
        "components": explain_price_set(price_set, None).components if price_set else components,
        "notices": counts | {"unsent": unsent, "by_email": by_email, "by_post": unsent - by_email},
        "last_sent": last_sent,
        "lawful": notified_on and lawful_date(adjustment, notified_on=notified_on),
        "print_files": notices.print_files(adjustment),
        "told_form": ToldForm(initial={"on": today}),
    }


def with_customers(effects: list[CustomerEffect]) -> Iterator[tuple[Customer, CustomerEffect]]:
    customers = Customer.objects.in_bulk([effect.customer_id for effect in effects])
    return ((customers[effect.customer_id], effect) for effect in effects)


def effect_table(effect: Effect) -> tuple[list[Any], Iterator[list[Any]]]:
    """The headers and a row for each contract, for a spreadsheet."""
    headers = [
        *map(capfirst, (_("customer number"), _("customer"), _("contract"))),
        *("kW", _("kWh a year"), _("At the old prices"), _("At the new prices")),
        *(_("Difference"), "%", capfirst(_("obstacle"))),
    ]
    rows = (
        [
            *(customer.number, customer.full_name, it.contract.number, it.kw, it.kwh),
            *(it.total.old, it.total.new, it.total.amount, it.total.percent, it.obstacle),
        ]
        for customer, own in with_customers(effect.customers)
        for it in own.contracts
    )
    return headers, rows
