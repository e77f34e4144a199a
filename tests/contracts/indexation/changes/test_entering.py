"""Prices and levies that staff enter by hand meet the rules of an adjustment."""

from datetime import date
from decimal import Decimal

import pytest
from django.urls import reverse

from contracts.core.errors import Refusal
from contracts.indexation.changes.entering import entering_contract, entering_prices
from contracts.indexation.decisions import take_back
from contracts.indexation.effects import effect_of
from contracts.indexation.letters import write_letters
from contracts.indexation.models import Adjustment
from contracts.indexation.notices import mark_as_told
from contracts.indexation.proposals import propose, refresh_proposals
from tests import builders
from tests.billing.lifecycle.pages import contract_url, new_rows
from tests.contracts.documents.pdfs import pdf_text
from tests.contracts.indexation.builders import example, rising
from tests.contracts.indexation.changes.stories import (
    NEW_YEAR,
    NOVEMBER,
    OCTOBER,
    START,
    approved_early,
    awaited,
    figures,
    own_price,
    supplied,
    type_levy,
    type_prices,
    with_own_price,
)
from tests.forms import errors_of, submit

JULY, MARCH = date(2023, 7, 1), date(2023, 3, 1)
LAW = {"statutory_basis": "Art. 29 CO2-Gesetz", "written_calculation": "11.07 Rp./kWh mehr"}


def test_flex_from_8_83_to_19_90_needs_a_statutory_reason_and_letters(utility):
    tariff = example(utility, "flex")
    contract = builders.contract(utility, tariff=tariff, expected_kwh=10000)

    with pytest.raises(Refusal, match=r"Energy price: .* at most 8\.83 .* statutory basis"):
        type_prices(tariff, JULY, "19.90", on=MARCH)
    assert tariff.price_sets.count() == 1

    [adjustment] = type_prices(tariff, JULY, "19.90", on=MARCH, **LAW)
    assert figures(adjustment) == [(Decimal("8.83"), Decimal("19.90"))]
    assert awaited(contract) == [JULY]
    assert effect_of(adjustment).revenue.amount == 1107

    write_letters(adjustment, adjustment.notices.all(), on=MARCH)
    letter = pdf_text(adjustment.notices.get().document.read())
    for text in ("8.83", "19.90", "Art. 29 CO2-Gesetz", "Kosten", "192.2"):
        assert text in letter


def test_wittenbach_from_8_22_to_19_90_keeps_three_months_of_notice(utility):
    tariff = example(utility, "wittenbach")
    contract, today = builders.contract(utility, tariff=tariff), date(2023, 8, 15)

    with pytest.raises(Refusal, match=r"earliest lawful date is .*15.*2023"):
        type_prices(tariff, JULY, "19.90", on=today)

    [late] = type_prices(tariff, JULY, "19.90", on=today, short_notice_reason="Vereinbart")
    type_prices(tariff, date(2023, 11, 15), "20.00", on=today)
    assert figures(late) == [(Decimal("8.22"), Decimal("19.90"))]
    assert late.reason == "Kosten\nVereinbart"
    assert awaited(contract) == [JULY, date(2023, 11, 15)]


def test_a_price_up_to_the_formulas_needs_only_a_reason(utility):
    tariff = rising(utility, is_ceiling=True)
    supplied(tariff)

    with pytest.raises(Refusal, match=r"at most 11\.00"):
        type_prices(tariff, NEW_YEAR, "11.01", on=OCTOBER)
    with pytest.raises(Refusal, match="Say why"):
        type_prices(tariff, NEW_YEAR, "11", on=OCTOBER, reason=" ")
    assert len(type_prices(tariff, NEW_YEAR, "11", on=OCTOBER)) == 1


def test_changing_the_base_prices_does_not_raise_their_own_limit(utility):
    tariff = rising(utility, is_ceiling=True)
    tariff.price_sets.update(reason="Tarifblatt")
    supplied(tariff)

    with pytest.raises(Refusal, match=r"at most 10\.00"), entering_prices(tariff, on=OCTOBER):
        tariff.price_sets.get().prices.filter(component="energy").update(charged=12)


def test_a_levy_meets_the_same_rules(utility):
    tariff = rising(utility, is_ceiling=True, notice_months=3)
    contract = supplied(tariff, expected_kwh=10000)

    with pytest.raises(Refusal, match=r"CO2: .* statutory basis"):
        type_levy(tariff, NEW_YEAR, on=OCTOBER)
    with pytest.raises(Refusal, match="notice is late"):
        type_levy(tariff, NEW_YEAR, on=NOVEMBER, **LAW)
    [levy] = type_levy(tariff, NEW_YEAR, on=OCTOBER, **LAW)
    assert effect_of(levy).revenue.amount == 35

    # The formula's adjustment for the same day goes its own way.
    refresh_proposals(utility)
    adjustment = approved_early(tariff)
    assert awaited(contract) == [NEW_YEAR, NEW_YEAR]
    take_back(adjustment)
    assert awaited(contract) == [NEW_YEAR]


def test_a_levy_may_be_renamed_and_ended_but_is_extended_like_a_new_one(utility):
    tariff = rising(utility, is_ceiling=True)
    supplied(tariff)
    type_levy(tariff, NOVEMBER, on=OCTOBER, **LAW)

    with entering_prices(tariff, on=OCTOBER) as owing:
        tariff.levies.update(name="CO2-Abgabe", valid_until=date(2021, 6, 30))
    assert (owing, Adjustment.objects.count()) == ([], 1)

    with pytest.raises(Refusal, match="statutory basis"), entering_prices(tariff, on=OCTOBER):
        tariff.levies.update(valid_until=None)


def test_history_needs_nothing(utility):
    tariff, today = rising(utility, is_ceiling=True, notice_months=3), date(2024, 5, 1)
    assert type_prices(tariff, date(2020, 7, 1), "15", on=today) == []

    supplied(tariff, billed_elsewhere_through=date(2022, 12, 31))
    supplied(tariff, start=date(2023, 6, 1), billed_elsewhere_through=date(2023, 12, 31))
    for year, price in ((2021, "16"), (2023, "18"), (2022, "17")):
        assert type_prices(tariff, date(year, 1, 1), price, on=today) == []
    assert type_levy(tariff, date(2022, 1, 1), on=today) == []


def test_billed_days_are_refused_by_the_operation(utility):
    invoice = builders.settlement(utility)

    with pytest.raises(Refusal, match=invoice.number):
        type_levy(invoice.contract.tariff, JULY, on=MARCH)


@pytest.mark.parametrize("was_told", [False, True])
def test_a_corrected_price_gets_a_new_letter_and_a_removed_one_only_after_a_letter(
    utility, was_told
):
    tariff = rising(utility)
    contract = supplied(tariff)
    type_prices(tariff, NOVEMBER, "12", on=OCTOBER)
    typed = tariff.price_sets.last()

    with entering_prices(tariff, on=OCTOBER) as owing:
        typed.prices.filter(component="energy").update(charged=13)
    assert [figures(adjustment) for adjustment in owing] == [[(10, 13)]]
    assert awaited(contract) == [NOVEMBER]

    if was_told:
        mark_as_told(owing[0], on=OCTOBER)
    with entering_prices(tariff, on=OCTOBER) as owing:
        typed.delete()
    assert [figures(adjustment) for adjustment in owing] == ([[(13, 10)]] if was_told else [])
    assert len(awaited(contract)) == was_told


def test_an_adjustments_prices_change_only_by_taking_it_back(utility):
    tariff = rising(utility)
    supplied(tariff)
    prices = approved_early(tariff).price_set.prices

    with pytest.raises(Refusal, match="Take that decision"), entering_prices(tariff, on=OCTOBER):
        prices.update(charged=99)


def test_an_individual_price_keeps_the_notice_period_or_has_a_reason(utility):
    tariff = rising(utility, is_ceiling=True, notice_months=3)
    contract = with_own_price(supplied(tariff, expected_kwh=10000))
    neighbour, price = supplied(tariff), {"component": "energy", "price": 12}

    with pytest.raises(Refusal, match="notice is late"), entering_contract(contract, on=OCTOBER):
        contract.individual_prices.create(valid_from=NOVEMBER, **price)
    with entering_contract(contract, on=OCTOBER) as owing:
        contract.individual_prices.create(valid_from=NOVEMBER, reason="Nachtrag", **price)

    [adjustment] = owing
    assert (figures(adjustment), adjustment.reason) == ([(9, 12)], "")
    assert effect_of(adjustment).revenue.amount == 300
    assert (awaited(contract), awaited(neighbour)) == ([NOVEMBER], [])


class TestPages:
    def test_the_form_for_prices_asks_for_grounds_and_leads_to_the_letters(self, desk, utility):
        tariff = rising(utility, is_ceiling=True, notice_months=3)
        url = f"{reverse('admin:tariffs_priceset_add')}?tariff={tariff.pk}"
        assert "statutory_basis" not in desk.get(url).text
        contract = supplied(tariff)
        typed = {"valid_from": "2020-11-01", "reason": "Kosten", "energy-0-charged": "19.90"}

        assert "statutory basis" in errors_of(submit(desk, url, typed))
        response = submit(desk, url, typed | LAW | {"short_notice_reason": "Gesetz"})

        page = reverse("admin:indexation_adjustment_change", args=[Adjustment.objects.get().pk])
        assert page in desk.get(response.url).text
        assert "19.90" in desk.get(page).text
        assert awaited(contract) == [NOVEMBER]

        delete = reverse("admin:tariffs_priceset_delete", args=[tariff.price_sets.last().pk])
        desk.post(delete, {"post": "yes"})
        assert (tariff.price_sets.count(), awaited(contract)) == (1, [])

    def test_the_tariffs_form_checks_a_levy(self, desk, utility):
        tariff = rising(utility, is_ceiling=True)
        contract, url = supplied(tariff), reverse("admin:tariffs_tariff_change", args=[tariff.pk])
        levy = {"name": "CO2", "price": "0.35", "valid_from": "2020-11-01", "reason": "Gesetz"}

        assert "statutory basis" in errors_of(submit(desk, url, new_rows("levies", levy)))
        assert not tariff.levies.exists()
        submit(desk, url, new_rows("levies", levy) | LAW)
        assert awaited(contract) == [NOVEMBER]

    def test_a_back_dated_start_on_the_contracts_form_catches_up(self, desk, utility):
        tariff = rising(utility)
        approved_early(tariff)
        contract = builders.contract(utility, tariff=tariff, start=date(2021, 2, 1))
        price = {"component": "energy", "valid_from": START, "price": 9, "is_indexed": "on"}

        submit(
            desk, contract_url(contract), {"start": START} | new_rows("individual_prices", price)
        )

        assert (own_price(contract, 2021), awaited(contract)) == ("9.90", [NEW_YEAR])

    def test_a_typed_index_value_that_jumps_is_questioned(self, desk, utility):
        tariff = rising(utility, values={"2020-10": "105", "2020-11": "105.2"})
        adjustment, series = propose(tariff, NEW_YEAR), utility.index_series.get()
        url = reverse("admin:indexation_indexvalue_add")
        typed = {"series": series.pk, "period": "2020-12", "value": "100"}
        assert "is_jump" not in desk.get(url).text

        response = desk.post(url, typed)
        assert "jumps from 105.2" in errors_of(response)
        assert 'name="is_jump"' in response.text

        desk.post(url, typed | {"is_jump": "on"})
        adjustment.refresh_from_db()
        assert adjustment.status == Adjustment.Status.PROPOSED
