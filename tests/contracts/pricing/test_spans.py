from datetime import date

from contracts.pricing.periods import Period
from contracts.pricing.spans import joined, without


def may(first, last):
    return Period(date(2023, 5, first), date(2023, 5, last))


def test_periods_that_touch_or_overlap_are_joined():
    assert joined([may(9, 12), may(1, 3), may(4, 7), may(10, 11)]) == [may(1, 7), may(9, 12)]


def test_days_are_taken_out_of_a_period():
    assert without(may(1, 31), [may(20, 21), may(1, 4)]) == [may(5, 19), may(22, 31)]
    assert without(may(5, 6), [may(1, 31)]) == []


def test_an_open_end_is_no_obstacle():
    for_ever = Period(date(2023, 5, 1), date.max)

    assert without(for_ever, [Period(date(2023, 5, 9), date.max)]) == [may(1, 8)]
