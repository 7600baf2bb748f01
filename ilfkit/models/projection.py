"""The move of a curve or an amount of dollars from one cost level to another."""

import datetime
import math
from typing import TYPE_CHECKING

import attrs
import numpy as np

from ilfkit.config.origin import Origin
from ilfkit.plugin_api.numerics import Array
from ilfkit.plugin_api.values import Curve

if TYPE_CHECKING:
    from ilfkit.models.component import Component


@attrs.frozen(kw_only=True)
class Step:
    """One stretch of a projection, under one trend."""

    trend: "Component"
    #: Whose filing made this step.
    origin: Origin
    start: datetime.date
    #: None if the trend model doesn't say what date it runs to.
    end: datetime.date | None
    factor: float


@attrs.frozen(kw_only=True)
class Projection:
    #: The cost level at which the curve or the amount was declared, if that is known.
    declared_level: datetime.date | None = None
    #: Whether that date was inferred from what its file inherits.
    is_assumed: bool = False
    #: The trend with which a curve was brought to that date, if its filing says.
    made_with: "Component | None" = None
    steps: tuple[Step, ...] = ()
    factor: float = attrs.field()

    @factor.default
    def _product_of_steps(self) -> float:
        return math.prod((step.factor for step in self.steps), start=1.0)

    @property
    def cost_level(self) -> datetime.date | None:
        return self.steps[-1].end if self.steps else self.declared_level


@attrs.frozen
class ProjectedCurve:
    """A curve with every size multiplied by f: S(x) becomes S(x / f), and LAS(L) becomes f LAS(L / f)."""

    declared: Curve
    factor: float

    def survival(self, sizes: Array, /) -> Array:
        return self.declared.survival(np.asarray(sizes) / self.factor)

    def las(self, limits: Array, /) -> Array:
        return self.factor * self.declared.las(np.asarray(limits) / self.factor)

    def secm(self, limits: Array, /) -> Array:
        return self.factor**2 * self.declared.secm(np.asarray(limits) / self.factor)
