"""Lognormal and Pareto severity."""

from collections.abc import Callable
from typing import Annotated, ClassVar, Self

import attrs
import numpy as np

from ilfkit import Array, Empirical, Finding, Option, OptionError, Usage, ability, least_squares

_MOST_DOLLARS = 10**12
_EXPLANATION = """
FAMILY

The limited average severity is the integral of survival from 0 to the limit. {{ exhibit }} gives the parameters.
{% if estimated %}
Where they are fitted, they minimize the squared logarithmic errors in LAS at the layer boundaries from a thousandth of
the highest limit up to that limit, by choice of this calculation.
{% else %}
They are declared in the filing, not fitted here.
{% endif %}
"""


@attrs.frozen
class Lognormal:
    """The logarithm of severity is normal."""

    name: ClassVar[str] = "lognormal"
    explanation: ClassVar[str] = _EXPLANATION.replace(
        "FAMILY", "Severity is lognormal:\n\n" r"$$ S(x) = 1 - \Phi \left( \frac{\ln x - \mu}{\sigma} \right) $$"
    )

    mu: Annotated[float, Option("The mean of the logarithm", minimum=-30, maximum=30)]
    sigma: Annotated[float, Option("Its standard deviation", minimum=0.01, maximum=10)]

    def survival(self, sizes: Array) -> Array:
        with np.errstate(divide="ignore"):
            return _normal_cdf((self.mu - np.log(sizes)) / self.sigma)

    def las(self, limits: Array) -> Array:
        return self._limited_moment(limits, 1)

    def secm(self, limits: Array) -> Array:
        return self._limited_moment(limits, 2)

    def _limited_moment(self, limits: Array, k: int) -> Array:
        """E[min(X, limit)^k]."""
        with np.errstate(divide="ignore"):
            z = (np.log(limits) - self.mu) / self.sigma
        unlimited_moment = np.exp(k * self.mu + (k * self.sigma) ** 2 / 2)
        from_claims_below = unlimited_moment * _normal_cdf(z - k * self.sigma)
        from_claims_above = limits**k * self.survival(limits)
        return np.asarray(from_claims_below + from_claims_above)

    @classmethod
    def fit(cls, empirical: Empirical) -> "Lognormal":
        def curve(trial: Array) -> "Lognormal":
            mu, log_sigma = trial
            sigma = np.exp(log_sigma)
            return cls(mu=float(np.clip(mu, -30, 30)), sigma=float(np.clip(sigma, 0.01, 10)))

        mean = empirical.las[-1]
        start = np.array([np.log(mean) - 1, 0.5])
        return curve(fit_to_las(curve, start, empirical))

    @ability
    def projected(self, factor: float) -> Self:
        return attrs.evolve(self, mu=self.mu + float(np.log(factor)))

    def las_formula(self) -> str:
        return self._formula(1)

    def secm_formula(self) -> str:
        return self._formula(2)

    def _formula(self, k: int) -> str:
        z = "(LN({x})-{mu})/{sigma}"
        below = f"EXP({k}*{{mu}}+({k}*{{sigma}})^2/2)*_xlfn.NORM.S.DIST({z}-{k}*{{sigma}},TRUE)"
        return f"{below}+{{x}}^{k}*_xlfn.NORM.S.DIST(-{z},TRUE)"


@attrs.frozen
class Pareto:
    """Survival is (theta / (x + theta)) to the power alpha."""

    name: ClassVar[str] = "pareto"
    explanation: ClassVar[str] = _EXPLANATION.replace(
        "FAMILY", "Severity is a shifted Pareto:\n\n" r"$$ S(x) = \left( \frac{\theta}{x + \theta} \right)^{\alpha} $$"
    )

    alpha: Annotated[float, Option("The shape", above=0, maximum=1000)]
    theta: Annotated[float, Option("The scale", minimum=0.001, maximum=_MOST_DOLLARS, unit="dollars")]

    def survival(self, sizes: Array) -> Array:
        return np.exp(-self.alpha * np.log1p(sizes / self.theta))

    def las(self, limits: Array) -> Array:
        return self.theta * self._integral(limits, 1)

    def secm(self, limits: Array) -> Array:
        alpha = self.alpha
        t = limits / self.theta
        closed_form = self._integral(limits, 2) - self._integral(limits, 1)
        # The closed form cancels to nothing for small limits, where the series holds.
        series = t**2 * (1 / 2 - alpha * t * (1 / 3 - (alpha + 1) * t * (1 / 8 - (alpha + 2) * t / 30)))
        is_small = t * (alpha + 1) < 1e-3
        return np.asarray(2 * self.theta**2 * np.where(is_small, series, closed_form))

    def _integral(self, limits: Array, k: int) -> Array:
        """Of u to the power k - 1 - alpha, from 1 to 1 + limit / theta."""
        log_top = np.log1p(limits / self.theta)
        power = k - self.alpha
        if power == 0:
            return log_top
        return np.expm1(power * log_top) / power

    @classmethod
    def fit(cls, empirical: Empirical) -> "Pareto":
        def curve(log_parameters: Array) -> "Pareto":
            lowest = [0.01, 0.001]
            highest = [1000, _MOST_DOLLARS]
            alpha, theta = np.clip(np.exp(log_parameters), lowest, highest).tolist()
            return cls(alpha, theta)

        mean = empirical.las[-1]
        start = np.log([1.5, mean / 2])  # an alpha and a theta that have that mean
        return curve(fit_to_las(curve, start, empirical))

    def cautions(self, usage: Usage) -> list[Finding]:
        if self.alpha <= 1:
            return [Finding("no_finite_mean", f"the Pareto curve has no finite mean (alpha is {self.alpha:.2f}).")]
        return []

    @ability
    def projected(self, factor: float) -> Self:
        return attrs.evolve(self, theta=self.theta * factor)

    def las_formula(self) -> str:
        return f"{{theta}}*{self._formula(1)}"

    def secm_formula(self) -> str:
        return f"2*{{theta}}^2*({self._formula(2)}-{self._formula(1)})"

    def _formula(self, k: int) -> str:
        return f"IF({{alpha}}={k},LN(1+{{x}}/{{theta}}),((1+{{x}}/{{theta}})^({k}-{{alpha}})-1)/({k}-{{alpha}}))"


def _normal_cdf(z: Array) -> Array:
    from scipy.special import ndtr  # slow to import

    return np.asarray(ndtr(z))


def fit_to_las(curve: Callable[[Array], Lognormal | Pareto], start: Array, empirical: Empirical) -> Array:
    """Two parameters can't follow every layer, so they follow the LAS where limits are sold."""
    top = min(empirical.highest_limit, empirical.boundaries[-1])
    used = (empirical.boundaries >= top / 1000) & (empirical.boundaries <= top)
    if used.sum() < 2:
        raise OptionError("model", "one layer is too few to fit two parameters to", "Declare more layers.")
    sizes = empirical.boundaries[used]
    empirical_las = empirical.las[used]

    def log_errors(trial: Array) -> Array:
        return np.asarray(np.log(curve(trial).las(sizes) / empirical_las))

    return least_squares(log_errors, start)
