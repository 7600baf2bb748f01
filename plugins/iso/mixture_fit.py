"""The minimum-distance mixed exponential, which finds its own number of components."""

import functools

import attrs
import numpy as np

from ilfkit import Array, Empirical, least_squares, rounded_shares

_HIGHEST_MEAN = 1e8
_MOST_COMPONENTS = 12
#: The means that the fit starts from: twelve to each power of ten.
_GRID = np.geomspace(1, _HIGHEST_MEAN, 97)
#: Means whose logarithms are this close are neighbours on the grid.
_NEIGHBOURS = 0.25
#: Below this, survival can't show in six-decimal weights, and its relative error would swamp the rest.
_FAINTEST_SURVIVAL = 1e-6
#: With match_las, an error in LAS counts as this many times the same error in survival.
_LAS_IMPORTANCE = 30
#: Makes "the weights sum to 1" all but exact.
_SUM_IMPORTANCE = 1e3


def fit_mixture(empirical: Empirical, match_las: bool) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """Whole-dollar means and six-decimal weights that sum to 1."""
    distance = distance_to(empirical, match_las)
    grid_weights = distance.best_weights(_GRID)
    used = grid_weights > 0
    means, weights = merge_components(_GRID[used], grid_weights[used])
    means = polish_means(distance, means, weights)
    weights = distance.best_weights(means)
    return round_as_printed(means, weights)


def fit_on_grid(empirical: Empirical, match_las: bool) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """The first step alone. The others mostly turn its curve into one with few enough components to print."""
    weights = distance_to(empirical, match_las).best_weights(_GRID)
    used = weights > 0
    shares = weights[used] / weights.sum()
    return tuple(_GRID[used].tolist()), tuple(shares.tolist())


@attrs.frozen(eq=False)
class Distance:
    """A mixture's relative errors, which are linear in its weights.

    There is a row for the survival at each size, then with match_las one for each LAS, and last one for the sum of
    the weights.
    """

    sizes: Array
    match_las: bool
    #: What each row is multiplied by, to make its error relative and give it its importance.
    scale: Array
    #: The data, so multiplied.
    target: Array

    def columns(self, means: Array) -> Array:
        """Each exponential's own value in each row."""
        t = self.sizes[:, None] / means
        rows = [np.exp(-t)]
        if self.match_las:
            rows.append(-np.expm1(-t) * means)
        rows.append(np.ones((1, len(means))))
        return np.asarray(np.concatenate(rows) * self.scale[:, None])

    def slopes(self, means: Array) -> Array:
        """How each column changes with the logarithm of its mean."""
        t = self.sizes[:, None] / means
        survival_slope = t * np.exp(-t)
        rows = [survival_slope]
        if self.match_las:
            rows.append((-np.expm1(-t) - survival_slope) * means)
        rows.append(np.zeros((1, len(means))))
        return np.asarray(np.concatenate(rows) * self.scale[:, None])

    def best_weights(self, means: Array) -> Array:
        """By non-negative least squares, which leaves most means of a fine grid with no weight."""
        from scipy.optimize import nnls  # slow to import

        columns = self.columns(means)
        lengths = np.linalg.norm(columns, axis=0)  # the solver is more exact on columns of one length
        weights, _ = nnls(columns / lengths, self.target, maxiter=100 * len(means))
        return np.asarray(weights / lengths)


def distance_to(empirical: Empirical, match_las: bool) -> Distance:
    survival = empirical.survival
    # Where the claims have run out, a survival of zero is no measure of the error.
    least_survival = survival[survival > 0].min(initial=1)
    floor = max(least_survival, _FAINTEST_SURVIVAL)
    data = [survival]
    scales = [1 / np.maximum(survival, floor)]

    if match_las:
        # Small claims are rarely as smooth as a mixture, and matching their LAS costs accuracy where limits are sold.
        importance = np.where(empirical.boundaries >= empirical.lowest_limit, _LAS_IMPORTANCE, 0)
        data.append(empirical.las)
        scales.append(importance / empirical.las)

    # The last row says that the weights sum to 1.
    scale = np.hstack([*scales, _SUM_IMPORTANCE])
    target = scale * np.hstack([*data, 1])
    return Distance(empirical.boundaries, match_las, scale, target)


def merge_components(means: Array, weights: Array) -> tuple[Array, Array]:
    """Joins neighbours on the grid, which stand for one mean between them, and then the pairs that matter least."""
    log_means = np.log(means).tolist()
    shares = weights.tolist()
    while len(log_means) > 1:
        gaps = np.diff(log_means)
        if gaps.min() <= _NEIGHBOURS:
            lower = int(np.argmin(gaps))
        elif len(log_means) > _MOST_COMPONENTS:
            lower = int(np.argmin(_harm_of_merging(gaps, np.array(shares))))
        else:
            break
        upper = lower + 1
        joint_share = shares[lower] + shares[upper]
        log_means[lower] = (log_means[lower] * shares[lower] + log_means[upper] * shares[upper]) / joint_share
        shares[lower] = joint_share
        del log_means[upper]
        del shares[upper]
    return np.exp(log_means), np.array(shares)


def _harm_of_merging(gaps: Array, weights: Array) -> Array:
    """For each pair of adjacent components: the spread that is lost, relative to the weight from that pair up."""
    lower = weights[:-1]
    upper = weights[1:]
    spread_lost = gaps**2 * lower * upper / (lower + upper)
    weight_from_here_up = np.flip(np.cumsum(np.flip(weights)))
    return np.asarray(spread_lost / weight_from_here_up[:-1])


def polish_means(distance: Distance, means: Array, weights: Array) -> Array:
    """Frees the means from the grid. One at an end of the grid stays there."""
    free = (means > 1.01) & (means < _HIGHEST_MEAN * 0.99)
    unknowns = len(weights) + free.sum()
    if unknowns > len(distance.target):
        return means

    @functools.lru_cache(maxsize=1)  # the solver asks for the slopes where it has just asked for the errors
    def moved(*log_changes: float) -> tuple[Array, Array, Array]:
        """The solver changes the logarithms of the weights, and then of the free means, so all stay positive."""
        weight_changes = np.array(log_changes[: len(weights)]).clip(-30, 30)
        mean_changes = log_changes[len(weights) :]
        new_weights = weights * np.exp(weight_changes)
        new_means = means.copy()
        new_means[free] = (means[free] * np.exp(mean_changes)).clip(1, _HIGHEST_MEAN)
        return new_means, new_weights, distance.columns(new_means)

    def errors(log_changes: Array) -> Array:
        _, new_weights, columns = moved(*log_changes.tolist())
        return columns @ new_weights - distance.target

    def error_slopes(log_changes: Array) -> Array:
        new_means, new_weights, columns = moved(*log_changes.tolist())
        by_weight = columns * new_weights
        by_mean = distance.slopes(new_means) * new_weights
        return np.concatenate([by_weight, by_mean[:, free]], axis=1)

    best_changes = least_squares(errors, np.zeros(unknowns), jacobian=error_slopes, evaluations=25)
    best_means, _, _ = moved(*best_changes.tolist())
    return best_means


def round_as_printed(means: Array, weights: Array) -> tuple[tuple[float, ...], tuple[float, ...]]:
    printed_weights = np.array(rounded_shares(weights, 6))
    kept = printed_weights > 0

    # Rounding changes a light component's weight by much, so its mean moves the other way to make up for it.
    light = kept & (printed_weights < 1e-3) & (means < _HIGHEST_MEAN)
    means = means.copy()
    means[light] *= np.sqrt(weights[light] / printed_weights[light])
    printed_means = np.clip(np.round(means), 1, _HIGHEST_MEAN)

    # Components whose means round to the same dollar become one.
    distinct_means, positions = np.unique(printed_means[kept], return_inverse=True)
    summed_weights = np.bincount(positions, printed_weights[kept]).round(6)
    return tuple(distinct_means.tolist()), tuple(summed_weights.tolist())
