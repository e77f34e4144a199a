import io
import json
from datetime import date
from decimal import Decimal

import pytest
from django.core.management import CommandError, call_command
from openpyxl import Workbook

from contracts.indexation.importing.importer import IndexImporter
from contracts.indexation.importing.periods import parse_period
from contracts.indexation.importing.reading import read_index_file
from contracts.indexation.proposals import propose
from contracts.tables.importing import FaultyFile
from contracts.tables.values import BadValue
from tests.contracts.indexation.builders import decided, example, rising, set_values

JUNE_AND_JULY = {"2021-06": Decimal("101.5"), "2021-07": Decimal("1234.25")}


def xlsx(*sheets):
    workbook, file = Workbook(), io.BytesIO()
    for rows in sheets:
        sheet = workbook.create_sheet()
        for row in rows:
            sheet.append(row)
    workbook.save(file)
    return file.getvalue()


def read(content):
    table = read_index_file(content)
    assert table.problems == []
    return {
        name.key or str(name): {code: entry.value for code, entry in entries.items()}
        for name, entries in table.series.items()
    }


def command(*arguments):
    out = io.StringIO()
    call_command("import_index", *map(str, arguments), "--json", stdout=out)
    return json.loads(out.getvalue())


def vpi(*rows):
    return xlsx([["VERBRAUCHERPREISINDEX"], ["Jahr / Monat", "% zu Vorjahr", "VPI 2020"], *rows])


@pytest.mark.parametrize(
    ("code", "spellings"),
    [
        (
            "2021-06",
            "2021-06|2021-6|2021/06|202106|2021M06|06.2021|6/2021|Juni 2021|Jun-21|2021 June",
        ),
        ("2021-06", "30.06.2021|1.6.21|2021-06-01|2021-06-01 00:00:00|1. Juni 2021|44348"),
        ("2021-Q2", "2021-Q2|2021q2|Q2 2021|Q2/21|2. Quartal 2021"),
        ("2021", "2021|2021.0|Ø 21|Jahresmittel 2021"),
    ],
)
def test_periods_in_their_usual_spellings(code, spellings):
    assert {parse_period(text).code for text in spellings.split("|")} == {code}


@pytest.mark.parametrize("text", ["2021-13", "2021.1", "2021-Q5", "Juno 2021", "01/06/2021", "6"])
def test_an_unclear_period_is_never_guessed(text):
    with pytest.raises(BadValue):
        parse_period(text)


@pytest.mark.parametrize(
    "content",
    [
        b"period,value\n2021-06,101.5\n2021-07,1234.25\n",
        "Holzindex\r\n\r\nMONAT;Indexstand\r\nJuni 2021;101,5\r\nJuli 2021;1.234,25".encode(
            "utf-16"
        ),
        "\ufeffsep=;\nDatum;Wert\n01.06.2021;101.5\n01.07.2021;1’234.25\n01.08.2021;\n".encode(),
        "Jahr\tMonat\tIndex\n2021\tJuni\t101,5\n2021\t7\t1234,25\n".encode("cp1252"),
        xlsx([["Zeitraum", "Wert"], [date(2021, 6, 1), 101.5], [date(2021, 7, 31), 1234.25]]),
    ],
    ids=["clean", "utf-16", "excel", "year and month", "xlsx"],
)
def test_a_plain_table_as_people_save_it(content):
    assert read(content) == {"": JUNE_AND_JULY}


def test_a_table_of_years_and_one_of_several_series():
    assert read(b"Jahr;Index\n2020;99\n") == {"": {"2020": 99}}
    content = b"series,base,period,value\nLIK,2015,2021,102\nLIK,2020,2021,101\n"
    assert read(content) == {"LIK (2015)": {"2021": 102}, "LIK (2020)": {"2021": 101}}


def test_a_table_without_values_is_a_problem():
    [problem] = read_index_file(b"Monat;Wert\n2021-06;\n").problems
    assert "no index values" in problem.message


def test_the_lik_saved_as_csv():
    rows = "Landesindex der Konsumentenpreise;;\nDatum / Date;Dez 15;% m-1\nJan 21;100,9;0,1\n"
    assert read(rows.encode()) == {"lik-2015-12": {"2021-01": Decimal("100.9")}}


def test_another_edition_of_the_lik_is_read_by_its_headers():
    top = [[None, "Landesindex der Konsumentenpreise"], [], ["Neue Zeile"]]
    header = [None, "Datum / Date", date(2020, 12, 1), "% m-1", date(2025, 12, 1)]
    months = [[None, date(2026, 1, 1), 107.1, -0.1, 99.9], [None, date(2026, 2, 1)]]
    content = xlsx([*top, header, *months], [*top, header, [None, 2025, 107.3, 0.2, "..."]])
    assert read(content) == {
        "lik-2020-12": {"2026-01": Decimal("107.1"), "2025": Decimal("107.3")},
        "lik-2025-12": {"2026-01": Decimal("99.9")},
    }


def test_gas_is_not_taken_for_electricity():
    rows = [
        ["Durchschnittspreise Energie"],
        [None, "Elektrizität / Electricité 2)", "Gas 1)", None],
        ["Jahr / Année", "Verbrauchstyp V", "Verbrauchstyp IV", "Verbrauchstyp V\nType de cons."],
        [None, "1 kWh", "1 kWh", "1 kWh"],
        ["9)  2000", "4)  0.2257", "5)", 0.05],
    ]
    assert read(xlsx(rows)) == {
        "elektrizitaet-typ-v": {"2000": Decimal("0.2257")},
        "gas-typ-v": {"2000": Decimal("0.05")},
    }


def test_the_vpis_last_month_is_provisional_until_the_next_edition(austrian_utility):
    november = [["Ø 19", 1.5, "."], ["Nov.201", 1.3, 100.4]]
    old, new = vpi(*november), vpi(["Nov.201", 1.3, 100.5], ["Dez.201", 1, 101], ["Ø 20", 1, 100])
    for edition in (old, new, old):
        IndexImporter(austrian_utility).run(edition)
    values = austrian_utility.index_series.get().index_values
    assert list(values.values_list("period", "value", "is_provisional")) == [
        ("2020-12", 101, True),
        ("2020-11", Decimal("100.5"), False),
        ("2020", 100, True),
    ]


def test_a_table_that_only_repeats_a_provisional_value_does_not_make_it_final(utility):
    def is_provisional(header, row):
        IndexImporter(utility, file_name="holz.csv").run(f"Monat;{header}\n2020-12;{row}".encode())
        return utility.index_series.get().index_values.get().is_provisional

    assert is_provisional("Wert;provisorisch", "110;ja")
    assert is_provisional("Wert", "110")
    assert not is_provisional("Wert;provisorisch", "110;")


@pytest.mark.parametrize(
    ("file", "key", "values"),
    [
        ("cc-d-05.02.08.xlsx", "lik-2010-12", {"2021-01": "98.2", "2021": "99.1", "2023-03": None}),
        ("su-d-05.02.91_2023.xlsx", "gas-typ-v", {"2000-05": "0.0492", "2022": "0.1368"}),
        ("su-d-05.02.91_2023.xlsx", "heizoel-ueber-20000", {"2022": "135.27"}),
        ("at_vpi_ab_1990.ods", "vpi-2020", {"2024": "123.8", "2026-01": "129", "2019": None}),
    ],
)
def test_the_official_files_without_a_database(samples, file, key, values):
    series = command(samples / "indices" / file, "--parse-only")["series"]
    [found] = [entry["values"] for entry in series if entry["key"] == key]
    assert {period: found.get(period) for period in values} == values


@pytest.mark.parametrize("file", ["cc-d-05.02.08.xlsx", "su-d-05.02.91_2023.xlsx"])
def test_the_values_that_come_with_heatportal_are_the_official_ones(samples, utility, file):
    example(utility, "wittenbach"), example(utility, "flex")
    result = command(samples / "indices" / file, "--only-known")
    assert result["changed"] == 0
    assert result["unchanged"] > 200
    assert utility.index_series.count() == 5


def test_an_import_saves_all_or_nothing_and_only_once(utility):
    good = b"series,period,value\nHolz,2021-Q1,101\nHolz,2021-Q2,102\n"
    with pytest.raises(FaultyFile) as refusal:
        IndexImporter(utility).run(good + b"Holz,2021-Q2,103\nHolz,Sommer,1\nHolz,2021,-1\n")
    assert [problem.row for problem in refusal.value.problems] == [4, 5, 6]
    assert not utility.index_series.exists()

    assert [IndexImporter(utility).run(good).new for _twice in range(2)] == [2, 0]
    assert utility.index_series.get().frequency == "quarterly"
    with pytest.raises(FaultyFile, match="is quarterly"):
        IndexImporter(utility).run(b"series,period,value\nholz,2021-07,101\n")


def test_an_imported_value_unblocks_its_adjustment_at_once(utility, tmp_path):
    adjustment = propose(rising(utility, {}), date(2021, 1, 1))
    set_values(utility, "L", {"2020-11": "1"}, is_illustrative=True)
    (file := tmp_path / "werte.csv").write_text("Monat;Wert\n2020-11;109\n2020-12;110\n")
    assert command(file, "--series", "L")["series"][0]["values"]["2020-12"] == "110"
    adjustment.refresh_from_db()
    assert adjustment.status == "proposed"
    assert not utility.index_series.get().index_values.filter(is_illustrative=True).exists()


def test_changing_a_used_value_needs_confirming(utility, tmp_path):
    decided(rising(utility), 2021)
    (file := tmp_path / "werte.csv").write_text("Monat;Wert\n2021-12;125\n")
    assert command(file, "--series", "L")["changed"] == 1
    file.write_text("Monat;Wert\n2020-12;111\n")
    with pytest.raises(CommandError, match=r"110 was used .*Testtarif.*111.*--confirm-changes"):
        command(file, "--series", "L")
    assert command(file, "--series", "L", "--confirm-changes")["changed"] == 1
