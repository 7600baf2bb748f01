"""Rounding, integration and least squares, shared by the engine and its own plugins."""

from collections.abc import Callable

import numpy as np
import numpy.typing as npt

Array = npt.NDArray[np.float64]

#: Decimals beyond the last one kept, after which a difference is float noise and must not decide a tie.
NOISE_DECIMALS = 7

# Six-point Gauss-Legendre rule on (-1, 1).
_NODES = np.array([0.2386191860831969, 0.6612093864662645, 0.9324695142031521])
_WEIGHTS = np.array([0.4679139345726910, 0.3607615730481386, 0.1713244923791704])


def round_half_up(values: npt.ArrayLike, decimals: int) -> Array:
    """Rounds halves away from zero, as a spreadsheet does."""
    numbers, scale = np.asarray(values, dtype=float), 10.0**decimals
    steps = np.floor(np.abs(numbers) * scale + 0.5 + 0.5 * 10.0**-NOISE_DECIMALS)
    return np.asarray(np.sign(numbers) * steps / scale + 0.0)  # adding zero turns -0.0 into 0.0


def rounded(value: float, decimals: int) -> float:
    return float(round_half_up(value, decimals))


def printable_shares(amounts: npt.ArrayLike, decimals: int) -> list[float]:
    """Shares with this many decimals that sum to exactly 1, by the largest remainders."""
    exact = np.asarray(amounts, dtype=float) / np.sum(amounts) * 10**decimals
    steps = np.floor(exact)
    steps[np.argsort(steps - exact, kind="stable")[: round(10**decimals - steps.sum())]] += 1
    return [float(step) / 10**decimals for step in steps]


def layer_integrals(function: Callable[[Array], Array], edges: Array) -> Array:
    """The integral between each pair of neighbouring edges, which must be positive."""
    logs = np.log(edges)
    half = np.diff(logs)[:, None] / 2
    sizes = np.exp(logs[:-1, None] + half * (1 + np.r_[-_NODES, _NODES]))
    values = np.reshape(function(sizes.ravel()), sizes.shape)
    return np.asarray((values * sizes * half) @ np.r_[_WEIGHTS, _WEIGHTS])


def integral_to(function: Callable[[Array], Array], limits: Array) -> Array:
    """The integral of a bounded function from zero to each limit."""
    lowest = limits.min() * 1e-12
    edges = np.union1d(np.geomspace(lowest, limits.max(), 400), limits)
    totals = np.r_[0, np.cumsum(layer_integrals(function, edges))]
    return np.asarray(totals[np.searchsorted(edges, limits)])


def least_squares(
    residuals: Callable[[Array], Array],
    start: Array,
    jacobian: Callable[[Array], Array] | None = None,
    evaluations: int = 400,
) -> Array:
    """The parameters with the least sum of squared residuals. Needs no fewer residuals than parameters."""
    from scipy.optimize import leastsq  # slow to import, and declared curves never need it

    with np.errstate(all="ignore"):  # trial steps may overflow
        found = leastsq(residuals, start, Dfun=jacobian, full_output=True, maxfev=evaluations, ftol=1e-9, factor=1)
    return np.asarray(found[0])
