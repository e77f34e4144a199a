import json
from io import StringIO

import pytest
from django.core.management import CommandError, call_command
from django.urls import reverse

from contracts.metering.estimates import estimate_reading
from contracts.metering.importing import ReadingsImporter
from contracts.metering.meters import exchange_meter
from contracts.metering.models import Reading
from contracts.metering.recording import reject_reading
from contracts.tables.importing import FaultyFile
from tests import builders
from tests.contracts.metering.stories import TODAY, bill, day, read, stored
from tests.contracts.metering.test_files import telegram

HEADER = "Zähler;Datum;Stand;Einheit\n"


def run(utility, text, **options):
    return ReadingsImporter(utility, options=options).run(text.encode())


@pytest.fixture
def command(tmp_path, monkeypatch):
    monkeypatch.setattr("contracts.core.commands.prepare_database", lambda: None)

    def call(text, *arguments):
        (file := tmp_path / "readings.csv").write_text(text)
        call_command("import_readings", file, "--json", *arguments, stdout=(out := StringIO()))
        return json.loads(out.getvalue())

    return call


def test_the_original_value_is_kept_and_the_meters_unit_fills_a_gap(utility, meter):
    meter.unit = "MWh"
    meter.save()
    run(utility, HEADER + "wz-1;31.12.2023;66.5;\nWZ-1;30.06.2023;216000;MJ")
    readings = meter.readings.filter(source="file")
    assert [(r.kwh, r.original) for r in readings] == [(60000, "216000 MJ"), (66500, "66.5 MWh")]


def test_one_problem_and_nothing_is_saved(utility, meter):
    with pytest.raises(FaultyFile, match="Row 3, column “Datum”: Meter WZ-1 was not installed"):
        run(utility, HEADER + "WZ-1;31.12.2023;66000;kWh\nWZ-1;31.12.2020;5;kWh")
    assert meter.readings.count() == 1


def test_importing_again_changes_nothing_not_even_what_was_rejected(utility, meter):
    text = HEADER + "WZ-1;30.06.2023;5;kWh\nWZ-1;31.12.2023;237601;MJ"
    assert "until reviewed: 1" in str(run(utility, text))
    reject_reading(meter.readings.get(status="doubtful"), today=TODAY)
    before = stored(meter)
    assert run(utility, text).counts == {"new": 0, "changed": 0, "unchanged": 2}
    assert stored(meter) == before


def test_rows_are_checked_against_each_other_in_any_order(utility, meter):
    run(utility, HEADER + "WZ-1;31.12.2099;70000;\nWZ-1;31.12.2023;59000;\nWZ-1;30.06.2023;60000;")
    assert [r.doubts for r in meter.readings.all()] == ["", "", "falling", "future"]


def test_another_utilitys_meter_is_unknown(utility, meter):
    foreign = builders.meter(builders.connection(builders.utility()), {"2022-12-31": 0})
    text = HEADER + f"WZ-1;31.12.2023;66000;\n{foreign.number};31.12.2023;9;"
    with pytest.raises(FaultyFile, match="There is no meter"):
        run(utility, text)
    assert run(utility, text, skip_unknown=True).new == 1
    assert foreign.readings.count() == 1


def test_dropped_zeros_are_put_back_only_where_one_meter_fits(utility, contract):
    builders.meter(contract.connection, {"2022-12-31": 0}, number="007")
    assert "zeros were put back" in str(run(utility, HEADER + "7;31.12.2023;100;"))
    builders.meter(contract.connection, {"2022-12-31": 0}, number="07")
    with pytest.raises(FaultyFile):
        run(utility, HEADER + "7;31.12.2024;200;")


def test_a_meter_that_came_back_elsewhere_gets_its_readings_by_date(utility, meter):
    exchange_meter(meter, "N", on=day("2023-06-30"), last_value=None, first_value=0, today=TODAY)
    again = builders.meter(builders.connection(utility), {"2023-09-01": 0}, number="WZ-1")
    run(utility, HEADER + "WZ-1;30.06.2023;50000;\nWZ-1;31.12.2023;700;")
    assert (stored(meter)[-1][1], stored(again)[-1][1]) == (50000, 700)


def test_a_gateways_later_value_replaces_that_of_the_morning_until_billed(utility, contract, meter):
    def sent(hour, kwh):
        line = telegram(id="WZ-1", total_kwh=kwh, timestamp=f"2023-12-31T{hour}:00:00Z")
        return run(utility, line).counts

    sent("08", 66000)
    assert sent("20", 66050)["changed"] == 1
    assert sent("08", 66000)["unchanged"] == sent("12", 66020)["unchanged"] == 1
    bill(contract, 2023)
    assert sent("22", 66060)["unchanged"] == 1
    assert stored(meter)[1:] == [
        ("2023-12-31", 66000, "rejected"),
        ("2023-12-31", 66050, "accepted"),
    ]


def test_a_due_date_from_before_the_installation_is_left_out(utility, meter):
    due = {"target_kwh": 40000, "target_date": "2022-06-30"}
    run(utility, telegram(id="WZ-1", total_kwh=50000, timestamp="2023-02-01T10:00:00Z", **due))
    assert stored(meter)[1:] == [("2023-02-01", 50000, "accepted")]


@pytest.mark.parametrize("language", ["en", "de"])
@pytest.mark.parametrize("file_format", ["csv", "xlsx"])
def test_an_export_comes_back_without_making_estimates_real(
    desk, clerk, meter, language, file_format
):
    clerk.language = language
    clerk.save()
    read(meter, "2023-12-31", "66000.125")
    estimate_reading(meter, day("2024-12-31"), today=TODAY)
    export = desk.get(reverse("admin:metering_reading_export"), {"_format": file_format})
    summary = ReadingsImporter(meter.utility).run(export.content)
    assert summary.counts == {"new": 0, "changed": 0, "unchanged": 2}


def test_parse_only_needs_no_database(command):
    result = command(HEADER + "A;31.12.25;9540;MJ\nB;31.12.25;x;MJ", "--parse-only")
    assert result["readings"] == [{"meter": "A", "date": "2025-12-31", "kwh": "2650"}]
    assert result["problems"] == ["Row 3, column “Stand”: “x” is not a number."]


def test_the_command_finds_the_meters_utility(command, meter):
    builders.utility()
    text = HEADER + "WZ-1;31.12.2023;66000;"
    assert command(text, "--dry-run")["new"] == 1
    assert Reading.objects.count() == 1
    assert command(text)["readings"] == [{"meter": "WZ-1", "date": "2023-12-31", "kwh": "66000"}]
    assert Reading.objects.count() == 2
    with pytest.raises(CommandError, match="nothing was imported"):
        command(text + "\nX;31.12.2023;1;")
