"""Reads the sheets of an xlsx workbook."""

import zipfile
import zlib
from collections.abc import Collection, Iterator
from pathlib import Path
from xml.etree import ElementTree

import fastexcel
import numpy as np
import polars as pl

from ilfkit.plugin_api.errors import refuse, suggest
from ilfkit.tabular import caps
from ilfkit.tabular.blocks import ROWS, Block
from ilfkit.tabular.header import SEARCHED_ROWS, Request, Row, likeliest, read_header
from ilfkit.tabular.numbers import EXACT
from ilfkit.tabular.sheet_xml import scan_sheet, sheet_members
from ilfkit.tabular.text import excerpt, fold, listing

_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, KeyError, ValueError, RuntimeError, ElementTree.ParseError)


def read_workbook(path: Path, request: Request, label: str) -> Iterator[Iterator[Block]]:
    """The blocks of each sheet that holds the table."""
    try:
        valueless = _scan_sheets(path, request, label)
        book = fastexcel.read_excel(path.read_bytes())
        sheets = {name: _cells(book, name, valueless[name]) for name in valueless}
    except (*_DAMAGE, fastexcel.FastExcelError, pl.exceptions.PolarsError, pl.exceptions.PanicException) as error:
        raise refuse("isn't a readable xlsx workbook", "Save it again as xlsx or CSV.", label) from error

    names = list(sheets) if request.sheets else [_sheet_with_table(sheets, request, label)]
    for name in names:
        yield _blocks(sheets[name], request, f"{label}[{name}]")


def _scan_sheets(path: Path, request: Request, label: str) -> dict[str, list[tuple[int, int]]]:
    """Refuses a workbook that is too large to load. Returns the cells without a value, by sheet to be loaded."""
    with zipfile.ZipFile(path) as archive:
        if sum(member.file_size for member in archive.infolist()) > caps.WORKBOOK_BYTES:
            message = f"unpacks to more than the limit of {caps.WORKBOOK_BYTES:,} bytes"
            raise refuse(message, "Save the table as CSV or Parquet.", label)
        members = sheet_members(archive)
        names = [_sheet_called(name, members, label) for name in request.sheets] or list(members)
        valueless = {}
        cells_allowed = caps.WORKBOOK_CELLS
        for name in names:
            with archive.open(members[name]) as xml:
                scan = scan_sheet(xml, f"{label}[{name}]", cells_allowed)
            valueless[name] = scan.valueless
            cells_allowed -= scan.cell_count
    return valueless


def _sheet_called(name: str, sheets: Collection[str], label: str) -> str:
    if name in sheets:
        return name
    for sheet in sheets:
        if fold(sheet) == fold(name):
            return sheet
    raise refuse(f'has no sheet "{excerpt(name)}"', suggest(name, sheets, "sheets"), label)


def _sheet_with_table(sheets: dict[str, pl.DataFrame], request: Request, label: str) -> str:
    """If none has all the required headers it is the nearest, for the refusal to name."""
    matches = {}
    for name, cells in sheets.items():
        _, row = _header_row(cells, request)
        matches[name] = request.matches(row)
    complete = [name for name, (has_required, _) in matches.items() if has_required]
    if len(complete) > 1:
        raise refuse(f"has the table's header on sheets {listing(complete)}", request.sheets_remedy, label)
    return max(matches, key=lambda name: matches[name])


def _header_row(cells: pl.DataFrame, request: Request) -> tuple[int, Row]:
    """Its position and its cells."""
    top_rows = cells.head(SEARCHED_ROWS).rows() or [()]
    position = likeliest(top_rows, request)
    return position, top_rows[position]


def _cells(book: fastexcel.ExcelReader, name: str, valueless: list[tuple[int, int]]) -> pl.DataFrame:
    """The sheet as text, from its first row."""
    sheet = book.load_sheet(name, header_row=None, skip_rows=0, dtypes="string")
    texts = sheet.to_polars()
    if texts.is_empty():
        return texts
    # Read as booleans, only true numbers have a value. Unlike text, they leave no doubt about their decimal mark.
    numbers = book.load_sheet(name, header_row=None, skip_rows=0, dtypes="boolean").to_polars()
    columns = []
    for info, text, number in zip(sheet.selected_columns, texts, numbers, strict=True):
        has_decimals = number.is_not_null() & text.str.contains(".", literal=True)
        text = (text + EXACT).zip_with(has_decimals, text)
        rows = sorted(row for row, column in valueless if column == info.absolute_index and row < len(text))
        columns.append(text.scatter(rows, "#N/A") if rows else text)
    return pl.DataFrame(columns)


def _blocks(cells: pl.DataFrame, request: Request, label: str) -> Iterator[Block]:
    position, row = _header_row(cells, request)
    header = read_header(row, request, label, position + 1)
    first_row = position + 1
    end = max(cells.height, first_row + 1)  # a table without rows still shows its header
    for start in range(first_row, end, ROWS):
        part = cells.slice(start, ROWS)
        lines = np.arange(part.height) + start + 1
        done = (start + part.height) / cells.height
        yield Block(label=label, header=header, cells=part, lines=lines, done=done)
