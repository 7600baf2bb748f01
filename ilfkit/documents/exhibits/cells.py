"""The cells and grids that several exhibits have."""

from collections.abc import Iterable, Mapping

import attrs

from ilfkit.estimation.estimate import highest_solid_size
from ilfkit.plugin_api.cover import Cover
from ilfkit.plugin_api.exhibits import Cell, Grid
from ilfkit.plugin_api.numerics import Array
from ilfkit.plugin_api.values import Empirical

CHANGE_FORMAT = "+0.0%"
SLIVER = 0.05

#: One row of a grid. Text needs no Cell around it.
GridRow = list[Cell | str]


def row_label(amount: float | Cover) -> Cell:
    """A limit or a size that heads a row. Its formula keeps the workbook from marking it as an input."""
    cover = Cover.of(amount)
    return Cell(f"{cover:,}") if cover.aggregate else Cell(cover.limit, "#,##0", formula=str(cover))


def limit_row(table_key: str, limit: float | Cover, cells: Iterable[Cell]) -> list[Cell]:
    """The limit's label, and then the cells, whose names and formulas become those of this table at this limit."""
    return [row_label(limit), *(attrs.evolve(cell, table=table_key, limit=limit) for cell in cells)]


def computed_cell(number: float | None, number_format: str = "#,##0") -> Cell:
    """A result of the estimation, which no formula can redo."""
    if number is not None:
        number = float(number)
    return Cell(number, number_format, computed=True)


def rows_grid(file: str, read: int, left_out: Mapping[str, int], used: int) -> Grid:
    """Accounts for the rows of a file of claims or policies."""
    rows: list[GridRow] = [["Read", computed_cell(read)]]
    for reason, number in left_out.items():
        rows.append([f"Left out: {reason}", computed_cell(number)])
    rows.append(["Used", computed_cell(used)])
    return Grid([file, "Rows"], rows, title="Rows", totals=1)


def by_boundary(layers: Empirical, figures: Array) -> dict[float, float]:
    """Each layer's figure, by the layer's upper boundary."""
    return dict(zip(layers.boundaries.tolist(), figures.tolist(), strict=True))


def highest_with_claims(layers: Empirical) -> float:
    """The top of the last layer worth showing. Development leaves a sliver of a claim in many above it."""
    return highest_solid_size(layers, SLIVER)
