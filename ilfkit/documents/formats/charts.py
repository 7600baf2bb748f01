"""Charts as SVG, for HTML and PDF alike. Series differ in dash, marker or shade, so colour is never needed."""

import itertools
import math
from collections.abc import Iterator, Sequence
from html import escape

import attrs

from ilfkit.documents.layout import printable
from ilfkit.plugin_api.exhibits import Chart, Series

_LEFT, _TOP, _BOTTOM = 42, 8, 148
_FONT = 9.5
_DASHES = {"line": "none", "dashed": "5 2.5", "dotted": "1.2 2.2"}
_MARKERS = ("m-1.7 0a1.7 1.7 0 1 0 3.4 0a1.7 1.7 0 1 0-3.4 0", "m-1.7-1.7h3.4v3.4h-3.4z", "m0-2.2l2.2 4h-4.4z")
_FILLS = ("#d9d9d9", "#555555", "#ffffff", "#999999", "#000000")

Points = list[tuple[float, float]]


@attrs.frozen
class _Axis:
    low: float
    high: float
    log: bool
    ticks: Sequence[float]
    start: float
    end: float

    def __call__(self, value: float) -> float:
        low, high, at = (math.log10(v) if self.log else v for v in (self.low, self.high, value))
        return round(self.start + (self.end - self.start) * (at - low) / (high - low), 2)


def _axis(values: Sequence[float], log: bool, start: float, end: float, snug: bool) -> _Axis:
    """A `snug` axis ends near the data, and any other at round numbers."""
    low, high = min(values), max(values)
    if log:
        first, last = math.floor(math.log10(low)), math.ceil(math.log10(high))
        last = max(last, first + 1)
        ticks = [10.0**power for power in range(first, last + 1, math.ceil((last - first) / 8))]
        if last - first <= 2:
            ticks = [tick * multiple for tick in ticks for multiple in (1, 2, 5)]
        low, high = (low / 1.15, high * 1.15) if snug else (10.0**first, 10.0**last)
    else:
        if high - low <= 1e-9 * abs(high):
            low, high = low - (abs(low) or 1) / 10, high + (abs(high) or 1) / 10
        size = 10.0 ** math.floor(math.log10((high - low) / 6))
        step = next(size * multiple for multiple in (1, 2, 5, 10, 20) if (high - low) / (size * multiple) <= 6)
        ticks = [n * step for n in range(math.floor(low / step), math.ceil(high / step) + 1)]
        margin = (high - low) / 30
        low, high = (low - margin, high + margin) if snug else (ticks[0], ticks[-1])
    return _Axis(
        low, high, log, [tick for tick in ticks if low <= tick <= high * (1 + 1e-9) or tick == high], start, end
    )


def _short(value: float, years: bool = False) -> str:
    if not years:
        for size, suffix in ((1e9, "B"), (1e6, "M"), (1e3, "k")):
            if abs(value) >= size:
                return f"{value / size:.5g}{suffix}"
    return f"{value:.6g}".replace("e-0", "e-") if abs(value) >= 1e-3 or not value else f"{value:.0e}".replace("-0", "-")


def _text(x: float, y: float, text: str, anchor: str = "middle", turned: bool = False) -> str:
    turn = f' transform="rotate(-90 {x:g} {y:g})"' if turned else ""
    return f'<text x="{x:g}" y="{y:g}" text-anchor="{anchor}"{turn}>{escape(printable(text))}</text>'


def _path(steps: str, stroke: str, width: float, dashes: str = "none", fill: str = "none") -> str:
    return f'<path d="{steps}" stroke="{stroke}" stroke-width="{width}" stroke-dasharray="{dashes}" fill="{fill}"/>'


def _drawable(chart: Chart, series: Series) -> Points:
    pairs = ((float(x), float(y)) for x, y in zip(series.x, series.y, strict=False))
    floor_x, floor_y = (1e-30 if log else -1e30 for log in (chart.log_x, chart.log_y))
    return [(x, y) for x, y in pairs if floor_x < x < 1e30 and floor_y < y < 1e30]


def _draw(series: Series, n: int, points: Points, colour: str) -> str:
    """The nth series of its style, through these points on the page."""
    if series.style == "points":
        marks = "".join(f"M{x:g} {y:g}{_MARKERS[n % 3]}" for x, y in points)
        return _path(marks, "#222222", 0.6, fill="#ffffff" if n % 2 == 0 else "#222222")
    steps = "M" + "L".join(f"{x:g} {y:g}" for x, y in points)
    stroke = ("#222222" if series.style != "line" else colour, "#8c8c8c")[n % 2]
    return _path(steps, stroke, 1.4 if n < 2 else 0.6, _DASHES.get(series.style, "none"))


def _bar(n: int, x: float, top: float, width: float, height: float) -> str:
    return _path(f"M{x:g} {top:g}h{width:g}v{height:g}h{-width:g}z", "#222222", 0.4, fill=_FILLS[n % len(_FILLS)])


def _legend(drawn: Sequence[tuple[Series, int, Points]], colour: str, right: int) -> tuple[list[str], float]:
    shapes, x, y = [], _LEFT, _BOTTOM + 41
    for series, n, _ in drawn:
        label = series.label if len(series.label) <= 48 else series.label[:47] + "…"
        width = 30 + 0.52 * _FONT * len(label)
        if x > _LEFT and x + width > right + 18:
            x, y = _LEFT, y + 12
        sample: Points = [(x + 9, y - 3)] if series.style == "points" else [(x, y - 3), (x + 18, y - 3)]
        shapes.append(_bar(n, x + 8, y - 7, 10, 7) if series.style == "bar" else _draw(series, n, sample, colour))
        shapes.append(_text(x + 22, y, label, "start"))
        x += round(width)
    return shapes, y + 5


def _frame(chart: Chart, across: Sequence[tuple[float, str]], up: _Axis, right: int) -> Iterator[str]:
    for tick in up.ticks:
        yield _path(f"M{_LEFT} {up(tick):g}H{right}", "#dddddd", 0.5)
        yield _text(_LEFT - 4, up(tick) + 3, _short(tick), "end")
    for x, label in across:
        yield _path(f"M{x:g} {_BOTTOM}v3", "#222222", 0.6) + _text(x, _BOTTOM + 13, label)
    yield _path(f"M{_LEFT} {_TOP}V{_BOTTOM}H{right}", "#222222", 0.6)
    yield _text((_LEFT + right) / 2, _BOTTOM + 26, chart.x_label)
    yield _text(9, (_TOP + _BOTTOM) / 2, chart.y_label, turned=True)


def _lines(chart: Chart, drawn: Sequence[tuple[Series, int, Points]], colour: str, right: int) -> Iterator[str]:
    xs, ys = zip(*(point for _, _, points in drawn for point in points), strict=True)
    across, up = _axis(xs, chart.log_x, _LEFT, right, True), _axis(ys, chart.log_y, _BOTTOM, _TOP, False)
    years = not chart.log_x and across.low > 1900 and across.high < 2200
    yield from _frame(chart, [(across(tick), _short(tick, years)) for tick in across.ticks], up, right)
    for label, at in chart.marks.items():
        if across.low <= at <= across.high:
            x, side = across(at), 1 if across(at) < right - 80 else -1
            yield _path(f"M{x:g} {_TOP}V{_BOTTOM}", "#222222", 0.6, "2 2")
            yield _text(x + 3 * side, _TOP + 10, label, "start" if side > 0 else "end")
    for series, n, points in drawn:
        yield _draw(series, n, [(across(x), up(y)) for x, y in points], colour)


def _bars(chart: Chart, drawn: Sequence[tuple[Series, int, Points]], right: int) -> Iterator[str]:
    """Stacked, with one evenly spaced bar for each x."""
    places = sorted({x for _, _, points in drawn for x, _ in points})
    heights = [dict(points) for _, _, points in drawn]
    stacks = [list(itertools.accumulate((max(h.get(x, 0), 0) for h in heights), initial=0.0)) for x in places]
    up, pitch = (
        _axis([0, *(stack[-1] for stack in stacks)], False, _BOTTOM, _TOP, False),
        (right - _LEFT) / len(places),
    )
    labels = [(round(_LEFT + pitch * (n + 0.5), 2), _short(x)) for n, x in enumerate(places)]
    yield from _frame(chart, labels[:: math.ceil(30 / pitch)], up, right)
    for (x, _), stack in zip(labels, stacks, strict=True):
        for n, (low, high) in enumerate(itertools.pairwise(stack)):
            if high > low:
                yield _bar(n, x - 0.35 * pitch, up(high), 0.7 * pitch, up(low) - up(high))


def svg(chart: Chart, colour: str, wide: bool = False) -> str:
    """A `wide` chart is drawn for a whole line, and any other for half of one."""
    right = 530 if wide else 290
    drawn: list[tuple[Series, int, Points]] = []
    for series in chart.series:
        if points := _drawable(chart, series):
            drawn.append((series, sum(other.style == series.style for other, _, _ in drawn), points))
    if not drawn:
        shapes = [_text(right / 2, _BOTTOM / 2, "Nothing to draw")]
    elif all(series.style == "bar" for series, _, _ in drawn):
        shapes = list(_bars(chart, drawn, right))
    else:
        shapes = list(_lines(chart, drawn, colour, right))
    legend, height = _legend(drawn, colour, right)
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {right + 10} {height}" role="img" '
        f'aria-label="{escape(printable(chart.title))}" font-family="Libertinus Serif" font-size="{_FONT}" '
        f'fill="#222222">{"".join(shapes + legend)}</svg>'
    )
