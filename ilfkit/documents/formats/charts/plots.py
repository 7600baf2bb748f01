"""What a chart draws, and in which shades, whether as SVG or in Word."""

from collections.abc import Sequence

import attrs

from ilfkit.documents.formats.charts.axes import Axis, height_axis, tick_label
from ilfkit.documents.text import printable
from ilfkit.plugin_api.exhibits import Chart, Series

INK = "#222222"
GRID_GREY = "#dddddd"
_GREY = "#8c8c8c"
WHITE = "#ffffff"
_BAR_FILLS = ("#d9d9d9", "#555555", WHITE, "#999999", "#000000")

Points = list[tuple[float, float]]


@attrs.frozen
class DrawnSeries:
    label: str
    style: str
    #: How many series of the same style come before it.
    rank: int
    #: In a histogram, x is the position of the category: 0, 1, 2 and so on.
    points: Points

    @property
    def is_alternate(self) -> bool:
        return self.rank % 2 == 1

    @property
    def line_width(self) -> float:
        return 1.4 if self.rank < 2 else 0.6

    def stroke(self, colour: str) -> str:
        """The colour of its line, where `colour` is the company's."""
        if self.is_alternate:
            return _GREY
        return colour if self.style == "line" else INK


@attrs.frozen
class Bars:
    """Side by side in a histogram, and otherwise stacked, with one evenly spaced bar for each x."""

    stacked: bool
    labels: Sequence[str]
    #: For each series, its height at each label.
    heights: Sequence[Sequence[float]]

    def axis(self, start: float, end: float) -> Axis:
        at_each_label = zip(*self.heights, strict=True)
        if self.stacked:
            return height_axis([sum(stack) for stack in at_each_label], start, end)
        return height_axis([height for group in at_each_label for height in group], start, end)


def bar_fill(rank: int) -> str:
    return _BAR_FILLS[rank % len(_BAR_FILLS)]


def is_histogram(chart: Chart) -> bool:
    """Whether its bars stand under labels of text, such as "0% to 2%"."""
    places: list[object] = [x for series in chart.series if series.style == "bar" for x in series.x]
    return any(isinstance(place, str) for place in places)


def _categories(chart: Chart) -> list[str]:
    """A histogram's labels, in the order in which they first appear."""
    labels = [_category(x) for series in chart.series for x in series.x]
    return list(dict.fromkeys(labels))


def bars_of(chart: Chart, drawn: Sequence[DrawnSeries]) -> Bars | None:
    """None unless every series is of bars."""
    if any(series.style != "bar" for series in drawn):
        return None
    by_place = [dict(series.points) for series in drawn]
    if is_histogram(chart):
        labels = _categories(chart)
        heights = [[series.get(place, 0) for place in range(len(labels))] for series in by_place]
        return Bars(stacked=False, labels=labels, heights=heights)
    places = sorted({x for series in by_place for x in series})
    heights = [[max(series.get(x, 0), 0) for x in places] for series in by_place]
    return Bars(stacked=True, labels=[tick_label(x) for x in places], heights=heights)


def drawn_series(chart: Chart) -> list[DrawnSeries]:
    """Those with something to draw. In a histogram, all are bars."""
    histogram = is_histogram(chart)
    drawn: list[DrawnSeries] = []
    for series in chart.series:
        style = "bar" if histogram else series.style
        points = _histogram_points(chart, series) if histogram else _drawable_points(chart, series)
        if points:
            rank = [earlier.style for earlier in drawn].count(style)
            drawn.append(DrawnSeries(printable(series.label), style, rank, points))
    return drawn


def _category(x: object) -> str:
    return printable(str(x))


def _histogram_points(chart: Chart, series: Series) -> Points:
    """A label that a series repeats gets the sum of its heights."""
    labels = _categories(chart)
    heights: dict[float, float] = {}
    for x, y in zip(series.x, series.y, strict=False):
        place = labels.index(_category(x))
        if _fits_an_axis(float(y), log=False):
            heights[place] = heights.get(place, 0) + float(y)
    return list(heights.items())


def _drawable_points(chart: Chart, series: Series) -> Points:
    places = [float(x) for x in series.x]
    points = [(x, float(y)) for x, y in zip(places, series.y, strict=False)]
    return [(x, y) for x, y in points if _fits_an_axis(x, chart.log_x) and _fits_an_axis(y, chart.log_y)]


def _fits_an_axis(value: float, log: bool) -> bool:
    lowest = 1e-30 if log else -1e30
    return lowest < value < 1e30
