"""From a formula's text to its parts. Only what this grammar lists is accepted.

sum       = product {("+" | "-") product}
product   = factor {("*" | "/") factor}
factor    = number | name | "-" factor | "(" sum ")" | function "(" arguments ")"
condition = sum ("<" | "<=" | ">" | ">=") sum
"""

import re
from collections.abc import Callable, Collection, Iterator
from decimal import Decimal
from typing import NamedTuple

from contracts.pricing.formulas.syntax import (
    BASE_PRICE,
    PREVIOUS_PRICE,
    PRICE,
    Brackets,
    Call,
    FormulaError,
    Moment,
    Name,
    Negation,
    Node,
    Number,
    Operation,
    Problem,
    indices_in,
    names_in,
)

MAX_LENGTH = 500
MAX_DEPTH = 12
MAX_DIGITS = 15
MAX_INDICES = 8

# The functions, with the fewest and the most arguments that each takes.
_FUNCTIONS = {"min": (2, 10), "max": (2, 10), "round": (2, 2), "if": (3, 3)}
_COMPARISONS = ("<", "<=", ">", ">=")
# Signs as a tariff sheet prints them.
_SPELLINGS = {"×": "*", "·": "*", "÷": "/", "−": "-", "–": "-", "≤": "<=", "≥": ">=", ";": ","}
_TOKEN = re.compile(
    r"(?P<comma_number>[0-9]+,[0-9]+)|(?P<number>[0-9]+(\.[0-9]+)?)"
    r"|(?P<word>[A-Za-z][A-Za-z0-9_₀]*)|(?P<sign><=|>=|\S)"
)
_NAME = re.compile(r"(?P<symbol>.+?)(?:(?P<base>_?[0₀])|(?P<previous>_prev))?")


class _Token(NamedTuple):
    kind: str
    text: str
    position: int

    @property
    def sign(self) -> str:
        return _SPELLINGS.get(self.text, self.text)


def _tokens(text: str) -> Iterator[_Token]:
    for match in _TOKEN.finditer(text):
        token = _Token(str(match.lastgroup), match[0], match.start() + 1)
        if token.kind == "comma_number":
            raise FormulaError(Problem.DECIMAL_COMMA, token.position, token.text)
        if token.kind == "number" and len(token.text) > MAX_DIGITS:
            raise FormulaError(Problem.TOO_LARGE, token.position)
        yield token
    yield _Token("end", "", len(text.rstrip()) + 1)


def _name(token: _Token) -> Name:
    parts = _NAME.fullmatch(token.text)
    assert parts
    moment = Moment.BASE if parts["base"] else Moment(parts["previous"] or "")
    return Name(parts["symbol"], moment, token.position)


def _unexpected(token: _Token) -> FormulaError:
    problem = Problem.INCOMPLETE if token.kind == "end" else Problem.UNEXPECTED
    return FormulaError(problem, token.position, token.text)


class _Parser:
    def __init__(self, text: str) -> None:
        self.tokens = list(_tokens(text))[::-1]
        self.depth = 0

    def take(self, *signs: str) -> _Token | None:
        return self.tokens.pop() if self.tokens[-1].sign in signs else None

    def formula(self) -> Node:
        node = self.sum()
        if self.tokens[-1].kind != "end":
            raise _unexpected(self.tokens[-1])
        return node

    def chain(self, operand: Callable[[], Node], *operators: str) -> Node:
        node = operand()
        while token := self.take(*operators):
            node = Operation(token.sign, node, operand(), token.position)
        return node

    def sum(self) -> Node:
        return self.chain(self.product, "+", "-")

    def product(self) -> Node:
        return self.chain(self.factor, "*", "/")

    def condition(self) -> Node:
        left = self.sum()
        if not (token := self.take(*_COMPARISONS)):
            raise FormulaError(Problem.ARGUMENTS, self.tokens[-1].position, "if")
        return Operation(token.sign, left, self.sum(), token.position)

    def factor(self) -> Node:
        token = self.tokens.pop()
        self.depth += 1
        if self.depth > MAX_DEPTH:
            raise FormulaError(Problem.TOO_LARGE, token.position)
        node: Node
        if token.kind == "number":
            node = Number(Decimal(token.text))
        elif token.kind == "word":
            opening = self.take("(")
            node = self.call(token, opening) if opening else _name(token)
        elif token.sign == "-":
            node = Negation(self.factor())
        elif token.sign == "(":
            node = Brackets(self.sum())
            self.close(token)
        else:
            raise _unexpected(token)
        self.depth -= 1
        return node

    def close(self, opening: _Token) -> None:
        if self.tokens[-1].kind == "end":
            raise FormulaError(Problem.UNCLOSED, opening.position)
        if not self.take(")"):
            raise _unexpected(self.tokens[-1])

    def call(self, word: _Token, opening: _Token) -> Call:
        function = word.text.lower()
        if function not in _FUNCTIONS:
            raise FormulaError(Problem.UNKNOWN_FUNCTION, word.position, word.text)
        arguments = [self.condition() if function == "if" else self.sum()]
        while self.take(","):
            arguments.append(self.sum())
        self.close(opening)
        fewest, most = _FUNCTIONS[function]
        if not fewest <= len(arguments) <= most:
            raise FormulaError(Problem.ARGUMENTS, word.position, function)
        return Call(function, tuple(arguments), word.position)


def parse(text: str, indices: Collection[str] | None = None) -> Node:
    """Raises `FormulaError`. Given the symbols of the `indices`, it refuses any other name."""
    if len(text) > MAX_LENGTH:
        raise FormulaError(Problem.TOO_LARGE, MAX_LENGTH + 1)
    node = _Parser(text).formula()
    too_many = indices_in(node)[MAX_INDICES:]
    for name in names_in(node):
        if name.symbol == PRICE:
            known = name in (BASE_PRICE, PREVIOUS_PRICE)
        else:
            known = indices is None or name.symbol in indices
        if not known:
            raise FormulaError(Problem.UNKNOWN_NAME, name.position, str(name))
        if name.symbol in too_many:
            raise FormulaError(Problem.TOO_LARGE, name.position)
    return node
