import io
from datetime import date
from decimal import Decimal
from zipfile import ZIP_DEFLATED, ZipFile

import pytest
from hypothesis import given
from hypothesis import strategies as st

from contracts.core.errors import Refusal
from contracts.tables import limits
from contracts.tables.columns import Column, Kind, UnclearColumns
from contracts.tables.reader import NO_HINTS, Hints, read_table
from tests.contracts.tables.saving import WAYS, as_ods, as_text, as_xlsx

COLUMNS = [
    Column("meter", "Zählernummer"),
    Column("date", "Datum", Kind.DATE),
    Column("value", "Stand", Kind.NUMBER),
    Column("note", "Bemerkung", required=False),
]
HEADER = ["Zählernummer", "Datum", "Stand", "Bemerkung"]
ROWS = [
    ["007", date(2025, 12, 31), Decimal("1234.5"), "Käserei; Süd, «alt»"],
    ["WZ-2", date(2026, 1, 3), Decimal("1234567"), 'Rohr 2"'],
    ["WZ-3", date(2025, 3, 4), Decimal("0"), "Total saniert"],
]


def rows_of(content, hints=NO_HINTS):
    table = read_table(content, COLUMNS, hints)
    assert table.problems == []
    return [[row[column.key] for column in COLUMNS] for row in table.rows]


def column(kind, *cells, **hints):
    content = as_text([["id", "x"], *(["a", cell] for cell in cells)])
    table = read_table(content, [Column("id", "id"), Column("x", "x", kind)], Hints(**hints))
    return " ".join(map(str, table.problems)) or [str(row["x"]) for row in table.rows]


@pytest.mark.parametrize("way", WAYS)
def test_each_way_of_saving_gives_the_same_rows(way):
    assert rows_of(WAYS[way]([HEADER, *ROWS])) == ROWS


def test_a_byte_order_mark_does_not_hide_the_first_column():
    content = b"\xef\xbb\xbf" + "Zählernummer,Datum,Stand\n1,2025-12-31,5\n".encode()
    assert rows_of(content) == [["1", date(2025, 12, 31), 5, None]]


def test_semicolons_with_local_numbers():
    columns = [Column("a", "a", Kind.NUMBER), Column("b", "b", Kind.NUMBER)]
    (row,) = read_table(b"a;b\n23,7;1.000,4\n", columns).rows
    assert (row["a"], row["b"]) == (Decimal("23.7"), Decimal("1000.4"))


@pytest.mark.parametrize("header", ["Zähler-Nr.", "ZAEHLERNUMMER", " zahler_nr ", "Meter"])
def test_a_header_is_known_in_any_usual_spelling(header):
    assert rows_of(as_text([[header, *HEADER[1:]], *ROWS])) == ROWS


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1'234.5", "1’234.5", "1 234,5", "1.234,5", "1,234.5"], ["1234.5"] * 5),
        (["1.234", "7,5"], ["1234", "7.5"]),
        (["1.234", "7.5"], ["1.234", "7.5"]),
        (["1.234", "1.234.567"], ["1234", "1234567"]),
        (["0.234", "1234.567", "12.-"], ["0.234", "1234.567", "12"]),
    ],
)
def test_numbers(cells, expected):
    assert column(Kind.NUMBER, *cells) == expected


@pytest.mark.parametrize("cells", [["1.234"], ["1,234", "12"], ["1.234", "7.5", "7,5"]])
def test_an_ambiguous_number_is_refused_with_its_place(cells):
    assert column(Kind.NUMBER, *cells).startswith(f"Row 2, column “x”: “{cells[0]}” is ambiguous")


@pytest.mark.parametrize("cell", ["12a", "1.2.3", "1'23", "NaN", "1e3", "-", "#NV", "1,2E+11"])
def test_what_is_no_number_is_never_read_as_one(cell):
    assert f"“{cell}”" in column(Kind.NUMBER, cell)


def test_staff_settle_what_the_column_does_not():
    assert column(Kind.NUMBER, "1.234", decimal_mark=",") == ["1234"]
    assert column(Kind.DATE, "03/04/2025", date_order="mdy") == ["2025-03-04"]


@pytest.mark.parametrize(
    "cell",
    ["3.1.26", "03.01.2026", "2026-01-03", "3. Jänner 2026", "46025", "2026-01-02T23:30:00Z"],
)
def test_dates(cell):
    assert column(Kind.DATE, cell) == ["2026-01-03"]


def test_the_order_of_day_and_month_comes_from_the_column():
    assert column(Kind.DATE, "03/04/2025", "31/12/2025")[0] == "2025-04-03"
    assert column(Kind.DATE, "03/04/2025", "12/31/2025")[0] == "2025-03-04"
    assert "ambiguous" in column(Kind.DATE, "03/04/2025")
    assert "is not a date" in column(Kind.DATE, "31.02.2025")


def test_zeros_that_only_the_cell_format_shows_survive():
    def pad(sheet):
        sheet["A2"].number_format = "00000000"

    assert rows_of(as_xlsx([HEADER, [7000001, *ROWS[0][1:]]], pad))[0][0] == "07000001"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"meter,date,value\nA,2025-12-31,18250,5\n", "Row 2: The row has more cells"),
        (b"meter,date,value,note\nA,2025-12-31,18250,5,\n", "Row 2: The row has more cells"),
        (b"meter;date;value\n\nA;2025-12-31;\n", "Row 3, column “value”: The value is missing."),
        (b"meter;date;value\n1,23457E+11;2025-12-31;5\n", "has shortened"),
        (b"meter;date;value\n", "no rows"),
    ],
)
def test_a_problem_names_its_cause(content, cause):
    assert cause in str(read_table(content, COLUMNS).problems[0])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"%PDF-1.7", "not a table"),
        (as_xlsx([HEADER])[:300], "damaged"),
        (as_text([HEADER, *ROWS], encoding="mac_roman"), "encoding"),
        (b'meter;date;value\n"A;2025-12-31;1\nB;2025-12-31;2\n', "Row 2: a quotation mark"),
        (b"meter;date;value;Stand\nA;2025-12-31;1;2\n", "each of “value”, “Stand”"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_is_refused_with_the_cause(content, cause):
    with pytest.raises(Refusal, match=cause):
        read_table(content, COLUMNS)


def test_unknown_headers_are_offered_for_mapping():
    content = as_text([["Gerät", *HEADER[1:]], *ROWS])
    with pytest.raises(UnclearColumns) as raised:
        read_table(content, COLUMNS)
    unknown = raised.value.headings[0]
    assert unknown.examples == ("007", "WZ-2", "WZ-3")
    assert rows_of(content, Hints(columns={unknown.name: "meter"})) == ROWS


def test_what_is_left_out_is_said():
    content = as_text([[*HEADER, "Farbe"], ROWS[0], ["Summe", "", "1234.5"]])
    notes = " ".join(map(str, read_table(content, COLUMNS).notes))
    assert "Row 3: Left out as a total" in notes
    assert "“Farbe” is not known" in notes


def test_the_limits_refuse(monkeypatch):
    def far_off(sheet):
        sheet["XFD200000"] = 1

    packed = io.BytesIO()
    with ZipFile(packed, "w", ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(2 * limits.MEGABYTE))
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", limits.MEGABYTE)
    with pytest.raises(Refusal, match="Unpacked"):
        read_table(packed.getvalue(), COLUMNS)
    with pytest.raises(Refusal, match="cells"):
        read_table(as_xlsx([HEADER], far_off), COLUMNS)
    with pytest.raises(Refusal, match="larger than 30 MB"):
        read_table(bytes(limits.MAX_BYTES + 1), COLUMNS)
    monkeypatch.setattr(limits, "MAX_ROWS", 3)
    for save in (as_text, as_xlsx, as_ods):
        with pytest.raises(Refusal, match="more than 3 rows"):
            read_table(save([HEADER, *ROWS]), COLUMNS)


@given(st.text('019.,;"\n\t -/:aE+', max_size=40))
def test_any_body_is_read_or_refused_and_never_dropped_in_silence(body):
    try:
        table = read_table(f"meter;date;value\n{body}".encode(), COLUMNS)
    except Refusal as refusal:
        assert str(refusal)  # noqa: PT017
    else:
        assert table.rows or table.problems
