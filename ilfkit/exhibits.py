"""Exhibits as data. Markdown, HTML, PDF, Word and the workbook are all drawn from these."""

import datetime
from collections.abc import Mapping, Sequence
from typing import Any, Literal

import attrs

from ilfkit.options import fields_of, values_of
from ilfkit.plain import in_words, plain
from ilfkit.values import Usage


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
    limit: float | None = attrs.field(default=None, kw_only=True)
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
    x: Sequence[float]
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
    fields, shared = fields_of(type(usages[0].model)), shared_options(usages)
    formats = dict.fromkeys(fields, "General") if formats is None else formats

    def cell(key: str, value: Any, table: str | None = None) -> Cell:
        if isinstance(value, int | float) and not isinstance(value, bool):
            dollars = fields[key].option.unit == "dollars" and value % 1 == 0 and formats[key] == "General"
            return Cell(value, "#,##0" if dollars else formats[key], name=key, table=table)
        return Cell(None if value is None else in_words(value))

    grids = []
    rows: list[list[Cell | str]]
    if common := [key for key in formats if shared.get(key) is not None]:
        described = any(fields[key].option.help for key in common)
        values = values_of(usages[0].model)
        rows = [[key, *[fields[key].option.help] * described, cell(key, values[key])] for key in common]
        grids.append(Grid(["Parameter", *["Meaning"] * described, "Value"], rows))
    if differing := [key for key in formats if key not in shared]:
        rows = [
            [usage.name, *(cell(key, values_of(usage.model)[key], usage.key) for key in differing)] for usage in usages
        ]
        grids.append(Grid(["Table", *differing], rows))
    return grids
