"""Other ways through the steps from claims to a curve."""

import datetime
from typing import Annotated, ClassVar

import attrs
import numpy as np

from ilfkit import Array, Option, OptionError, Unclassified

#: How far from 1 the lag weights may sum, since published ones are rounded.
_WEIGHT_TOLERANCE = 5e-4
_MOST_LAGS = 100


@attrs.frozen
class NoTrend:
    """The claims are used at the amounts paid, without trend."""

    name: ClassVar[str] = "none"

    def factor(self, accident: datetime.date | None) -> float:
        return 1.0


@attrs.frozen
class NoAllocation:
    """Claims of unknown table are left out, and counted in the account of the data."""

    name: ClassVar[str] = "none"

    def shares(self, claims: Unclassified) -> Array:
        return np.zeros(claims.eligible.shape)


@attrs.frozen
class NoLag:
    """All claims are pooled, whenever they were paid."""

    name: ClassVar[str] = "none"
    weights: ClassVar[tuple[float]] = (1.0,)


@attrs.frozen
class DeclaredLag:
    """Survival is estimated for each payment lag and combined with declared weights. The last covers all later lags."""

    name: ClassVar[str] = "declared"

    weights: Annotated[tuple[Annotated[float, Option(minimum=0, maximum=1)], ...], Option("The weight of each lag")]

    def __attrs_post_init__(self) -> None:
        total = sum(self.weights)
        if abs(total - 1) > _WEIGHT_TOLERANCE or len(self.weights) > _MOST_LAGS:
            message = f"the {len(self.weights)} weights sum to {total:.6g}"
            raise OptionError("weights", message, f"Give up to {_MOST_LAGS} weights that sum to 1.")


@attrs.frozen
class LayerCredibility:
    """Blends each layer's conditional survival with the benchmark's, with Z = n / (n + k)."""

    name: ClassVar[str] = "layer"
    explanation: ClassVar[str] = r"""
The claims alone are too few in the high layers, so they are blended with the benchmark curve. In each layer, the
lag-weighted conditional survival $p$ and the benchmark's $q$ give

$$ Z \, p + (1 - Z) \, q, \quad Z = \frac{n}{n + k} $$

where $n$ is the number of claims counted in the layer. A layer without claims follows the benchmark. The tail and the
curve are then fitted to the blend. This step is a choice of this calculation. {{ exhibit }} gives $k$.
"""

    k: Annotated[float, Option("The number of claims in a layer that earns half the weight", above=0)]

    def z(self, claims: Array) -> Array:
        return claims / (claims + self.k)
