"""Law 1: the surcharge for operating hours follows the heat that was measured."""

from collections.abc import Iterable, Iterator
from datetime import date
from itertools import pairwise

from django.urls import reverse
from django.utils.translation import gettext as _

from billing.invoices.models import Invoice
from billing.laws.findings import Finding, Law, Scope
from contracts.core.formats import format_number
from contracts.metering.consumption import Consumption, NoReading, load_consumption
from contracts.pricing.inputs import Inputs, SurchargeKind
from contracts.pricing.periods import cycle_around
from contracts.supply.models import Contract
from contracts.surcharges.assessing import PREFETCH, looks_back_to, shown, surcharge_rules
from contracts.surcharges.evidence import Evidence
from contracts.tariffs.models import Tariff

HOURS = SurchargeKind.OPERATING_HOURS


def _ends_billing_year(contract: Contract, invoice: Invoice) -> bool:
    """Until then, the year's next settlement trues up the surcharge."""
    year = cycle_around(invoice.period_end, contract.tariff.first_month)
    return invoice.period_end in (year.end, contract.end)


def _rules_changed_on(contracts: Iterable[Contract]) -> dict[int, date]:
    """Return the day on which each tariff last got another limit or surcharge, if it ever did."""
    versions = Tariff.history.filter(id__in={contract.tariff_id for contract in contracts})
    rows = versions.order_by("id", "history_date").values_list(
        "id", "history_date", "operating_hours_limit", "operating_hours_surcharge"
    )
    return {
        pk: saved.date()
        for (earlier_pk, _saved, *earlier), (pk, saved, *rule) in pairwise(rows)
        if pk == earlier_pk and rule != earlier
    }


def _findings(
    contract: Contract, invoice: Invoice, inputs: Inputs, consumption: Consumption
) -> Iterator[Finding]:
    known, (limit, _price) = Evidence(contract), surcharge_rules(contract.tariff)[HOURS]
    charged = {surcharge.year for surcharge in inputs.surcharges if surcharge.kind is HOURS}
    for year in range(inputs.period.start.year - 1, inputs.period.end.year):
        try:
            hours = None if known.waiver(HOURS, year) else known.hours(year, consumption)
        except NoReading:
            continue
        if hours is None or (hours > limit) == (year in charged):
            continue
        if year in charged:
            text = _(
                "Invoice %(invoice)s has a surcharge for the operating hours of %(year)s, but the "
                "readings give %(hours)s hours, which is within the limit of %(limit)s."
            )
        else:
            text = _(
                "Invoice %(invoice)s has no surcharge for the operating hours of %(year)s, but the "
                "readings give %(hours)s hours, which is over the limit of %(limit)s."
            )
        figures = {"hours": format_number(shown(hours, limit)), "limit": format_number(limit)}
        yield Finding(
            law=Law.HEAT,
            key=f"hours:{contract.pk}:{invoice.period_end}:{year}:{int(year in charged)}",
            customer_id=contract.customer_id,
            contract=contract,
            text=text % {"invoice": invoice, "year": year, **figures},
            remedy=_(
                "Cancel the invoice and bill its days again. If the difference was settled in "
                "another way, accept this finding."
            ),
            url=reverse("admin:invoices_invoice_change", args=[invoice.pk]),
        )


def find_wrong_operating_hours(scope: Scope) -> Iterator[Finding]:
    """Find settled years whose surcharge for operating hours the readings do not bear out.

    An invoice from before the tariff's present limit and surcharge is not held against them.
    """
    contracts = (
        scope.contracts.filter(
            tariff__operating_hours_limit__isnull=False, tariff__operating_hours_surcharge__gt=0
        )
        .select_related("tariff")
        .prefetch_related(*PREFETCH)
        .in_bulk()
    )
    settlements = Invoice.objects.standing().settlements().filter(contract__in=contracts)
    changed_on = _rules_changed_on(contracts.values())
    invoices = [
        invoice
        for invoice in settlements.order_by("contract_id", "period_start")
        if _ends_billing_year(contract := contracts[invoice.contract_id], invoice)
        and (invoice.issued_on or date.max) > changed_on.get(contract.tariff_id, date.min)
    ]
    if not invoices:
        return
    first_day = min(invoice.period_start for invoice in invoices)
    loaded = load_consumption(
        {contract.connection_id for contract in contracts.values()},
        since=looks_back_to(first_day.replace(year=first_day.year - 1, day=1)),
    )
    for invoice in invoices:
        contract = contracts[invoice.contract_id]
        if inputs := invoice.inputs:
            year = inputs.year_to_date.inputs if inputs.year_to_date else inputs
            yield from _findings(contract, invoice, year, loaded[contract.connection_id])
