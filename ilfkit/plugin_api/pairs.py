"""A limit of two parts: occurrence/aggregate, or person/accident."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple


class Pair(NamedTuple):
    #: For each occurrence, or each person.
    limit: int
    #: For all of a policy's occurrences, or all of an accident's persons.
    aggregate: int

    def __format__(self, number_format: str) -> str:
        return f"{self.limit:{number_format}}/{self.aggregate:{number_format}}"

    def __str__(self) -> str:
        return format(self)


#: All the limits of one filing are of one kind.
Limit = int | Pair


def first_of(limit: Limit) -> int:
    return limit.limit if isinstance(limit, Pair) else limit


def aggregate_of(limit: Limit) -> int | None:
    return limit.aggregate if isinstance(limit, Pair) else None


def first_limits(limits: Iterable[Limit]) -> list[int]:
    """Each once, rising."""
    return sorted({first_of(limit) for limit in limits})


def only_pairs(limits: Iterable[Limit]) -> list[Pair]:
    return [limit for limit in limits if isinstance(limit, Pair)]


def by_first_limit(weights: Mapping[Limit, float]) -> dict[int, float]:
    totals: dict[int, float] = {}
    for limit, weight in weights.items():
        totals[first_of(limit)] = totals.get(first_of(limit), 0.0) + weight
    return totals


def between(limit: float | Pair, known: Collection[Limit]) -> dict[Limit, float] | None:
    """The known limits that this one lies between, each with its share in a straight line. None if there are none.

    A pair lies between two that share one of its limits, or else among the four corners of a rectangle.
    """
    if not isinstance(limit, Pair):
        singles = [size for size in known if isinstance(size, int)]
        return dict(_shares(limit, singles).items()) or None
    if limit in known:
        return {limit: 1.0}
    pairs = only_pairs(known)
    rectangles = []
    for lowest in (pair for pair in pairs if is_within(pair, limit)):
        for highest in (pair for pair in pairs if is_within(limit, pair)):
            corners = _corners(limit, lowest, highest)
            if all(corner in known for corner in corners):
                rectangles.append(corners)
    return min(rectangles, key=_extent, default=None)


def is_within(lower: Pair, higher: Pair) -> bool:
    """Whether neither limit of the one is above the other's."""
    return lower.limit <= higher.limit and lower.aggregate <= higher.aggregate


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


def _extent(corners: Mapping[Limit, float]) -> tuple[int, float]:
    """Fewer corners are better, and then nearer ones."""
    lowest, *_ = pairs = only_pairs(corners)
    highest = pairs[-1]
    return len(pairs), (highest.limit / lowest.limit) * (highest.aggregate / lowest.aggregate)


def interpolated(limit: float | Pair, factors: Mapping[Limit, float]) -> float | None:
    shares = between(limit, factors)
    if shares is None:
        return None
    return sum(share * factors[known] for known, share in shares.items())


def highest_pairs(limits: Iterable[Limit]) -> dict[int, Limit]:
    """By first limit, the pair with the highest aggregate. A single limit stands for itself."""
    return {first_of(limit): limit for limit in sorted(limits)}
