"""What only a sheet's own XML shows: its size before it is loaded, its formulas, merged cells and hidden rows."""

import re
from collections.abc import Iterable, Iterator
from typing import IO

import attrs
import numpy as np
import polars as pl

from ilfkit.plugin_api.values import Indices
from ilfkit.tabular.grid import Cell, Merge, cell_at

_PIECE_BYTES = 8_000_000
_ADDRESS = r"""^[^>]*?\sr=["'](?<letters>[A-Za-z]+)(?<number>\d+)["']"""
_FORMAT_ONLY = "^[^>]*/>"
_ERROR = r"""^[^>]*\st=["']e["']"""
_FORMULA = r"^[^>]*>\s*<(\w+:)?f\b[^>]*(/>|>[^<]*</(\w+:)?f>)\s*"
_NO_VALUE = r"(<(\w+:)?v\s*/>|<(\w+:)?v></(\w+:)?v>)?\s*</(\w+:)?c>"
_ZERO = r"<(\w+:)?v>0(\.0*)?<"
_TEXT_RESULT = r"""^[^>]*\st=["']str["']"""
_SUM = r"(?i)>[=+]?(?:SUM\(|SUBTOTAL\(\d+, ?)\$?([A-Z]+)\$?\d+:\$?([A-Z]+)\$?\d+\)<"
_MERGE = re.compile(r"""mergeCell\s[^>]*?ref=["']([A-Z]+)(\d+):([A-Z]+)(\d+)""")
_HIDDEN = r"""\shidden=["'](?:1|true)["']"""
_HIDDEN_ROW = re.compile(rf"""<(?:\w+:)?row(?=[^>]*{_HIDDEN})[^>]*?\sr=["'](\d+)""")
_TAG = re.compile(r"<(?:\w+:)?(row|c)(?=[\s/>])([^>]*)>")
_PLACE = re.compile(r"""\sr=["']([A-Za-z]*)(\d+)["']""")
_PLAIN_TAG = r"""<(?:\w+:)?c r=["']"""


@attrs.define
class Scan:
    #: The rows and the columns that have a cell, in rising order, and how many cells there are.
    rows: Indices = attrs.Factory(lambda: np.empty(0, np.intp))
    columns: Indices = attrs.Factory(lambda: np.empty(0, np.intp))
    cell_count: int = 0
    errors: list[Cell] = attrs.Factory(list)
    #: Formulas without a value, those with the value 0, and those that sum a stretch of their own column.
    uncalculated: list[Cell] = attrs.Factory(list)
    zeros: list[Cell] = attrs.Factory(list)
    sums: list[Cell] = attrs.Factory(list)
    #: The columns in which some formula has another value than 0.
    calculated: set[int] = attrs.Factory(set)
    merges: list[Merge] = attrs.Factory(list)
    hidden_rows: list[int] = attrs.Factory(list)


def scan_sheet(xml: IO[bytes]) -> Scan:
    scan = Scan()
    rows = [scan.rows]
    for text in pieces(xml):
        cells = filled_cells(text)
        rows.append(cells["row"].unique().to_numpy())
        scan.columns = np.union1d(scan.columns, cells["column"].unique().to_numpy())
        scan.cell_count += cells.height
        scan.errors += _places(cells.filter(pl.col("xml").str.contains(_ERROR)))
        _scan_formulas(cells.filter(pl.col("xml").str.contains(_FORMULA)), scan)
        if "mergeCell" in text:
            scan.merges += [Merge(cell_at(*ends[:2]), cell_at(*ends[2:])) for ends in _MERGE.findall(text)]
        if "hidden=" in text:
            scan.hidden_rows += [int(number) - 1 for number in _HIDDEN_ROW.findall(text)]
    scan.rows = np.unique(np.concatenate(rows))
    return scan


def _scan_formulas(formulas: pl.DataFrame, scan: Scan) -> None:
    xml = pl.col("xml")
    is_zero = xml.str.contains(_FORMULA + _ZERO)
    has_no_value = xml.str.contains(_FORMULA + _NO_VALUE)
    # A formula whose result is an empty text has no value either, but that is a true blank.
    scan.uncalculated += _places(formulas.filter(has_no_value & ~xml.str.contains(_TEXT_RESULT)))
    scan.zeros += _places(formulas.filter(is_zero))
    scan.calculated |= set(formulas.filter(~is_zero & ~has_no_value)["column"].unique())
    letters = pl.col("letters")
    scan.sums += _places(formulas.filter(xml.str.extract(_SUM, 1) == letters, xml.str.extract(_SUM, 2) == letters))


def pieces(xml: IO[bytes]) -> Iterator[str]:
    """The XML in pieces that end between rows. In each, every cell starts with its address."""
    place = Cell(-1, -1)
    unfinished = b""
    while True:
        chunk = xml.read(_PIECE_BYTES)
        data = unfinished + chunk
        if not data:
            return
        end = data.rfind(b"row>") + len(b"row>") if chunk and b"row>" in data else data.rfind(b">") + 1
        end = end if chunk and end else len(data)
        text = data[:end].decode(errors="replace")
        unfinished = data[end:]
        whole = pl.Series([text]).str
        if whole.count_matches(r"<(\w+:)?c[\s/>]").item() > whole.count_matches(_PLAIN_TAG).item():
            text, place = _addressed(text, place)
        yield text


def _addressed(text: str, place: Cell) -> tuple[str, Cell]:
    """A row or a cell without an address follows the one before. Returns the last place too."""

    def with_address(tag: re.Match[str]) -> str:
        nonlocal place
        given = _PLACE.search(tag[2])
        if tag[1] == "row":
            place = Cell(int(given[2]) - 1 if given else place.row + 1, -1)
            return f'<row r="{place.row + 1}"{_PLACE.sub("", tag[2])}>'
        place = cell_at(given[1], given[2]) if given else Cell(place.row, place.column + 1)
        return f'<c r="{place}"{_PLACE.sub("", tag[2])}>'

    return _TAG.sub(with_address, text), place


def filled_cells(text: str) -> pl.DataFrame:
    """Each cell's row, column and column letters, and its XML from the attributes on."""
    tag = re.search(r"<(\w+:)?c ", text)  # some programs write <x:c
    xml = " " + pl.Series("xml", [text]).str.split(tag[0] if tag else "<c ").explode()[1:]
    xml = xml.filter(~xml.str.contains(_FORMAT_ONLY)).alias("xml")
    cells = xml.str.extract_groups(_ADDRESS).struct.unnest().with_columns(xml).drop_nulls()
    numbers = {letters: cell_at(letters, "1").column for letters in cells["letters"].unique()}
    column = pl.col("letters").replace_strict(numbers, return_dtype=pl.Int64).cast(pl.Int64)
    return cells.select("xml", "letters", row=pl.col("number").cast(pl.Int64) - 1, column=column)


def closed_up(parts: Iterable[pl.DataFrame], rows: Indices, columns: Indices) -> str:
    """The XML of a sheet that has only these rows and columns, with no gaps between them."""
    letters = pl.Series([Cell(0, position).letters for position in range(len(columns))], dtype=pl.String)
    texts = []
    for cells in parts:
        cells = cells.filter(np.isin(cells["row"], rows) & np.isin(cells["column"], columns))
        numbers = pl.Series(np.searchsorted(rows, cells["row"]) + 1).cast(pl.String)
        addresses = letters.gather(np.searchsorted(columns, cells["column"])) + numbers
        bodies = cells["xml"].str.extract(r"""(?s)^ r=["']\w+["'](.*?)</(\w+:)?c>""")
        texts.append(('<c r="' + addresses + '"' + bodies + "</c>").str.join().item())
    return f"<worksheet><sheetData><row>{''.join(texts)}</row></sheetData></worksheet>"


def _places(cells: pl.DataFrame) -> list[Cell]:
    return [Cell(row, column) for row, column in cells.select("row", "column").rows()]
