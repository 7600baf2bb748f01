"""Charts as SVG, for HTML and PDF alike. Series differ in dash, marker or shade, so colour is never needed."""

import itertools
import math
import textwrap
from collections.abc import Sequence
from html import escape

from ilfkit.documents.formats.charts.axes import Axis, axis_for, tick_label
from ilfkit.documents.formats.charts.plots import (
    GRID_GREY,
    INK,
    WHITE,
    Bars,
    DrawnSeries,
    Points,
    bar_fill,
    bars_of,
    drawn_series,
)
from ilfkit.documents.text import printable
from ilfkit.plugin_api.exhibits import Chart

# The plot's edges on the page, measured from the top left corner.
_LEFT = 42
_TOP = 8
_BOTTOM = 148
_RIGHT = 290
_RIGHT_IF_WIDE = 530

_FONT_SIZE = 9.5
_LETTER_WIDTH = 0.52 * _FONT_SIZE
_LINE_HEIGHT = 10
_MOST_LABEL_LINES = 3
_LONGEST_LABEL = 48
_DASHES = {"dashed": "5 2.5", "dotted": "1.2 2.2"}
_MARKERS = (
    "m-1.7 0a1.7 1.7 0 1 0 3.4 0a1.7 1.7 0 1 0-3.4 0",  # a circle
    "m-1.7-1.7h3.4v3.4h-3.4z",  # a square
    "m0-2.2l2.2 4h-4.4z",  # a triangle
)


def to_svg(chart: Chart, colour: str, wide: bool = False) -> str:
    """A `wide` chart is drawn for a whole line, and any other for half of one."""
    right = _RIGHT_IF_WIDE if wide else _RIGHT
    drawn = drawn_series(chart)
    bars = bars_of(chart, drawn)
    extra_depth = 0.0
    if not drawn:
        plot = [_text(right / 2, _BOTTOM / 2, "Nothing to draw")]
    elif bars:
        plot, extra_depth = _bar_plot(chart, bars, right)
    else:
        plot = _line_plot(chart, drawn, colour, right)
    legend, height = _legend(drawn, colour, right, _BOTTOM + 41 + extra_depth)
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {right + 10} {height}" role="img" '
        f'aria-label="{escape(printable(chart.title))}" font-family="Libertinus Serif" font-size="{_FONT_SIZE}" '
        f'fill="{INK}">{"".join(plot + legend)}</svg>'
    )


def _line_plot(chart: Chart, drawn: Sequence[DrawnSeries], colour: str, right: int) -> list[str]:
    all_points = [point for series in drawn for point in series.points]
    x_axis = axis_for([x for x, _ in all_points], _LEFT, right, log=chart.log_x, snug=True)
    y_axis = axis_for([y for _, y in all_points], _BOTTOM, _TOP, log=chart.log_y, snug=False)
    x_labels = [(x_axis.place(tick), tick_label(tick, x_axis.shows_years)) for tick in x_axis.ticks]

    shapes = _frame(chart, x_labels, y_axis, right)
    for label, value in chart.marks.items():
        if x_axis.low <= value <= x_axis.high:
            shapes.append(_vertical_mark(x_axis.place(value), label, right))
    for series in drawn:
        on_page = [(x_axis.place(x), y_axis.place(y)) for x, y in series.points]
        shapes.append(_curve(series, on_page, colour))
    return shapes


def _bar_plot(chart: Chart, bars: Bars, right: int) -> tuple[list[str], float]:
    """Gives the shapes, and how much deeper than one line the labels are."""
    y_axis = bars.axis(_BOTTOM, _TOP)
    pitch = (right - _LEFT) / len(bars.labels)
    centres = [round(_LEFT + pitch * (n + 0.5), 2) for n in range(len(bars.labels))]
    if bars.stacked:
        x_labels = list(zip(centres, bars.labels, strict=True))
        bars_to_a_label = math.ceil(30 / pitch)
        frame = _frame(chart, x_labels[::bars_to_a_label], y_axis, right)
        return frame + _stacked(bars, centres, pitch, y_axis), 0.0
    labels, extra_depth = _category_labels(bars.labels, centres, pitch)
    frame = _frame(chart, [(centre, "") for centre in centres], y_axis, right, extra_depth)
    return frame + _side_by_side(bars, centres, pitch, y_axis) + labels, extra_depth


def _stacked(bars: Bars, centres: Sequence[float], pitch: float, y_axis: Axis) -> list[str]:
    shapes = []
    for centre, *pieces in zip(centres, *bars.heights, strict=True):
        levels = itertools.accumulate(pieces, initial=0)
        for rank, (low, high) in enumerate(itertools.pairwise(levels)):
            if high > low:
                top = y_axis.place(high)
                height = y_axis.place(low) - top
                shapes.append(_bar(rank, centre - 0.35 * pitch, top, 0.7 * pitch, height))
    return shapes


def _side_by_side(bars: Bars, centres: Sequence[float], pitch: float, y_axis: Axis) -> list[str]:
    shapes = []
    width = 0.8 * pitch / len(bars.heights)
    for rank, heights in enumerate(bars.heights):
        for centre, height in zip(centres, heights, strict=True):
            left = centre - 0.4 * pitch + rank * width
            top = y_axis.place(max(height, 0))
            bottom = y_axis.place(min(height, 0))
            if height:
                shapes.append(_bar(rank, left, top, width, bottom - top))
    return shapes


def _category_labels(labels: Sequence[str], centres: Sequence[float], pitch: float) -> tuple[list[str], float]:
    """Each is wrapped under its bars, or all are turned where one wouldn't fit."""
    letters = max(int(pitch / _LETTER_WIDTH), 1)
    labels = [_shortened(label) for label in labels]
    wrapped = [textwrap.wrap(label, letters, break_long_words=False, break_on_hyphens=False) for label in labels]
    most_lines = max(len(lines) for lines in wrapped)
    shapes = []
    if most_lines > _MOST_LABEL_LINES or any(len(line) > letters for lines in wrapped for line in lines):
        for centre, label in zip(centres, labels, strict=True):
            shapes.append(_text(centre + 3, _BOTTOM + 6, label, "end", turned=True))
        return shapes, round(_LETTER_WIDTH * max(len(label) for label in labels))
    for centre, lines in zip(centres, wrapped, strict=True):
        for n, line in enumerate(lines):
            shapes.append(_text(centre, _BOTTOM + 13 + n * _LINE_HEIGHT, line))
    return shapes, _LINE_HEIGHT * max(most_lines - 1, 0)


def _shortened(label: str) -> str:
    if len(label) > _LONGEST_LABEL:
        return label[: _LONGEST_LABEL - 1] + "…"
    return label


def _frame(
    chart: Chart, x_labels: Sequence[tuple[float, str]], y_axis: Axis, right: int, extra_depth: float = 0
) -> list[str]:
    shapes = []
    for tick in y_axis.ticks:
        y = y_axis.place(tick)
        shapes.append(_path(f"M{_LEFT} {y:g}H{right}", GRID_GREY, 0.5))
        shapes.append(_text(_LEFT - 4, y + 3, tick_label(tick), "end"))
    for x, label in x_labels:
        shapes.append(_path(f"M{x:g} {_BOTTOM}v3", INK, 0.6))
        shapes.append(_text(x, _BOTTOM + 13, label))
    shapes.append(_path(f"M{_LEFT} {_TOP}V{_BOTTOM}H{right}", INK, 0.6))
    shapes.append(_text((_LEFT + right) / 2, _BOTTOM + 26 + extra_depth, chart.x_label))
    shapes.append(_text(9, (_TOP + _BOTTOM) / 2, chart.y_label, turned=True))
    return shapes


def _vertical_mark(x: float, label: str, right: int) -> str:
    line = _path(f"M{x:g} {_TOP}V{_BOTTOM}", INK, 0.6, dashes="2 2")
    has_room_on_the_right = x < right - 80
    if has_room_on_the_right:
        return line + _text(x + 3, _TOP + 10, label, "start")
    return line + _text(x - 3, _TOP + 10, label, "end")


def _legend(drawn: Sequence[DrawnSeries], colour: str, right: int, y: float) -> tuple[list[str], float]:
    """Its shapes, and the height of the whole chart."""
    shapes = []
    x = _LEFT
    for series in drawn:
        label = _shortened(series.label)
        width = 30 + _LETTER_WIDTH * len(label)
        needs_a_new_line = x > _LEFT and x + width > right + 18
        if needs_a_new_line:
            x = _LEFT
            y += 12
        shapes.append(_sample(series, x, y, colour))
        shapes.append(_text(x + 22, y, label, "start"))
        x += round(width)
    return shapes, y + 5


def _sample(series: DrawnSeries, x: float, y: float, colour: str) -> str:
    if series.style == "bar":
        return _bar(series.rank, x + 8, y - 7, 10, 7)
    if series.style == "points":
        return _curve(series, [(x + 9, y - 3)], colour)
    return _curve(series, [(x, y - 3), (x + 18, y - 3)], colour)


def _curve(series: DrawnSeries, on_page: Points, colour: str) -> str:
    if series.style == "points":
        marker = _MARKERS[series.rank % len(_MARKERS)]
        markers = "".join(f"M{x:g} {y:g}{marker}" for x, y in on_page)
        return _path(markers, INK, 0.6, fill=INK if series.is_alternate else WHITE)
    steps = "M" + "L".join(f"{x:g} {y:g}" for x, y in on_page)
    return _path(steps, series.stroke(colour), series.line_width, dashes=_DASHES.get(series.style, "none"))


def _bar(rank: int, left: float, top: float, width: float, height: float) -> str:
    outline = f"M{left:g} {top:g}h{width:g}v{height:g}h{-width:g}z"
    return _path(outline, INK, 0.4, fill=bar_fill(rank))


def _path(steps: str, stroke: str, width: float, dashes: str = "none", fill: str = "none") -> str:
    return f'<path d="{steps}" stroke="{stroke}" stroke-width="{width}" stroke-dasharray="{dashes}" fill="{fill}"/>'


def _text(x: float, y: float, text: str, anchor: str = "middle", turned: bool = False) -> str:
    turn = f' transform="rotate(-90 {x:g} {y:g})"' if turned else ""
    return f'<text x="{x:g}" y="{y:g}" text-anchor="{anchor}"{turn}>{escape(printable(text))}</text>'
