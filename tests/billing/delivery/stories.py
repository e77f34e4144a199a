"""Invoices of every kind, made by the operations that make them in earnest."""

from datetime import date
from decimal import Decimal

from billing.invoices.drafting import build_draft, save_drafts
from billing.invoices.models import Invoice
from billing.runs.advance_plans import set_advance
from billing.runs.advances import issue_due_advances
from billing.runs.issuing import issue
from billing.runs.settling import run_billing
from contracts.pricing.lines import Line, LineKind
from contracts.pricing.periods import Period
from contracts.pricing.totals import total_up
from contracts.supply.changes import add_flex_stage
from tests import builders

LONGEST_ADDRESS = {
    "name": "Stockwerkeigentümergemeinschaft Testüberbauung Obere Mühlemattwiese II",
    "street": "Bürgermeister-Doktor-Testmann-von-Musterhausen-Gedächtnis-Promenade-II",
    "house_number": "1234a-1238f/Hof2",
    "postal_code": "1234567890123456",
    "town": "Oberniedertestwil bei Musterhausen.",
}


def settle(contract, year):
    utility = contract.utility
    only = utility.contracts.filter(pk=contract.pk)
    run_billing(utility, through=date(year, 12, 31), contracts=only, issue_on=date(year + 1, 1, 15))
    return contract.invoices.settlements().latest("period_end")


def with_advances(utility, amount, year=2023, **fields):
    """A contract that has had four advances and used 18,000 kWh."""
    readings = {f"{year - 1}-12-31": 0, f"{year}-12-31": 18000}
    contract = builders.contract(utility, readings, start=date(year, 1, 1), **fields)
    set_advance(contract, months=3, amount=Decimal(amount), starts_on=contract.start)
    for month in (1, 4, 7, 10):
        issue_due_advances(utility, date(year, month, 1))
    return contract


def flex_with_surcharges(utility, **fields):
    """The second year, after 2,600 operating hours and 31 hot days in the first."""
    readings = {"2022-12-31": 0, "2023-12-31": 52000, "2024-12-31": 102000}
    terms = {"tariff": builders.tariff(utility, "flex"), "capacity_kw": Decimal(20)}
    contract = builders.contract(utility, readings, **terms, **fields)
    contract.operating_years.create(year=2023, hot_days=31)
    stage = {"years": 5, "energy_percent": Decimal(30), "capacity_percent": Decimal(20)}
    add_flex_stage(
        contract,
        kwh_per_year=Decimal(36000),
        prices_on=contract.start,
        fee_invoiced_elsewhere=True,
        **stage,
    )
    return settle(contract, 2024)


def austrian_contract(utility, **fields):
    mix = builders.network(utility).fuel_mixes.create(year=2026, co2_grams_per_kwh=Decimal("21.5"))
    mix.shares.create(fuel="Biomasse", percent=96)
    mix.shares.create(fuel="Heizöl", percent=4)
    return with_advances(utility, 400, 2026, tariff=builders.tariff(utility, "sulz"), **fields)


def fee_invoices(utility, count, **customer_fields):
    """Short invoices, each to a new customer."""
    return [one_off(builders.customer(utility, **customer_fields)) for _ in range(count)]


def by_email(utility, *addresses):
    customers = (builders.customer(utility, email=to, delivery="email") for to in addresses)
    return [one_off(customer) for customer in customers]


def one_off(customer, texts=("Zählerprüfung",), on=date(2024, 3, 1), note=""):
    day = Period(on, on)
    bill = total_up([Line(LineKind.FEE, day, Decimal(100), Decimal("8.1"), text=t) for t in texts])
    draft = build_draft(Invoice.Kind.ONE_OFF, bill, customer=customer, period=day, note=note)
    return issue(save_drafts([draft]), on=on)[0]
