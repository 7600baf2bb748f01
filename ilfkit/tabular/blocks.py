"""A run of a table's rows, as every kind of file hands them over."""

from collections.abc import Generator, Iterable, Mapping

import attrs
import numpy as np
import polars as pl

from ilfkit.plugin_api.values import Flags, Indices
from ilfkit.tabular.header import Header

ROWS = 125_000

TOO_MANY_FIELDS = "more fields than the header"
STRAY_QUOTE = "a quote that isn't closed properly"
SUBTOTAL = "a total among the data"

_TEXT = (pl.String, pl.Enum)
_TOTAL = r"(?i)^\s*((grand\s+|sub-?\s?)?totals?|sum)(\s*\(.*\))?\s*:?\s*$"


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

    def has(self, name: str) -> bool:
        return name in self.header.positions

    def column(self, name: str) -> pl.Series:
        return self.cells.to_series(self.header.positions[name])


@attrs.frozen(eq=False)
class Shape:
    """Which of a block's rows aren't data."""

    empty: Flags
    total: Flags
    faults: Mapping[int, str]
    #: The position of the table's last row that isn't empty, if this block has it.
    last: int | None = None


Shaped = Generator[tuple[Block, Shape], None, None]


def shaped(blocks: Iterable[Block]) -> Shaped:
    """One table's blocks. The latest with any data is held back, since only the last row can be the total."""
    held: tuple[Block, Shape] | None = None
    for block in blocks:
        shape = _shape(block)
        if shape.empty.all():
            yield block, shape
            continue
        if held:
            yield _with_totals(*held, last=None)
        held = block, shape
    if held:
        yield _with_totals(*held, last=int(np.flatnonzero(~held[1].empty)[-1]))


def _shape(block: Block) -> Shape:
    """Looks at each row's first filled cell. Nearly always that takes only the first column."""
    total, empty = np.zeros(len(block.lines), bool), np.zeros(len(block.lines), bool)
    rest = np.arange(len(block.lines))
    for column in block.cells:
        if _only_names(column):
            rest = rest.compress(column.is_null().to_numpy().take(rest)) if column.has_nulls() else rest[:0]
        else:
            cells = column if len(rest) == len(column) else column.gather(rest)
            if cells.dtype in _TEXT:
                total[rest] = cells.cast(pl.String).str.contains(_TOTAL).fill_null(False).to_numpy()
            rest = rest[_blank(cells)]
        if not len(rest):
            break
    empty[rest] = True
    empty[list(block.faults)] = False
    return Shape(empty, total, block.faults)


def _only_names(cells: pl.Series) -> bool:
    """Whether a column of a few texts has no total and no spaces for a blank, which is quick to tell from those."""
    if isinstance(cells.dtype, pl.Enum):
        texts = cells.dtype.categories
    elif cells.dtype == pl.String and cells.head(200).n_unique() < 50:
        texts = cells.unique()
    else:
        return False
    return not texts.str.contains(rf"^\s*$|{_TOTAL}").any()


def _with_totals(block: Block, shape: Shape, last: int | None) -> tuple[Block, Shape]:
    total, others = np.zeros_like(shape.total), np.flatnonzero(shape.total)
    if last is not None:
        total[last], others = shape.total[last], others[others != last]
    # A full row is data that happens to start with the word.
    subtotals = dict.fromkeys(others[has_gaps(block, others)].tolist(), SUBTOTAL) if len(others) else {}
    return block, Shape(shape.empty, total, {**subtotals, **shape.faults}, last)


def has_gaps(block: Block, rows: Indices) -> Flags:
    return np.asarray(np.any([_blank(column) for column in block.cells[rows]], axis=0))


def _blank(cells: pl.Series) -> Flags:
    if cells.dtype in _TEXT:
        cells = cells.cast(pl.String)
        blank = cells.is_null().to_numpy(writable=True)
        spaced = ((cells < "!") | (cells > "~")).arg_true()  # comparing is quicker than stripping every cell
        blank[spaced.to_numpy()] = (cells.gather(spaced).str.strip_chars() == "").to_numpy()
        return blank
    return (cells.is_nan().fill_null(True) if cells.dtype.is_float() else cells.is_null()).to_numpy()
