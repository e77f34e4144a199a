from datetime import date
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.urls import reverse

from contracts.indexation.proposals import propose
from contracts.networks.models import Utility
from tests import builders
from tests.contracts.indexation.builders import charged, decided, example, rising, set_values
from tests.forms import errors_of, shown_values, submit

NEW_YEAR = date(2021, 1, 1)


def url(name, *rows):
    return reverse(f"admin:indexation_{name}", args=[row.pk for row in rows])


@pytest.fixture(autouse=True)
def _in_december(monkeypatch):
    monkeypatch.setattr(Utility, "today", lambda utility: date(2020, 12, 10))


@pytest.fixture
def tariff(utility):
    tariff = rising(utility)
    builders.contract(utility, tariff=tariff, start=date(2020, 1, 1), expected_kwh=10000)
    return tariff


def decide(desk, adjustment, **changes):
    form = desk.get(url("adjustment_change", adjustment)).context["form"]
    values = {field.name: field.value() or "" for field in form} | changes
    return desk.post(url("adjustment_decide", adjustment), values, follow=True)


def test_a_clerk_charges_another_price_and_records_the_notices(desk, tariff):
    adjustment, lower = propose(tariff, NEW_YEAR), {"energy-0": "10.5"}
    assert "+200.00 (+8.00 %)" in desk.get(url("adjustment_effect", adjustment), lower).text
    export = desk.get(url("adjustment_effects", adjustment), lower | {"_format": "csv"})
    assert b"215.4" in export.getvalue()
    refused = decide(desk, adjustment, **lower)
    assert "Give the reason" in refused.text
    assert 'value="10.5"' in refused.text

    page = decide(desk, adjustment, **lower, reason="Milder Winter")

    assert charged(tariff, "2021-01-01") == ["110", "10.5"]
    assert "Sent: 0 of 1" in page.text
    assert (
        desk.get(url("adjustment_changelist"), {"notices": "unsent"}).context["cl"].result_count
        == 1
    )
    page = desk.post(url("adjustment_told", adjustment), {"on": "2020-12-09"}, follow=True)
    assert "Sent: 1 of 1</a> (09.12.2020)" in page.text
    listed = desk.get(url("notice_changelist"), {"adjustment__exact": adjustment.pk})
    assert listed.context["cl"].result_count == 1
    assert "Approve" in desk.post(url("adjustment_take_back", adjustment), follow=True).text


def test_a_page_that_is_out_of_date_shows_the_new_prices(desk, utility, tariff):
    page = decide(desk, propose(tariff, NEW_YEAR), reviewed="an earlier calculation")
    assert "has changed in the meantime" in page.text
    assert tariff.price_sets.count() == 1


def test_a_late_notice_is_flagged_before_and_after_the_decision(desk, utility):
    tariff = rising(utility, notice_months=3)
    builders.contract(utility, tariff=tariff, start=date(2020, 1, 1))
    adjustment = propose(tariff, NEW_YEAR)
    page = desk.get(url("adjustment_change", adjustment))
    assert page.context["form"]["valid_from"].value() == date(2021, 3, 10)
    page = decide(desk, adjustment, valid_from="2021-01-01", reason="Vorab mitgeteilt")
    assert "it allows new prices from 10.03.2021" in page.text
    page = desk.post(url("adjustment_told", adjustment), {"on": "2020-09-30"}, follow=True)
    assert "allows new prices" not in page.text


def test_a_typed_value_unblocks_an_adjustment(desk, utility):
    adjustment = propose(rising(utility, {}), NEW_YEAR)
    assert "period=2020-12" in desk.get(url("adjustment_change", adjustment)).text
    value = {"series": utility.index_series.get().pk, "period": "Dez 2020", "value": "104"}
    desk.post(url("indexvalue_add"), value)
    adjustment.refresh_from_db()
    assert adjustment.status == "proposed"
    assert "already" in errors_of(desk.post(url("indexvalue_add"), value))
    assert "monthly" in errors_of(desk.post(url("indexvalue_add"), value | {"period": "2020-Q1"}))


def test_a_used_value_is_changed_only_once_confirmed_and_never_deleted(desk, utility):
    example(utility, "belp")
    value = utility.index_series.get().index_values.get(period="2022-06")
    page = url("indexvalue_change", value)
    assert "127.7 was used" in errors_of(submit(desk, page, {"value": "128"}))
    submit(desk, page, {"value": "128", "confirmed": "on"})
    desk.post(url("indexvalue_delete", value), {"post": "yes"})
    value.refresh_from_db()
    assert value.value == 128


def test_an_upload_is_previewed_with_the_used_values_it_changes(desk, utility, tariff):
    decided(tariff, 2021)
    series = utility.index_series.get()
    file = SimpleUploadedFile("l.csv", b"Monat;Wert\n2020-12;111\n2021-01;112\n")
    upload = {"import_file": file, "series": series.pk}
    preview = desk.post(url("indexseries_import"), upload, follow=True)
    assert "110 was used" in preview.text
    assert series.index_values.get(period="2020-12").value == 110
    desk.post(preview.request["PATH_INFO"])
    assert series.index_values.get(period="2020-12").value == 111


def test_a_mix_has_a_chart_and_weights_that_add_up(desk, utility, tariff):
    mix, part = (
        utility.index_series.create(key="mix", name="Mix"),
        utility.index_series.get(key="L"),
    )
    row = {"mix-TOTAL_FORMS": 1, "mix-0-part": part.pk, "mix-0-base_value": 50}
    page = url("indexseries_change", mix)
    assert "add up to 100" in errors_of(submit(desk, page, row | {"mix-0-percent": 90}))
    submit(desk, page, row | {"mix-0-percent": 100})
    assert "2021-12: 242" in desk.get(page).context["chart"]
    circle = {"successor": mix.pk, "successor_from": "2021-01-01", "link_factor": 1}
    assert "built on itself" in errors_of(submit(desk, url("indexseries_change", part), circle))


def trial(desk, clause, changes):
    values = shown_values(desk.get(url("clause_change", clause))) | {"try_on": "2021-01-01"}
    return desk.post(url("clause_try", clause), values | changes).text


def test_the_result_of_an_edit_shows_before_it_is_saved(desk, utility, tariff):
    clause = tariff.clause
    edit = {"terms-0-base_value": "90", "formulas-0-step": "0.05"}
    assert "<strong>122.20</strong>" in trial(desk, clause, edit)
    assert "Position 6: “K”" in trial(desk, clause, {"formulas-0-text": "P0 * K / L0"})
    assert "not the base price" in trial(desk, clause, {"formulas-0-text": "P0 * L / 90"})
    assert "December 2029" in trial(desk, clause, {"try_on": "2030-01-01"})
    assert clause.terms.get().base_value == 100

    adjustment = propose(tariff, NEW_YEAR)
    submit(desk, url("clause_change", clause), edit)
    adjustment.refresh_from_db()
    assert adjustment.workings.lines[0].calculated == Decimal("122.20")
    typo = submit(desk, url("clause_change", clause), {"terms-0-symbol": "K"})
    assert "Position 6" in errors_of(typo)


def test_a_clause_is_tried_and_added_to_a_tariff(desk, utility):
    tariff, series = builders.tariff(utility), utility.index_series.create(key="h", name="Holz")
    set_values(utility, "h", {"2023": "110"})
    values = shown_values(desk.get(url("clause_add"))) | {
        "tariff": tariff.pk,
        "base_date": "2023-01-01",
        "first_date": "2024-01-01",
        "formulas-0-component": "energy",
        "formulas-0-text": "P0 * H / H0",
        "terms-TOTAL_FORMS": 1,
    }
    term = {"symbol": "H", "series": series.pk, "base_value": 100, "window": "annual_value"}
    for name, value in (term | {"months": 1, "lag": 1, "factor": 1}).items():
        values[f"terms-0-{name}"] = value
    assert "<strong>15.30</strong>" in desk.post(url("clause_try_new"), values).text
    assert "required" in desk.post(url("clause_try_new"), values | {"base_date": ""}).text
    assert desk.post(url("clause_try_new"), {}).status_code == 400
    desk.post(url("clause_add"), values)
    desk.post(url("clause_propose", tariff.clause))
    assert tariff.adjustments.get().reference_date == date(2024, 1, 1)


def test_an_auditor_reads_everything_and_decides_nothing(utility, tariff):
    client, adjustment = Client(), propose(tariff, NEW_YEAR)
    client.force_login(builders.staff(utility, "auditor"))
    series = utility.index_series.get()
    rows = {
        "adjustment": adjustment,
        "clause": tariff.clause,
        "indexseries": series,
        "indexvalue": series.index_values.first(),
    }
    for model, row in rows.items():
        assert client.get(url(f"{model}_changelist")).status_code == 200
        assert client.get(url(f"{model}_change", row)).status_code == 200
    assert client.post(url("adjustment_decide", adjustment)).status_code == 403
