"""Ranges of cells as a spreadsheet writes them: B5:B13, or B5:B for a column to its end."""

import re
from typing import NamedTuple

from ilfkit.tabular.grid import Cell, cell_at

_COLUMN = r"\$?([A-Z]{1,3})"
_ROW = r"\$?([1-9][0-9]{0,6})"
_AREA = re.compile(rf"{_COLUMN}{_ROW}(?::(?=.)(?:{_COLUMN})?(?:{_ROW})?)?")


class Area(NamedTuple):
    first: Cell
    #: None where it runs to the sheet's end.
    last_row: int | None
    last_column: int | None

    @property
    def is_open(self) -> bool:
        return self.last_row is None or self.last_column is None

    @property
    def is_column(self) -> bool:
        return self.last_column == self.first.column

    @property
    def is_row(self) -> bool:
        return self.last_row == self.first.row

    def rows(self, height: int) -> range:
        """On a sheet of this height."""
        last = max(height - 1, self.first.row) if self.last_row is None else self.last_row
        return range(self.first.row, last + 1)

    def columns(self, width: int) -> range:
        last = max(width - 1, self.first.column) if self.last_column is None else self.last_column
        return range(self.first.column, last + 1)

    def __str__(self) -> str:
        if self.is_column and self.is_row:
            return str(self.first)
        letters = "" if self.last_column is None else Cell(0, self.last_column).letters
        number = "" if self.last_row is None else self.last_row + 1
        return f"{self.first}:{letters}{number}"


def parse_areas(text: str) -> list[Area] | None:
    """None unless the text is ranges with commas between them. Some of Excel's locales use semicolons."""
    areas = []
    for part in re.split("[,;]", text.upper().replace(" ", "")):
        match = _AREA.fullmatch(part)
        if not match:
            return None
        first_letters, first_number, letters, number = match.groups()
        if not letters and not number:
            letters = first_letters
            number = first_number
        first = cell_at(first_letters, first_number)
        last = cell_at(letters or first_letters, number or first_number)
        if last.row < first.row or last.column < first.column:
            return None
        areas.append(Area(first, last.row if number else None, last.column if letters else None))
    return areas
