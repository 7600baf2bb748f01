"""Writes the workbook that a review is pasted into."""

import datetime
import io
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

import xlsxwriter

from ilfkit.cli.scaffolds.input_sheets import FIRST_SINGLE_ROW, INSTRUCTIONS, Column, InputSheet

#: Every table's sheet starts alike, which is how a copy that no filing reads is noticed.
_TABLE_TITLE = "One table of the review"
_SHARED_TITLE = "What all tables share"
_ADVICE = "Clear a column's old figures, then paste values from its first shaded cell down. It may be of any length."
_INSTRUCTIONS = """Paste a review into this workbook
{filing} reads the shaded cells, and holds the review's words: whose it is, its states and its tables' names.

1. Clear a column's old figures with the Delete key. Don't delete or insert rows or columns.
2. Paste the new figures as values, from the first shaded cell down. A column is read to its end, so keep totals out.
3. Paste the published costs and factors too. They test the curves, the expenses and the risk load.
Nothing tests the trend and its date, the truncation points, the tables' weights or the current factors: reread those.
4. Correct the words in {filing}.
5. Save, and run: ilfkit check "{filing}"

A limit with no figure
Put a dash in the figure's place. A table by limit that the review lacks may stay empty.

Anything else that the review lacks
Delete its line of {filing}.

Limits in thousands
In {filing}, replace every "dollars" by "thousands". That is for limits alone: other amounts stay in dollars.

One more table
Copy a table's sheet, and name it by a new key. In {filing}, copy that table's section under the same key.

One table fewer
Delete its sheet, and its section of {filing}."""

_INPUT = {"font_color": "#0000c0", "bg_color": "#fff8dc", "border": 1, "border_color": "#e4dcc0", "align": "right"}
_TITLE = {"bold": True, "font_size": 14}
_HEADING = {"bold": True, "bottom": 1, "align": "right", "text_wrap": True}
_SHADED_ROWS = 30
#: Whole numbers up to this get no commas, since they may be years.
_LAST_YEAR = 2200
_COLUMN_WIDTH = 15
_GAP_WIDTH = 3
_LINE_HEIGHT = 16


def input_workbook(sheets: Sequence[InputSheet], filing: str) -> bytes:
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        _write_instructions(book, filing)
        for sheet in sheets:
            _write_sheet(book, sheet)
    return file.getvalue()


def _new_page(book: Any, name: str, title: str) -> Any:
    page = book.add_worksheet(name)
    page.hide_gridlines(2)
    page.set_landscape()
    page.set_header("&C&A")  # its name
    page.fit_to_pages(1, 0)
    page.write_string(0, 0, title, book.add_format(_TITLE))
    return page


def _write_instructions(book: Any, filing: str) -> None:
    title, *lines = _INSTRUCTIONS.format(filing=filing).split("\n")
    page = _new_page(book, INSTRUCTIONS, title)
    page.set_column(0, 0, 120)
    for row, line in enumerate(lines, 1):
        is_heading = not line.endswith((".", '"'))
        page.write_string(row, 0, line, book.add_format({"bold": is_heading, "text_wrap": True}))


def _write_sheet(book: Any, sheet: InputSheet) -> None:
    page = _new_page(book, sheet.name, _SHARED_TITLE if sheet.table is None else _TABLE_TITLE)
    page.write_string(1, 0, _ADVICE, book.add_format({"font_color": "#555555"}))
    page.set_column(0, 0, _COLUMN_WIDTH)
    for row, single in enumerate(sheet.singles, FIRST_SINGLE_ROW):
        _write_value(page, row, 0, single.value, _input_style(book, [single.value], isinstance(single.value, str)))
        page.write_string(row, 1, single.label, book.add_format({"indent": 1}))
    page.set_row(sheet.first_row - 2, 3 * _LINE_HEIGHT)
    page.set_row(sheet.first_row - 1, 2 * _LINE_HEIGHT)
    for title, columns in sheet.groups:
        _write_title(book, page, sheet.first_row - 2, title, columns)
        for column in columns:
            _write_column(book, page, sheet, column)


def _write_title(book: Any, page: Any, row: int, title: str, columns: Sequence[Column]) -> None:
    style = book.add_format({"bold": True, "font_color": "#1f3a5f", "text_wrap": True})
    gap = columns[-1].number + 1  # the gap after a group gives its title room
    page.merge_range(row, columns[0].number, row, gap, "", style)
    page.write_string(row, columns[0].number, title, style)
    page.set_column(gap, gap, _GAP_WIDTH)


def _write_column(book: Any, page: Any, sheet: InputSheet, column: Column) -> None:
    page.set_column(column.number, column.number, _COLUMN_WIDTH)
    page.write_string(sheet.first_row - 1, column.number, column.heading, book.add_format(_HEADING))
    style = _input_style(book, column.values, column.holds_pairs)
    blanks = [None] * (_SHADED_ROWS - len(column.values))
    for row, value in enumerate([*column.values, *blanks], sheet.first_row):
        _write_value(page, row, column.number, value, style)


def _input_style(book: Any, values: Sequence[Any], is_text: bool) -> Any:
    numbers = [value for value in values if isinstance(value, int | float)]
    number_format = "General"
    if is_text:
        number_format = "@"  # or else Excel takes 1/2 for a date
    elif any(isinstance(value, datetime.date) for value in values):
        number_format = "yyyy-mm-dd"
    elif numbers and (max(numbers) > _LAST_YEAR or any(number % 1 for number in numbers)):
        decimals = max(len(f"{Decimal(str(number)).normalize():f}".partition(".")[2]) for number in numbers)
        number_format = f"#,##0.{'0' * decimals}######" if decimals else "#,##0"
    return book.add_format(_INPUT | {"num_format": number_format})


def _write_value(page: Any, row: int, column: int, value: Any, style: Any) -> None:
    write = page.write_string if isinstance(value, str) else page.write
    write(row, column, value, style)
