"""Reads the sheets of an xlsx workbook."""

import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree

import fastexcel
import numpy as np
import polars as pl

from ilfkit.plugin_api.errors import refuse, suggest
from ilfkit.tabular import caps
from ilfkit.tabular.blocks import ROWS, Block
from ilfkit.tabular.header import SEARCHED_ROWS, Request, likeliest, read_header, too_wide
from ilfkit.tabular.numbers import EXACT
from ilfkit.tabular.text import excerpt, fold, listing

_PLACE = r"""\sr=["']([A-Za-z]+)(\d+)["']"""
# An error, or a formula that was never calculated. fastexcel gives both as blanks, which would mean "no limit".
_VALUELESS = r"""^[^>]*\st=["']e["']|^[^>]*><(\w+:)?f\b[^>]*(/>|>[^<]*</(\w+:)?f>)(<(\w+:)?v\s*/>|<(\w+:)?v></(\w+:)?v>)?</(\w+:)?c>"""  # noqa: E501
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, KeyError, ValueError, RuntimeError, ElementTree.ParseError)


def read_workbook(path: Path, request: Request, label: str) -> Iterator[Iterator[Block]]:
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(member.file_size for member in archive.infolist()) > caps.WORKBOOK_BYTES:
                message = f"unpacks to more than the limit of {caps.WORKBOOK_BYTES:,} bytes"
                raise refuse(message, "Save the table as CSV or Parquet.", label)
            parts = _parts(archive)
            names = [_named(name, parts, label) for name in request.sheets] or list(parts)
            sheets, room = {}, caps.WORKBOOK_CELLS
            for name in names:
                valueless, size = _scan(archive, parts[name], f"{label}[{name}]", room)
                sheets[name], room = valueless, room - size
        book = fastexcel.read_excel(path.read_bytes())
        tables = {name: _cells(book, name, valueless) for name, valueless in sheets.items()}
    except (*_DAMAGE, fastexcel.FastExcelError, pl.exceptions.PolarsError, pl.exceptions.PanicException) as error:
        raise refuse("isn't a readable xlsx workbook", "Save it again as xlsx or CSV.", label) from error

    tops = {name: cells.head(SEARCHED_ROWS).rows() or [()] for name, cells in tables.items()}
    at = {name: likeliest(rows, request) for name, rows in tops.items()}
    if not request.sheets:
        scores = {name: request.matches(tops[name][at[name]]) for name in tables}
        names = [name for name in tables if scores[name][0]] or [max(tables, key=scores.__getitem__)]
        if len(names) > 1:
            raise refuse(f"has the table's header on sheets {listing(names)}", request.sheets_remedy, label)
    for name in dict.fromkeys(names):
        yield _blocks(tables[name], at[name], request, f"{label}[{name}]")


def _parts(archive: zipfile.ZipFile) -> dict[str, str]:
    """Each worksheet's name, with the member that holds it."""
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.attrib["Target"] for link in links if link.attrib["Type"].endswith("/worksheet")}
    parts = {
        sheet.attrib["name"]: posixpath.normpath(posixpath.join("/xl", targets[value]))[1:]
        for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
        for key, value in sheet.items()
        if key.endswith("}id") and value in targets
    }
    if not parts:
        raise ValueError("no worksheet")
    return parts


def _named(name: str, parts: dict[str, str], label: str) -> str:
    found = [name] if name in parts else [sheet for sheet in parts if fold(sheet) == fold(name)]
    if not found:
        raise refuse(f'has no sheet "{excerpt(name)}"', suggest(name, parts, "sheets"), label)
    return found[0]


def _scan(archive: zipfile.ZipFile, part: str, label: str, room: int) -> tuple[list[tuple[int, int]], int]:
    """The row and column of each cell that has lost its value, and the size of the grid that the sheet fills."""
    valueless, height, width, rest = [], 0, 0, b""
    with archive.open(part) as xml:
        while data := rest + (more := xml.read(8_000_000)):
            end = data.rfind(b"row>") + 4 if more and b"row>" in data else len(data)
            text, rest = data[:end].decode(errors="replace"), data[end:]
            prefix = re.search(r"<(\w+:)?c\s", text)
            cells = pl.Series([text]).str.split(prefix[0][:-1] + " " if prefix else "<c ").explode()[1:]
            cells = " " + cells.filter(~cells.str.contains("^[^>]*/>"))  # formatting alone takes no room
            places = cells.str.extract_groups("^[^>]*?" + _PLACE).struct.unnest()
            letters, rows = places.to_series(0), places.to_series(1).cast(pl.Int64)
            height = max(height, int(rows.fill_null(0).to_numpy().max(initial=0)))
            width = max([width, *(_column(name) + 1 for name in letters.drop_nulls().unique())])
            lost = cells.str.contains(_VALUELESS) & ~cells.str.contains("""^[^>]*\\st=["']str["']""")
            if rows.filter(lost).has_nulls():
                raise refuse("has error cells", "Replace them, or save the sheet as CSV.", label)
            valueless += [(int(row) - 1, _column(name)) for name, row in places.filter(lost).rows()]
            if width > caps.COLUMNS:
                raise too_wide(label)
            if height * width > room:
                message = f"takes the workbook past the limit of {caps.WORKBOOK_CELLS:,} cells"
                raise refuse(message, "Clear stray cells far from the table, or save it as CSV.", label)
    return valueless, height * width


def _column(letters: str) -> int:
    return sum((ord(letter) - 64) * int(26**n) for n, letter in enumerate(reversed(letters.upper()[:4]))) - 1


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
        text = (text + EXACT).zip_with(number.is_not_null() & text.str.contains(".", literal=True), text)
        rows = sorted(row for row, column in valueless if column == info.absolute_index and row < len(text))
        columns.append(text.scatter(rows, "#N/A") if rows else text)
    return pl.DataFrame(columns)


def _blocks(cells: pl.DataFrame, at: int, request: Request, label: str) -> Iterator[Block]:
    header = read_header(cells.row(at) if cells.height else (), request, label, at + 1)
    for start in range(at + 1, max(cells.height, at + 2), ROWS):
        part = cells.slice(start, ROWS)
        lines, done = np.arange(part.height) + start + 1, (start + part.height) / cells.height
        yield Block(label=label, header=header, cells=part, lines=lines, done=done)
