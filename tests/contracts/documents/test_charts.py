from decimal import Decimal
from itertools import pairwise

import pytest
from defusedxml.ElementTree import fromstring
from hypothesis import given
from hypothesis import strategies as st

from contracts.documents.charts import DIGIT_WIDTH, WIDTH, Point, bar_chart, line_chart


def shapes(svg, name):
    return fromstring(svg).findall(f"{{*}}{name}")


def test_bars_start_at_zero_and_a_gap_has_none():
    svg = bar_chart([Point("a", 9000), Point("b", None), Point("c", 18000)], title="T", unit="kWh")
    low, high = (float(bar.get("height")) for bar in shapes(svg, "rect"))
    assert high == pytest.approx(2 * low, abs=0.2)
    assert fromstring(svg).get("aria-label") == "T. a: 9,000 kWh; c: 18,000 kWh"


def test_a_line_breaks_at_a_gap():
    svg = line_chart([Point("", value) for value in (1, 2, None, 3, 4)], title="T")
    assert [step for step in shapes(svg, "path")[-1].get("d") if step.isalpha()] == list("MLML")


@pytest.mark.parametrize("count", [2, 7, 12, 36, 120])
def test_labels_neither_overlap_nor_leave_the_picture(count):
    svg = line_chart([Point("2026-09", value) for value in range(count)], title="T")
    centres = sorted(float(t.get("x")) for t in shapes(svg, "text") if t.text == "2026-09")
    width = round(7 * DIGIT_WIDTH)
    bounds = [-width / 2, *centres, WIDTH + width / 2]
    assert len(centres) >= 2
    assert all(right - left >= width for left, right in pairwise(bounds))


def test_labels_stay_text():
    svg = bar_chart([Point("<a>&", 1)], title='"<b>')
    assert "<a>&" in [text.text for text in shapes(svg, "text")]
    assert shapes(svg, "title")[0].text == '"<b>'


@given(st.lists(st.none() | st.decimals(-1000, Decimal(10**9), places=2), max_size=60))
def test_any_values_stay_in_the_picture(values):
    points = [Point(str(index), value) for index, value in enumerate(values)]
    for bar in shapes(bar_chart(points, title="T", height=170), "rect"):
        x, y, width, height = (float(bar.get(name)) for name in ("x", "y", "width", "height"))
        assert 0 <= x <= x + width <= WIDTH
        assert 0 <= y <= y + height <= 170
    for dot in shapes(line_chart(points, title="T", height=170), "circle"):
        assert 0 < float(dot.get("cx")) < WIDTH
        assert 0 < float(dot.get("cy")) < 170
