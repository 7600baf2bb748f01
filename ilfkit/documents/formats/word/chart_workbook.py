"""A chart and its figures in a workbook, drawn as the SVG is. Word's charts are Excel's, so XlsxWriter makes them."""

import datetime
import io
from collections.abc import Sequence
from typing import Any

import xlsxwriter

from ilfkit.documents.formats.charts.axes import Axis, axis_for
from ilfkit.documents.formats.charts.plots import GRID_GREY, INK, Bars, DrawnSeries, bar_fill, bars_of, drawn_series
from ilfkit.documents.text import printable
from ilfkit.plugin_api.exhibits import Chart

_SHEET = "Data"
_CREATED = datetime.datetime(2000, 1, 1)
_FONT = {"name": "Arial", "size": 8, "bold": False, "color": INK}
_AXIS_LINE = {"color": INK, "width": 0.5}
_DASHES = {"dashed": "dash", "dotted": "round_dot"}
_MARKERS = ("circle", "square", "triangle")
_PALE_MARKER = "#a6a6a6"  # LibreOffice draws no outline, so white wouldn't show

Options = dict[str, Any]


def titles(chart: Chart) -> dict[str, str]:
    """By the stand-ins that the workbook's chart has for them, since XlsxWriter takes "Look!A1" for a formula."""
    return {"title": printable(chart.title), "x": printable(chart.x_label), "y": printable(chart.y_label)}


def chart_workbook(chart: Chart, colour: str, figures_only: bool) -> io.BytesIO:
    """The chart has something to draw."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        book.set_properties({"created": _CREATED})
        writer = _ChartWriter(book, chart, colour)
        drawing = writer.drawing()
        if not figures_only:
            writer.sheet.insert_chart(0, 0, drawing)
    return file


class _ChartWriter:
    def __init__(self, book: Any, chart: Chart, colour: str) -> None:
        self.book = book
        self.sheet = book.add_worksheet(_SHEET)
        self.chart = chart
        self.colour = colour
        self.drawn = drawn_series(chart)
        self.titles = titles(chart)
        self.columns_used = 0

    def drawing(self) -> Any:
        bars = bars_of(self.chart, self.drawn)
        drawing = self.bars(bars) if bars else self.curves()
        if self.titles["title"]:
            drawing.set_title({"name": "title", "name_font": _FONT | {"size": 9.5, "bold": True}})
        else:
            drawing.set_title({"none": True})
        drawing.set_chartarea({"border": {"none": True}})
        return drawing

    def bars(self, bars: Bars) -> Any:
        drawing = self.book.add_chart({"type": "column", "subtype": "stacked" if bars.stacked else "clustered"})
        label_column = self.column(self.titles["x"], bars.labels)
        for series, values in zip(self.drawn, bars.heights, strict=True):
            column = self.column(series.label, values)
            look = {"fill": {"color": bar_fill(series.rank)}, "border": _AXIS_LINE, "gap": 45}
            drawing.add_series(_ranges(label_column, column, len(bars.labels)) | look)
        drawing.set_x_axis(self.axis_look("x"))
        drawing.set_y_axis(self.y_axis_look() | _scale(bars.axis(0, 1)))
        drawing.set_legend({"position": "bottom", "font": _FONT})
        return drawing

    def curves(self) -> Any:
        drawing = self.book.add_chart({"type": "scatter", "subtype": "straight_with_markers"})
        points = [point for series in self.drawn for point in series.points]
        # Word counts the ticks from an axis's end, so both axes end at round numbers.
        x_axis = axis_for([x for x, _ in points], 0, 1, log=self.chart.log_x, snug=False)
        y_axis = axis_for([y for _, y in points], 0, 1, log=self.chart.log_y, snug=False)
        # LibreOffice drops a series whose range is shorter than a later one's.
        rows = max(len(series.points) for series in self.drawn)
        for series in self.drawn:
            drawing.add_series(self.point_ranges(series.label, series.points, rows) | self.curve_look(series))

        marks = {label: x for label, x in self.chart.marks.items() if x_axis.low <= x <= x_axis.high}
        for label, x in marks.items():
            ends = [(x, y_axis.low), (x, y_axis.high)]
            drawing.add_series(self.point_ranges(printable(label), ends, len(ends)) | _mark_look(x_axis.place(x)))

        drawing.set_x_axis(self.axis_look("x") | _scale(x_axis, x_axis.shows_years) | {"crossing": "min"})
        drawing.set_y_axis(self.y_axis_look() | _scale(y_axis) | {"crossing": "min"})
        marks_in_legend = [len(self.drawn) + n for n in range(len(marks))]
        drawing.set_legend({"position": "bottom", "font": _FONT, "delete_series": marks_in_legend})
        return drawing

    def curve_look(self, series: DrawnSeries) -> Options:
        if series.style == "points":
            shape = _MARKERS[series.rank % len(_MARKERS)]
            fill = INK if series.is_alternate else _PALE_MARKER
            marker = {"type": shape, "size": 3, "border": _AXIS_LINE, "fill": {"color": fill}}
            return {"line": {"none": True}, "marker": marker}
        dashes = _DASHES.get(series.style, "solid")
        line = {"color": series.stroke(self.colour), "width": series.line_width, "dash_type": dashes}
        return {"line": line, "marker": {"type": "none"}}

    def axis_look(self, axis: str) -> Options:
        look = {
            "num_font": _FONT,
            "line": _AXIS_LINE,
            "label_position": "low",
            "major_tick_mark": "outside",
            "minor_tick_mark": "none",
        }
        if self.titles[axis]:
            return look | {"name": axis, "name_font": _FONT}
        return look

    def y_axis_look(self) -> Options:
        grid = {"visible": True, "line": {"color": GRID_GREY, "width": 0.5}}
        return self.axis_look("y") | {"major_gridlines": grid}

    def point_ranges(self, label: str, points: Sequence[tuple[float, float]], rows: int) -> Options:
        x_column = self.column(self.titles["x"], [x for x, _ in points])
        y_column = self.column(label, [y for _, y in points])
        return _ranges(x_column, y_column, rows)

    def column(self, head: str, values: Sequence[str | float]) -> int:
        """Fills the next column, and says which that is."""
        column = self.columns_used
        self.columns_used += 1
        self.sheet.set_column(column, column, 16)
        for row, value in enumerate([head, *values]):
            if isinstance(value, str):
                self.sheet.write_string(row, column, _as_text(value))
            else:
                self.sheet.write_number(row, column, value)
        return column


def _as_text(text: str) -> str:
    """XlsxWriter takes text within <r> and </r> for its own XML, and an empty name for none at all."""
    if not text or text.endswith("</r>"):
        return text + " "
    return text


def _ranges(x_column: int, y_column: int, rows: int) -> Options:
    return {
        "name": [_SHEET, 0, y_column],
        "categories": [_SHEET, 1, x_column, rows, x_column],
        "values": [_SHEET, 1, y_column, rows, y_column],
    }


def _mark_look(share_of_width: float) -> Options:
    """A mark is a series of two points, with its name beside the upper one."""
    side = "right" if share_of_width < 0.65 else "left"
    return {
        "line": {"color": INK, "width": 0.5, "dash_type": "dash"},
        "marker": {"type": "none"},
        "data_labels": {"series_name": True, "position": side, "font": _FONT, "custom": [{"delete": True}]},
    }


def _scale(axis: Axis, shows_years: bool = False) -> Options:
    scale = {"min": axis.low, "max": axis.high, "num_format": "General" if shows_years else _number_format(axis)}
    if axis.log:
        return scale | {"log_base": 10}
    step = axis.ticks[1] - axis.ticks[0]
    return scale | {"major_unit": float(f"{step:.1e}")}


def _number_format(axis: Axis) -> str:
    """Such as 250k and 1.5M."""
    if max(abs(axis.low), abs(axis.high)) < 1e3:
        return "General"
    if axis.low < 0:
        return "#,##0"  # a format has too few conditions to shorten both signs
    millions = _digits([tick / 1e6 for tick in axis.ticks if tick >= 1e6])
    thousands = _digits([tick / 1e3 for tick in axis.ticks if 1e3 <= tick < 1e6])
    return f'[>=1000000]{millions},,"M";[>=1000]{thousands},"k";General'


def _digits(values: Sequence[float]) -> str:
    """The format with the fewest decimals that show them all."""
    decimals = 0
    while decimals < 4 and any(abs(value - round(value, decimals)) > 1e-9 for value in values):
        decimals += 1
    return f"{0:.{decimals}f}"
