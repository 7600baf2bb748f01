"""Warnings of columns that a filing doesn't use, though leaving them out may bias the factors."""

import difflib
import re
import typing
from collections.abc import Iterator

from ilfkit.claims.columns import ACCIDENT, CLAIM_NUMBER_HEADERS, PAYMENT
from ilfkit.filing.data_sections import ColumnName
from ilfkit.tabular.blocks import Block
from ilfkit.tabular.cells import BLANKS, as_text
from ilfkit.tabular.header import Header
from ilfkit.tabular.text import excerpt, fold

_USUAL_NAMES = {
    "policy_limit": ("limit", "limits", "occurrence limit", "pol limit", "csl"),
    "attachment": ("attachment point", "attach", "retention", "sir", "deductible"),
    "accident_date": ("loss date", "date of loss", "acc date", "dol"),
    "payment_date": ("paid date", "date paid", "settlement date", "closed date", "close date"),
    "table": ("ilf table", "table name"),
    "state": ("st", "state code", "risk state"),
    "occurrence_id": ("occurrence", "occurrence number", "occurrence no"),
    "reserve": ("reserves", "case reserve", "outstanding"),
    "count": ("claim count", "claims", "occurrences", "n"),
}
# Without its limits, every capped claim is taken for a whole one, so any hint of them counts.
_LIMIT = re.compile(r"limit|\b(lim|lmt|csl)\b")
_OPEN = "^(o$|(re-?)?open|pending)"


def near_misses(header: Header) -> Iterator[str]:
    """Headers that look like a column which the table would otherwise lack."""
    present = set(header.positions)
    for group in (ACCIDENT, PAYMENT):
        if present.intersection(group):  # one column for a time is enough
            present.update(group)
    meanings = {}
    for column in typing.get_args(ColumnName):
        if column not in present:
            for spelling in (fold(column), *_USUAL_NAMES.get(column, ())):
                meanings[spelling] = column
    for text in header.unused:
        spelling = "limit" if _LIMIT.search(fold(text)) else fold(text)[:100]
        for near in difflib.get_close_matches(spelling, meanings, n=1, cutoff=0.86):
            column = meanings[near]
            yield f'column "{excerpt(text)}" isn\'t used. If it is the {column}, {_naming(column, text)}'


def telling_cells(block: Block) -> Iterator[str]:
    """Signs that rows are payments and not occurrences, or that some claims are still open."""
    used = block.header.positions
    for text, position in block.header.watched.items():
        cells = as_text(block.cells.to_series(position)).str.strip_chars().str.to_lowercase()
        cells = cells.filter(~cells.is_in(BLANKS))
        if fold(text) in CLAIM_NUMBER_HEADERS:
            if "occurrence_id" not in used and cells.n_unique() < len(cells):
                yield (
                    f'some rows share a "{excerpt(text)}", yet each counts as an occurrence. '
                    f"If they are payments of one, {_naming('occurrence_id', text)}"
                )
        elif "reserve" not in used and cells.str.contains(_OPEN).any():
            yield (
                f'"{excerpt(text)}" shows open claims, yet every row counts as settled. '
                "Remove those rows, or add a reserve column."
            )


def _naming(column: str, header: str) -> str:
    return f'say so under [claims]: columns = {{ {column} = "{excerpt(header)}" }}.'
