"""Where each grid and cell of an exhibit lies on its sheet of the workbook. Rows and columns count from 0."""

from collections.abc import Sequence
from typing import NamedTuple

import attrs
from xlsxwriter.utility import xl_rowcol_to_cell

from ilfkit.analysis.full_review import FullReview
from ilfkit.documents.exhibits.formulas import ENGINE_SCOPE
from ilfkit.documents.exhibits.manual_page import manual_grids
from ilfkit.documents.exhibits.numbering import NumberedExhibit
from ilfkit.plugin_api.exhibits import Cell, Exhibit, Grid

#: The first row below a sheet's title.
FIRST_ROW = 3


class Place(NamedTuple):
    sheet: str
    row: int
    column: int

    def __str__(self) -> str:
        return f"{self.sheet}, cell {xl_rowcol_to_cell(self.row, self.column)}"


@attrs.frozen
class PlacedGrid:
    grid: Grid
    head_row: int

    @property
    def first_row(self) -> int:
        return self.head_row - 1 if self.grid.title else self.head_row

    @property
    def last_row(self) -> int:
        return self.head_row + len(self.grid.rows)


@attrs.frozen
class PlacedCell:
    cell: Cell
    row: int
    column: int
    in_total: bool


@attrs.frozen
class ExhibitSheet:
    name: str
    #: Whose names its formulas use.
    scope: str
    exhibit: Exhibit
    grids: Sequence[PlacedGrid]
    cells: Sequence[PlacedCell]


def exhibit_sheets(review: FullReview, exhibits: Sequence[NumberedExhibit]) -> list[ExhibitSheet]:
    sheets = [_sheet(numbered.name, numbered.scope, numbered.exhibit) for numbered in exhibits]
    manual_page = Exhibit("Selected factors", manual_grids(review, marked=False))
    sheets.append(_sheet("Manual page", ENGINE_SCOPE, manual_page))
    return sheets


def _sheet(name: str, scope: str, exhibit: Exhibit) -> ExhibitSheet:
    grids = _place_grids(exhibit)
    cells = []
    for placed in grids:
        cells += _place_cells(placed)
    return ExhibitSheet(name, scope, exhibit, grids, cells)


def _place_grids(exhibit: Exhibit) -> list[PlacedGrid]:
    """The notes come first and the workings last, with a blank row after each."""
    grids = [part for part in exhibit.parts if isinstance(part, Grid) and part.rows]
    shown = [grid for grid in grids if not grid.workbook_only]
    workings = [grid for grid in grids if grid.workbook_only]

    row = FIRST_ROW
    if exhibit.notes:
        row += len(exhibit.notes) + 1
    placed = []
    for grid in [*shown, *workings]:
        if grid.title:
            row += 1
        placed.append(PlacedGrid(grid, head_row=row))
        row = placed[-1].last_row + 2
    return placed


def _place_cells(placed: PlacedGrid) -> list[PlacedCell]:
    cells = []
    for row, cells_in_row in enumerate(placed.grid.rows, placed.head_row + 1):
        in_total = row > placed.last_row - placed.grid.totals
        for column, cell in enumerate(cells_in_row):
            cells.append(PlacedCell(cell, row, column, in_total))
    return cells
