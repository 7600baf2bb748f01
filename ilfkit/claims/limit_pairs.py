"""Limits written as pairs, like 100/300."""

import re
from typing import NamedTuple

from ilfkit.filing.scalars import parse_dollars

#: A bare number below this is in thousands: 5000/10000 is 5M/10M, and 10000/20000 is in dollars.
_THOUSANDS_BELOW = 10_000
#: A second limit further above the first means that they aren't in one unit, as in 1/2M.
_WIDEST_PAIR = 100


class Pair(NamedTuple):
    first: float
    second: float


def read_pair(text: str) -> Pair | None:
    """In dollars. A third limit, as in 100/300/50, is for property damage. 500 CSL is 500/500."""
    parts = text.split("/")
    single = re.fullmatch(r"(?i)\s*(?:csl\s*(.+)|(.+?)\s*csl)\s*", text)
    if single:
        parts = [single[1] or single[2]] * 2
    if len(parts) not in (2, 3):
        return None
    first, second, *_ = amounts = [parse_dollars(part) for part in parts]
    if not first or not second or None in amounts:
        return None
    if first < _THOUSANDS_BELOW and _is_bare(parts[0]):
        first *= 1000
    if second < first and _is_bare(parts[1]):
        second *= 1000
    return Pair(first, second) if first <= second <= first * _WIDEST_PAIR else None


def _is_bare(amount: str) -> bool:
    return amount.strip()[-1].isdigit()
