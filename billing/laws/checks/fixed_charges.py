"""Law 2: across a connection's contracts, each day of the fixed charges is charged once.

The database keeps one contract's settlements apart. What can go wrong is the month in which
two contracts meet, if one of them counts started months.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

from django.db.models import F
from django.urls import reverse
from django.utils.translation import gettext as _

from billing.invoices.models import Invoice
from billing.laws.findings import Finding, Law, Scope
from billing.lifecycle.late_capacity import AT_ONCE, late_changes
from contracts.core.formats import format_number, format_period
from contracts.pricing.inputs import Inputs, PartYears
from contracts.pricing.periods import DAY, Period, cycle_around, plausible
from contracts.pricing.spans import without
from contracts.pricing.units import Component
from contracts.supply.models import Contract


@dataclass(frozen=True)
class _Settled:
    """A standing settlement, or those of a billing year that the latest has trued up."""

    invoice: Invoice
    contract: Contract
    inputs: Inputs

    @property
    def charged(self) -> Period | None:
        """The days that it has charged for, which by started months reach beyond its own."""
        inputs, (start, end) = self.inputs, (self.inputs.period.start, self.inputs.period.end)
        if inputs.rules.part_years is PartYears.MONTHS:
            month = _month(start)
            start = month.end + DAY if inputs.first_month_charged else month.start
            end = _month(end).end
        if inputs.charged_through:
            start = inputs.charged_through + DAY
        return Period(start, end) if start <= end else None

    @property
    def free(self) -> Sequence[Period]:
        """The days on which no fixed charge is due. A metering price is due under seal too."""
        return () if Component.METERING in self.inputs.rules.components else self.inputs.sealed


def _month(day: date) -> Period:
    return cycle_around(day, months=1)


def _settled(contracts: dict[int, Contract]) -> dict[int, list[_Settled]]:
    """Return each connection's settlements in order. Erased ones, without inputs, are left out."""
    invoices = Invoice.objects.standing().settlements().filter(contract__in=contracts)
    found: dict[int, list[_Settled]] = defaultdict(list)
    for invoice in invoices.only("contract", "number", "inputs_copy").order_by("period_start"):
        if inputs := invoice.inputs:
            contract = contracts[invoice.contract_id or 0]
            inputs = inputs.year_to_date.inputs if inputs.year_to_date else inputs
            row = found[contract.connection_id]
            row[:] = [each for each in row if each.inputs.period.end < inputs.period.start]
            row.append(_Settled(invoice, contract, inputs))
    return found


def _charged_elsewhere(contracts: Sequence[Contract], settled: Sequence[_Settled]) -> list[Period]:
    """Return the started months that are a previous system's, erased or still to be billed."""
    known = [each.inputs.period for each in settled]
    return [
        Period(days.start, _month(plausible(days.end)).end)
        for contract in contracts
        if contract.start and contract.tariff.part_years == PartYears.MONTHS
        for days in without(
            Period(plausible(contract.start), plausible(contract.end or date.max)), known
        )
    ]


def _finding(kind: str, text: str, settled: _Settled, days: Period) -> Finding:
    invoice, contract = settled.invoice, settled.contract
    remedy = _("Cancel invoice %(invoice)s and bill its days again.")
    return Finding(
        law=Law.FIXED_CHARGES,
        key=f"{kind}:{contract.pk}:{days.start}:{days.end}",
        customer_id=contract.customer_id,
        contract=contract,
        text=text % {"period": format_period(days.start, days.end)},
        remedy=remedy % {"invoice": invoice},
        url=reverse("admin:invoices_invoice_change", args=[invoice.pk]),
    )


def _faults(contracts: Sequence[Contract], settled: Sequence[_Settled]) -> Iterator[Finding]:
    charged = [days for each in settled if (days := each.charged)]
    covered = charged + _charged_elsewhere(contracts, settled)
    for index, each in enumerate(settled):
        for earlier in settled[:index]:
            if (
                each.charged
                and earlier.charged
                and (twice := each.charged.overlap(earlier.charged))
            ):
                for days in without(twice, each.free):
                    yield _finding(
                        "twice",
                        _("The fixed charges for %(period)s were charged twice."),
                        each,
                        days,
                    )
        for days in without(each.inputs.period, [*covered, *each.free]):
            yield _finding(
                "free", _("The fixed charges for %(period)s were charged to nobody."), each, days
            )


def find_days_not_charged_once(scope: Scope) -> Iterator[Finding]:
    """Find the days whose capacity and metering price were charged twice, or not at all."""
    shared = Contract.objects.filter(connection__in=scope.contracts.values("connection"))
    by_months = shared.filter(tariff__part_years=PartYears.MONTHS).values("connection")
    handed_over = shared.filter(connection__in=by_months, end__isnull=False).values("connection")
    contracts = (
        Contract.objects.filter(connection__in=handed_over).select_related("tariff").in_bulk()
    )
    by_connection: dict[int, list[Contract]] = defaultdict(list)
    for contract in contracts.values():
        by_connection[contract.connection_id].append(contract)
    customer_ids = set(scope.customer_ids)
    for connection_id, settled in _settled(contracts).items():
        faults = _faults(by_connection[connection_id], settled)
        yield from (finding for finding in faults if finding.customer_id in customer_ids)


def find_uncharged_capacity(scope: Scope) -> Iterator[Finding]:
    """Find a capacity that is set but not charged, although the tariff counts it at once."""
    contracts = scope.contracts.filter(
        tariff__capacity_changes=AT_ONCE,
        capacity_changes__valid_from__gt=F("capacity_changes__changed_on"),
    )
    related = ("tariff", "capacity_changes", "connection__contracts__tariff")
    for contract in contracts.distinct().prefetch_related(*related):
        for change, days in late_changes(contract):
            text = _("For %(period)s, %(kw)s kW are set but %(old_kw)s kW are charged.")
            kw, old_kw = change.capacity_kw, contract.capacity_on(days.start)
            facts = {"kw": format_number(kw), "old_kw": format_number(old_kw)}
            yield Finding(
                law=Law.FIXED_CHARGES,
                key=f"capacity:{contract.pk}:{days.start}:{kw}",
                customer_id=contract.customer_id,
                contract=contract,
                text=text % {**facts, "period": format_period(days.start, days.end)},
                remedy=_("The tariff counts a change at once. Charge the capacity that is set."),
                url=reverse("admin:supply_contract_step", args=[contract.pk, "capacity-at-once"]),
            )
