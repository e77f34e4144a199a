import io
import json

import pytest
from django.core.management import CommandError, call_command

from contracts.indexation.models import Adjustment
from contracts.networks.models import Utility
from tests.contracts.indexation.builders import example, rising, set_values
from tests.contracts.indexation.test_examples import WITTENBACH_2022


def adjust(tariff, day, *options, out=None):
    out = out or io.StringIO()
    arguments = ("--tariff", tariff, "--effective", day, "--json", *options)
    call_command("adjust_prices", *arguments, stdout=out)
    return json.loads(out.getvalue())["prices"]


@pytest.mark.parametrize(
    ("day", "prices"), [("2022-01-01", ["30.45", "12.5"]), ("2023-01-01", ["33.85", "13.9"])]
)
def test_belp_even_without_a_stored_tariff(db, day, prices):
    found = [(p["component"], p["calculated"]) for p in adjust("belp", day, "--dry-run")]
    assert found == list(zip(("capacity", "energy"), prices, strict=True))
    assert not Utility.objects.exists()


def test_wittenbach_shows_the_calculated_and_the_charged_price(utility):
    example(utility, "wittenbach")
    set_values(utility, "holzschnitzel", {"2021": "115"}, is_illustrative=True)
    *capacity, energy = adjust("wittenbach", "2022-10-01", "--dry-run")
    assert [price["calculated"] for price in capacity] == WITTENBACH_2022
    assert capacity[-1]["charged"] == "161.70"
    assert (capacity[0]["illustrative"], energy["illustrative"]) == (False, True)
    assert not Adjustment.objects.exists()


def test_niederweningen_gives_its_capacity_price_and_names_what_the_other_lacks(db):
    out = io.StringIO()
    with pytest.raises(CommandError, match=r"Energieholz.*June 2009, June 2022"):
        adjust("niederweningen", "2022-07-01", "--dry-run", out=out)
    assert [price["calculated"] for price in json.loads(out.getvalue())["prices"]] == ["45.40"]


def test_without_dry_run_it_proposes_once(utility):
    tariff = rising(utility)
    for _twice in range(2):
        assert adjust("made-up", "2021-01-01")[0]["calculated"] == "110.00"
    assert tariff.adjustments.get().status == "proposed"
    assert tariff.price_sets.count() == 1
    with pytest.raises(CommandError, match="no tariff"):
        adjust("belp", "2022-01-01")
