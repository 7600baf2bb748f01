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
        block, shape = held
        filled_rows = np.flatnonzero(~shape.empty)
        yield _with_totals(block, shape, last=int(filled_rows[-1]))


def _shape(block: Block) -> Shape:
    """Looks at each row's first filled cell. Nearly always that takes only the first column."""
    height = len(block.lines)
    total = np.zeros(height, bool)
    blank_so_far = np.arange(height)
    for column in block.cells:
        if not _only_names(column):
            cells = column if len(blank_so_far) == height else column.gather(blank_so_far)
            if cells.dtype in _TEXT:
                total[blank_so_far] = cells.cast(pl.String).str.contains(_TOTAL).fill_null(False).to_numpy()
            blank_so_far = blank_so_far[_blank(cells)]
        elif column.has_nulls():
            is_null = column.is_null().to_numpy()
            blank_so_far = blank_so_far.compress(is_null.take(blank_so_far))
        else:
            blank_so_far = np.empty(0, np.intp)
        if not len(blank_so_far):
            break
    empty = np.zeros(height, bool)
    empty[blank_so_far] = True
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
    """Only the table's last row can be its total. Any other that says so is a fault."""
    total = np.zeros_like(shape.total)
    others = np.flatnonzero(shape.total)
    if last is not None:
        total[last] = shape.total[last]
        others = others[others != last]
    subtotals = {}
    if len(others):
        gapped = others[has_gaps(block, others)]  # a full row is data that happens to start with the word
        subtotals = dict.fromkeys(gapped.tolist(), SUBTOTAL)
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
    if cells.dtype.is_float():
        return cells.is_nan().fill_null(True).to_numpy()
    return cells.is_null().to_numpy()
