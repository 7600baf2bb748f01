"""The kinds of cell that several exhibits have."""

from ilfkit.plugin_api.exhibits import Cell
from ilfkit.plugin_api.numerics import Array
from ilfkit.plugin_api.pairs import Pair
from ilfkit.plugin_api.values import Empirical

CHANGE_FORMAT = "+0.0%"

#: One row of a grid. Text needs no Cell around it.
GridRow = list[Cell | str]


def row_label(amount: float | Pair) -> Cell:
    """A limit or a size that heads a row. Its formula keeps the workbook from marking it as an input."""
    if isinstance(amount, Pair):
        return Cell(f"{amount:,}")
    return Cell(amount, "#,##0", formula=str(amount))


def computed_cell(number: float | None, number_format: str = "#,##0") -> Cell:
    """A result of the estimation, which no formula can redo."""
    if number is not None:
        number = float(number)
    return Cell(number, number_format, computed=True)


def by_boundary(layers: Empirical, figures: Array) -> dict[float, float]:
    """Each layer's figure, by the layer's upper boundary."""
    return dict(zip(layers.boundaries.tolist(), figures.tolist(), strict=True))
