from datetime import date
from decimal import Decimal

import pytest
from django.db import transaction
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from billing.invoices.models import InvoiceLine
from billing.lifecycle.flex_ledger import flex_ledger, flex_ledger_problems
from billing.runs.corrections import cancel
from contracts.supply.changes import add_flex_stage, opening_flex_stage
from contracts.tariffs.files import read_tariff_file
from tests import builders
from tests.billing.lifecycle.stories import START, TODAY, bill, flex_contract, read


def with_credit(contract, *stages):
    for position, (percent, credit) in enumerate(stages, 1):
        opening_flex_stage(
            contract,
            position=position,
            energy_percent=Decimal(percent),
            capacity_percent=Decimal(percent),
            credit_left=Decimal(credit),
        ).save()


def rebates_on(invoice):
    lines = invoice.lines.filter(kind="flex_rebate")
    return [(line.flex_stage.position, str(line.amount.amount)) for line in lines]


def flex_tariff(utility, *later_prices, **fields):
    prices = [*read_tariff_file("flex")["prices"], *later_prices]
    return builders.tariff(utility, "flex", prices=prices, **fields)


def test_a_stage_runs_out_after_a_price_cut(utility):
    dearer = {"valid_from": date(2023, 7, 1), "capacity": 15, "energy": 10}
    readings = {"2022-12-31": 0, "2023-06-30": 20000, "2023-12-31": 35000}
    contract = builders.contract(
        utility, readings, tariff=flex_tariff(utility, dearer), capacity_kw=Decimal(20)
    )
    with_credit(contract, (20, 1000), (10, 5000))

    bill(utility, "2023-12-31")

    # 20 % of 1624.54 + 1766.00 leave 321.89. The second part is 1814.79 + 1500.00, of which
    # that credit covers 1609.45. The other 1705.34 get 10 %.
    assert rebates_on(contract.invoices.get()) == [(1, "-678.11"), (1, "-321.89"), (2, "-170.53")]


def test_a_stage_runs_out_before_a_vat_cut(utility):
    readings = {"2023-06-30": 0, "2023-12-31": 15000, "2024-06-30": 35000}
    tariff = flex_tariff(utility, first_month=7)
    contract = builders.contract(
        utility, readings, tariff=tariff, capacity_kw=Decimal(20), start=date(2023, 7, 1)
    )
    with_credit(contract, (20, 400), (10, 300))

    bill(utility, "2024-06-30")

    # At 7.7 %: of 1646.95 + 1324.50, the first 2000 get 20 % and the rest 10 %.
    # At 8.1 %: 10 % of 1629.05 + 1766.00 is more than the 202.85 that are left.
    invoice = contract.invoices.get()
    assert rebates_on(invoice) == [(1, "-400.00"), (2, "-97.15"), (2, "-202.85")]
    assert [(str(rate.percent), str(rate.net), str(rate.vat)) for rate in invoice.vat_by_rate] == [
        ("7.7", "2474.30", "190.52"),
        ("8.1", "3192.20", "258.57"),
    ]


def test_cancelling_a_settlement_gives_its_rebate_back(utility):
    contract = flex_contract(utility, {"2022-12-31": 0, "2023-12-31": 36000})
    bill(utility, "2023-12-31")
    invoice = contract.invoices.get()

    cancel(invoice, on=TODAY)

    balances = [str(entry.balance) for entry in flex_ledger(contract, today=TODAY).entries]
    assert balances == ["3217.68", "5154.12", "3545.28", "5154.12"]


@pytest.mark.parametrize(("credit", "problem"), [(100, "left of"), (9000, "started from")])
def test_verify_finds_a_credit_that_was_altered(utility, credit, problem):
    contract = flex_contract(utility, builders.YEAR_2023)
    bill(utility, "2023-12-31")

    contract.flex_stages.filter(position=1).update(credit=credit)

    [found] = flex_ledger_problems(utility)
    assert problem in found


percents = st.decimals(0, 100, places=2)
# A year's kWh, and whether its settlement is cancelled and billed again.
years = st.tuples(st.integers(0, 300_000), st.booleans())


@pytest.mark.slow
@settings(max_examples=15, suppress_health_check=list(HealthCheck))
@given(
    stages=st.lists(st.tuples(st.integers(1, 2), percents, percents), min_size=1, max_size=3),
    kw=st.integers(1, 80),
    history=st.lists(years, min_size=1, max_size=4),
    cut=st.dates(date(2023, 1, 2), date(2025, 12, 31)),
    energy_price=st.decimals(1, 30, places=2),
)
def test_rebates_never_exceed_the_credit(utility, stages, kw, history, cut, energy_price):
    with transaction.atomic():
        new_prices = {"valid_from": cut, "capacity": 14, "energy": energy_price}
        tariff = flex_tariff(utility, new_prices, first_month=7)
        contract = builders.contract(
            utility, {"2022-12-31": 0}, tariff=tariff, capacity_kw=Decimal(kw)
        )
        for length, energy, capacity in stages:
            add_flex_stage(
                contract,
                years=length,
                energy_percent=energy,
                capacity_percent=capacity,
                kwh_per_year=Decimal(36000),
                prices_on=START,
                fee_invoiced_elsewhere=True,
            )
        register = 0
        for year, (kwh, is_corrected) in enumerate(history, 2023):
            register += kwh
            read(contract, f"{year}-06-30", register)
            assert bill(utility, f"{year}-06-30").issued == 1
            if is_corrected:
                cancel(contract.invoices.first(), on=date(year, 6, 30))
                assert bill(utility, f"{year}-06-30").issued == 1

        left = []
        for stage in contract.flex_stages.all():
            lines = InvoiceLine.objects.standing().filter(flex_stage=stage)
            granted = -sum(line.amount.amount for line in lines)
            assert 0 <= granted <= stage.credit.amount
            assert not (granted and any(left)), "an earlier stage still has credit"
            left.append(stage.credit.amount - granted)
        assert flex_ledger(contract, today=TODAY).credit_left == sum(left)
        assert list(flex_ledger_problems(utility)) == []
        transaction.set_rollback(True)
