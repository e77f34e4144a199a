from contextlib import suppress
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from contracts.pricing.formulas.evaluation import evaluate, shares
from contracts.pricing.formulas.parsing import parse
from contracts.pricing.formulas.syntax import FormulaError, Name, Problem
from contracts.pricing.formulas.typesetting import Typesetter


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1 + 2 * 3", 7),
        ("8 / 4 / 2", 1),
        ("1 - 2 - -3", 2),
        ("1 / 3 × 3", 1),
        ("round(0.125; 0.01)", Fraction("0.13")),
        ("if(1 ≥ 1, 5, 1 / 0)", 5),
    ],
)
def test_arithmetic_is_exact(text, value):
    assert evaluate(parse(text), {}) == value


@pytest.mark.parametrize(
    ("text", "problem", "position"),
    [
        ("P0 * * L", Problem.UNEXPECTED, 6),
        ("P0 * (L / L0", Problem.UNCLOSED, 6),
        ("P0 * L /", Problem.INCOMPLETE, 9),
        ("P0 * 0,7", Problem.DECIMAL_COMMA, 6),
        ("P0 * K / L0", Problem.UNKNOWN_NAME, 6),
        ("P0 (L)", Problem.UNKNOWN_FUNCTION, 1),
        ("2 * min(L)", Problem.ARGUMENTS, 5),
        ("L.real", Problem.UNEXPECTED, 2),
        ("(" * 20 + "1" + ")" * 20, Problem.TOO_LARGE, 13),
        ("1+" * 300 + "1", Problem.TOO_LARGE, 501),
    ],
)
def test_a_typo_is_named_with_its_position(text, problem, position):
    with pytest.raises(FormulaError) as error:
        parse(text, ["L"])
    assert (error.value.problem, error.value.position) == (problem, position)


@given(st.lists(st.sampled_from([*"L()+-*/,<>_ ", "0", "1.5", "min(", "if(", "P0"])).map("".join))
def test_any_text_is_a_formula_without_markup_or_a_named_fault(text):
    with suppress(FormulaError):
        assert " < " not in Typesetter().html(parse(text))


@given(st.lists(st.integers(1, 300), min_size=4, max_size=4))
def test_the_shares_add_up_to_the_change_even_under_a_cap(numbers):
    node, names = parse("min(150, A * B / 100 + A / 2)"), [Name("A"), Name("B")]
    now, earlier = (dict(zip(names, pair, strict=True)) for pair in (numbers[:2], numbers[2:]))
    assert sum(shares(node, now, earlier).values()) == evaluate(node, now) - evaluate(node, earlier)
