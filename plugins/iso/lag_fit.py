"""The maximum likelihood estimate of the lag ratios R1, R2 and R3."""

import attrs
import numpy as np
import numpy.typing as npt

from ilfkit import Array, LagCounts, OptionError

HIGHEST_R3 = 0.95


def fit_lag_ratios(lags: LagCounts) -> tuple[float, float, float]:
    likelihood = lag_likelihood(lags)
    all_ones = np.zeros(3)  # the search is over the ratios' logarithms, in which the likelihood is concave
    if not is_determined(likelihood):
        remedy = 'Widen the windows to show lags 1 to 4, or use model = "declared" or "none".'
        raise OptionError("model", "the claims' years show too few lags to estimate R1, R2 and R3", remedy)

    log_ratios = maximize(likelihood, all_ones, free=3)
    if log_ratios[2] > np.log(HIGHEST_R3):
        r3_at_its_bound = np.array([0, 0, np.log(HIGHEST_R3)])
        log_ratios = maximize(likelihood, r3_at_its_bound, free=2)
    r1, r2, r3 = np.exp(log_ratios).tolist()
    return r1, r2, r3


@attrs.frozen(eq=False)
class LagLikelihood:
    """Each claim contributes the chance of its lag, among the lags that the window can show for its accident year."""

    #: [accident year, lag]
    counts: Array
    visible: npt.NDArray[np.bool_]
    #: [lag, ratio]: the power of each ratio in that lag's expected count.
    powers: Array

    def log_chances(self, log_ratios: Array) -> Array:
        """[accident year, lag]: a lag's expected count over the sum of the visible ones, as a logarithm."""
        log_expected = np.where(self.visible, self.powers @ log_ratios, -1e300)
        log_expected -= log_expected.max(axis=1, keepdims=True)  # so that exp can't overflow
        log_total = np.log(np.exp(log_expected).sum(axis=1, keepdims=True))
        return np.asarray(log_expected - log_total)

    def height(self, log_chances: Array) -> float:
        """The log likelihood."""
        return float((self.counts * log_chances)[self.visible].sum())

    def gradient_and_information(self, log_chances: Array) -> tuple[Array, Array]:
        """Its slope and its downward curvature, by the logarithms of the ratios."""
        chances = np.exp(log_chances)
        claims_by_year = self.counts.sum(axis=1)
        actual_by_lag = self.counts.sum(axis=0)
        expected_by_lag = claims_by_year @ chances
        gradient = (actual_by_lag - expected_by_lag) @ self.powers

        # The information is the covariance of the powers within an accident year, summed over the claims.
        mean_powers = chances @ self.powers
        mean_of_products = (self.powers.T * expected_by_lag) @ self.powers
        product_of_means = (mean_powers.T * claims_by_year) @ mean_powers
        return gradient, mean_of_products - product_of_means


def lag_likelihood(lags: LagCounts) -> LagLikelihood:
    # Expected counts stand as 1, R1, R1 R2, R1 R2 R3, R1 R2 R3^2, ...
    lag = np.arange(1, lags.counts.shape[1] + 1)
    power_of_r1 = np.where(lag >= 2, 1, 0)
    power_of_r2 = np.where(lag >= 3, 1, 0)
    power_of_r3 = np.maximum(lag - 3, 0)
    powers = np.column_stack([power_of_r1, power_of_r2, power_of_r3]).astype(float)
    has_claims = lags.counts.sum(axis=1) > 0
    return LagLikelihood(lags.counts[has_claims], lags.visible[has_claims], powers)


def is_determined(likelihood: LagLikelihood) -> bool:
    """A ratio that the window can't show leaves the likelihood flat in one direction."""
    ratios = likelihood.powers.shape[1]
    _, information = likelihood.gradient_and_information(likelihood.log_chances(np.zeros(ratios)))
    least_curvature = np.linalg.eigvalsh(information)[0]
    return bool(least_curvature > 1e-8 * likelihood.counts.sum())


def maximize(likelihood: LagLikelihood, log_ratios: Array, free: int) -> Array:
    """Newton's method on the first `free` ratios."""
    ridge = 1e-10 * np.eye(free)  # keeps the information solvable
    log_chances = likelihood.log_chances(log_ratios)
    height = likelihood.height(log_chances)
    for _ in range(200):
        gradient, information = likelihood.gradient_and_information(log_chances)
        step = np.zeros(len(log_ratios))
        step[:free] = np.linalg.solve(information[:free, :free] + ridge, gradient[:free])
        if gradient @ step < 1e-8:  # also ends the walk of an empty lag's ratio towards zero
            return np.asarray(log_ratios + step.clip(-1, 1))

        # A full step can overshoot, so it is cut to a length of 2 and then halved until the likelihood doesn't fall.
        step /= max(1, np.abs(step).max() / 2)
        least_height = height - 1e-12 * abs(height)
        while True:
            log_chances = likelihood.log_chances(log_ratios + step)
            height = likelihood.height(log_chances)
            if not height < least_height:
                break
            step /= 2
        log_ratios = log_ratios + step
    return log_ratios
