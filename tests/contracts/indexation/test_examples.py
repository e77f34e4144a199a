from datetime import date
from decimal import Decimal

import pytest
from django.template.loader import render_to_string

from contracts.core.yaml_files import parse_yaml
from contracts.indexation.calculation import IndexValuesMissing
from contracts.indexation.explanations import describe_clause
from contracts.indexation.proposals import propose
from contracts.indexation.published import load_published_values
from contracts.indexation.schedule import undecided_periods
from contracts.pricing.periods import Period
from contracts.tariffs.files import example_names, export_tariff, import_tariff, read_tariff_file
from tests import builders
from tests.contracts.indexation.builders import (
    calculated,
    example,
    explain_prices,
    months,
    set_values,
)

WITTENBACH_2022 = ["196.65", "191.70", "186.70", "181.70", "176.70", "171.70", "166.70", "161.75"]


def test_belp_gives_its_published_prices(utility):
    tariff = example(utility, "belp")
    assert calculated(tariff, "2022-01-01") == ["30.45", "12.5"]
    assert calculated(tariff, "2023-01-01") == ["33.85", "13.9"]


def test_wittenbach_follows_the_mean_of_the_real_months(utility):
    tariff = example(utility, "wittenbach")
    set_values(utility, "holzschnitzel", {"2021": "115"})
    # 8.40 × (0.9 × 115 / 115.79 + 0.1 × 81.13 / 100.12) = 8.189
    assert calculated(tariff, "2022-10-01") == [*WITTENBACH_2022, "8.19"]


def test_niederweningen_takes_its_wood_base_from_june_2009(utility):
    tariff = example(utility, "niederweningen")
    set_values(utility, "energieholz", {"2009-06": "110", "2022-06": "132"})
    # 9.9 × (0.75 × 1.2 + 0.25 × 106.9 / 103.6) = 11.46
    assert calculated(tariff, "2022-07-01") == ["45.40", "11.5"]


def test_flex_takes_gas_in_rappen_and_wood_from_october_to_october(utility):
    tariff = example(utility, "flex")
    set_values(utility, "lik-2015-12", months(2023, "110.66"))
    set_values(utility, "gas-typ-v", months(2023, "0.1734"))
    wood = months(2022, "111.3") | months(2023, "111.3") | {"2022-10": "255.99", "2022-09": "999"}
    set_values(utility, "holzschnitzel", wood)
    # The capacity price × 1.1, the energy price × (0.2 × 1.1 + 0.1 × 2 + 0.7 × 1.1).
    assert calculated(tariff, "2024-01-01") == ["15.02", "13.88", "12.75", "10.51", "9.71", "9.17"]


def test_the_workings_show_the_factor_between_francs_and_rappen(utility):
    tariff = example(utility, "flex")
    set_values(utility, "lik-2015-12", months(2023, "110.66"))
    set_values(utility, "gas-typ-v", months(2023, "0.1734"))
    set_values(utility, "holzschnitzel", months(2022, "111.3") | months(2023, "111.3"))
    energy = propose(tariff, date(2024, 1, 1)).workings.components[1]
    page = render_to_string("indexation/explanation.html", {"workings": energy})
    assert "17.34" in page
    assert "× 100: January 2023: 0.1734; February 2023: 0.1734" in page
    assert page.count("× 100") == 1


def test_sulz_chains_on_the_vpi_and_calls_that_an_assumption(austrian_utility):
    tariff = example(austrian_utility, "sulz")
    # Each price × 128.2 / 123.8.
    assert calculated(tariff, "2027-01-01") == ["26.87", "112.87", "106.45", "99.93", "192.20"]
    page = render_to_string("indexation/clause.html", {"text": describe_clause(tariff)})
    assert "Annahme" in page
    assert "Statistik Austria" in page


def test_every_missing_value_is_named(utility):
    tariff = example(utility, "niederweningen")
    with pytest.raises(IndexValuesMissing) as refusal:
        calculated(tariff, "2040-07-01")
    assert "Energieholzpreis-Index (September 2005 = 100): June 2009, June 2040" in str(
        refusal.value
    )
    assert "(Dezember 2005 = 100): June 2040" in str(refusal.value)


def test_a_published_price_is_explained_where_its_index_values_exist(utility):
    explanation = explain_prices(example(utility, "wittenbach"), date(2023, 3, 1))
    capacity = explanation.of("capacity")
    assert explanation.of("energy") is None
    assert capacity.indices[0].now.value == Decimal("99.125")
    top = capacity.lines[-1]
    assert (top.calculated, top.charged) == (Decimal("161.75"), Decimal("161.70"))
    page = render_to_string("indexation/explanation.html", {"workings": capacity})
    for fact in ("Annual mean 2021", "Bundesamt für Statistik", "Das Produktblatt nennt 161.70."):
        assert fact in page
    assert "illustrative" not in page


def test_what_derives_from_an_illustrative_value_is_marked(utility):
    tariff = example(utility, "wittenbach")
    set_values(utility, "holzschnitzel", {"2021": "115"}, is_illustrative=True)
    capacity, energy = explain_prices(tariff, date(2022, 10, 1)).components
    assert (capacity.is_illustrative, energy.is_illustrative) == (False, True)
    assert "made-up" in render_to_string("indexation/explanation.html", {"workings": energy})


def test_base_prices_need_no_calculation(utility):
    tariff = example(utility, "belp")
    explanation = explain_prices(tariff, date(2016, 5, 1))
    assert (explanation.is_base, explanation.components) == (True, ())


def test_published_prices_count_as_decided(utility, django_assert_num_queries):
    tariff = example(utility, "belp")
    with django_assert_num_queries(3):
        periods = undecided_periods(tariff, through=date(2024, 1, 1))
    assert [days.start.year for days in periods] == [2017, 2018, 2019, 2020, 2021, 2024]
    assert periods[-1] == Period(date(2024, 1, 1), date(2024, 12, 31))
    assert undecided_periods(builders.tariff(utility), through=date(2030, 1, 1)) == []


def test_published_values_fill_gaps_and_replace_nothing(utility):
    example(utility, "wittenbach")
    lik = set_values(utility, "lik-2010-12", {"2021-01": "1"})
    assert load_published_values(utility) == 0
    assert lik.index_values.get(period="2021-01").value == 1
    assert not lik.index_values.get(period="2023-02").is_second_hand
    assert lik.index_values.get(period="2023-03").is_second_hand


@pytest.mark.parametrize("name", example_names())
def test_the_clause_survives_export_and_import(db, name):
    country = read_tariff_file(name)["country"]
    exported = export_tariff(example(builders.utility(country), name))
    document = parse_yaml(exported.encode())
    assert document["indexation"]["formulas"] == read_tariff_file(name)["indexation"]["formulas"]
    assert export_tariff(import_tariff(document, builders.utility(country))) == exported
