"""Billing cases: one contract's story as YAML, billed through the real models and run."""

from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from billing.invoices.models import Invoice
from billing.runs.models import Hold
from billing.runs.settling import run_billing
from contracts.core.errors import Refusal
from contracts.core.yaml_files import read_yaml
from contracts.metering.models import Meter, Reading
from contracts.pricing.lines import LineKind
from contracts.pricing.periods import DAY, FIRST_DAY, LAST_DAY, in_force
from contracts.pricing.rounding import ZERO
from contracts.pricing.weighting import Split
from contracts.supply.changes import add_flex_stage, record_capacity_change
from contracts.supply.models import Contract
from contracts.tariffs.files import add_price_set, read_tariff_file
from contracts.tariffs.models import Tariff
from contracts.tariffs.scratch import scratch_tariff
from contracts.tariffs.terms import RECURRING

Day = Annotated[date, Field(ge=FIRST_DAY, le=LAST_DAY)]
Year = Annotated[int, Field(ge=FIRST_DAY.year, le=LAST_DAY.year)]
Kw = Annotated[Decimal, Field(gt=0, lt=10**6, decimal_places=2)]
Kwh = Annotated[Decimal, Field(ge=0, lt=10**9, decimal_places=3)]
Percent = Annotated[Decimal, Field(ge=0, le=100, decimal_places=2)]


class _Strict(BaseModel):
    model_config = ConfigDict(extra="forbid")


class _Stage(_Strict):
    years: Annotated[int, Field(ge=1, le=100)]
    energy_percent: Percent
    capacity_percent: Percent
    fee_per_year: Annotated[Decimal, Field(ge=0, lt=10**9, decimal_places=2)] | None = None


class _Flex(_Strict):
    kwh_per_year: Kwh
    stages: list[_Stage]


class _Expected(_Strict):
    start: date | None = Field(None, alias="from")
    to: date | None = None
    net: Decimal | None = None
    vat: Decimal | None = None
    total: Decimal | None = None
    flex_rebate: Decimal | None = None


class Case(_Strict):
    tariff: str
    kw: Kw
    start: Day
    split: Split | None = None
    readings: dict[Day, Kwh]
    bill_through: Day
    end: Day | None = None
    prices: dict[Day, dict[str, Any]] = {}
    sealed: list[tuple[Day, Day]] = []
    capacity_changes: dict[Day, Kw] = {}
    return_temperature_days: dict[Year, Annotated[int, Field(ge=0, le=366)]] = {}
    flex: _Flex | None = None
    expect: list[_Expected] | None = None

    def differences(self, invoices: list[dict[str, Any]]) -> list[str]:
        if self.expect is None:
            return []
        if len(self.expect) != len(invoices):
            return [f"expected {len(self.expect)} invoices, got {len(invoices)}"]
        return [
            f"invoice {number}, {key}: expected {value}, got {invoice[key]}"
            for number, (expected, invoice) in enumerate(zip(self.expect, invoices, strict=True), 1)
            for key, value in expected.model_dump(by_alias=True, exclude_none=True).items()
            if invoice[key] != value
        ]


def _read_case(path: Path) -> Case:
    try:
        case = Case.model_validate(read_yaml(path))
    except ValidationError as error:
        problems = (f"{', '.join(map(str, e['loc']))}: {e['msg']}" for e in error.errors())
        raise Refusal(f"{path}: {'; '.join(problems)}") from error
    if case.end and case.end < case.start:
        raise Refusal(f"{path}: end is before start")
    days = [day for sealing in sorted(case.sealed) for day in (sealing[0], sealing[1] + DAY)]
    if days != sorted(days) or any(last < first for first, last in case.sealed):
        raise Refusal(f"{path}: sealed periods overlap or end before they start")
    return case


def _add_prices(tariff: Tariff, valid_from: date, given: dict[str, Any]) -> None:
    """What the case leaves out stays as it was: components, band edges and the minimum."""
    before = in_force(list(tariff.price_sets.all()), valid_from)
    values: dict[str, Any] = {"valid_from": valid_from, **given}
    if before:
        values.setdefault("capacity_minimum", before.capacity_minimum)
        for component in RECURRING:
            bands = before.bands(component)
            prices = given.get(component, [band.price for band in bands])
            plain = isinstance(prices, list) and not any(isinstance(p, dict) for p in prices)
            if plain and len(prices) == len(bands):
                values[component] = [
                    {"lower": b.lower, "upper": b.upper, "fixed": b.fixed or None, "charged": price}
                    for b, price in zip(bands, prices, strict=True)
                ]
        if before.valid_from == valid_from:
            before.delete()
    add_price_set(tariff, values, f"prices, {valid_from}")


def _build_contract(case: Case, tariff: Tariff) -> Contract:
    utility = tariff.utility
    network = utility.networks.create(key="case")
    contract = utility.contracts.create(
        customer=utility.customers.create(country=utility.country),
        connection=utility.connections.create(network=network),
        tariff=tariff,
        capacity_kw=case.kw,
        start=case.start,
        end=case.end,
    )
    meter = Meter.objects.create(
        utility=utility, connection=contract.connection, number="1", installed_on=case.start - DAY
    )
    for day, kwh in case.readings.items():
        Reading.objects.create(meter=meter, date=day, kwh=kwh)
    for first_day, last_day in case.sealed:
        contract.sealings.create(first_day=first_day, last_day=last_day)
    for year, hot_days in case.return_temperature_days.items():
        contract.operating_years.create(year=year, hot_days=hot_days)
    if case.flex:
        for stage in case.flex.stages:
            kwh = case.flex.kwh_per_year
            add_flex_stage(
                contract,
                kwh_per_year=kwh,
                prices_on=case.start,
                fee_invoiced_elsewhere=True,
                **stage.model_dump(),
            )
    for day, kw in sorted(case.capacity_changes.items()):
        record_capacity_change(contract, kw, on=day)
    return contract


def _summary(invoice: Invoice) -> dict[str, Any]:
    rebates = invoice.lines.filter(kind=LineKind.FLEX_REBATE)
    return {
        "from": invoice.period_start,
        "to": invoice.period_end,
        "net": invoice.net.amount,
        "vat": invoice.vat.amount,
        "total": invoice.total.amount,
        "flex_rebate": sum((-line.amount.amount for line in rebates), ZERO),
    }


def simulate(path: Path) -> tuple[list[dict[str, Any]], list[str]]:
    """The case's settlements, and how they differ from what it expects. Nothing is kept."""
    case = _read_case(path)
    try:
        with scratch_tariff(read_tariff_file(case.tariff, beside=path.parent)) as tariff:
            tariff.split = case.split or tariff.split
            tariff.save()
            for valid_from, prices in sorted(case.prices.items()):
                _add_prices(tariff, valid_from, prices)
            contract = _build_contract(case, tariff)
            run_billing(tariff.utility, through=case.bill_through, issue_on=case.bill_through)
            if hold := Hold.objects.filter(contract=contract).first():
                raise Refusal(hold.reason)
            invoices = [_summary(i) for i in contract.invoices.order_by("period_start")]
    except Refusal as refusal:
        raise Refusal(f"{path}: {refusal}") from refusal
    return invoices, case.differences(invoices)
