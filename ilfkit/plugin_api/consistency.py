"""Miccolis' consistency test: factors never fall, and the step per dollar of cover never grows as the limit rises."""

import collections
import itertools
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from ilfkit.plugin_api.cover import Cover


def inconsistent_limits(limits: Iterable[float], factors: Iterable[float], decimals: int) -> list[int]:
    """Return those of the rising `limits` at which the test fails, for `factors` with this many `decimals`."""
    # In whole dollars and whole rounding steps the test is exact.
    dollars = [round(limit) for limit in limits]
    steps = [round(factor * 10**decimals) for factor in factors]

    failures = []
    for n in range(1, len(dollars)):
        rise = steps[n] - steps[n - 1]
        cover = dollars[n] - dollars[n - 1]
        if rise < 0:
            failures.append(dollars[n])
        elif n >= 2:
            rise_before = steps[n - 1] - steps[n - 2]
            cover_before = dollars[n - 1] - dollars[n - 2]
            # rise / cover > rise_before / cover_before, multiplied out
            if rise * cover_before > rise_before * cover:
                failures.append(dollars[n])
    return failures


class Condition(NamedTuple):
    """It holds if the sum of each factor times its coefficient isn't negative."""

    #: The limit that is reported if it fails.
    at: Cover
    coefficients: dict[Cover, int]


def inconsistent_at(factors: Mapping[Cover, float], decimals: int) -> list[Cover]:
    """Where a table of single limits, or of pairs, fails."""
    steps = {limit: round(factor * 10**decimals) for limit, factor in factors.items()}
    failures = set()
    for condition in conditions(sorted(factors)):
        if sum(coefficient * steps[limit] for limit, coefficient in condition.coefficients.items()) < 0:
            failures.add(condition.at)
    return sorted(failures)


def conditions(limits: Sequence[Cover]) -> list[Condition]:
    """The test at these rising limits, in whole numbers.

    Pairs must pass it along each of their limits, and a step in one must be worth no less when the other is higher.
    """
    if not any(limit.aggregate for limit in limits):
        rises = [Condition(high, {low: -1, high: 1}) for low, high in itertools.pairwise(limits)]
        return [*rises, *_concave({round(limit.limit): limit for limit in limits})]

    by_limit: dict[int, dict[int, Cover]] = collections.defaultdict(dict)
    by_aggregate: dict[int, dict[int, Cover]] = collections.defaultdict(dict)
    for pair in limits:
        by_limit[round(pair.limit)][pair.aggregate] = pair
        by_aggregate[pair.aggregate][round(pair.limit)] = pair
    concave = [condition for line in (*by_limit.values(), *by_aggregate.values()) for condition in _concave(line)]
    return [*_rising(limits), *concave, *_reinforcing(by_limit)]


def _concave(line: Mapping[int, Cover]) -> Iterator[Condition]:
    """`line` has each limit by the amount that changes along it."""
    sizes = list(line)
    for low, middle, high in zip(sizes, sizes[1:], sizes[2:], strict=False):
        # The rise per dollar below the middle is at least that above it, multiplied out.
        unit = math.gcd(middle - low, high - middle)
        below = (middle - low) // unit
        above = (high - middle) // unit
        yield Condition(line[high], {line[low]: -above, line[middle]: above + below, line[high]: -below})


def _rising(pairs: Sequence[Cover]) -> Iterator[Condition]:
    """More cover never costs less. That also holds on a page where no two pairs share a limit."""
    for n, pair in enumerate(pairs):
        highest_so_far = 0
        for lower in reversed(pairs[:n]):
            if highest_so_far < lower.aggregate <= pair.aggregate:  # the rest follow from these nearest ones
                highest_so_far = lower.aggregate
                yield Condition(pair, {lower: -1, pair: 1})


def _reinforcing(by_limit: Mapping[int, Mapping[int, Cover]]) -> Iterator[Condition]:
    """A step in the aggregate is worth no less at a higher limit, which is the same as the other way round."""
    rows = list(by_limit.values())
    for lower, higher in itertools.combinations(range(len(rows)), 2):
        shared = [aggregate for aggregate in rows[lower] if aggregate in rows[higher]]
        for low, high in itertools.pairwise(shared):
            follows_from_others = any(low in row and high in row for row in rows[lower + 1 : higher])
            if not follows_from_others:
                corner = rows[higher][high]
                yield Condition(corner, {corner: 1, rows[higher][low]: -1, rows[lower][high]: -1, rows[lower][low]: 1})
