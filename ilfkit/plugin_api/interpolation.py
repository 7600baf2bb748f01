"""Factors at a limit or a pair that lies between known ones."""

import itertools
from collections.abc import Collection, Mapping
from typing import TypeVar

from ilfkit.plugin_api.cover import Cover

Size = TypeVar("Size", bound=float)


def interpolated(limit: Cover, factors: Mapping[Cover, float]) -> float | None:
    shares = between(limit, factors)
    if shares is None:
        return None
    return sum(share * factors[known] for known, share in shares.items())


def between(limit: Cover, known: Collection[Cover]) -> dict[Cover, float] | None:
    """The known limits that this one lies between, each with its share in a straight line. None if there are none.

    A pair lies among the corners of a rectangle, which may have no width, or else on the line between two others.
    """
    if limit in known:
        return {limit: 1.0}
    of_its_kind = [cover for cover in known if bool(cover.aggregate) == bool(limit.aggregate)]
    lower = [cover for cover in of_its_kind if cover.is_within(limit)]
    higher = [cover for cover in of_its_kind if limit.is_within(cover)]
    if lower and higher and not limit.aggregate:
        return _corners(limit, max(lower), min(higher))
    for lowest, highest in sorted(itertools.product(lower, higher), key=lambda ends: _extent(limit, *ends)):
        corners = _corners(limit, lowest, highest)
        if not all(corner in known for corner in corners):
            corners = _on_line(limit, lowest, highest)
        if corners:
            return corners
    return None


def _shares(size: float, below: Size, above: Size) -> dict[Size, float]:
    if size in (below, above):
        return {below if size == below else above: 1.0}
    share_above = (size - below) / (above - below)
    return {below: 1 - share_above, above: share_above}


def _corners(pair: Cover, lowest: Cover, highest: Cover) -> dict[Cover, float]:
    corners: dict[Cover, float] = {}
    for limit, along_limits in _shares(pair.limit, lowest.limit, highest.limit).items():
        for aggregate, along_aggregates in _shares(pair.aggregate, lowest.aggregate, highest.aggregate).items():
            corners[pair._replace(limit=limit, aggregate=aggregate)] = along_limits * along_aggregates
    return corners


def _on_line(pair: Cover, lowest: Cover, highest: Cover) -> dict[Cover, float]:
    """As 750/1500 is between 500/1000 and 1000/2000. Empty if the pair is off that line."""
    across = highest.limit - lowest.limit
    up = highest.aggregate - lowest.aggregate
    if (pair.limit - lowest.limit) * up != (pair.aggregate - lowest.aggregate) * across:
        return {}
    share_above = (sum(pair) - sum(lowest)) / (across + up)
    return {lowest: 1 - share_above, highest: share_above}


def _extent(pair: Cover, lowest: Cover, highest: Cover) -> tuple[bool, float]:
    """Neighbours that share a limit with the pair are best, and then the nearest."""
    across = highest.limit / lowest.limit if lowest.limit < pair.limit < highest.limit else 1
    up = highest.aggregate / lowest.aggregate if lowest.aggregate < pair.aggregate < highest.aggregate else 1
    return across > 1 and up > 1, across * up
