"""Which cells of a sheet make each entry of a list or a table."""

from collections.abc import Iterator, Sequence

import attrs

from ilfkit import size_limits
from ilfkit.tabular.areas import Area
from ilfkit.tabular.cell_book import Sheet
from ilfkit.tabular.cell_values import BadCell, CellValues
from ilfkit.tabular.grid import Cell

#: A cell from each range: a limit, perhaps a second limit, and a value.
Entry = tuple[Cell, ...]

_YEARS = range(1900, 2200)


@attrs.frozen(repr=False)
class RangeLayout:
    sheet: Sheet
    areas: Sequence[Area]

    @property
    def is_grid(self) -> bool:
        return len(self.areas) == 3 and not (self.areas[2].is_column or self.areas[2].is_row)

    def rows_of(self, area: Area) -> list[list[Cell]]:
        rows = area.rows(self.sheet.height)
        columns = area.columns(self.sheet.width)
        if len(rows) * len(columns) > size_limits.RANGE_CELLS:
            message = f"has more than the limit of {size_limits.RANGE_CELLS:,} cells"
            raise BadCell(area, message, "Name only the cells that hold the figures.")
        return [[Cell(row, column) for column in columns] for row in rows]

    def cells_of(self, area: Area) -> list[Cell]:
        return [cell for row in self.rows_of(area) for cell in row]

    def entries(self) -> list[Entry]:
        """Without the blank ones at the end."""
        if self.is_grid:
            return self._grid_entries()
        lines = [self._line(area) for area in self.areas]
        self._require_side_by_side(lines)
        return self.without_blank_end(list(zip(*lines, strict=True)))

    def without_blank_end(self, entries: list[Entry]) -> list[Entry]:
        filled = [index for index, entry in enumerate(entries) if any(cell in self.sheet.texts for cell in entry)]
        return entries[: filled[-1] + 1] if filled else []

    def _line(self, area: Area) -> list[Cell]:
        if not area.is_column and not area.is_row:
            first = Area(area.first, area.last_row, area.first.column)
            second = Area(Cell(area.first.row, area.first.column + 1), area.last_row, area.first.column + 1)
            remedy = f'Name one column or one row. Limits and their values are two ranges: "{first},{second}".'
            raise BadCell(area, "has several rows and columns", remedy)
        return self.cells_of(area)

    def _require_side_by_side(self, lines: Sequence[list[Cell]]) -> None:
        for index, area in enumerate(self.areas):
            for earlier, line in zip(self.areas[:index], lines, strict=False):
                if len(line) != len(lines[index]) or earlier.is_open != area.is_open:
                    raise BadCell(area, f"isn't as long as {earlier}", "Give each range the same number of cells.")
                if set(line) & set(lines[index]):
                    raise BadCell(area, f"overlaps {earlier}", "Name the limits first, and then their values.")
                if area.is_column == earlier.is_column and 0 < abs(_offset(earlier, area)) < len(line):
                    along = "row" if area.is_column else "column"
                    raise BadCell(area, f"is out of step with {earlier}", f"Start both in the same {along}.")

    def _grid_entries(self) -> list[Entry]:
        """A value's limits are those in its own row and column, so which edge is which follows from their order."""
        first, second, block = self.areas
        down, across = (first, second) if first.is_column else (second, first)
        rows_match = down.is_column and (down.first.row, down.last_row) == (block.first.row, block.last_row)
        columns = (across.first.column, across.last_column)
        columns_match = across.is_row and columns == (block.first.column, block.last_column)
        if not rows_match or not columns_match:
            remedy = 'Name the first limits, the second limits and the grid that they border: "A6:A12,B5:H5,B6:H12".'
            raise BadCell(block, f"doesn't line up with {first} and {second}", remedy)
        entries: list[Entry] = []
        for cell in self.cells_of(block):
            edges = (Cell(cell.row, down.first.column), Cell(across.first.row, cell.column))
            if cell in self.sheet.texts:
                entries.append((*edges, cell) if first is down else (*reversed(edges), cell))
        return entries

    @property
    def has_heading(self) -> bool:
        """Whether words stand just before the values, which shows that a range with none in it is no slip."""
        area = self.areas[-1]
        return any(letter.isalpha() for letter in self.sheet.texts.get(_step(area.first, area, -1), ""))

    def cells_left_out(self, are_keys: bool) -> Iterator[Cell]:
        """Those just beyond an end of the ranges, where the figures seem to go on. Keys have no total."""
        for area in self.areas[: 2 if self.is_grid else 1]:
            line = self.cells_of(area)
            for end, step in ((0, -1), (-1, 1)):
                beyond = _step(line[end], area, step)
                if line[end] in self.sheet.texts and self._continues(line, beyond, are_keys):
                    yield beyond

    def _continues(self, line: list[Cell], cell: Cell, are_keys: bool) -> bool:
        """Whether the cell holds one more figure, and not a heading or a total."""
        text = self.sheet.texts.get(cell)
        if text is None:
            return False
        if "/" in text:
            return text.lstrip("$ ")[:1].isdigit() and "/" in self.sheet.texts.get(line[0], "")
        values = CellValues(self.sheet, [*line, cell])
        try:
            number = values.number(cell)
            figures = [values.number(other) or 0 for other in line if other in self.sheet.texts]
        except BadCell:
            return False
        if number is None or number < 0:  # (1) numbers a column
            return False
        if are_keys:
            return True
        if cell < line[0]:
            return number not in _YEARS or all(figure in _YEARS for figure in figures)
        return len(figures) == 1 or not (abs(number - sum(figures)) <= 1e-5 * number or self._is_summary(cell))

    def _is_summary(self, cell: Cell) -> bool:
        labels = [self.sheet.texts.get(Cell(cell.row, column), "").lower() for column in range(cell.column)]
        return any(label.startswith(("total", "sum", "average", "avg", "selected")) for label in labels)


def _offset(one: Area, other: Area) -> int:
    return other.first.row - one.first.row if one.is_column else other.first.column - one.first.column


def _step(cell: Cell, area: Area, step: int) -> Cell:
    """Along the range."""
    return Cell(cell.row + step, cell.column) if area.is_column else Cell(cell.row, cell.column + step)
