"""The two limits of a row of claims or policies: in one cell, like 100/300, or in a column each."""

import re
from collections.abc import Callable

import numpy as np
import polars as pl

from ilfkit.config.limits import PairKind, parse_pair
from ilfkit.config.scalars import parse_dollars
from ilfkit.plugin_api.numerics import Array
from ilfkit.tabular.cells import BAD, distinct

_CSL = re.compile(r"(?i)\s*(?:csl\s*(.+)|(.+?)\s*csl)\s*")
_NO_SECOND_LIMIT = re.compile(r"(?i)([^/]+)/\s*(?:unlimited|no limit|none)\s*")
#: A bare limit below this, as in 1/3, is likelier to be in millions than in thousands.
_FEWEST_THOUSANDS = 5
#: A second limit further above the first suggests a slip, unless each has its unit.
_WIDEST_PAIR = 100


def read_pair(text: str) -> tuple[float, float] | None:
    """In dollars. A third limit, as in 100/300/50, is for property damage. 500 CSL is 500/500."""
    parts = _parts(text)
    pair = parse_pair("/".join(parts))
    if pair is None or pair.aggregate < pair.limit:
        return None
    if _NO_SECOND_LIMIT.fullmatch(text):
        return pair.limit, np.inf
    has_units = all(part.strip()[-1].isalpha() for part in parts)
    return (pair.limit, pair.aggregate) if has_units or pair.aggregate <= pair.limit * _WIDEST_PAIR else None


def _parts(text: str) -> list[str]:
    """The texts of the two limits. A lone amount stands for both."""
    lone = _CSL.fullmatch(text) or _NO_SECOND_LIMIT.fullmatch(text)
    if lone:
        return [lone[1] or lone[2]] * 2
    parts = text.split("/")
    if len(parts) == 3 and parse_dollars(parts[2]) is not None:
        parts.pop()
    return parts


def _unit_is_in_doubt(text: str) -> bool:
    """10000/20000 may be 10k/20k or 10M/20M, unless it has a dollar sign."""
    first = _parts(text)[0].strip()
    amount = parse_dollars(first)
    if amount is None or first[-1].isalpha():
        return False
    return amount < _FEWEST_THOUSANDS or (amount == 10_000 and "$" not in first)


def pair_remedy(text: str) -> str | None:
    """For a cell that looks like a pair, but can't be read as one."""
    if read_pair(text) and _unit_is_in_doubt(text):
        return "Write the unit of each limit, like 1M/2M or 10k/20k."
    if re.search(r"\d.*/", text) and not read_pair(text):
        return "Write a pair like 1M/2M, or in thousands like 100/300, with the lower limit first."
    return None


def read_both_limits(
    cells: pl.Series, kind: PairKind, read_singles: Callable[[pl.Series], Array], own_column: Array | None
) -> tuple[Array, Array]:
    """The second is NaN where a row doesn't give it. `own_column` has the second limits, if a column does."""
    texts, text_of_row = distinct(cells)
    first, second = np.array([_limits_in(text) for text in texts], float)[text_of_row].T
    is_single = np.isnan(first)
    singles = read_singles(cells.clone().scatter(np.flatnonzero(~is_single), None))
    first = np.where(is_single, singles, first)

    if own_column is not None:
        disagree = (own_column < second) | (own_column > second)  # neither holds if one is NaN
        second = np.where(np.isnan(second), own_column, second)
        second[disagree] = BAD

    # A single limit holds for the person and the accident alike. It says nothing of an aggregate, unless it is none.
    holds_for_both = np.isnan(second)
    if kind == "occurrence/aggregate":
        holds_for_both &= first == np.inf
    return first, np.where(holds_for_both, first, second)


def _limits_in(text: str) -> tuple[float, float]:
    pair = read_pair(text)
    if pair is None:
        return np.nan, np.nan
    if _unit_is_in_doubt(text):
        return BAD, np.nan
    first, second = pair
    return first, np.nan if _CSL.fullmatch(text) else second
