"""Other ways through the steps from claims to a curve."""

import datetime
from typing import Annotated, ClassVar

import attrs
import numpy as np

from ilfkit import Array, Option, OptionError, ReportedClaims, Unclassified

#: How far from 1 the lag weights may sum, since published ones are rounded.
_WEIGHT_TOLERANCE = 5e-4
_MOST_LAGS = 100


@attrs.frozen
class NoTrend:
    """The claims are used at the costs of their own years, without trend."""

    name: ClassVar[str] = "none"

    def factor(self, accident: datetime.date | None) -> float:
        return 1.0


@attrs.frozen
class NoDevelopment:
    """Open claims are left out, and counted in the account of the data."""

    name: ClassVar[str] = "none"

    def final_sizes(self, claims: ReportedClaims) -> tuple[Array, Array]:
        return claims.size[:, None], np.ones((len(claims.size), 1))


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
