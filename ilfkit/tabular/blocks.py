"""A run of a table's rows, as every kind of file hands them over."""

import datetime
import enum
import math
from collections.abc import Generator, Mapping
from contextlib import closing

import attrs
import numpy as np
import polars as pl

from ilfkit.plugin_api.findings import Finding
from ilfkit.plugin_api.values import Flags, Indices
from ilfkit.tabular.header import Header

ROWS = 125_000
CELLS = 4_000_000
_FEW_ROWS = 20


class Fault(enum.Enum):
    """Why a row can't be read at all. The value is the wording for a message."""

    TOO_MANY_FIELDS = "more fields than the header"
    STRAY_QUOTE = "a quote that isn't closed properly"
    SUBTOTAL = "a total among the data"


@attrs.frozen(eq=False, kw_only=True)
class Block:
    #: The file, and the sheet of a workbook.
    label: str
    header: Header
    #: Every column that was read. The header's positions point into it.
    cells: pl.DataFrame
    lines: Indices
    #: Why a row can't be split into cells, by its position.
    faults: Mapping[int, Fault] = attrs.Factory(dict)
    #: Whether commas part the fields, which is a sign that they aren't decimal marks.
    commas: bool = False
    #: The share of the file read so far.
    done: float
    #: Whether the table has further columns, which weren't read.
    partial: bool = False
    #: The positions of the rows whose amount is a formula that sums its own column.
    sums: tuple[int, ...] = ()
    #: Their texts leave the file to be named in front of them.
    findings: tuple[Finding, ...] = ()
    #: The date at which all its rows stand, where that is given beside the file's name.
    valued: datetime.date | None = None

    def has(self, name: str) -> bool:
        return name in self.header.positions

    def column(self, name: str) -> pl.Series:
        return self.cells.to_series(self.header.positions[name])


@attrs.frozen(eq=False, kw_only=True)
class Shape:
    """Which of a block's rows aren't data."""

    empty: Flags
    total: Flags
    #: Titles, footers and repeats of the header.
    heading: Flags
    faults: Mapping[int, Fault]


Shaped = Generator[tuple[Block, Shape], None, None]


def first_rows(blocks: Shaped) -> Block | None:
    with closing(blocks):
        return next((block for block, shape in blocks if not shape.empty.all()), None)


def without_headings(block: Block, shape: Shape) -> Block:
    """Nor has it the rows that are known to be totals."""
    kept = ~(shape.heading | shape.total)
    if kept.all():
        return block
    return attrs.evolve(block, cells=block.cells.filter(kept), lines=block.lines[kept], faults={}, sums=())


def blank(cells: pl.Series) -> Flags:
    if cells.dtype == pl.String:
        is_blank = cells.is_null().to_numpy(writable=True)
        spaced = ((cells < "!") | (cells > "~")).arg_true()  # comparing is quicker than stripping every cell
        is_blank[spaced.to_numpy()] = (cells.gather(spaced).str.strip_chars() == "").to_numpy()
        return is_blank
    if cells.dtype.is_float():
        return np.asarray(np.isnan(cells.to_numpy()))
    return cells.is_null().to_numpy() if cells.has_nulls() else np.zeros(len(cells), bool)


def blanks(block: Block, rows: Indices) -> Flags:
    """A row of flags for each of these rows."""
    if len(rows) <= _FEW_ROWS:  # Python is then quicker than a call to polars for each column
        flags = [[_is_blank(cell) for cell in block.cells.row(row)] for row in rows.tolist()]
        return np.array(flags, bool).reshape(len(rows), block.cells.width)
    return np.column_stack([blank(column) for column in block.cells[rows]])


def _is_blank(cell: object) -> bool:
    if isinstance(cell, str):
        return not cell.strip()
    return cell is None or (isinstance(cell, float) and math.isnan(cell))
