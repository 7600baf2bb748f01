"""A run of a table's rows, as every kind of file hands them over."""

from collections.abc import Generator, Mapping

import attrs
import numpy as np
import polars as pl

from ilfkit.plugin_api.values import Flags, Indices
from ilfkit.tabular.header import Header

ROWS = 125_000
CELLS = 4_000_000

TOO_MANY_FIELDS = "more fields than the header"
STRAY_QUOTE = "a quote that isn't closed properly"
SUBTOTAL = "a total among the data"
HEADING = "title or repeated header"

TEXT = (pl.String, pl.Enum)


@attrs.frozen(eq=False, kw_only=True)
class Block:
    #: The file, and the sheet of a workbook.
    label: str
    header: Header
    #: Every column that was read. The header's positions point into it.
    cells: pl.DataFrame
    lines: Indices
    #: Why a row can't be split into cells, by its position.
    faults: Mapping[int, str] = attrs.Factory(dict)
    #: Whether commas part the fields, which is a sign that they aren't decimal marks.
    commas: bool = False
    #: The share of the file read so far.
    done: float
    #: Whether the table has further columns, which weren't read.
    partial: bool = False
    #: The positions of the rows whose amount is a formula that sums its own column.
    sums: tuple[int, ...] = ()
    warnings: tuple[str, ...] = ()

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
    faults: Mapping[int, str]


Shaped = Generator[tuple[Block, Shape], None, None]


def without_headings(block: Block, shape: Shape) -> Block:
    """Nor has it the rows that are known to be totals."""
    kept = ~(shape.heading | shape.total)
    if kept.all():
        return block
    return attrs.evolve(block, cells=block.cells.filter(kept), lines=block.lines[kept], faults={}, sums=())


def blank(cells: pl.Series) -> Flags:
    if cells.dtype in TEXT:
        cells = cells.cast(pl.String)
        is_blank = cells.is_null().to_numpy(writable=True)
        spaced = ((cells < "!") | (cells > "~")).arg_true()  # comparing is quicker than stripping every cell
        is_blank[spaced.to_numpy()] = (cells.gather(spaced).str.strip_chars() == "").to_numpy()
        return is_blank
    if cells.dtype.is_float():
        return cells.is_nan().fill_null(True).to_numpy()
    return cells.is_null().to_numpy()


def blanks(block: Block, rows: Indices) -> Flags:
    """A row of flags for each of these rows."""
    return np.column_stack([blank(column) for column in block.cells[rows]])
