"""LAS(L, A) = E[min(S, A)] / E[N], where S is the sum of N claims, each limited to L.

A pair's own two limits choose its grid, which is refined until the bound on its error is within the tolerance.
"""

import numpy as np

from ilfkit.plugin_api.numerics import Array
from ilfkit.plugin_api.values import Flags, Indices
from ilfkit.pricing.compound_grid import EPSILON, Count, ImpossibleCurve, Las, Pgf, bracket

#: No figure is further than this share from the true one.
TOLERANCE = 1e-5

#: An aggregate that is shown to take less than this share off the LAS takes nothing off.
_NEGLIGIBLE = TOLERANCE / 10
#: The grids that are tried, by their numbers of points.
_POINTS = (2**9, 2**11, 2**13, 2**15, 2**17, 2**19, 2**21)

_TOO_COARSE = f"even a grid of {_POINTS[-1]:,} claim sizes leaves its cost uncertain by more than {TOLERANCE:.3%}"
_TOO_NOISY = f"the claim count's probabilities have too few reliable digits to give its cost within {TOLERANCE:.3%}"
_IMPOSSIBLE = "the severity curve's LAS doesn't rise ever more slowly up to its first limit, as that of any claims does"


class Unvouched(Exception):
    """The error at a pair can't be shown to be within the tolerance."""

    def __init__(self, index: int, reason: str) -> None:
        super().__init__(index, reason)
        self.index = index
        self.reason = reason


def pair_las(las: Las, pgf: Pgf, mean: float, limits: Array, aggregates: Array) -> Array:
    """One figure for each limit and the aggregate beside it. `las` is that of one claim, at positive sizes."""
    count = Count(pgf, mean)
    aggregates = np.asarray(aggregates, dtype=float)
    limits = np.minimum(limits, aggregates)  # no one claim is paid more than the aggregate
    single = las(limits)
    figures = np.array(single, dtype=float)
    may_bind = ~_seldom_shared(count, single, aggregates)

    for limit in sorted(set(limits[may_bind].tolist())):
        pairs = np.flatnonzero(limits == limit)
        pairs = pairs[np.argsort(aggregates[pairs])]
        try:
            binding = pairs[may_bind[pairs]]
            figures[binding] = _at_limit(las, count, limit, single[pairs[0]], aggregates[binding], binding)
        except ImpossibleCurve:
            raise Unvouched(int(pairs[0]), _IMPOSSIBLE) from None
        # The true figures rise with the aggregate, so this keeps each within the tolerance.
        figures[pairs] = np.maximum.accumulate(figures[pairs])
    return np.asarray(np.minimum(figures, single))


def _seldom_shared(count: Count, single: Array, aggregates: Array) -> Flags:
    """Whether claims so seldom share the aggregate that it takes nothing off, as with one claimant.

    At worst each claim is nothing or the whole aggregate. Then only the first whole one is paid.
    """
    # A higher chance is a worse case still, and keeps clear of float noise.
    least_chance = max(10 * count.noise / count.mean / _NEGLIGIBLE, EPSILON)
    chance_of_nothing = 1 - np.minimum(np.maximum(single / aggregates, least_chance), 1)
    chance_of_any = 1 - count.pgf(chance_of_nothing.astype(complex)).real
    expected_claims = count.mean * (1 - chance_of_nothing)
    share_paid = (chance_of_any - count.noise) / expected_claims
    return np.asarray((share_paid >= 1 - _NEGLIGIBLE) | (single <= 0))


def _at_limit(las: Las, count: Count, limit: float, single: float, aggregates: Array, indices: Indices) -> Array:
    figures = np.full(len(aggregates), single)
    in_reach = ~_out_of_reach(las, count, limit, single, aggregates)
    # A span of the limit times a power of 4 puts the limit on the grid, and lets aggregates share a transform.
    powers = np.maximum(np.ceil(np.log2(aggregates / limit) / 2), 1)
    for power in sorted(set(powers[in_reach].tolist())):
        sharing = in_reach & (powers == power)
        figures[sharing] = _refined(las, count, limit, aggregates[sharing], limit * 4**power, indices[sharing])
    figures = np.minimum(figures, aggregates / count.mean)
    return np.where(figures >= single * (1 - _NEGLIGIBLE), single, figures)


def _out_of_reach(las: Las, count: Count, limit: float, single: float, aggregates: Array) -> Flags:
    """Whether each aggregate is above one that already takes nothing off."""
    far = 100 * (limit + count.mean * single)
    beyond = aggregates > far
    if not beyond.any():
        return beyond
    at_far = bracket(las, count, limit, np.array([far]), 4 * far, _POINTS[1])
    return np.asarray(beyond & (at_far.low - at_far.noise >= single * (1 - _NEGLIGIBLE)))


def _refined(las: Las, count: Count, limit: float, aggregates: Array, span: float, indices: Indices) -> Array:
    """Each figure, from the first grid that vouches for it."""
    figures = np.zeros(len(aggregates))
    waiting = np.arange(len(aggregates))
    for points in _POINTS:
        on_grid = bracket(las, count, limit, aggregates[waiting], span, points)
        allowed = (TOLERANCE - _NEGLIGIBLE) * on_grid.low
        hopeless = ~(on_grid.noise <= TOLERANCE * (on_grid.low + on_grid.spread))  # no finer grid has less noise
        if hopeless.any():
            raise Unvouched(int(indices[waiting[hopeless][0]]), _TOO_NOISY)
        figures[waiting] = on_grid.estimate
        waiting = waiting[on_grid.error > allowed]
        if not len(waiting):
            return figures
    raise Unvouched(int(indices[waiting[0]]), _TOO_COARSE)
