"""Lognormal and Pareto severity."""

from collections.abc import Callable
from typing import Annotated, ClassVar, Self

import attrs
import numpy as np

from ilfkit import Array, Empirical, Option, OptionError, Usage, least_squares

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
            return _normal((self.mu - np.log(sizes)) / self.sigma)

    def las(self, limits: Array) -> Array:
        return self._moment(limits, 1)

    def secm(self, limits: Array) -> Array:
        return self._moment(limits, 2)

    def _moment(self, limits: Array, k: int) -> Array:
        with np.errstate(divide="ignore"):
            below = _normal((np.log(limits) - self.mu) / self.sigma - k * self.sigma)
        return np.asarray(np.exp(k * self.mu + (k * self.sigma) ** 2 / 2) * below + limits**k * self.survival(limits))

    @classmethod
    def fit(cls, empirical: Empirical) -> Self:
        def parameters(free: Array) -> list[float]:
            return [float(np.clip(free[0], -30, 30)), float(np.clip(np.exp(free[1]), 0.01, 10))]

        return cls(*_fitted(cls, parameters, np.array([np.log(empirical.las[-1]) - 1, 0.5]), empirical))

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
        t, a = limits / self.theta, self.alpha
        # The closed form cancels to nothing for small limits, where the series holds.
        series = t**2 * (1 / 2 - a * t * (1 / 3 - (a + 1) * t * (1 / 8 - (a + 2) * t / 30)))
        closed = self._integral(limits, 2) - self._integral(limits, 1)
        return np.asarray(2 * self.theta**2 * np.where(t * (a + 1) < 1e-3, series, closed))

    def _integral(self, limits: Array, k: int) -> Array:
        """Of u to the power k - 1 - alpha, from 1 to 1 + limit / theta."""
        logs, power = np.log1p(limits / self.theta), k - self.alpha
        return np.expm1(power * logs) / power if power else logs

    @classmethod
    def fit(cls, empirical: Empirical) -> Self:
        def parameters(free: Array) -> list[float]:
            return list(np.clip(np.exp(free), [0.01, 0.001], [1000, _MOST_DOLLARS]).tolist())

        return cls(*_fitted(cls, parameters, np.log([1.5, empirical.las[-1] / 2]), empirical))

    def cautions(self, usage: Usage) -> list[str]:
        return [f"the Pareto curve has no finite mean (alpha is {self.alpha:.2f})."] * (self.alpha <= 1)

    def las_formula(self) -> str:
        return f"{{theta}}*{self._formula(1)}"

    def secm_formula(self) -> str:
        return f"2*{{theta}}^2*({self._formula(2)}-{self._formula(1)})"

    def _formula(self, k: int) -> str:
        return f"IF({{alpha}}={k},LN(1+{{x}}/{{theta}}),((1+{{x}}/{{theta}})^({k}-{{alpha}})-1)/({k}-{{alpha}}))"


def _normal(z: Array) -> Array:
    from scipy.special import ndtr  # slow to import

    return np.asarray(ndtr(z))


def _fitted(
    family: type[Lognormal | Pareto], parameters: Callable[[Array], list[float]], start: Array, empirical: Empirical
) -> list[float]:
    """Two parameters can't follow every layer, so they follow the LAS where limits are sold."""
    top = min(empirical.highest_limit, empirical.boundaries[-1])
    used = (empirical.boundaries >= top / 1000) & (empirical.boundaries <= top)
    if used.sum() < 2:
        raise OptionError("model", "one layer is too few to fit two parameters to", "Declare more layers.")
    sizes, las = empirical.boundaries[used], empirical.las[used]
    return parameters(least_squares(lambda free: np.log(family(*parameters(free)).las(sizes) / las), start))
