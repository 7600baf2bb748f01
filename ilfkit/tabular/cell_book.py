"""A workbook or a CSV file whose cells are read by their addresses."""

import csv
import functools
import hashlib
import io
import re
from collections.abc import Mapping, Sequence
from pathlib import Path

import attrs

from ilfkit import size_limits
from ilfkit.plugin_api.errors import refuse
from ilfkit.tabular.cells import UNCALCULATED
from ilfkit.tabular.grid import Cell, Grid
from ilfkit.tabular.table import PARQUET_MARK
from ilfkit.tabular.workbook import WORKBOOK_MARKS, open_workbook, sheet_called
from ilfkit.text import decode, listing

_ONE_NUMBER = re.compile(r"[\s$]*[\d.]+(,\d+)+(\.\d+)?[\s%]*")
_UNQUOTED_THOUSANDS = re.compile(r"\d,\d{3}\b")


@attrs.frozen(eq=False)
class Sheet:
    #: The file and the sheet, as messages name them.
    label: str
    #: Only the cells that hold something.
    texts: Mapping[Cell, str]
    hidden_rows: frozenset[int] = frozenset()
    #: Whether it is text with semicolons between its fields, as where the comma is the decimal mark.
    has_semicolons: bool = False

    @functools.cached_property
    def height(self) -> int:
        return max((cell.row + 1 for cell in self.texts), default=0)

    @functools.cached_property
    def width(self) -> int:
        return max((cell.column + 1 for cell in self.texts), default=0)


class CellBook:
    def __init__(self, data: bytes, label: str) -> None:
        self.label = label
        self.sha256 = hashlib.sha256(data).hexdigest()
        self._book = open_workbook(data, label, every_digit=True) if data.startswith(WORKBOOK_MARKS) else None
        #: A CSV file has none.
        self.names = self._book.names if self._book else []
        self._sheets = {} if self._book else {"": _sheet_of_text(data, label)}

    def sheet(self, name: str | None) -> Sheet:
        if self._book is None:
            if name is not None:
                raise refuse("is a text file, which has no sheets", "Remove the key sheet.", self.label)
            return self._sheets[""]
        if name is None and len(self.names) > 1:
            raise refuse(f"has the sheets {listing(self.names)}", 'Say which: sheet = "NAME".', self.label)
        name = self.names[0] if name is None else sheet_called(name, self.names, self.label)
        if name not in self._sheets:
            label = f'{self.label}, sheet "{name}"'
            with self._book.refusing_damage(label):
                self._sheets[name] = _sheet_of_grid(self._book.grid(name), label)
        return self._sheets[name]

    def title_of(self, name: str) -> str | None:
        """A sheet's first text, which is found without reading the rest."""
        if self._book is None:
            return None
        try:
            rows = self._book.top_rows(name)
        except self._book.damage:
            return None
        return next((text for row in rows for text in row if text), None)


def open_cells(path: Path) -> CellBook:
    try:
        if path.exists() and not path.is_file():
            raise refuse("isn't a file", "Name a workbook or a CSV file.", path)
        with path.open("rb") as file:
            data = file.read(size_limits.RANGE_FILE_BYTES + 1)
    except OSError as error:
        remedy = "Give a path relative to the filing, and close the file if another program locks it."
        raise refuse(f"can't be read: {error.strerror}", remedy, path) from error
    if not data:
        raise refuse("is empty", "Save it again, or wait for the save to finish.", path)
    if len(data) > size_limits.RANGE_FILE_BYTES:
        message = f"is larger than the limit of {size_limits.RANGE_FILE_BYTES:,} bytes"
        raise refuse(message, "Copy the sheets that you need to a workbook of their own.", path)
    return _parsed(data, path.name)


@functools.lru_cache(maxsize=4)  # by its contents, so that a file which is saved again is read again
def _parsed(data: bytes, label: str) -> CellBook:
    return CellBook(data, label)


def _sheet_of_grid(grid: Grid, label: str) -> Sheet:
    grid = grid.marked(grid.doubtful_zeros, UNCALCULATED)
    rows = grid.rows.tolist()
    texts: dict[Cell, str] = {}
    for column, cells in zip(grid.columns, grid.cells, strict=True):
        texts |= {Cell(row, column): text for row, text in zip(rows, cells, strict=False) if text}
    return Sheet(label, _tidied(texts), frozenset(grid.hidden_rows))


def _tidied(texts: Mapping[Cell, str]) -> dict[Cell, str]:
    stripped = {cell: re.sub("[\u200b\ufeff\x1a]", "", text).strip() for cell, text in texts.items()}
    return {cell: text for cell, text in stripped.items() if text}


def _sheet_of_text(data: bytes, label: str) -> Sheet:
    """Rows and columns are those that Excel would show."""
    text = decode(data)
    if "\0" in text or data.startswith(PARQUET_MARK) or text.lstrip().startswith("<"):
        raise refuse("isn't a workbook or a CSV file", "Open it in Excel, and save it as xlsx.", label)
    declared = re.match(r'"?sep=(.)"?\n', text)
    text = text[declared.end() :] if declared else text
    unquoted = [line for line in re.sub(r'"[^"]*"', "x", text).split("\n") if line.strip()]
    delimiter = declared[1] if declared else _delimiter(unquoted)
    try:
        rows = list(csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True))
    except (csv.Error, ValueError) as error:
        raise refuse(f"isn't readable as CSV: {error}", "Open it in Excel, and save it as xlsx.", label) from error
    if delimiter == ",":
        _refuse_split_numbers(rows, label)
    texts = {Cell(row, column): field for row, fields in enumerate(rows) for column, field in enumerate(fields)}
    return Sheet(label, _tidied(texts), has_semicolons=delimiter == ";")


def _delimiter(lines: Sequence[str]) -> str:
    with_digits = [line for line in lines if re.search(r"\d", line)]
    for delimiter in "\t;|":
        if sum(delimiter in line for line in with_digits) > len(with_digits) / 2:
            return delimiter
    with_commas = [line for line in lines if "," in line]
    is_one_column = len(with_commas) < len(lines) and all(map(_ONE_NUMBER.fullmatch, with_commas))
    return ";" if with_commas and is_one_column else ","


def _refuse_split_numbers(rows: Sequence[Sequence[str]], label: str) -> None:
    """An amount like 100,000 without quotes pushes its row out beyond the headings."""
    headings = [fields for fields in rows if sum(bool(re.search("[A-Za-z]{3}", field)) for field in fields) > 1]
    width = max(map(len, headings), default=None)
    for line, fields in enumerate(rows, 1):
        if width and any(fields[width:]) and _UNQUOTED_THOUSANDS.search(",".join(fields)):
            remedy = 'Put quotes around a number that has commas: "100,000".'
            raise refuse(f"row {line} has more fields than the headings", remedy, label)
