"""Expenses and risk loads."""

from typing import Annotated, ClassVar

import attrs
import numpy as np

from ilfkit import Array, Basis, Option, integral_to


@attrs.frozen
class NoCost:
    """The factors include nothing for this cost."""

    name: ClassVar[str] = "none"

    def cost(self, basis: Basis) -> Array:
        return np.zeros(len(basis.limits))

    def formula(self) -> str:
        return "0"


@attrs.frozen
class FixedAlae:
    """ALAE is one declared amount per occurrence, the same at every limit. It moves with any projection."""

    name: ClassVar[str] = "fixed"

    amount: Annotated[float, Option("ALAE per occurrence", minimum=0, unit="dollars")]

    def cost(self, basis: Basis) -> Array:
        return np.full(len(basis.limits), self.amount * basis.projection)

    def formula(self) -> str:
        return "{amount}*{projection}"


@attrs.frozen
class ProportionalAlae:
    """ALAE is a share of the limited average severity, so it grows with the limit."""

    name: ClassVar[str] = "proportional"

    ratio: Annotated[float, Option("ALAE over indemnity", minimum=0, unit="rate")]

    def cost(self, basis: Basis) -> Array:
        return self.ratio * basis.las

    def formula(self) -> str:
        return "{ratio}*{las}"


@attrs.frozen
class Variance:
    """The load is k times the limited second moment of severity."""

    name: ClassVar[str] = "variance"
    explanation: ClassVar[str] = r"""
The load is in proportion to the variance of a policy's losses when claim counts are Poisson.
Per occurrence, it is

$$ \text{risk load}(L) = k \, E[\min(X, L)^2] $$

It is shown as process risk. {{ exhibit }} gives $k$.
"""

    k: Annotated[float, Option("The price of variance", minimum=0)]

    def cost(self, basis: Basis) -> Array:
        return self.k * basis.curve.secm(basis.limits)

    def formula(self) -> str:
        return "{k}*SECM({limit})"


@attrs.frozen
class StandardDeviation:
    """The load is k times the square root of the limited second moment of severity."""

    name: ClassVar[str] = "standard_deviation"
    explanation: ClassVar[str] = r"""
The load is in proportion to the standard deviation of a policy's losses when claim counts are Poisson.
Per occurrence, it is

$$ \text{risk load}(L) = k \sqrt{E[\min(X, L)^2]} $$

It is shown as process risk. {{ exhibit }} gives $k$.
"""

    k: Annotated[float, Option("The price of standard deviation", minimum=0)]

    def cost(self, basis: Basis) -> Array:
        return self.k * np.sqrt(basis.curve.secm(basis.limits))

    def formula(self) -> str:
        return "{k}*SQRT(SECM({limit}))"


@attrs.frozen
class ProportionalHazard:
    """The load is what LAS gains when survival is raised to the power r."""

    name: ClassVar[str] = "proportional_hazard"
    explanation: ClassVar[str] = r"""
The proportional hazard transform raises survival to a power $r$ of at most 1, which makes large claims more likely.
The load is what that adds to the limited average severity:

$$ \text{risk load}(L) = \int_{0}^{L} \left( S(x)^r - S(x) \right) dx $$

It is shown as process risk. {{ exhibit }} gives $r$.
"""

    r: Annotated[float, Option("The power; 1 gives no load", above=0, maximum=1)]

    def cost(self, basis: Basis) -> Array:
        def gain(sizes: Array) -> Array:
            survival = np.minimum(basis.curve.survival(sizes), 1)
            return survival**self.r - survival

        return integral_to(gain, basis.limits)
