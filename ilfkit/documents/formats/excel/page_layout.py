"""The widths of a sheet's columns, the heights of its rows, and where its printed pages end."""

import textwrap
from typing import Any

from ilfkit.documents.formats.excel.sheets import FIRST_ROW, ExhibitSheet, PlacedGrid
from ilfkit.documents.numbers import formatted
from ilfkit.documents.text import in_lines

_ROWS_ON_A_PAGE = 46

#: Excel's own limit.
_TALLEST_ROW = 409

# Widths are in characters.
_PAGE_WIDTH = 84
_UNSET_COLUMN_WIDTH = 8.5
_NARROWEST_COLUMN = 14.5
_WIDEST_COLUMN = 28


def column_widths(sheet: ExhibitSheet) -> list[float]:
    columns = max((len(placed.grid.columns) for placed in sheet.grids), default=1)
    widths = [_NARROWEST_COLUMN] * columns
    for placed in sheet.cells:
        text = formatted(placed.cell.value, placed.cell.format)
        wanted = min(len(text) + 2, _WIDEST_COLUMN)
        widths[placed.column] = max(widths[placed.column], wanted)
    return widths


def paragraph_height(text: str, font_size: int) -> int:
    lines = sum(1 + int(len(line) * font_size / 11 / _PAGE_WIDTH) for line in in_lines(text).split("\n"))
    return min(_TALLEST_ROW, (font_size + 4) * lines)


def set_row_heights(page: Any, placed: PlacedGrid, widths: list[float]) -> None:
    texts_by_row = [placed.grid.columns]
    for cells in placed.grid.rows:
        texts_by_row.append([cell.value if isinstance(cell.value, str) else "" for cell in cells])
    for row, texts in enumerate(texts_by_row, placed.head_row):
        lines = max((_lines(text, widths[column]) for column, text in enumerate(texts) if text), default=1)
        page.set_row(row, min(_TALLEST_ROW, 15 * lines))


def _lines(text: str, column_width: float) -> int:
    return sum(len(textwrap.wrap(line, int(column_width) - 2)) or 1 for line in in_lines(text).split("\n"))


def page_breaks(sheet: ExhibitSheet) -> list[int]:
    """A grid that would run over a page's end starts the next, unless that would leave the title almost alone."""
    breaks = []
    top_of_page = 0
    for placed in sheet.grids:
        runs_over = placed.last_row - top_of_page > _ROWS_ON_A_PAGE
        if runs_over and placed.head_row > FIRST_ROW + 6:
            top_of_page = placed.first_row
            breaks.append(top_of_page)
    return breaks


def set_print_area(page: Any, sheet: ExhibitSheet, widths: list[float]) -> None:
    """The workings aren't printed."""
    printed = [placed for placed in sheet.grids if not placed.grid.workbook_only]
    if printed:
        most_columns = max(len(placed.grid.columns) for placed in printed)
        last_column = max(last_column_on_page(widths), most_columns - 1)
        page.print_area(0, 0, printed[-1].last_row, last_column)


def last_column_on_page(widths: list[float]) -> int:
    """The column at which a printed page's width is reached."""
    column = 0
    total = widths[0]
    while total < _PAGE_WIDTH:
        column += 1
        total += widths[column] if column < len(widths) else _UNSET_COLUMN_WIDTH
    return column
