"""Factors at a limit or a pair that lies between known ones."""

import itertools
from collections.abc import Collection, Mapping, Sequence

from ilfkit.plugin_api.pairs import Limit, Pair, is_within, only_pairs


def interpolated(limit: float | Pair, factors: Mapping[Limit, float]) -> float | None:
    shares = between(limit, factors)
    if shares is None:
        return None
    return sum(share * factors[known] for known, share in shares.items())


def between(limit: float | Pair, known: Collection[Limit]) -> dict[Limit, float] | None:
    """The known limits that this one lies between, each with its share in a straight line. None if there are none.

    A pair lies among the corners of a rectangle, which may have no width, or else on the line between two others.
    """
    if not isinstance(limit, Pair):
        singles = [size for size in known if isinstance(size, int)]
        return dict(_shares(limit, singles).items()) or None
    if limit in known:
        return {limit: 1.0}
    pairs = only_pairs(known)
    lower = [pair for pair in pairs if is_within(pair, limit)]
    higher = [pair for pair in pairs if is_within(limit, pair)]
    for lowest, highest in sorted(itertools.product(lower, higher), key=lambda ends: _extent(limit, *ends)):
        corners = _corners(limit, lowest, highest)
        if not all(corner in known for corner in corners):
            corners = _on_line(limit, lowest, highest)
        if corners:
            return corners
    return None


def _shares(size: float, known: Sequence[int]) -> dict[int, float]:
    below = max((other for other in known if other <= size), default=None)
    above = min((other for other in known if other >= size), default=None)
    if below is None or above is None:
        return {}
    if below == above:
        return {below: 1.0}
    share_above = (size - below) / (above - below)
    return {below: 1 - share_above, above: share_above}


def _corners(pair: Pair, lowest: Pair, highest: Pair) -> dict[Limit, float]:
    corners: dict[Limit, float] = {}
    for limit, along_limits in _shares(pair.limit, [lowest.limit, highest.limit]).items():
        for aggregate, along_aggregates in _shares(pair.aggregate, [lowest.aggregate, highest.aggregate]).items():
            corners[Pair(limit, aggregate)] = along_limits * along_aggregates
    return corners


def _on_line(pair: Pair, lowest: Pair, highest: Pair) -> dict[Limit, float]:
    """As 750/1500 is between 500/1000 and 1000/2000. Empty if the pair is off that line."""
    across = highest.limit - lowest.limit
    up = highest.aggregate - lowest.aggregate
    if (pair.limit - lowest.limit) * up != (pair.aggregate - lowest.aggregate) * across:
        return {}
    share_above = (sum(pair) - sum(lowest)) / (across + up)
    return {lowest: 1 - share_above, highest: share_above}


def _extent(pair: Pair, lowest: Pair, highest: Pair) -> tuple[bool, float]:
    """Neighbours that share a limit with the pair are best, and then the nearest."""
    across = highest.limit / lowest.limit if lowest.limit < pair.limit < highest.limit else 1
    up = highest.aggregate / lowest.aggregate if lowest.aggregate < pair.aggregate < highest.aggregate else 1
    return across > 1 and up > 1, across * up
