"""Exhibits as data. Markdown, HTML, PDF, Word and the workbook are all drawn from these."""

import datetime
from collections.abc import Mapping, Sequence
from typing import Any, Literal

import attrs

from ilfkit.plugin_api.options import fields_of, values_of
from ilfkit.plugin_api.pairs import Pair
from ilfkit.plugin_api.plain import in_words, plain
from ilfkit.plugin_api.values import Usage


@attrs.frozen
class Cell:
    """One value. In the workbook, a number without a formula is an input.

    A formula refers to other cells as {name}. Cells that share a name, a table and no limit form a range.
    """

    value: float | str | datetime.date | None
    #: An Excel number format of the form "#,##0", "0.00", "0.0%", "+0.0%" or "General".
    format: str = "General"
    name: str | None = attrs.field(default=None, kw_only=True)
    formula: str | None = attrs.field(default=None, kw_only=True)
    #: The key of the table, and the limit, that the value belongs to.
    table: str | None = attrs.field(default=None, kw_only=True)
    limit: float | Pair | None = attrs.field(default=None, kw_only=True)
    #: Marks a result that no formula can give, so that it isn't taken for an input.
    computed: bool = attrs.field(default=False, kw_only=True)


@attrs.frozen
class Revised(Cell):
    """A factor on the marked manual page, which replaces `old`."""

    old: float | None = attrs.field(default=None, kw_only=True)


def _cells(rows: Sequence[Sequence[Cell | str | None]]) -> Sequence[Sequence[Cell]]:
    return tuple(tuple(cell if isinstance(cell, Cell) else Cell(cell) for cell in row) for row in rows)


@attrs.frozen
class Grid:
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]] = attrs.field(converter=_cells)
    title: str = attrs.field(default="", kw_only=True)
    #: How many of the last rows are totals.
    totals: int = attrs.field(default=0, kw_only=True)
    #: Workings that only the workbook needs.
    workbook_only: bool = attrs.field(default=False, kw_only=True)

    def __attrs_post_init__(self) -> None:
        if any(len(row) != len(self.columns) for row in self.rows):
            raise ValueError(f"each row needs {len(self.columns)} cells, one for each column")


@attrs.frozen
class Series:
    label: str
    x: Sequence[float] | Sequence[str]  # text names the groups of a bar chart
    y: Sequence[float]
    style: Literal["line", "dashed", "dotted", "points", "bar"] = "line"


@attrs.frozen(kw_only=True)
class Chart:
    title: str
    series: Sequence[Series]
    x_label: str
    y_label: str
    log_x: bool = False
    log_y: bool = False
    #: Vertical lines, by their labels.
    marks: Mapping[str, float] = attrs.Factory(dict)


def _notes(notes: Sequence[str]) -> Sequence[str]:
    return [notes] if isinstance(notes, str) else notes


@attrs.frozen
class Exhibit:
    title: str
    parts: Sequence[Grid | Chart]
    notes: Sequence[str] = attrs.field(default=(), kw_only=True, converter=_notes)


def shared_options(usages: Sequence[Usage]) -> dict[str, Any]:
    """The options on which all the tables agree, as plain data, since a fitted parameter may be an array."""
    first, *others = (plain(usage.model) for usage in usages)
    return {key: value for key, value in first.items() if all(other[key] == value for other in others)}


def option_grids(usages: Sequence[Usage], formats: Mapping[str, str] | None = None) -> list[Grid]:
    """A model's options, as cells named by their keys: once where all tables agree, and by table where they don't.

    `formats` picks the options to show, and gives each its number format.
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
    if value is None:
        return Cell(None)
    if isinstance(value, bool) or not isinstance(value, int | float):
        return Cell(in_words(value))
    whole_dollars = fields_of(type(model))[key].option.unit == "dollars" and value % 1 == 0
    if whole_dollars and number_format == "General":
        number_format = "#,##0"
    return Cell(value, number_format, name=key, table=table)
