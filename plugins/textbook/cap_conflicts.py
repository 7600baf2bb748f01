"""Finds caps that no consistent table can meet together. Factors are counted in whole rounding steps."""

import bisect
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ilfkit import Array, Indication

#: A number of dollars, or a pair of them.
Limit = Any
#: The lowest and the highest factor at a limit.
Bounds = tuple[float, float]
Caps = dict[Limit, Bounds]

#: A share of a factor. It keeps float noise from raising a factor that lies exactly on a straight line.
_NOISE = 1e-14
#: The solver takes this for infinity, which it doesn't accept.
_NO_CAP = 1e20


def conflict_among(caps: Caps, is_impossible: Callable[[Caps], bool]) -> list[Limit]:
    """Return the limits of some caps that can't be met together, with none to spare.

    `is_impossible` must be true of all the caps together.
    """
    needed: Caps = {}
    others = list(caps.items())

    def is_cured_by_lifting(count: int) -> bool:
        return not is_impossible(needed | dict(others[count:]))

    while not is_impossible(needed):
        # The caps are lifted from the lowest limit up. The one whose lifting cures the conflict is part of it.
        count = bisect.bisect_left(range(len(others)), True, lo=1, key=is_cured_by_lifting)
        limit, bounds = others[count - 1]
        needed[limit] = bounds
        others = others[count:]
    return list(needed)


def conflict_without_rounding(indication: Indication, caps: Caps) -> Caps:
    """Widen all the caps alike until unrounded factors can meet them, and return those that needed the widening."""
    from scipy.optimize import linprog  # slow to import

    lowest, highest = ranges(indication, caps)
    test = indication.consistency_matrix()
    each = np.eye(len(lowest))
    # The unknowns are the factors, and then the widening. Each row times them is at most its entry of `most`.
    on_factors = np.vstack([-each, each, -test])
    on_widening = np.append(np.full(2 * len(each), -1), np.zeros(len(test)))
    most = np.concatenate([-lowest, np.minimum(highest, _NO_CAP), np.zeros(len(test))])
    only_widening = np.append(np.zeros(len(each)), 1)
    solution = linprog(only_widening, np.column_stack([on_factors, on_widening]), most)
    if not solution.success:
        return {}
    at_lowest, at_highest, _ = np.split(solution.ineqlin.marginals, [len(each), 2 * len(each)])
    binds = (at_lowest != 0) | (at_highest != 0)
    return {limit: caps[limit] for n, limit in enumerate(indication.filed) if binds[n] and limit in caps}


def ranges(indication: Indication, caps: Caps) -> tuple[Array, Array]:
    """Return the lowest and the highest factor at each filed limit."""
    one = 10**indication.decimals
    bounds = caps | {indication.basic: (one, one)}
    lowest, highest = np.array([bounds.get(limit, (1, math.inf)) for limit in indication.filed], float).T
    return lowest, highest


def ruled_out(indication: Indication, caps: Caps) -> bool:
    """Whether consistency forces some factor above its cap.

    The factors start at their lowest, and are raised only as far as they must be. For single limits that ends in a
    consistent table, so the answer is exact. A grid of pairs has conditions across its lines too, which this ignores.
    """
    factors, highest = ranges(indication, caps)
    lines = _lines(indication)
    while (factors <= highest).all():
        before = factors.copy()
        for positions, sizes in lines:
            factors[positions] = _raised(sizes, factors[positions])
        if (factors == before).all():
            return False
    return True


def _lines(indication: Indication) -> list[tuple[Any, Array]]:
    """The positions of the limits along which factors must be concave, each with the amounts that change along it."""
    if not indication.pairs:
        return [(slice(None), indication.limits)]
    firsts, seconds = np.array(indication.pairs, float).T
    lines = []
    for fixed, changing in ((firsts, seconds), (seconds, firsts)):
        for amount in np.unique(fixed):
            positions = np.flatnonzero(fixed == amount)
            if len(positions) > 1:
                lines.append((positions, changing[positions]))
    return lines


def _raised(sizes: Array, factors: Array) -> Array:
    """No consistent factor is below an earlier one, nor below the straight line between two others."""
    from scipy.optimize import isotonic_regression  # slow to import

    factors = np.maximum.accumulate(factors)
    widths = np.diff(sizes)
    # Pooling the slopes until they fall finds the corners of the lowest concave curve over the factors.
    corners = isotonic_regression(np.diff(factors) / widths, weights=widths, increasing=False).blocks
    curve = np.interp(sizes, sizes[corners], factors[corners])
    return np.maximum(factors, np.ceil(curve * (1 - _NOISE)))
