"""Exhibits as data. Markdown, HTML, PDF, Word and the workbook are all drawn from these."""

import datetime
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal

import attrs
import numpy as np

from ilfkit.plugin_api.cover import Cover, Pair
from ilfkit.plugin_api.options import fields_of, values_of
from ilfkit.plugin_api.plain import in_words, plain
from ilfkit.plugin_api.values import Usage


@attrs.frozen
class Cell:
    """One value in a Grid.

    Args:
        value: A number, a text, a date or None.
        format: An Excel number format of the form "#,##0", "0.00", "0.0%", "+0.0%" or "General".
        name: What formulas call this cell. Cells that share a name and a table, and have no limit, form a range.
        formula: The workbook's formula, which refers to other cells as {name}. A number without one is an input.
        table: The key of the table that the value belongs to.
        limit: The limit that the value belongs to.
        computed: Marks a result that no formula can give, so that it isn't taken for an input.
    """

    value: float | str | datetime.date | None
    format: str = "General"
    name: str | None = attrs.field(default=None, kw_only=True)
    formula: str | None = attrs.field(default=None, kw_only=True)
    table: str | None = attrs.field(default=None, kw_only=True)
    limit: float | Pair | Cover | None = attrs.field(default=None, kw_only=True)
    computed: bool = attrs.field(default=False, kw_only=True)


@attrs.frozen
class Revised(Cell):
    """A factor on the marked manual page, which replaces `old`."""

    old: float | None = attrs.field(default=None, kw_only=True)


def _cells(rows: Sequence[Sequence[Cell | str | None]]) -> Sequence[Sequence[Cell]]:
    return tuple(tuple(cell if isinstance(cell, Cell) else Cell(cell) for cell in row) for row in rows)


def _heads(columns: Iterable[str]) -> Sequence[str]:
    return columns if isinstance(columns, list | tuple) else list(columns)


@attrs.frozen
class Grid:
    """A table of cells in an Exhibit.

    Args:
        columns: The head of each column.
        rows: Each row has one Cell, text or None for each column.
        title: The heading above the table.
        totals: How many of the last rows are totals.
        workbook_only: Whether these are workings that only the workbook needs.
    """

    columns: Sequence[str] = attrs.field(converter=_heads)
    rows: Sequence[Sequence[Cell]] = attrs.field(converter=_cells)
    title: str = attrs.field(default="", kw_only=True)
    totals: int = attrs.field(default=0, kw_only=True)
    workbook_only: bool = attrs.field(default=False, kw_only=True)

    def __attrs_post_init__(self) -> None:
        if any(len(row) != len(self.columns) for row in self.rows):
            raise ValueError(f"each row needs {len(self.columns)} cells, one for each column")


@attrs.frozen
class Series:
    """One line, or one set of bars, in a Chart.

    Args:
        label: Its name in the legend.
        x: The numbers along the bottom, or the names of a bar chart's groups.
        y: The height at each of those.
        style: How it is drawn.
    """

    label: str
    x: Sequence[float] | Sequence[str]
    y: Sequence[float]
    style: Literal["line", "dashed", "dotted", "points", "bar"] = "line"


@attrs.frozen(kw_only=True)
class Chart:
    """A chart in an Exhibit.

    Args:
        title: The heading above the chart.
        series: What is drawn.
        x_label, y_label: The names of the two axes.
        log_x, log_y: Whether each axis is logarithmic.
        marks: The places of vertical lines, by their labels.
    """

    title: str
    series: Sequence[Series]
    x_label: str
    y_label: str
    log_x: bool = False
    log_y: bool = False
    marks: Mapping[str, float] = attrs.Factory(dict)


def _notes(notes: Sequence[str] | None) -> Sequence[str]:
    if notes is None:
        return ()
    return [notes] if isinstance(notes, str) else notes


@attrs.frozen
class Exhibit:
    """A numbered exhibit of the documents, and a sheet of the workbook.

    Args:
        title: Its heading, without the number.
        parts: Its tables and charts, in order.
        notes: Sentences that are printed below them.
    """

    title: str
    parts: Sequence[Grid | Chart]
    notes: Sequence[str] = attrs.field(default=(), kw_only=True, converter=_notes)


def shared_options(usages: Sequence[Usage]) -> dict[str, Any]:
    """The options on which all the tables agree, as plain data, since a fitted parameter may be an array."""
    first, *others = (plain(usage.model) for usage in usages)
    return {key: value for key, value in first.items() if all(other[key] == value for other in others)}


def option_grids(usages: Sequence[Usage], formats: Mapping[str, str] | None = None) -> list[Grid]:
    """Return a model's options as cells named by their keys: once where all tables agree, and otherwise by table.

    Args:
        usages: The tables' uses of the model, as its `exhibits` method gets them.
        formats: The options to show, each with its number format. Without it, all of them are shown.
    """
    if formats is None:
        formats = dict.fromkeys(fields_of(type(usages[0].model)), "General")
    shared = shared_options(usages)
    common = {key: number_format for key, number_format in formats.items() if shared.get(key) is not None}
    differing = {key: number_format for key, number_format in formats.items() if key not in shared}
    grids = []
    if common:
        grids.append(_common_options(usages[0].model, common))
    if differing:
        grids.append(_options_by_table(usages, differing))
    return grids


def _common_options(model: object, formats: Mapping[str, str]) -> Grid:
    fields = fields_of(type(model))
    cells = {key: _option_cell(model, key, number_format) for key, number_format in formats.items()}
    if any(fields[key].option.help for key in cells):
        return Grid(
            ["Parameter", "Meaning", "Value"], [[key, fields[key].option.help, cell] for key, cell in cells.items()]
        )
    return Grid(["Parameter", "Value"], [[key, cell] for key, cell in cells.items()])


def _options_by_table(usages: Sequence[Usage], formats: Mapping[str, str]) -> Grid:
    rows = []
    for usage in usages:
        cells = [_option_cell(usage.model, key, number_format, usage.key) for key, number_format in formats.items()]
        rows.append([Cell(usage.name), *cells])
    return Grid(["Table", *formats], rows)


def _option_cell(model: object, key: str, number_format: str, table: str | None = None) -> Cell:
    value = values_of(model)[key]
    if isinstance(value, np.ndarray | np.generic):  # as a fitted parameter may be
        value = value.tolist()
    if value is None:
        return Cell(None)
    if isinstance(value, bool) or not isinstance(value, int | float) or not math.isfinite(value):
        return Cell(in_words(value))
    whole_dollars = fields_of(type(model))[key].option.unit == "dollars" and value % 1 == 0
    if whole_dollars and number_format == "General":
        number_format = "#,##0"
    return Cell(value, number_format, name=key, table=table)
