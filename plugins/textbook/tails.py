"""Tails other than the Pareto."""

from typing import TYPE_CHECKING, Annotated, ClassVar, Self

import attrs
import numpy as np

from ilfkit import Array, Empirical, Option

if TYPE_CHECKING:
    from iso import LayerTail  # mypy knows the package by its folder's name
else:
    from ilfkit_iso import LayerTail

_EXPLANATION = r"""
Few claims reach the highest layers. Above a table's truncation point $T$,
survival is $S(T) \, G(x) / G(T)$, where $G$ is
FAMILY

Nothing below the point changes. Parameters that the filing doesn't set maximize the likelihood of the conditional
survivals from the start of the fit upwards. Unless the filing sets it, the fit starts at the point, or as much lower as
it takes to include three layers and 400 claims that end in their layers, down to a fifth of the point. With
credibility, the benchmark's weight counts as claims too. The family and its fit are choices of this calculation.
{% if exhibit %}{{ exhibit }} gives the points and the parameters.{% endif %}
"""


@attrs.frozen
class LognormalTail(LayerTail):
    """Above the truncation point, survival follows a lognormal that is continuous there."""

    name: ClassVar[str] = "lognormal"
    explanation: ClassVar[str] = _EXPLANATION.replace(
        "FAMILY", "a lognormal:\n\n" r"$$ G(x) = 1 - \Phi \left( \frac{\ln(x / \text{median})}{\sigma} \right) $$"
    )

    median: Annotated[float | None, Option("exp(mu); fitted if left out", above=0, unit="dollars")] = None
    sigma: Annotated[float | None, Option("The spread of the logarithm; fitted if left out", above=0)] = None

    @staticmethod
    def ranges(truncation: float) -> dict[str, tuple[float, float, float]]:
        # Lowest, starting and highest.
        return {
            "median": (1e-30 * truncation, 0.02 * truncation, 100 * truncation),
            "sigma": (0.1, 2, 20),
        }

    @staticmethod
    def log_survival(sizes: Array, median: float, sigma: float) -> Array:
        from scipy.special import log_ndtr  # slow to import

        return np.asarray(log_ndtr(-np.log(sizes / median) / sigma))


@attrs.frozen
class WeibullTail(LayerTail):
    """Above the truncation point, survival follows a Weibull that is continuous there."""

    name: ClassVar[str] = "weibull"
    explanation: ClassVar[str] = _EXPLANATION.replace(
        "FAMILY", "a Weibull:\n\n" r"$$ G(x) = e^{-(x / \theta)^{\tau}} $$"
    )

    theta: Annotated[float | None, Option("The scale; fitted if left out", above=0, unit="dollars")] = None
    tau: Annotated[float | None, Option("The shape; fitted if left out", above=0)] = None

    @staticmethod
    def ranges(truncation: float) -> dict[str, tuple[float, float, float]]:
        # Lowest, starting and highest.
        return {
            "theta": (1e-60 * truncation, 0.01 * truncation, 100 * truncation),
            "tau": (0.02, 0.3, 5),
        }

    @staticmethod
    def log_survival(sizes: Array, theta: float, tau: float) -> Array:
        return -((sizes / theta) ** tau)


@attrs.frozen
class NoTail:
    """The data are used as they are, with no smoothing of the highest layers."""

    name: ClassVar[str] = "none"
    truncation: ClassVar[None] = None

    @classmethod
    def fit(cls, empirical: Empirical) -> Self:
        return cls()

    def survival(self, sizes: Array) -> Array:
        return np.ones(len(sizes))
