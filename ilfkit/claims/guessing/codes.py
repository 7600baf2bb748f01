"""Goes through a whole file for its sheets, and for the codes in its columns."""

import collections
import re
from collections.abc import Mapping
from pathlib import Path

import attrs
import polars as pl

from ilfkit.claims import headers
from ilfkit.claims.codes import is_open
from ilfkit.claims.limit_pairs import read_pair
from ilfkit.tabular.blocks import without_headings
from ilfkit.tabular.cells import BAD, as_text
from ilfkit.tabular.header import Request
from ilfkit.tabular.table import read_table

_CODED = ("table", "policy_limit", "status")
#: With more different words than this for a limit, they aren't codes.
_MOST_UNLIMITED_CODES = 5


@attrs.frozen
class Codes:
    sheets: list[str]
    #: By column, the rows that have each text.
    rows: Mapping[str, Mapping[str, int]]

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


def read_codes(path: Path, columns: Mapping[str, str], sheet: str | None) -> Codes:
    """Without a `sheet`, it reads those that the claims' reader would."""
    request = Request(headers=columns, required=list(columns), amounts=["indemnity"], sheets=[sheet] if sheet else ())
    rows: dict[str, collections.Counter[str]] = {name: collections.Counter() for name in _CODED}
    labels = []
    for block, shape in read_table(path, request):
        labels.append(block.label)
        data = without_headings(block, shape)
        for name in filter(data.has, _CODED):
            texts = as_text(data.column(name)).str.strip_chars()
            rows[name].update(dict(texts.filter(headers.filled(texts)).value_counts().iter_rows()))
    sheets = [label[len(str(path)) + 1 : -1] for label in dict.fromkeys(labels) if label != str(path)]
    return Codes(sheets, rows)
