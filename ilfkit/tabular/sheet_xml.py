"""What only a workbook's own XML shows: its sheets' sizes before they are loaded, and its cells without a value."""

import posixpath
import re
import zipfile
from collections.abc import Iterator
from typing import IO
from xml.etree import ElementTree

import attrs
import polars as pl

from ilfkit.plugin_api.errors import refuse
from ilfkit.tabular import caps
from ilfkit.tabular.header import too_wide

_PIECE_BYTES = 8_000_000
_ADDRESS = r"""^[^>]*?\sr=["']([A-Za-z]+)(\d+)["']"""
_FORMAT_ONLY = "^[^>]*/>"
_ERROR = r"""^[^>]*\st=["']e["']"""
_FORMULA = r"<(\w+:)?f\b[^>]*(/>|>[^<]*</(\w+:)?f>)"
_NO_VALUE = r"(<(\w+:)?v\s*/>|<(\w+:)?v></(\w+:)?v>)?"
_NEVER_CALCULATED = rf"^[^>]*>{_FORMULA}{_NO_VALUE}</(\w+:)?c>"
_TEXT_RESULT = r"""^[^>]*\st=["']str["']"""


@attrs.frozen
class Scan:
    #: The row and column, from 0, of each error and each formula that was never calculated.
    #: fastexcel gives both as blanks, which would mean "no limit".
    valueless: list[tuple[int, int]]
    #: The size of the grid that the sheet fills.
    cell_count: int


def sheet_members(archive: zipfile.ZipFile) -> dict[str, str]:
    """Each worksheet's name, with the member of the archive that holds it."""
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.attrib["Target"] for link in links if link.attrib["Type"].endswith("/worksheet")}
    workbook = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    members = {}
    for sheet in workbook.iterfind(".//{*}sheet"):
        for attribute, link_id in sheet.items():
            if attribute.endswith("}id") and link_id in targets:
                path = posixpath.normpath(posixpath.join("/xl", targets[link_id]))
                members[sheet.attrib["name"]] = path.removeprefix("/")
    if not members:
        raise ValueError("no worksheet")
    return members


def scan_sheet(xml: IO[bytes], label: str, cells_allowed: int) -> Scan:
    valueless = []
    height = 0
    width = 0
    for text in _whole_rows(xml):
        cells = _filled_cells(text)
        addresses = cells.str.extract_groups(_ADDRESS).struct.unnest()
        column_letters = addresses.to_series(0)
        row_numbers = addresses.to_series(1).cast(pl.Int64)
        height = max(height, int(row_numbers.fill_null(0).to_numpy().max(initial=0)))
        for letters in column_letters.drop_nulls().unique():
            width = max(width, _column_number(letters))

        # A formula whose result is an empty text has no value either, but that is a true blank.
        lost = cells.str.contains(f"{_ERROR}|{_NEVER_CALCULATED}") & ~cells.str.contains(_TEXT_RESULT)
        if row_numbers.filter(lost).has_nulls():
            raise refuse("has error cells", "Replace them, or save the sheet as CSV.", label)
        for letters, row_number in addresses.filter(lost).rows():
            valueless.append((int(row_number) - 1, _column_number(letters) - 1))

        if width > caps.COLUMNS:
            raise too_wide(label)
        if height * width > cells_allowed:
            message = f"takes the workbook past the limit of {caps.WORKBOOK_CELLS:,} cells"
            raise refuse(message, "Clear stray cells far from the table, or save it as CSV.", label)
    return Scan(valueless, height * width)


def _whole_rows(xml: IO[bytes]) -> Iterator[str]:
    """The XML in pieces that end between rows."""
    unfinished = b""
    while True:
        chunk = xml.read(_PIECE_BYTES)
        data = unfinished + chunk
        if not data:
            return
        end = len(data)
        if chunk and b"row>" in data:
            end = data.rfind(b"row>") + len(b"row>")
        yield data[:end].decode(errors="replace")
        unfinished = data[end:]


def _filled_cells(text: str) -> pl.Series:
    """Each cell's XML, from its attributes on."""
    tag = re.search(r"<(\w+:)?c(?=\s)", text)  # some programs write <x:c
    opening = tag[0] + " " if tag else "<c "
    cells = pl.Series([text]).str.split(opening).explode()[1:]
    return " " + cells.filter(~cells.str.contains(_FORMAT_ONLY))


def _column_number(letters: str) -> int:
    """A is 1, and AA is 27."""
    number = 0
    for letter in letters.upper()[:4]:  # four are already beyond any sheet
        number = number * 26 + ord(letter) - ord("A") + 1
    return number
