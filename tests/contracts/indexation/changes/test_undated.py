"""Surcharges and the fee for a capacity change do not rise behind the customers' backs."""

from datetime import date
from decimal import Decimal

import pytest
from django.urls import reverse

from contracts.core.errors import Refusal
from contracts.indexation.changes.entering import entering_prices
from contracts.indexation.changes.recording import Grounds
from tests import builders
from tests.billing.lifecycle.stories import TODAY, bill, read
from tests.forms import errors_of, submit

LETTER = "Brief vom 1. Juni"


def change(tariff, how_told="", **values):
    tariff.refresh_from_db()
    with entering_prices(tariff, Grounds(how_told=how_told), on=TODAY):
        for name, value in values.items():
            setattr(tariff, name, value)
        tariff.save()


@pytest.mark.parametrize(
    "rise",
    [
        {"capacity_change_fee": 400},
        {"operating_hours_surcharge": 2},
        {"operating_hours_limit": 2000},
        {"return_temperature_surcharge": 1},
        {"return_temperature_days": 10},
        {"return_temperature_limit": 55},
    ],
)
def test_a_rise_needs_to_say_how_customers_were_told(utility, rise):
    tariff = builders.contract(utility, tariff=builders.tariff(utility, "flex")).tariff

    with pytest.raises(Refusal, match="Say how customers were told"):
        change(tariff, " ", **rise)
    change(tariff, LETTER, **rise)

    assert tariff.history.latest().history_change_reason == LETTER


def test_a_reduction_needs_nothing_nor_does_a_tariff_that_nobody_pays_any_more(utility):
    tariff, end = builders.tariff(utility, "flex"), date(2023, 12, 31)
    builders.contract(utility, {"2022-12-31": 0, str(end): 9000}, tariff=tariff, end=end)

    change(tariff, operating_hours_surcharge=Decimal("0.5"), operating_hours_limit=3000)
    with pytest.raises(Refusal, match="Say how"):
        change(tariff, operating_hours_surcharge=2)
    bill(utility, str(end))
    change(tariff, operating_hours_surcharge=2)

    assert tariff.history.latest().operating_hours_surcharge == 2


def test_a_surcharge_does_not_rise_for_the_quarters_that_are_billed(utility):
    tariff = builders.tariff(utility, "flex", settlement_months=3)
    readings = {"2023-06-30": 0, "2023-09-30": 1000}
    contract = builders.contract(utility, readings, tariff=tariff, start=date(2023, 7, 1))
    bill(utility, "2023-09-30")

    with pytest.raises(Refusal, match=r"once the year to 31\.12\.2023 is settled"):
        change(tariff, LETTER, operating_hours_surcharge=2)
    change(tariff, LETTER, capacity_change_fee=400)

    read(contract, "2023-12-31", 6000)
    bill(utility, "2023-12-31")
    change(tariff, LETTER, operating_hours_surcharge=2)


def test_the_form_asks_only_after_a_rise_and_the_history_shows_the_answer(desk, utility):
    tariff = builders.contract(utility).tariff
    url, rise = reverse("admin:tariffs_tariff_change", args=[tariff.pk]), {"capacity_change_fee": 9}
    assert "how_told" not in desk.get(url).text

    refused = submit(desk, url, rise)
    assert "Fee for a capacity change: this change" in errors_of(refused)
    assert 'name="how_told"' in refused.text

    assert submit(desk, url, rise | {"how_told": LETTER}).status_code == 302
    assert LETTER in desk.get(reverse("admin:tariffs_tariff_history", args=[tariff.pk])).text
