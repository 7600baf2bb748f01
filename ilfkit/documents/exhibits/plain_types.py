"""A model's exhibit, in the plain types that every format can draw. An author may well use others, such as NumPy's."""

import datetime
import decimal
import math
import numbers
from typing import Any

import attrs
import numpy as np

from ilfkit.documents.numbers import formatted
from ilfkit.plugin_api.cover import Pair
from ilfkit.plugin_api.exhibits import Cell, Chart, Exhibit, Grid, Series
from ilfkit.plugin_api.plain import in_words, plain

_FIRST_EXCEL_YEAR = 1900


def tidied(exhibit: object) -> Exhibit:
    """Raises ValueError or TypeError for what can't be drawn, while that can still be laid at the plugin's door."""
    if not isinstance(exhibit, Exhibit):
        raise TypeError("exhibits must return a list of ilfkit.Exhibit")
    title = _words(exhibit.title)
    given = [exhibit.parts] if isinstance(exhibit.parts, Grid | Chart) else exhibit.parts
    try:
        parts = [_part(part) for part in given if part is not None]
    except ValueError as error:
        raise ValueError(f"the exhibit {title} {error}") from error
    notes = [_words(note) for note in exhibit.notes if note is not None]
    return Exhibit(title, parts, notes=notes)


def _part(part: object) -> Grid | Chart:
    if isinstance(part, Grid):
        return _grid(part)
    if isinstance(part, Chart):
        return _chart(part)
    raise ValueError(f"has a {type(part).__name__} among its parts, which are grids and charts. Text goes in its notes")


def _grid(grid: Grid) -> Grid:
    rows = [[_cell(cell) for cell in row] for row in grid.rows if row]
    return attrs.evolve(
        grid,
        columns=[_words(head) for head in grid.columns],
        rows=rows,
        title=_words(grid.title),
        totals=min(max(int(grid.totals or 0), 0), len(rows)),
    )


def _cell(cell: Cell) -> Cell:
    value = _scalar(cell.value)
    if isinstance(value, bool):
        is_meant_as_number = cell.name or cell.formula or cell.format != "General"
        value = int(value) if is_meant_as_number else _words(value)
    elif isinstance(value, datetime.date) and value.year < _FIRST_EXCEL_YEAR:
        value = value.isoformat()
    if isinstance(value, int | float):
        if not math.isfinite(value):
            raise ValueError("holds NaN or infinity")
        _check_format(cell.format)
    if not isinstance(cell.formula, str | None):
        raise ValueError("has a formula that isn't text")
    return cell if value is cell.value else attrs.evolve(cell, value=value)


def _check_format(number_format: str) -> None:
    try:
        formatted(0, number_format)
    except ValueError as error:
        raise ValueError(f"can't be shown: {error}") from error


def _scalar(value: Any) -> float | str | datetime.date | None:
    if value is None or type(value) in (float, int, str, bool):
        return value  # type: ignore[no-any-return]
    if isinstance(value, np.datetime64):
        value = value.astype("datetime64[D]")
    if isinstance(value, np.ndarray | np.generic):
        return _scalar(value.tolist())
    if isinstance(value, datetime.datetime):
        return value.date()
    if isinstance(value, datetime.date):
        return value
    if isinstance(value, numbers.Real | decimal.Decimal):
        return float(value)
    if isinstance(value, Pair):
        return f"{value:,}"
    return in_words(plain(value))


def _words(value: object) -> str:
    """A heading, a title or a label."""
    if isinstance(value, Cell):
        return formatted(_scalar(value.value), value.format)
    scalar = _scalar(value)
    return "" if scalar is None else in_words(scalar)


def _chart(chart: Chart) -> Chart:
    given = [chart.series] if isinstance(chart.series, Series) else chart.series
    series = [_series(each) for each in given]
    bars_places = [x for each in series if each.style == "bar" for x in each.x]
    has_groups = any(isinstance(x, str | datetime.date) for x in bars_places)
    # Text and dates name a bar chart's groups.
    read_place: Any = _words if has_groups else _position
    series = [attrs.evolve(each, x=[read_place(x) for x in each.x]) for each in series]
    return attrs.evolve(
        chart,
        title=_words(chart.title),
        series=series,
        x_label=_words(chart.x_label),
        y_label=_words(chart.y_label),
        marks={_words(label): _position(place) for label, place in (chart.marks or {}).items()},
    )


def _series(series: Series) -> Series:
    places: list[Any] = [_scalar(x) for x in series.x]
    return Series(_words(series.label), places, [_position(y) for y in series.y], series.style)


def _position(given: object) -> float:
    """A date stands at its year and the part of it gone. None is left out of the drawing, as NaN is."""
    value = _scalar(given)
    if value is None:
        return math.nan
    if isinstance(value, datetime.date):
        return value.year + (value.timetuple().tm_yday - 1) / 365.25
    try:
        return float(value)
    except ValueError:
        raise ValueError(f'has "{value}" in a chart, where only the x of a bar may be text') from None
