"""Law 1: each settlement bills the heat that the meters measured in its days."""

from collections.abc import Iterator
from decimal import Decimal

from django.urls import reverse
from django.utils.translation import gettext as _

from billing.invoices.models import Invoice
from billing.laws.findings import Finding, Law, Scope
from contracts.core.formats import format_number, format_period
from contracts.metering.billed import Outdated
from contracts.metering.consumption import Consumption, NoReading, load_consumption
from contracts.pricing.periods import Period
from contracts.pricing.rounding import trimmed
from contracts.pricing.weighting import Split, Weighting
from contracts.supply.models import Contract


def _measured(contract: Contract, period: Period, consumption: Consumption) -> Decimal | None:
    """Return the kWh that are due for the days, or None while the readings do not tell."""
    tariff = contract.tariff
    weighting = Weighting(Split(tariff.split), contract.connection.network.month_weights)
    try:
        usage = consumption.usage(
            period, weighting=weighting, tolerance_days=tariff.reading_tolerance_days
        )
    except NoReading:
        return None
    return trimmed(sum((part.kwh for part in usage), Decimal(0)))


def _finding(contract: Contract, invoice: Invoice, billed: Decimal, measured: Decimal) -> Finding:
    text = _(
        "Invoice %(invoice)s bills %(billed)s kWh for %(period)s, but the readings give "
        "%(measured)s kWh. No later settlement evens this out."
    )
    facts = {
        "invoice": invoice,
        "period": format_period(invoice.period_start, invoice.period_end),
        "billed": format_number(billed),
        "measured": format_number(measured),
    }
    return Finding(
        law=Law.HEAT,
        key=f"misbilled:{contract.pk}:{invoice.period_end}:{trimmed(measured - billed):f}",
        customer_id=contract.customer_id,
        contract=contract,
        text=text % facts,
        remedy=_(
            "Cancel the invoice and bill its days again. If the difference was settled in "
            "another way, accept this finding."
        ),
        url=reverse("admin:invoices_invoice_change", args=[invoice.pk]),
    )


def find_misbilled_heat(scope: Scope) -> Iterator[Finding]:
    """Find settlements whose kWh differ from the readings, and that no run will correct.

    An estimate within a contract is no difference, since the next period opens with it.
    """
    settlements = Invoice.objects.standing().settlements().filter(contract__in=scope.contracts)
    figures = settlements.only("contract", "number", "period_start", "period_end", "kwh")
    if not (invoices := list(figures.order_by("contract_id", "period_start"))):
        return
    contracts = scope.contracts.select_related("tariff", "connection__network").in_bulk()
    loaded = load_consumption(
        {contract.connection_id for contract in contracts.values()},
        since=min(invoice.period_start for invoice in invoices),
    )
    due = {connection: consumption.as_due() for connection, consumption in loaded.items()}
    outdated = Outdated.of([edge for each in due.values() for edge in each.outdated_edges()])
    for invoice in invoices:
        contract = contracts[invoice.contract_id]
        if invoice.kwh is None or invoice.number in outdated.to_correct:
            continue
        measured = _measured(
            contract, invoice.period, due.get(contract.connection_id, Consumption())
        )
        if measured is not None and measured != invoice.kwh:
            yield _finding(contract, invoice, trimmed(invoice.kwh), measured)
