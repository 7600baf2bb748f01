"""E[min(S, A)] on one grid of sizes, with a bound on its error. S is the sum of N claims, each limited to L.

Each claim moves at random to the grid point below or above it, with the chances that keep its mean. That only spreads
the sum, so the grid's figure is never too high. Since min(s, A) is concave, the figure is too low by no more than the
expected total of the moves where the moved sum reaches A. A second transform gives that total.
"""

from collections.abc import Callable

import attrs
import numpy as np

from ilfkit.plugin_api.numerics import Array, ComplexArray

Las = Callable[[Array], Array]
Pgf = Callable[[ComplexArray], ComplexArray]

EPSILON = float(np.finfo(float).eps)

#: Sums beyond the transform's end wrap around, damped by exp(-_TILT). More tilt would magnify float noise.
_TILT = 18
#: A curve may hold a row of numbers for each size, so it gets no more sizes than this at once.
_BLOCK = 2**15
#: The share of LAS by which float noise may bend a curve the wrong way.
_SLACK = 1e-6


class ImpossibleCurve(Exception):
    """LAS falls, or bends upwards, or rises faster than the limit."""


@attrs.frozen(repr=False)
class Count:
    pgf: Pgf
    mean: float
    #: The float noise in a value of the pgf.
    noise: float = attrs.field()

    @noise.default
    def _measured_noise(self) -> float:
        # Over so short a stretch, a fourth difference leaves nothing but noise.
        step = 2.0 ** -np.ceil(np.log2(1e7 * (1 + self.mean)))
        values = self.pgf(1 - step * np.arange(64, dtype=complex)).real
        roughness = np.abs(np.diff(values, 4)).max() / 4
        return float(EPSILON + roughness + abs(values[0] - 1))


@attrs.frozen(repr=False)
class Bracket:
    """For each aggregate, LAS is from `low` to `low + spread`, give or take `noise`."""

    low: Array
    spread: Array
    noise: Array

    @property
    def estimate(self) -> Array:
        # Where the curve is smooth, the spread is three times the grid's real shortfall.
        return self.low + self.spread / 3

    @property
    def error(self) -> Array:
        return 2 / 3 * self.spread + self.noise


def bracket(las: Las, count: Count, limit: float, aggregates: Array, span: float, points: int) -> Bracket:
    """From a grid of this many points up to `span`, which no aggregate may exceed."""
    step = span / points
    survival, moves = _claim_on_grid(las, limit, step)

    length = 2 * points
    tilt = np.exp(-_TILT / length * np.arange(points))
    one_less_z = -np.expm1(-(_TILT + 2j * np.pi * np.arange(points + 1)) / length)

    def transform(values: Array) -> ComplexArray:
        return np.fft.rfft(values * tilt[: len(values)], length)

    def invert(values: ComplexArray) -> Array:
        return np.asarray(np.fft.irfft(values, length)[:points] / tilt)

    # Working with survival keeps the digits of rare claims, and makes the wrap-around a share of the result.
    of_claim = 1 - one_less_z * transform(survival)
    of_sum = count.pgf(of_claim)
    survival_of_sum = invert((1 - of_sum) / one_less_z)
    limited_sum = step * np.append(0, np.cumsum(survival_of_sum))
    low = np.interp(aggregates, step * np.arange(points + 1), limited_sum) / count.mean

    # One claim's move, with the sum of the other claims, is the pgf's slope in the direction of the moves.
    nudge = 0.01 / span  # within 1% of the slope, however many claims it takes to fill the span
    moves_of_sum = invert((of_sum - count.pgf(of_claim - nudge * transform(moves))) / nudge)
    cells = np.ceil(aggregates / step * (1 - 4 * EPSILON)).astype(int) - 1
    spread = np.abs(moves_of_sum[cells]) / count.mean

    magnified = span / _TILT / tilt[cells]
    float_noise = magnified * (count.noise / count.mean + EPSILON)
    wrap_around = np.exp(-_TILT) * low
    return Bracket(low, spread, float_noise + wrap_around)


def _claim_on_grid(las: Las, limit: float, step: float) -> tuple[Array, Array]:
    """For each cell of the grid: the moved claim's survival, and a bound on the expected move up to the cell's top."""
    cells = int(np.ceil(limit / step))
    sizes = np.minimum(step / 2 * np.arange(1, 2 * cells + 1), limit)
    blocks = [las(sizes[start : start + _BLOCK]) for start in range(0, len(sizes), _BLOCK)]
    costs = np.concatenate([[0], *blocks])

    half_cell_costs = np.diff(costs)
    falls = -np.diff(np.concatenate([[step / 2], half_cell_costs, [0]]))
    if not falls.min() >= -_SLACK * costs[-1]:
        raise ImpossibleCurve

    lower_half = half_cell_costs[0::2]
    upper_half = half_cell_costs[1::2]
    # The move is twice the average height of LAS over its chord, and the height at the middle is above that average.
    return (lower_half + upper_half) / step, lower_half - upper_half
