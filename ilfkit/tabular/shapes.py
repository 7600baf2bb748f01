"""Tells which rows of a table aren't data, as far as their own cells show."""

import re
from collections.abc import Iterable

import attrs
import numpy as np
import polars as pl

from ilfkit.plugin_api.errors import refuse
from ilfkit.plugin_api.values import Flags, Indices
from ilfkit.tabular.blocks import Block, Fault, Shape, Shaped, blank, blanks
from ilfkit.tabular.cells import as_text
from ilfkit.text import excerpt, fold

_TOTAL = r"(?i)^\s*((grand\s+|sub-?\s?)?totals?|sum)(\s*\(.*\))?\s*:?\s*$"
_NUMBER = r"(?i)^[^a-z]*(us\$|usd)?[^a-z]*\d"
_PAGE = re.compile(r"(?i)\bpage:? \d")
_WORDS = re.compile(r"[^\W\d]{2}(:|.*\s\S)")
#: What a title may say of the rows below it, with the columns that would say the same.
_TERMS = {
    re.compile(r"(?i)\b(limits?|csl)\b.*\d|\d.*\b(limits?|csl)\b"): {"policy_limit", "limit"},
    re.compile(r"(?i)\b(attachment|excess of|xs|sir|retention|deductible)\b.*\d"): {"attachment", "deductible"},
}


def shaped(blocks: Iterable[Block]) -> Shaped:
    """One table's blocks. The latest with any data is held back, since the table's last row is special."""
    held: tuple[Block, Shape] | None = None
    for block in blocks:
        shape = _shape(block)
        if (shape.empty | shape.heading).all():
            yield block, shape
            continue
        if held:
            yield _with_totals(*held, is_last=False)
        held = block, shape
    if held:
        yield _with_totals(*held, is_last=True)


def _shape(block: Block) -> Shape:
    """Looks at each row's first filled cell. Nearly always that takes only the first column."""
    height = len(block.lines)
    total = np.zeros(height, bool)
    blank_so_far = np.arange(height)
    for column in block.cells.get_columns()[: block.header.own_width]:
        if column.null_count() == height:
            continue
        cells = column if len(blank_so_far) == height else column.gather(blank_so_far)
        if cells.dtype == pl.String:
            total[blank_so_far] = cells.str.contains(_TOTAL).fill_null(False).to_numpy()
        blank_so_far = blank_so_far[blank(cells)]
        if not len(blank_so_far):
            break
    empty = np.zeros(height, bool)
    empty[blank_so_far] = True
    empty[list(block.faults)] = False
    return Shape(empty=empty, total=total, heading=_headings(block, empty | total), faults=block.faults)


def _with_totals(block: Block, shape: Shape, is_last: bool) -> tuple[Block, Shape]:
    """The table's last row is a total if it says so. Any other is a fault, until it is seen to add up."""
    total = np.zeros_like(shape.total)
    total[list(block.sums)] = True
    if is_last:
        last = np.flatnonzero(~shape.empty & ~shape.heading)[-1]
        total[last] |= shape.total[last]
    others = np.flatnonzero(shape.total & ~total)
    subtotals = {}
    if len(others):
        gapped = others[blanks(block, others).any(axis=1)]  # a full row is data that happens to start with the word
        subtotals = dict.fromkeys(gapped.tolist(), Fault.SUBTOTAL)
    return block, attrs.evolve(shape, total=total, faults={**subtotals, **shape.faults})


def _headings(block: Block, explained: Flags) -> Flags:
    """A heading has no amount, so only rows without a number in that column need a look."""
    heading = np.zeros(len(explained), bool)
    if block.header.amount is None or explained.all():
        return heading
    amounts = block.cells.to_series(block.header.amount)
    if amounts.dtype == pl.String:
        has_number = amounts.str.contains(_NUMBER).fill_null(False).to_numpy()
    else:
        has_number = ~blank(amounts)
    if has_number.all():
        return heading
    doubtful = ~has_number & ~explained
    doubtful[list(block.faults)] = False
    rows = np.flatnonzero(doubtful)
    if len(rows):
        heading[_repeated_headers(block, rows)] = True
        heading[_titles(block, rows, has_number)] = True
    return heading


def _repeated_headers(block: Block, rows: Indices) -> list[int]:
    header = block.header
    assert header.amount is not None
    amount_header = fold(header.texts[header.amount])
    suspect = np.zeros(len(rows), bool)
    for column in block.cells[rows]:
        if column.dtype == pl.String:
            texts = as_text(column)
            spellings = [text for text in texts.drop_nulls().unique() if fold(text) == amount_header]
            suspect |= texts.is_in(spellings).fill_null(False).to_numpy()

    own_columns = [position for position in header.positions.values() if position < header.own_width]
    wanted = [fold(header.texts[position]) for position in own_columns]
    repeats = []
    for row, cells in zip(rows[suspect].tolist(), _texts(block, rows[suspect]), strict=True):
        folded = [fold(cell) for cell in cells]
        if [folded[position] for position in own_columns] == wanted:
            repeats.append(row)
        elif set(folded) >= set(wanted) and len(wanted) > 1:  # to read on would mix the columns up
            remedy = "Give every part of the table the same columns, or each part a file of its own."
            raise refuse("repeats the header in another order", remedy, block.label, int(block.lines[row]))
    return repeats


def _titles(block: Block, rows: Indices, has_number: Flags) -> list[int]:
    if block.header.own_width < 2:
        return []
    filled = ~blanks(block, rows)[:, : block.header.own_width]
    rows = rows[filled.sum(axis=1) <= 3]
    titles = []
    # A word in a column that the rows with amounts leave blank may be meant for all of them.
    is_usually_blank = blanks(block, np.flatnonzero(has_number)[:200]).sum(axis=0) > min(has_number.sum(), 200) / 2
    for row, cells in zip(rows.tolist(), _texts(block, rows), strict=True):
        texts = {position: cell for position, cell in enumerate(cells[: block.header.own_width]) if cell}
        if _is_title(block, texts, is_usually_blank):
            _require_no_terms(block, row, " ".join(texts.values()))
            titles.append(row)
    return titles


def _is_title(block: Block, texts: dict[int, str], is_usually_blank: Flags) -> bool:
    """`texts` are a row's filled cells, by position."""
    if not texts:
        return False
    position, first = next(iter(texts.items()))
    is_used = position in block.header.positions.values()
    if is_used and is_usually_blank[position]:
        return False
    if any(_PAGE.search(text) for text in texts.values()):
        return True
    amount = texts.get(block.header.amount or 0, "")
    if amount and not re.search(r"[^\W\d]:", amount) and not first.endswith(":"):  # "in thousands", or "about 500"
        return False
    if len(texts) > 1:
        return first.endswith(":")
    if _WORDS.search(first):
        return True
    # A single word or number may be all that is left of a claim.
    return not block.partial and not is_used and block.header.own_width > 2


def _require_no_terms(block: Block, row: int, title: str) -> None:
    for term, columns in _TERMS.items():
        if term.search(title) and not columns & set(block.header.positions):
            message = f'the title "{excerpt(title)}" gives terms of the policies below it, which no column in use has'
            remedy = "Put them in a column of their own, and name it under columns. Or remove the titles."
            raise refuse(message, remedy, block.label, int(block.lines[row]))


def _texts(block: Block, rows: Indices) -> list[tuple[str, ...]]:
    columns = [as_text(column).fill_null("").str.strip_chars() for column in block.cells[rows]]
    return pl.DataFrame(columns).rows()
