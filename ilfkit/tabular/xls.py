"""Reads the sheets of an Excel 97-2003 workbook."""

import io
import struct
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import polars as pl
import xlrd

from ilfkit import size_limits
from ilfkit.plugin_api.errors import refuse
from ilfkit.tabular.cells import UNCALCULATED
from ilfkit.tabular.grid import ERROR, Cell, Grid, Merge, Workbook
from ilfkit.tabular.header import SEARCHED_ROWS, Row
from ilfkit.tabular.numbers import cell_text

# The kinds of record that show which cells are formulas, which xlrd doesn't tell.
_FORMULA = 0x0006
_SHEET_END = 0x000A
_SHEET_ENTRY = 0x0085
_SUBSTREAM_START = 0x0809


class Xls(Workbook):
    kind = "xls"
    damage = (Exception,)  # xlrd meets a damaged file with whatever error comes first

    def __init__(self, data: bytes, label: str) -> None:
        self._label = label
        self._cells_allowed = size_limits.WORKBOOK_CELLS
        self._book = xlrd.open_workbook(
            file_contents=data,
            logfile=io.StringIO(),
            formatting_info=True,  # for merged cells and hidden rows
            on_demand=True,
            ragged_rows=True,
        )
        self.names: list[str] = self._book.sheet_names()
        self.hidden_sheets: set[str] = set()
        self.from_1904 = bool(self._book.datemode)

    def top_rows(self, name: str) -> Sequence[Row]:
        sheet = self._book.sheet_by_name(name)
        rows = [[self._text(cell) for cell in sheet.row(row)] for row in _filled_rows(sheet)[:SEARCHED_ROWS]]
        self._book.unload_sheet(name)
        return rows

    def grid(self, name: str) -> Grid:
        sheet = self._book.sheet_by_name(name)
        if sheet.visibility:
            self.hidden_sheets.add(name)
        rows = _filled_rows(sheet)
        self._cells_allowed -= len(rows) * sheet.ncols
        if self._cells_allowed < 0:
            message = f"has more than the limit of {size_limits.WORKBOOK_CELLS:,} cells"
            raise refuse(message, "Keep only the columns needed, or save the table as CSV.", self._label)
        columns = {}
        for column in range(sheet.ncols):
            texts = [self._text(sheet.cell(row, column)) if column < sheet.row_len(row) else None for row in rows]
            columns[str(column)] = pl.Series(texts, dtype=pl.String)
        grid = Grid(
            cells=pl.DataFrame(columns),
            rows=np.array(rows, np.intp),
            columns=range(sheet.ncols),
            merges=[Merge(Cell(top, left), Cell(end - 1, right - 1)) for top, end, left, right in sheet.merged_cells],
            hidden_rows=[row for row, info in sheet.rowinfo_map.items() if info.hidden],
        )
        formulas = list(self._formulas(name))
        is_calculated = any(sheet.cell_value(*cell) not in (0, "") for cell in formulas)
        self._book.unload_sheet(name)
        return grid if is_calculated else grid.marked(formulas, UNCALCULATED)

    def _text(self, cell: Any) -> str | None:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return ERROR
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return "true" if cell.value else "false"
        if cell.ctype == xlrd.XL_CELL_DATE:
            try:
                return str(xlrd.xldate_as_datetime(cell.value, self._book.datemode))
            except (OverflowError, ValueError):  # Excel shows ##### too
                return ERROR
        return cell_text(cell.value) or None

    def _formulas(self, name: str) -> Iterator[Cell]:
        start = self._book.base
        entries = [data for kind, data in self._records(start) if kind == _SHEET_ENTRY]
        offsets = [struct.unpack_from("<i", data)[0] for data in entries if data[5] == 0]  # not charts or macros
        for kind, data in self._records(start + offsets[self.names.index(name)]):
            if kind == _FORMULA:
                yield Cell(*struct.unpack_from("<HH", data))

    def _records(self, position: int) -> Iterator[tuple[int, bytes]]:
        """The kind and the data of each record of the part that starts here. A chart is a part within a sheet."""
        depth = 0
        while True:
            kind, length = struct.unpack_from("<HH", self._book.mem, position)
            position += 4 + length
            depth += (kind == _SUBSTREAM_START) - (kind == _SHEET_END)
            if depth <= 0:
                return
            yield kind, self._book.mem[position - length : position]


def _filled_rows(sheet: Any) -> list[int]:
    nothing = {xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK}
    return [row for row in range(sheet.nrows) if not nothing.issuperset(sheet.row_types(row))]
