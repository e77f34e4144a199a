import json
from datetime import date
from decimal import Decimal

import pytest

from contracts.core.errors import Refusal
from contracts.metering.files import read_readings
from contracts.tables.columns import plain
from contracts.tables.reader import Hints
from tests.contracts.tables.saving import WAYS

ELVACO = (
    "#serial-number;device-identification;created;value-data-count;device-type;"
    "energy,{unit},inst-value,1,0,0;energy,{unit},inst-value,0,0,0;"
    "energy,{unit},inst-value,0,0,1;date,,inst-value,0,0,1\n"
)


def found(content, **options):
    table = read_readings(content if isinstance(content, bytes) else content.encode(), **options)
    assert table.problems == []
    return [(row["meter"], str(row["date"]), row["kwh"]) for row in table.rows]


def problem(text, **options):
    try:
        return str(read_readings(text.encode(), **options).problems[0])
    except Refusal as refusal:
        return str(refusal)


def telegram(**fields):
    defaults = {"id": "00112233", "media": "heat", "timestamp": "2025-12-31T10:00:00Z"}
    return json.dumps(defaults | fields) + "\n"


@pytest.mark.parametrize("way", WAYS)
def test_each_way_of_saving_gives_the_same_readings(way):
    rows = [
        ["Zählernummer", "Datum", "Zählerstand", "Einheit"],
        ["0042", date(2025, 12, 31), Decimal("18250.5"), "kWh"],
        ["WZ-2", date(2026, 1, 3), Decimal("104.37"), "MWh"],
    ]
    expected = [("0042", "2025-12-31", Decimal("18250.5")), ("WZ-2", "2026-01-03", 104370)]
    assert found(WAYS[way](rows)) == expected


@pytest.mark.parametrize(
    "text",
    [
        "Zähler;Datum;Stand;Einheit\nA;31.12.25;9540;MJ",
        "Zähler;Datum;Stand;Einheit\nA;31.12.25;9,54;Gigajoule",
        "Zähler;Datum;Stand [MWh]\nA;31.12.25;2,65",
        "meter,date,reading_wh\nA,2025-12-31,2650000",
        "meter,date,kWh\nA,2025-12-31,2650",
        "meter,date,kWh,note,remarks\nA,2025-12-31,2650,a,b",
        "Zähler;Datum;Stand\nA;31.12.25;9540 MJ",
        "Alle Werte in MWh\nZähler;Datum;Stand\nA;31.12.25;2.65",
    ],
)
def test_the_unit_counts_wherever_it_stands(text):
    assert found(text) == [("A", "2025-12-31", 2650)]


def test_no_unit_is_not_taken_for_kwh():
    text = "Zähler;Datum;Stand\nA;31.12.25;2.65"
    assert found(text) == [("A", "2025-12-31", None)]
    assert found(text, unit="MWh") == [("A", "2025-12-31", 2650)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Zähler;Datum;Stand;Einheit\nA;31.12.25;9540;m3", "column “Einheit”: “m3” is not a unit"),
        ("Zähler;Datum;Stand;Einheit\nA;31.12.25;9540;kW", "“kW” is not a unit"),
        ("Zähler;Datum;Stand kWh;Einheit\nA;31.12.25;9540;MJ", "different units"),
        ("Zähler;Datum;Stand;Dim\nA;31.12.25;9540;MJ", "“Dim” seems to hold units"),
        ("Zähler;Datum;Stand;\nA;31.12.25;9540;MJ", "“D” seems to hold units"),
        ("Zähler;Datum;Stand (m³)\nA;31.12.25;9540", "No column was found"),
        ("Zähler;Datum;Verbrauch\nA;31.12.25;9540", "No column was found"),
        ("Zähler;Datum;kWh\nA;31.12.25;-5", "negative"),
        ("Zähler;Datum;kWh\nA;31.12.25;5\na;31.12.25;6", "Row 2 has a different reading"),
        (ELVACO.format(unit="m3") + "1;07;2025-12-31 20:00:00;00;heat;1;2;;", "not a unit"),
        (ELVACO.format(unit="Wh") + "1;07;2025-12-31 20:00:00;00;heat;1;2", "as many cells"),
        (telegram(total_kwh=1, timestamp="1111-11-11T11:11:11Z"), "implausible date"),
        ("1;07;2025-12-31 20:00:00;00;heat;1;2;;\n" + ELVACO, "Row 1: The row has no header"),
        ("Zähler;Datum;kWh\nA;31.12.25;5\nB,31.12.25,6,Keller links hinten", "Row 3"),
        (telegram(total_m3=1), "no present energy value"),
        (telegram(total_kwh=True), "not a number"),
        (telegram(total_kwh=1) + '{"id": "1", "tot', "Row 2 is not a complete JSON object"),
    ],
)
def test_what_could_be_misread_is_refused(text, cause):
    assert cause in problem(text)


@pytest.mark.parametrize("header", ["Stand (m³)", "Stand GWh", "Stand in 1000 kWh", "kWh/MWh"])
def test_a_header_chosen_by_hand_cannot_bring_in_another_unit(header):
    chosen = Hints(columns={plain(header): "value"})
    assert "unit in the header" in problem(f"Zähler;Datum;{header}\nA;31.12.25;5", hints=chosen)


def test_the_last_value_of_a_day_counts():
    text = "meter;date;kWh\nA;2025-12-31 18:00;7\nA;2025-12-31 06:00;5"
    assert found(text) == [("A", "2025-12-31", 7)]


def test_elvaco_gives_the_main_register_and_the_due_date():
    text = ELVACO.format(unit="J") + (
        "1;007;2026-01-01 00:00:00;00;heat (outlet);1;9540000000;3600000000;2025-06-30\n"
        "1;008;2026-01-01 08:00:00;00;heat;1;7200000;0;2000-00-00\n"
        "1;009;2026-01-01 08:00:00;00;cooling load meter;1;5;5;2025-06-30\n"
    )
    assert found(text) == [
        ("007", "2025-12-31", 2650),
        ("007", "2025-06-30", 1000),
        ("008", "2026-01-01", 2),
    ]


@pytest.mark.parametrize("key", ["total_energy_consumption_kwh", "heat_kwh", "total_kwh"])
def test_wmbusmeters_names_the_register_in_several_ways(key):
    line = telegram(**{key: 8974.444444}, timestamp="2025-12-30T23:30:00Z")
    assert found(line) == [("00112233", "2025-12-31", Decimal("8974.444"))]


@pytest.mark.parametrize(
    "media", ["cooling load volume at outlet", "electricity", "heat cost allocation"]
)
def test_other_meters_with_the_same_keys_are_not_heat(media):
    table = read_readings(telegram(total_kwh=5, media=media).encode())
    assert table.rows == []
    assert "does not measure heat" in str(table.notes[0])


def test_the_plain_sample(samples):
    readings = found((samples / "meters/readings.csv").read_bytes())
    assert [kwh for *_, kwh in readings] == [Decimal("18250.5"), 104370, 2650, 1234567]


def test_the_elvaco_sample(samples):
    assert found((samples / "meters/elvaco.csv").read_bytes()) == [
        ("07000001", "2026-10-01", 41380),
        ("07000001", "2026-06-30", 39001),
        ("07000002", "2026-10-01", 5207),
    ]


def test_the_wmbusmeters_sample(samples):
    content = (samples / "meters/wmbusmeters.jsonl").read_bytes()
    problems = read_readings(content).problems
    assert len(problems) == len(content.splitlines()) - 2
    assert all("implausible date" in problem.message for problem in problems)

    dated = found(content.replace(b"1111-11-11", b"2026-11-11"))
    present = {meter: kwh for meter, day, kwh in dated if day == "2026-11-11"}
    assert [present[meter] for meter in ("67676767", "71635605", "02752560")] == [44, 24277, 5699]
    assert "78780102" not in present
