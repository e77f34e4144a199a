"""Law 1 on days when no heat should flow: between contracts, and under seal."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from itertools import zip_longest

from django.urls import reverse
from django.utils.translation import gettext as _

from billing.laws.findings import Finding, Law, Scope
from contracts.core.formats import format_day, format_number, format_period
from contracts.metering.consumption import load_consumption
from contracts.metering.idle_days import heat_between, heat_under_seal
from contracts.pricing.periods import DAY, LAST_DAY, Period, plausible
from contracts.supply.models import Contract


def _gap(before: Contract, after: Contract | None) -> Period | None:
    """Return the days between two contracts, without those of a previous system."""
    if before.end is None:
        return None
    done = [before.end, *(each.billed_elsewhere_through for each in (before, after) if each)]
    first_day = plausible(max(filter(None, done))) + DAY
    last_day = plausible(after.start) - DAY if after and after.start else LAST_DAY
    return Period(first_day, last_day) if first_day <= last_day else None


def _gaps(scope: Scope) -> Iterator[tuple[Contract, Contract, Period]]:
    """Yield each gap with the contract before it, and the one under which it is listed."""
    ended = Contract.objects.filter(connection__in=scope.contracts.values("connection"))
    connections = ended.filter(end__lt=scope.today).values("connection")
    contracts = Contract.objects.filter(connection__in=connections).exclude(start=None)
    by_connection: dict[int, list[Contract]] = defaultdict(list)
    for contract in contracts.select_related("customer").order_by("start"):
        by_connection[contract.connection_id].append(contract)
    customer_ids = set(scope.customer_ids)
    for row in by_connection.values():
        for before, after in zip_longest(row, row[1:]):
            listed = after if after and before.customer.erased_on else before
            if listed.customer_id in customer_ids and (days := _gap(before, after)):
                yield before, listed, days


def find_heat_between_contracts(scope: Scope) -> Iterator[Finding]:
    """Find heat that was measured after a contract's end and before the next one's start."""
    if not (gaps := list(_gaps(scope))):
        return
    since = min(days.start for _before, _listed, days in gaps)
    consumption = load_consumption({before.connection_id for before, *_rest in gaps}, since=since)
    for before, listed, days in gaps:
        kwh, read_on = heat_between(consumption[before.connection_id], days)
        if kwh < 1:
            continue
        text = _(
            "%(kwh)s kWh were used after contract %(contract)s, %(period)s, and billed to nobody."
        )
        period = format_period(days.start, read_on)
        yield Finding(
            law=Law.HEAT,
            key=f"vacancy:{before.pk}:{days.start}:{kwh}",
            customer_id=listed.customer_id,
            contract=listed,
            text=text % {"kwh": format_number(kwh), "contract": before, "period": period},
            remedy=_(
                "Bill the vacancy to the owner or another customer. If supply really ended later, "
                "correct the contract's last day instead."
            ),
            url=reverse("admin:supply_contract_step", args=[before.pk, "vacancy"]),
        )


def find_heat_under_seal(scope: Scope) -> Iterator[Finding]:
    """Find heat that was measured on sealed days, which bear no capacity price."""
    sealed = scope.contracts.filter(sealings__isnull=False).exclude(start=None).distinct()
    spans = [
        (contract, Period(first_day, contract.end or date.max))
        for contract in sealed.prefetch_related("sealings", "capacity_changes")
        if (first_day := contract.billing_starts) and first_day <= (contract.end or date.max)
    ]
    if not spans:
        return
    since = min(max(days.start, contract.sealed_periods[0].start) for contract, days in spans)
    consumption = load_consumption({c.connection_id for c, _days in spans}, since=plausible(since))
    for contract, supplied in spans:
        for days, kwh in heat_under_seal(contract, consumption[contract.connection_id], supplied):
            text = _(
                "At least %(kwh)s kWh were used under the seal from %(day)s. Sealed days bear no "
                "capacity price."
            )
            yield Finding(
                law=Law.HEAT,
                key=f"sealed:{contract.pk}:{days.start}:{kwh}",
                customer_id=contract.customer_id,
                contract=contract,
                text=text % {"kwh": format_number(kwh), "day": format_day(days.start)},
                remedy=_(
                    "Check the seal and the reading. If heat was taken, remove the seal as of the "
                    "day before. Cancel any settlement of those days first, and bill it again."
                ),
                url=reverse(
                    "admin:supply_contract_step",
                    args=[contract.pk, "unseal"],
                    query={"last_day": days.start - DAY},
                ),
            )
