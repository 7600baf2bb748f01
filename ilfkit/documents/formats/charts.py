"""Charts as SVG, for HTML and PDF alike. Series differ in dash, marker or shade, so colour is never needed."""

import itertools
import math
from collections.abc import Sequence
from html import escape

import attrs

from ilfkit.documents.formats.axes import Axis, axis_for, tick_label
from ilfkit.documents.text import printable
from ilfkit.plugin_api.exhibits import Chart, Series

# The plot's edges on the page, measured from the top left corner.
_LEFT = 42
_TOP = 8
_BOTTOM = 148
_RIGHT = 290
_RIGHT_IF_WIDE = 530

_FONT_SIZE = 9.5
_LONGEST_LABEL = 48
_INK = "#222222"
_GREY = "#8c8c8c"
_WHITE = "#ffffff"
_DASHES = {"dashed": "5 2.5", "dotted": "1.2 2.2"}
_MARKERS = (
    "m-1.7 0a1.7 1.7 0 1 0 3.4 0a1.7 1.7 0 1 0-3.4 0",  # a circle
    "m-1.7-1.7h3.4v3.4h-3.4z",  # a square
    "m0-2.2l2.2 4h-4.4z",  # a triangle
)
_BAR_FILLS = ("#d9d9d9", "#555555", _WHITE, "#999999", "#000000")

Points = list[tuple[float, float]]


@attrs.frozen
class _DrawnSeries:
    label: str
    style: str
    #: How many series of the same style come before it.
    rank: int
    points: Points


def to_svg(chart: Chart, colour: str, wide: bool = False) -> str:
    """A `wide` chart is drawn for a whole line, and any other for half of one."""
    right = _RIGHT_IF_WIDE if wide else _RIGHT
    drawn = _drawn_series(chart)
    if not drawn:
        plot = [_text(right / 2, _BOTTOM / 2, "Nothing to draw")]
    elif all(series.style == "bar" for series in drawn):
        plot = _bar_plot(chart, drawn, right)
    else:
        plot = _line_plot(chart, drawn, colour, right)
    legend, height = _legend(drawn, colour, right)
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {right + 10} {height}" role="img" '
        f'aria-label="{escape(printable(chart.title))}" font-family="Libertinus Serif" font-size="{_FONT_SIZE}" '
        f'fill="{_INK}">{"".join(plot + legend)}</svg>'
    )


def _drawn_series(chart: Chart) -> list[_DrawnSeries]:
    drawn: list[_DrawnSeries] = []
    for series in chart.series:
        points = _drawable_points(chart, series)
        if points:
            rank = [earlier.style for earlier in drawn].count(series.style)
            drawn.append(_DrawnSeries(series.label, series.style, rank, points))
    return drawn


def _drawable_points(chart: Chart, series: Series) -> Points:
    points = [(float(x), float(y)) for x, y in zip(series.x, series.y, strict=False)]
    return [(x, y) for x, y in points if _fits_an_axis(x, chart.log_x) and _fits_an_axis(y, chart.log_y)]


def _fits_an_axis(value: float, log: bool) -> bool:
    lowest = 1e-30 if log else -1e30
    return lowest < value < 1e30


def _line_plot(chart: Chart, drawn: Sequence[_DrawnSeries], colour: str, right: int) -> list[str]:
    all_points = [point for series in drawn for point in series.points]
    x_axis = axis_for([x for x, _ in all_points], _LEFT, right, log=chart.log_x, snug=True)
    y_axis = axis_for([y for _, y in all_points], _BOTTOM, _TOP, log=chart.log_y, snug=False)
    shows_years = not chart.log_x and x_axis.low > 1900 and x_axis.high < 2200
    x_labels = [(x_axis.place(tick), tick_label(tick, shows_years)) for tick in x_axis.ticks]

    shapes = _frame(chart, x_labels, y_axis, right)
    for label, value in chart.marks.items():
        if x_axis.low <= value <= x_axis.high:
            shapes.append(_vertical_mark(x_axis.place(value), label, right))
    for series in drawn:
        on_page = [(x_axis.place(x), y_axis.place(y)) for x, y in series.points]
        shapes.append(_curve(series, on_page, colour))
    return shapes


def _bar_plot(chart: Chart, drawn: Sequence[_DrawnSeries], right: int) -> list[str]:
    """Stacked, with one evenly spaced bar for each x."""
    x_values = sorted({x for series in drawn for x, _ in series.points})
    heights_by_series = [dict(series.points) for series in drawn]
    stacks = [_stack(heights_by_series, x) for x in x_values]
    totals = [stack[-1] for stack in stacks]
    y_axis = axis_for([0, *totals], _BOTTOM, _TOP, log=False, snug=False)
    pitch = (right - _LEFT) / len(x_values)
    centres = [round(_LEFT + pitch * (n + 0.5), 2) for n in range(len(x_values))]
    x_labels = [(centre, tick_label(x)) for centre, x in zip(centres, x_values, strict=True)]
    bars_to_a_label = math.ceil(30 / pitch)

    shapes = _frame(chart, x_labels[::bars_to_a_label], y_axis, right)
    for centre, stack in zip(centres, stacks, strict=True):
        for rank, (low, high) in enumerate(itertools.pairwise(stack)):
            if high > low:
                top = y_axis.place(high)
                height = y_axis.place(low) - top
                shapes.append(_bar(rank, centre - 0.35 * pitch, top, 0.7 * pitch, height))
    return shapes


def _stack(heights_by_series: Sequence[dict[float, float]], x: float) -> list[float]:
    """The levels at which one bar's pieces meet, from 0 to its top."""
    levels = [0.0]
    for heights in heights_by_series:
        height = heights.get(x, 0)
        levels.append(levels[-1] + max(height, 0))
    return levels


def _frame(chart: Chart, x_labels: Sequence[tuple[float, str]], y_axis: Axis, right: int) -> list[str]:
    shapes = []
    for tick in y_axis.ticks:
        y = y_axis.place(tick)
        shapes.append(_path(f"M{_LEFT} {y:g}H{right}", "#dddddd", 0.5))
        shapes.append(_text(_LEFT - 4, y + 3, tick_label(tick), "end"))
    for x, label in x_labels:
        shapes.append(_path(f"M{x:g} {_BOTTOM}v3", _INK, 0.6))
        shapes.append(_text(x, _BOTTOM + 13, label))
    shapes.append(_path(f"M{_LEFT} {_TOP}V{_BOTTOM}H{right}", _INK, 0.6))
    shapes.append(_text((_LEFT + right) / 2, _BOTTOM + 26, chart.x_label))
    shapes.append(_text(9, (_TOP + _BOTTOM) / 2, chart.y_label, turned=True))
    return shapes


def _vertical_mark(x: float, label: str, right: int) -> str:
    line = _path(f"M{x:g} {_TOP}V{_BOTTOM}", _INK, 0.6, dashes="2 2")
    has_room_on_the_right = x < right - 80
    if has_room_on_the_right:
        return line + _text(x + 3, _TOP + 10, label, "start")
    return line + _text(x - 3, _TOP + 10, label, "end")


def _legend(drawn: Sequence[_DrawnSeries], colour: str, right: int) -> tuple[list[str], float]:
    """Its shapes, and the height of the whole chart."""
    shapes = []
    x = _LEFT
    y = _BOTTOM + 41
    for series in drawn:
        label = series.label
        if len(label) > _LONGEST_LABEL:
            label = label[: _LONGEST_LABEL - 1] + "…"
        width = 30 + 0.52 * _FONT_SIZE * len(label)
        needs_a_new_line = x > _LEFT and x + width > right + 18
        if needs_a_new_line:
            x = _LEFT
            y += 12
        shapes.append(_sample(series, x, y, colour))
        shapes.append(_text(x + 22, y, label, "start"))
        x += round(width)
    return shapes, y + 5


def _sample(series: _DrawnSeries, x: float, y: float, colour: str) -> str:
    if series.style == "bar":
        return _bar(series.rank, x + 8, y - 7, 10, 7)
    if series.style == "points":
        return _curve(series, [(x + 9, y - 3)], colour)
    return _curve(series, [(x, y - 3), (x + 18, y - 3)], colour)


def _curve(series: _DrawnSeries, on_page: Points, colour: str) -> str:
    is_alternate = series.rank % 2 == 1
    if series.style == "points":
        marker = _MARKERS[series.rank % len(_MARKERS)]
        markers = "".join(f"M{x:g} {y:g}{marker}" for x, y in on_page)
        return _path(markers, _INK, 0.6, fill=_INK if is_alternate else _WHITE)

    if is_alternate:
        stroke = _GREY
    elif series.style == "line":
        stroke = colour
    else:
        stroke = _INK
    steps = "M" + "L".join(f"{x:g} {y:g}" for x, y in on_page)
    width = 1.4 if series.rank < 2 else 0.6
    return _path(steps, stroke, width, dashes=_DASHES.get(series.style, "none"))


def _bar(rank: int, left: float, top: float, width: float, height: float) -> str:
    outline = f"M{left:g} {top:g}h{width:g}v{height:g}h{-width:g}z"
    return _path(outline, _INK, 0.4, fill=_BAR_FILLS[rank % len(_BAR_FILLS)])


def _path(steps: str, stroke: str, width: float, dashes: str = "none", fill: str = "none") -> str:
    return f'<path d="{steps}" stroke="{stroke}" stroke-width="{width}" stroke-dasharray="{dashes}" fill="{fill}"/>'


def _text(x: float, y: float, text: str, anchor: str = "middle", turned: bool = False) -> str:
    turn = f' transform="rotate(-90 {x:g} {y:g})"' if turned else ""
    return f'<text x="{x:g}" y="{y:g}" text-anchor="{anchor}"{turn}>{escape(printable(text))}</text>'
