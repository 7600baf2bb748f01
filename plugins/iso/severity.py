"""The mixed exponential."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, ClassVar, Self

import attrs
import numpy as np

from ilfkit import Array, Cell, Empirical, Exhibit, Grid, Option, OptionError, Usage, ability

from .mixture_fit import fit_mixture, fit_on_grid
from .options import MOST_DOLLARS

_MOST_MEANS = 100

_Mean = Annotated[float, Option(minimum=0.001, maximum=MOST_DOLLARS, unit="dollars")]
_Weight = Annotated[float, Option(minimum=0, maximum=1)]


@attrs.frozen
class MixedExponential:
    """A weighted sum of exponential distributions."""

    name: ClassVar[str] = "mixed_exponential"
    explanation: ClassVar[Path] = Path(__file__).with_name("wording") / "severity.md"

    means: Annotated[tuple[_Mean, ...], Option("Each mean")]
    weights: Annotated[tuple[_Weight, ...], Option("Their weights")]
    match_las: Annotated[bool, Option("Fit the empirical LAS as well as the survival")] = False

    def __attrs_post_init__(self) -> None:
        if not 1 <= len(self.means) <= _MOST_MEANS:
            raise OptionError("means", f"has {len(self.means):,} means", f"Give 1 to {_MOST_MEANS}.")
        if len(self.weights) != len(self.means):
            message = f"there are {len(self.weights)} weights for {len(self.means)} means"
            raise OptionError("weights", message, "Give one weight for each mean.")
        if abs(sum(self.weights) - 1) > 1e-5:
            raise OptionError("weights", f"the weights sum to {sum(self.weights):.7g}", "Make them sum to 1.")

    @property
    def _capped_weights(self) -> Array:
        # Printed weights may sum to a hair over 1, and a survival can't.
        return np.divide(self.weights, max(sum(self.weights), 1))

    def survival(self, sizes: Array) -> Array:
        """The sum of w exp(-x / m)."""
        t = np.divide.outer(sizes, self.means)  # a row a size, and a column a mean
        return np.asarray(np.exp(-t) @ self._capped_weights)

    def las(self, limits: Array) -> Array:
        """The sum of w m (1 - exp(-L / m))."""
        t = np.divide.outer(limits, self.means)
        share_within_limit = -np.expm1(-t)  # 1 - exp(-t), without losing digits for small t
        return np.asarray(share_within_limit @ (self._capped_weights * self.means))

    def secm(self, limits: Array) -> Array:
        """The sum of 2 w m^2 (1 - (1 + L / m) exp(-L / m))."""
        t = np.divide.outer(limits, self.means)
        closed_form = -np.expm1(-t) - t * np.exp(-t)
        # The closed form cancels to nothing for small t, where its series is exact to the last digit.
        series = t**2 * (1 / 2 - t * (1 / 3 - t * (1 / 8 - t * (1 / 30 - t / 144))))
        share_within_limit = np.where(t < 0.003, series, closed_form)
        second_moments = 2 * self._capped_weights * np.square(self.means, dtype=float)
        return np.asarray(share_within_limit @ second_moments)

    @classmethod
    def fit(cls, empirical: Empirical, match_las: bool = False) -> Self:
        means, weights = fit_mixture(empirical, match_las)
        return cls(means, weights, match_las)

    @ability
    @classmethod
    def quick_fit(cls, empirical: Empirical, match_las: bool = False) -> Self:
        means, weights = fit_on_grid(empirical, match_las)
        return cls(means, weights, match_las)

    @ability
    def projected(self, factor: float) -> Self:
        return attrs.evolve(self, means=tuple(mean * factor for mean in self.means))

    def las_formula(self) -> str:
        return "SUMPRODUCT({weights}*{means}*(1-EXP(-{x}/{means})))"

    def secm_formula(self) -> str:
        return "SUMPRODUCT(2*{weights}*{means}*{means}*(1-(1+{x}/{means})*EXP(-{x}/{means})))"

    @classmethod
    def exhibits(cls, usages: Sequence[Usage]) -> list[Exhibit]:
        return [Exhibit("Mixed exponential parameters", [_parameters_grid(usage) for usage in usages])]


def _parameters_grid(usage: Usage) -> Grid:
    model: MixedExponential = usage.model
    whole_dollars = all(mean == round(mean) for mean in model.means)
    mean_format = "#,##0" if whole_dollars else "#,##0.00"
    rows = []
    for mean, weight in zip(model.means, model.weights, strict=True):
        mean_cell = Cell(mean, mean_format, name="means", table=usage.key)
        weight_cell = Cell(weight, "0.000000", name="weights", table=usage.key)
        rows.append([mean_cell, weight_cell])
    projection = usage.basis.projection
    if projection == 1:
        return Grid(["Mean", "Weight"], rows, title=usage.name)
    for n, mean in enumerate(model.projected(projection).means):
        rows[n].insert(1, Cell(mean, "#,##0.00", table=usage.key, formula=f"{{means[{n}]}}*{{projection}}"))
    return Grid(["Declared mean", "Projected mean", "Weight"], rows, title=usage.name)
