"""Limits written as pairs in a file of claims or policies, like 100/300."""

import re

import numpy as np
import polars as pl

from ilfkit.filing.limits import WIDEST_PAIR, parse_pair
from ilfkit.filing.scalars import parse_dollars
from ilfkit.plugin_api.numerics import Array
from ilfkit.plugin_api.pairs import Pair
from ilfkit.tabular.cells import distinct


def read_pair(text: str) -> Pair | None:
    """In dollars. A third limit, as in 100/300/50, is for property damage. 500 CSL is 500/500."""
    parts = text.split("/")
    single = re.fullmatch(r"(?i)\s*(?:csl\s*(.+)|(.+?)\s*csl)\s*", text)
    if single:
        parts = [single[1] or single[2]] * 2
    if len(parts) == 3 and parse_dollars(parts[2]) is not None:
        parts.pop()
    pair = parse_pair("/".join(parts))
    if pair is None or pair.aggregate < pair.limit:
        return None
    has_units = all(part.strip()[-1].isalpha() for part in parts)
    return pair if has_units or pair.aggregate <= pair.limit * WIDEST_PAIR else None


def read_pairs(cells: pl.Series) -> tuple[Array, Array]:
    """Each cell's first and second limit, or NaN if it holds no pair."""
    texts, text_of_row = distinct(cells)
    pairs = np.array([read_pair(text) or (np.nan, np.nan) for text in texts], float).reshape(-1, 2)
    first, second = pairs[text_of_row].T
    return first, second
