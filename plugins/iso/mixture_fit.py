"""The minimum-distance mixed exponential, which finds its own number of components."""

import attrs
import numpy as np

from ilfkit import Array, Empirical, least_squares, rounded_shares

_HIGHEST_MEAN = 1e8
_MOST_COMPONENTS = 12
# Below this, survival can't show in six-decimal weights, and its relative error would swamp the rest.
_FAINTEST = 1e-6
# With match_las, an error in LAS counts as this many times the same error in survival.
_LAS_WEIGHT = 30
# Makes "the weights sum to 1" all but exact.
_SUM_WEIGHT = 1e3


@attrs.frozen(eq=False)
class _Distance:
    """Weighted relative errors, which are linear in the mixture's weights."""

    sizes: Array
    scale: Array
    target: Array
    match_las: bool

    def columns(self, means: Array) -> Array:
        t = self.sizes[:, None] / means
        las = [-np.expm1(-t) * means] if self.match_las else []
        return np.asarray(np.vstack([np.exp(-t), *las, np.ones(len(means))]) * self.scale[:, None])

    def slopes(self, means: Array) -> Array:
        """Of the columns, by the logarithms of the means."""
        t = self.sizes[:, None] / means
        slope = t * np.exp(-t)
        las = [(-np.expm1(-t) - slope) * means] if self.match_las else []
        return np.asarray(np.vstack([slope, *las, np.zeros(len(means))]) * self.scale[:, None])

    def best_weights(self, means: Array) -> tuple[Array, float]:
        from scipy.optimize import nnls  # slow to import

        columns = self.columns(means)
        norms = np.linalg.norm(columns, axis=0)
        weights, miss = nnls(columns / norms, self.target, maxiter=100 * len(means))
        return weights / norms, float(miss)


def fit_mixture(empirical: Empirical, match_las: bool) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """Whole-dollar means and six-decimal weights that sum to 1."""
    sizes, survival = empirical.boundaries, empirical.survival
    # Where the claims have run out, a survival of zero is no measure of the error.
    floor = max(survival[survival > 0].min(initial=1), _FAINTEST)
    # Small claims are rarely as smooth as a mixture, and matching their LAS costs accuracy where limits are sold.
    las_scale = _LAS_WEIGHT * (sizes >= empirical.lowest_limit) / empirical.las
    scale = np.r_[1 / np.maximum(survival, floor), las_scale if match_las else [], _SUM_WEIGHT]
    distance = _Distance(sizes, scale, scale * np.r_[survival, empirical.las if match_las else [], 1], match_las)

    grid = np.geomspace(1, _HIGHEST_MEAN, 97)
    weights = distance.best_weights(grid)[0]
    means = _polished(distance, *_merged(grid[weights > 0], weights[weights > 0]))
    weights = distance.best_weights(means)[0]
    printed = np.array(rounded_shares(weights, 6))
    # A light component keeps its share of the mean when its weight is rounded.
    light = (printed > 0) & (printed < 1e-3) & (means < _HIGHEST_MEAN)
    means[light] *= np.sqrt(weights[light] / printed[light])
    means, which = np.unique(np.clip(np.round(means), 1, _HIGHEST_MEAN)[printed > 0], return_inverse=True)
    return tuple(means.tolist()), tuple(np.bincount(which, printed[printed > 0]).round(6).tolist())


def _merged(means: Array, weights: Array) -> tuple[Array, Array]:
    """Joins neighbours on the grid, which stand for one mean between them, and then the pairs that matter least."""
    logs, shares = np.log(means).tolist(), weights.tolist()
    while len(logs) > 1:
        gaps, low, high = np.diff(logs), np.array(shares[:-1]), np.array(shares[1:])
        if gaps.min() > 0.25 and len(logs) <= _MOST_COMPONENTS:
            break
        n = int(
            np.argmin(
                gaps if gaps.min() <= 0.25 else gaps**2 * low * high / (low + high) / np.cumsum(shares[::-1])[:0:-1]
            )
        )
        logs[n : n + 2] = [(logs[n] * low[n] + logs[n + 1] * high[n]) / (low[n] + high[n])]
        shares[n : n + 2] = [low[n] + high[n]]
    return np.exp(logs), np.array(shares)


def _polished(distance: _Distance, means: Array, weights: Array) -> Array:
    """Frees the means from the grid. One at an end of the grid stays there."""
    free = (means > 1.01) & (means < _HIGHEST_MEAN * 0.99)
    count = len(means)
    if count + free.sum() > len(distance.target):
        return means

    def unpack(logs: Array) -> tuple[Array, Array]:
        moved = means.copy()
        moved[free] = np.clip(means[free] * np.exp(logs[count:]), 1, _HIGHEST_MEAN)
        return moved, weights * np.exp(logs[:count].clip(-30, 30))

    def residuals(logs: Array) -> Array:
        moved, shares = unpack(logs)
        return distance.columns(moved) @ shares - distance.target

    def jacobian(logs: Array) -> Array:
        moved, shares = unpack(logs)
        return np.hstack([distance.columns(moved) * shares, (distance.slopes(moved) * shares)[:, free]])

    return unpack(least_squares(residuals, np.zeros(count + free.sum()), jacobian=jacobian, evaluations=25))[0]
