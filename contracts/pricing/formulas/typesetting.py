"""A formula set as mathematics, in plain HTML that `indexation/formula.css` styles."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal
from html import escape

from contracts.pricing.formulas.syntax import (
    Brackets,
    Call,
    Moment,
    Name,
    Negation,
    Node,
    Number,
    Operation,
    walk,
)

_SIGNS = {"*": "×", "-": "−", "<=": "≤", ">=": "≥"}
_SUBSCRIPTS = {Moment.NOW: "", Moment.BASE: "<sub>0</sub>", Moment.PREVIOUS: "<sub>t−1</sub>"}


def _span(role: str, content: str) -> str:
    return f'<span class="formula-{role}">{content}</span>'


def _bare(node: Node) -> Node:
    return _bare(node.inner) if isinstance(node, Brackets) else node


def _bracketed(content: str, node: Node) -> str:
    tall = any(isinstance(part, Operation) and part.operator == "/" for part in walk(node))
    return f"{_span('tall', '(')}{content}{_span('tall', ')')}" if tall else f"({content})"


def symbol_html(name: Name) -> str:
    return f"<var>{escape(name.symbol)}</var>{_SUBSCRIPTS[name.moment]}"


@dataclass(frozen=True)
class Typesetter:
    """Names with an entry in `values` are set as that number. `words` translates the functions."""

    number: Callable[[Decimal], str] = str
    values: Mapping[Name, Decimal] = field(default_factory=dict)
    words: Mapping[str, str] = field(default_factory=dict)

    def html(self, node: Node) -> str:
        match node:
            case Number(value):
                return escape(self.number(value))
            case Name():
                if node not in self.values:
                    return symbol_html(node)
                shown = escape(self.number(self.values[node]))
                return f"({shown})" if self.values[node] < 0 else shown
            case Negation(inner):
                return f"−{self.html(inner)}"
            case Brackets(inner):
                return _bracketed(self.html(inner), inner)
            case Call():
                return self._call(node)
            case Operation():
                return self._operation(node)

    def _operation(self, node: Operation) -> str:
        left = node.left
        if node.operator != "/":
            sign = escape(_SIGNS.get(node.operator, node.operator))
            return f"{self.html(left)} {sign} {self.html(node.right)}"
        if isinstance(left, Operation) and left.operator == "*":
            # As the sheets print it: in `0.2 * L / L0` only L stands above the line.
            return f"{self.html(left.left)} × {self._operation(replace(node, left=left.right))}"
        above, below = self.html(_bare(left)), self.html(_bare(node.right))
        # Screen readers need the slash and the brackets that the line stands for.
        above = f"{_span('spoken', '(')}{above}{_span('spoken', ') / (')}"
        below = f"{below}{_span('spoken', ')')}"
        return _span("fraction", _span("above", above) + _span("below", below))

    def _word(self, word: str) -> str:
        return escape(self.words.get(word, word))

    def _call(self, call: Call) -> str:
        arguments = [self.html(argument) for argument in call.arguments]
        if call.function != "if":
            return self._word(call.function) + _bracketed("; ".join(arguments), call)
        condition, then, otherwise = arguments
        cases = (
            f"{then} {_span('word', self._word('if'))} {condition}",
            f"{otherwise} {_span('word', self._word('otherwise'))}",
        )
        return _span("cases", " ".join(_span("case", case) for case in cases))
