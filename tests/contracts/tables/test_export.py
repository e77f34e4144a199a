import io
from datetime import date
from decimal import Decimal

import pytest
from django.urls import reverse
from django.utils import translation
from openpyxl import load_workbook

from contracts.tables.export import to_csv, to_xlsx
from tests import builders

FORMULAS = ["=1+1", "+41 31", "-2+3", "@SUM(A1)", "\t=1"]


def test_no_cell_of_a_workbook_becomes_a_formula():
    row = [*FORMULAS, "007", Decimal("-1.5"), date(2025, 12, 31)]
    sheet = load_workbook(io.BytesIO(to_xlsx(["=A1"], [row]))).active
    assert [cell.data_type for cell in sheet[2]] == [*"ssssss", "n", "d"]
    assert sheet["A1"].data_type == "s"
    assert [cell.value for cell in sheet[2][:6]] == row[:6]


@pytest.mark.parametrize("text", FORMULAS)
def test_no_cell_of_a_csv_file_becomes_a_formula(text):
    assert to_csv(["a"], [[text]]).decode().split("\r\n")[1] == f"'{text}"


def test_numbers_follow_the_locale():
    with translation.override("de-at"):
        assert to_csv(["a", "b"], [[Decimal("-1234.5"), 3]]).endswith(b"-1234,5;3\r\n")


def test_a_list_exports_its_filtered_rows_of_this_utility(desk, utility):
    for owner, number in ((utility, "WZ-1"), (utility, "X-2"), (builders.utility(), "WZ-3")):
        builders.meter(builders.connection(owner), {"2024-01-01": 0}, number=number)
    response = desk.get(reverse("admin:metering_meter_export"), {"q": "WZ", "_format": "csv"})
    lines = response.content.decode("utf-8-sig").splitlines()
    assert [line.split(";")[0] for line in lines] == ["Meter number", "WZ-1"]
