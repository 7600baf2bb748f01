"""Goes through a whole file for its sheets, its reserves, and the codes and dates in its columns."""

import collections
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import attrs
import numpy as np
import polars as pl

from ilfkit.claims import headers
from ilfkit.claims.codes import is_open
from ilfkit.claims.limit_pairs import read_pair
from ilfkit.plugin_api.errors import InputError
from ilfkit.plugin_api.numerics import Array
from ilfkit.tabular.blocks import Block, without_headings
from ilfkit.tabular.cells import BAD, as_text
from ilfkit.tabular.header import Request
from ilfkit.tabular.table import read_table

_CODED = (
    "table",
    "policy_limit",
    "status",
    "valued",
    "accident_date",
    "accident_year",
    "report_date",
    "close_date",
    "payment_date",
)
#: With more different words than this for a limit, they aren't codes.
_MOST_UNLIMITED_CODES = 5


@attrs.frozen
class Codes:
    sheets: list[str]
    #: By column, the rows that have each text.
    rows: Mapping[str, Mapping[str, int]]
    has_reserves: bool

    @classmethod
    def joined(cls, files: Sequence["Codes"]) -> "Codes":
        """One list of sheets must serve every file, so sheets that differ are left to the claims' reader."""
        rows: dict[str, collections.Counter[str]] = {name: collections.Counter() for name in _CODED}
        for file in files:
            for name, texts in file.rows.items():
                rows[name].update(texts)
        sheets = files[0].sheets if all(file.sheets == files[0].sheets for file in files) else []
        return cls(sheets, rows, any(file.has_reserves for file in files))

    def days(self, column: str) -> Array:
        """The different days in a column of dates, in order."""
        if not self.rows[column]:
            return np.empty(0)
        days = headers.as_days(pl.Series(list(self.rows[column])))
        return np.unique(days[np.isfinite(days)])

    @property
    def has_pairs(self) -> bool:
        return any(map(read_pair, self.rows["policy_limit"]))

    @property
    def unlimited(self) -> list[float | str]:
        """What stands in the limit column, but is no limit."""
        texts = [text for text in self.rows["policy_limit"] if "/" not in text and not text.startswith("#")]
        limits = headers.as_limits(pl.Series(texts, dtype=pl.String)).tolist()
        codes: set[float | str] = set()
        for text, limit in zip(texts, limits, strict=True):
            if BAD < limit <= 0:
                codes.add(int(limit))
            elif limit == BAD and not re.search(r"\d", text):  # 100-300 is a limit that we can't read
                codes.add(text)
        return sorted(codes, key=str) if len(codes) <= _MOST_UNLIMITED_CODES else []

    @property
    def knows_statuses(self) -> bool:
        statuses = self.rows["status"]
        return sum(rows for text, rows in statuses.items() if is_open(text) is not None) > sum(statuses.values()) / 2

    @property
    def unknown_statuses(self) -> list[str]:
        return sorted(text for text in self.rows["status"] if is_open(text) is None)


def read_codes(path: Path, columns: Mapping[str, str], likeliest_sheet: str | None) -> Codes:
    """It reads the sheets that the claims' reader would, or else the likeliest alone."""
    try:
        return _read_codes(path, columns, [])
    except InputError:
        if likeliest_sheet is None:
            raise
        return _read_codes(path, columns, [likeliest_sheet])


def data_blocks(path: Path, columns: Mapping[str, str], sheets: Sequence[str]) -> Iterator[Block]:
    amount = "indemnity" if "indemnity" in columns else "incurred"
    request = Request(
        headers=columns,
        required=list(columns),
        amounts=[amount],
        sheets=sheets,
        missing_remedy="Give all the claim files the same columns.",
    )
    for block, shape in read_table(path, request):
        yield without_headings(block, shape)


def _read_codes(path: Path, columns: Mapping[str, str], sheets: Sequence[str]) -> Codes:
    rows: dict[str, collections.Counter[str]] = {name: collections.Counter() for name in _CODED}
    labels = []
    has_reserves = False
    for block in data_blocks(path, columns, sheets):
        labels.append(block.label)
        has_reserves = has_reserves or _has_reserves(block)
        for name in filter(block.has, _CODED):
            texts = as_text(block.column(name)).str.strip_chars()
            rows[name].update(dict(texts.filter(headers.filled(texts)).value_counts().iter_rows()))
    sheets_read = [label[len(str(path)) + 1 : -1] for label in dict.fromkeys(labels) if label != str(path)]
    return Codes(sheets_read, rows, has_reserves)


def _has_reserves(block: Block) -> bool:
    if block.has("reserve"):
        return bool((headers.as_amounts(block.column("reserve")) > 0).any())
    if block.has("incurred") and block.has("indemnity"):
        paid = np.fmax(headers.as_amounts(block.column("indemnity")), 0)
        return bool((headers.as_amounts(block.column("incurred")) > paid).any())
    return block.has("incurred")
