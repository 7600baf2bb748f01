"""Rounding, integration and least squares."""

from collections.abc import Callable

import numpy as np
import numpy.typing as npt

Array = npt.NDArray[np.float64]
ComplexArray = npt.NDArray[np.complex128]

#: Decimals beyond the last one kept, after which a difference is float noise and must not decide a tie.
NOISE_DECIMALS = 7

# Six-point Gauss-Legendre rule on (-1, 1), which is symmetric about 0.
_HALF_NODES = np.array([0.2386191860831969, 0.6612093864662645, 0.9324695142031521])
_HALF_WEIGHTS = np.array([0.4679139345726910, 0.3607615730481386, 0.1713244923791704])
_NODES = np.concatenate([-_HALF_NODES, _HALF_NODES])
_WEIGHTS = np.concatenate([_HALF_WEIGHTS, _HALF_WEIGHTS])


def round_half_up(values: npt.ArrayLike, decimals: int) -> Array:
    """Rounds halves away from zero, as a spreadsheet does."""
    numbers = np.asarray(values, dtype=float)
    scale = 10.0**decimals
    noise = 0.5 * 10.0**-NOISE_DECIMALS
    steps = np.floor(np.abs(numbers) * scale + 0.5 + noise)
    return np.asarray(np.sign(numbers) * steps / scale + 0.0)  # adding zero turns -0.0 into 0.0


def rounded(value: float, decimals: int) -> float:
    return float(round_half_up(value, decimals))


def rounded_shares(amounts: npt.ArrayLike, decimals: int) -> list[float]:
    """Return the shares that the `amounts` have of their total, rounded to `decimals` so that they sum to exactly 1."""
    scale = 10**decimals
    exact = np.asarray(amounts, dtype=float) / np.sum(amounts) * scale
    steps = np.floor(exact)
    missing = round(scale - steps.sum())
    by_remainder = np.argsort(steps - exact, kind="stable")
    steps[by_remainder[:missing]] += 1
    return [float(step) / scale for step in steps]


def layer_integrals(function: Callable[[Array], Array], edges: Array) -> Array:
    """The integral between each pair of neighbouring edges, which must be positive."""
    # Over the logarithm of size, in which a curve is smooth.
    logs = np.log(edges)
    half_widths = np.diff(logs)[:, None] / 2
    sizes = np.exp(logs[:-1, None] + half_widths * (1 + _NODES))
    values = np.reshape(function(sizes.ravel()), sizes.shape)
    return np.asarray((values * sizes * half_widths) @ _WEIGHTS)


def integral_to(function: Callable[[Array], Array], limits: Array) -> Array:
    """Return the integral of a bounded `function` of size, from zero to each of the positive `limits`."""
    nearly_zero = limits.min() * 1e-12
    edges = np.union1d(np.geomspace(nearly_zero, limits.max(), 400), limits)
    totals = np.append(0, np.cumsum(layer_integrals(function, edges)))
    return np.asarray(totals[np.searchsorted(edges, limits)])


def least_squares(
    residuals: Callable[[Array], Array],
    start: Array,
    *,
    jacobian: Callable[[Array], Array] | None = None,
    evaluations: int = 400,
) -> Array:
    """Return the parameters with the least sum of squared residuals.

    Args:
        residuals: Gives the residuals for some parameters. There must be no fewer residuals than parameters.
        start: The parameters to start from.
        jacobian: Gives the residuals' derivatives. Without it, they are found numerically.
        evaluations: The most calls of `residuals` that are allowed.
    """
    from scipy.optimize import leastsq  # slow to import, and declared curves never need it

    with np.errstate(all="ignore"):  # trial steps may overflow
        solution = leastsq(residuals, start, Dfun=jacobian, full_output=True, maxfev=evaluations, ftol=1e-9, factor=1)
    return np.asarray(solution[0])
