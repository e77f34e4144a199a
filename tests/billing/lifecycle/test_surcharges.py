from datetime import date, timedelta
from decimal import Decimal

import pytest

from billing.lifecycle.endings import change_customer, change_tariff
from billing.lifecycle.waivers import waive, withdraw_waiver
from contracts.core.errors import Refusal
from contracts.pricing.inputs import SurchargeKind
from contracts.surcharges.models import TemperatureYear
from contracts.surcharges.outlook import heading_for_surcharge
from contracts.tariffs.line_texts import describe
from tests import builders
from tests.billing.lifecycle.stories import START, TODAY, bill

HOURS, NEW_YEAR = SurchargeKind.OPERATING_HOURS, date(2024, 1, 1)


def contract_after(utility, kwh_in_2023):
    """10 kW, which take 10,000 kWh in 2024."""
    readings = {"2022-12-31": 0, "2023-12-31": kwh_in_2023, "2024-12-31": kwh_in_2023 + 10000}
    tariff = builders.tariff(utility, "flex", return_temperature_limit=55)
    return builders.contract(utility, readings, tariff=tariff, capacity_kw=Decimal(10))


def surcharges_in_2024(contract):
    bill(contract.utility, "2024-12-31")
    return contract.invoices.get(period_start=NEW_YEAR).lines.filter(kind="surcharge")


def amounts(lines):
    return [line.amount.amount for line in lines]


@pytest.mark.parametrize(("kwh", "charged"), [(25000, []), (25001, [120])])
def test_more_than_2500_hours_cost_a_franc_per_kw_and_month(utility, kwh, charged):
    assert amounts(surcharges_in_2024(contract_after(utility, kwh))) == charged


def test_the_invoice_gives_the_evidence(utility):
    [line] = surcharges_in_2024(contract_after(utility, 27000))

    evidence = " ".join(describe(line.as_line(), "CHF").notes)
    assert all(figure in evidence for figure in ("2023", "2,700", "2,500"))


@pytest.mark.parametrize(
    ("hot_days", "typed", "charged"), [(30, None, []), (31, None, [50]), (31, 0, []), (0, 31, [50])]
)
def test_more_than_30_hot_days_count_and_a_typed_count_goes_first(
    utility, hot_days, typed, charged
):
    contract = contract_after(utility, 10000)
    year = TemperatureYear(connection=contract.connection, year=2023)
    year.add({START + timedelta(n): Decimal("55.1" if n < hot_days else 55) for n in range(365)})
    year.save()
    contract.operating_years.create(year=2023, hot_days=typed)

    assert amounts(surcharges_in_2024(contract)) == charged


def test_a_waiver_needs_a_reason_and_stays_once_billed(utility):
    contract = contract_after(utility, 27000)
    with pytest.raises(Refusal, match="needs a reason"):
        waive(contract, HOURS, 2023, reason=" ", today=TODAY)

    waive(contract, HOURS, 2023, reason="Bauaustrocknung", today=TODAY)

    assert not surcharges_in_2024(contract)
    with pytest.raises(Refusal, match=contract.invoices.get(period_start=NEW_YEAR).number):
        withdraw_waiver(contract, HOURS, 2023, today=TODAY)


def test_a_surcharge_follows_the_customer_to_a_new_tariff(utility):
    contract = contract_after(utility, 27000)
    change_tariff(contract, builders.tariff(utility, "flex"), first_day=NEW_YEAR, today=TODAY)

    assert amounts(surcharges_in_2024(contract.successor)) == [120]


def test_a_new_customer_does_not_pay_for_the_old_ones_year(utility):
    contract = contract_after(utility, 27000)
    change_customer(contract, builders.customer(utility), last_day=date(2023, 12, 31), today=TODAY)

    assert not surcharges_in_2024(contract.successor)


def test_a_year_that_is_heading_over_the_limit_is_pointed_out(utility):
    readings = {"2022-12-31": 0, "2023-03-31": 13500}  # 45 % of the year's degree days
    tariff = builders.tariff(utility, "flex")
    contract = builders.contract(utility, readings, tariff=tariff, capacity_kw=Decimal(10))

    [assessment] = heading_for_surcharge(contract, today=date(2023, 4, 5))

    assert assessment.warning.startswith("2023 is heading for about 3,000 operating hours.")
