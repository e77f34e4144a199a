"""Bar and line charts as inline SVG, for PDFs and for pages under a strict content policy."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from math import ceil, floor

from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString

from contracts.core.formats import format_number

# One unit is one pixel on the narrowest phone, so the text never shrinks below its size.
WIDTH = 340
FONT_SIZE = 11
DIGIT_WIDTH = 6.2
INK, RULE, ACCENT = "#444444", "#c8c8c8", "#b4441f"
TOP, FOOT = 28, 20


@dataclass(frozen=True)
class Point:
    """No `value` leaves a gap. A `muted` bar is paler, to set off the others."""

    label: str
    value: Decimal | int | None
    muted: bool = False


def _tag(name: str, text: str = "", **attributes: object) -> SafeString:
    pairs = (
        (key.replace("_", "-"), f"{value:.1f}" if isinstance(value, float) else value)
        for key, value in attributes.items()
    )
    return format_html("<{0}{1}>{2}</{0}>", name, format_html_join("", ' {}="{}"', pairs), text)


def _text(text: str, x: float, y: float, anchor: str = "middle") -> SafeString:
    return _tag("text", text, x=x, y=y, text_anchor=anchor, fill=INK, font_size=FONT_SIZE)


def _ticks(low: Decimal, high: Decimal) -> list[Decimal]:
    """Up to six round values that enclose the range."""
    rough = (high - low or abs(high) or Decimal(4)) / 4
    steps = (Decimal(factor).scaleb(rough.adjusted()) for factor in (1, 2, 5, 10))
    step = next(step for step in steps if step >= rough)
    first = floor(low / step)
    return [step * index for index in range(first, max(ceil(high / step), first + 1) + 1)]


class _Plot:
    """Where points and values lie in the picture. Floats here are only coordinates."""

    def __init__(self, points: Sequence[Point], height: int, *, from_zero: bool) -> None:
        self.points, self.height = points, height
        self.values = {i: Decimal(p.value) for i, p in enumerate(points) if p.value is not None}
        extent = [*self.values.values(), *([Decimal(0)] if from_zero or not self.values else [])]
        self.ticks = _ticks(min(extent), max(extent))
        self.indent(max(len(format_number(tick)) for tick in self.ticks) * DIGIT_WIDTH + 8)

    def indent(self, left: float) -> None:
        """Leave room for the scale, and share the rest among the points."""
        self.left, self.slot = left, (WIDTH - left) / max(len(self.points), 1)

    def x(self, index: int) -> float:
        return self.left + self.slot * (index + 0.5)

    def y(self, value: Decimal) -> float:
        share = float((value - self.ticks[0]) / (self.ticks[-1] - self.ticks[0]))
        return self.height - FOOT - share * (self.height - FOOT - TOP)

    def rule(self, value: Decimal) -> SafeString:
        return _tag("path", d=f"M{self.left:.1f} {self.y(value):.1f}H{WIDTH}", stroke=RULE)

    def scale(self) -> list[SafeString]:
        figures = (_text(format_number(t), self.left - 6, self.y(t) + 4, "end") for t in self.ticks)
        return [*map(self.rule, self.ticks), *figures]

    def labels(self, unit: str) -> list[SafeString]:
        shapes = [_text(unit, 0, FONT_SIZE, "start")]
        widest = max((len(point.label) for point in self.points), default=1) * DIGIT_WIDTH
        # Counted from the end, so that the newest point always has its label.
        overhang = max(widest - self.slot, 0) / 2
        for index in range(len(self.points) - 1, -1, -ceil((widest + overhang + 3) / self.slot)):
            x = min(self.x(index), WIDTH - widest / 2)
            if x >= widest / 2:
                shapes.append(_text(self.points[index].label, x, self.height - 5))
        return shapes

    def svg(self, marks: list[SafeString], title: str, unit: str) -> SafeString:
        figures = "; ".join(
            f"{self.points[index].label}: {format_number(value)} {unit}".strip()
            for index, value in self.values.items()
        )
        shapes = [_tag("title", title), *self.labels(unit), *marks]
        return _tag(
            "svg",
            format_html_join("", "{}", ((shape,) for shape in shapes)),
            xmlns="http://www.w3.org/2000/svg",
            viewBox=f"0 0 {WIDTH} {self.height}",
            role="img",
            aria_label=f"{title}. {figures}",
            font_family="Liberation Sans, Arial, Helvetica, sans-serif",
            **{"class": "hp-chart"},
        )


def bar_chart(
    points: Sequence[Point], *, title: str, unit: str = "", colour: str = ACCENT, height: int = 170
) -> SafeString:
    """Bars from zero, each with its value if there is room, and else against a scale."""
    plot = _Plot(points, height, from_zero=True)
    figures = {index: format_number(value) for index, value in plot.values.items()}
    has_room = all(len(figure) * DIGIT_WIDTH < plot.slot for figure in figures.values())
    if has_room:
        plot.indent(0)
    marks = [plot.rule(Decimal(0))] if has_room else plot.scale()
    zero, width = plot.y(Decimal(0)), min(plot.slot * 0.66, 44.0)
    for index, value in plot.values.items():
        x, y = plot.x(index), plot.y(value)
        box = {"x": x - width / 2, "y": min(y, zero), "width": width, "height": abs(zero - y)}
        opacity = "0.45" if points[index].muted else "1"
        marks.append(_tag("rect", "", fill=colour, fill_opacity=opacity, **box))
        if has_room:
            marks.append(_text(figures[index], x, min(y, zero) - 4))
    return plot.svg(marks, title, unit)


def line_chart(
    points: Sequence[Point], *, title: str, unit: str = "", colour: str = ACCENT, height: int = 170
) -> SafeString:
    """A line through evenly spaced points, on a scale that need not start at zero."""
    plot = _Plot(points, height, from_zero=False)
    path, dots = "", []
    for index, value in plot.values.items():
        x, y, continues = plot.x(index), plot.y(value), index - 1 in plot.values
        path += f"{'L' if continues else 'M'}{x:.1f} {y:.1f}"
        if plot.slot > 10 or not (continues or index + 1 in plot.values):
            dots.append(_tag("circle", cx=x, cy=y, r=3, fill=colour))
    line = _tag("path", d=path, fill="none", stroke=colour, stroke_width=2)
    return plot.svg([*plot.scale(), line, *dots], title, unit)
