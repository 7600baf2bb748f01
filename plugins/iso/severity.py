"""The mixed exponential."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, ClassVar, Self

import attrs
import numpy as np

from ilfkit import Array, Cell, Empirical, Exhibit, Grid, Option, OptionError, Usage

from .mixture_fit import fit_mixture
from .options import MOST_DOLLARS

_MOST_MEANS = 100
#: A miss in LAS above this is worth a word about match_las.
_POOR_FIT = 0.015


@attrs.frozen
class MixedExponential:
    """A weighted sum of exponential distributions."""

    name: ClassVar[str] = "mixed_exponential"
    explanation: ClassVar[Path] = Path(__file__).with_name("wording") / "severity.md"

    means: Annotated[
        tuple[Annotated[float, Option(minimum=0.001, maximum=MOST_DOLLARS, unit="dollars")], ...], Option("Each mean")
    ]
    weights: Annotated[tuple[Annotated[float, Option(minimum=0, maximum=1)], ...], Option("Their weights")]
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
    def _shares(self) -> Array:
        # Printed weights may sum to a hair over 1, and a survival can't.
        return np.array(self.weights) / max(sum(self.weights), 1)

    def survival(self, sizes: Array) -> Array:
        return np.asarray(np.exp(-np.divide.outer(sizes, self.means)) @ self._shares)

    def las(self, limits: Array) -> Array:
        return np.asarray(-np.expm1(-np.divide.outer(limits, self.means)) @ (self._shares * self.means))

    def secm(self, limits: Array) -> Array:
        t = np.divide.outer(limits, self.means)
        # The closed form cancels to nothing for small t, where its series is exact to the last digit.
        series = t**2 * (1 / 2 - t * (1 / 3 - t * (1 / 8 - t * (1 / 30 - t / 144))))
        part = np.where(t < 0.003, series, -np.expm1(-t) - t * np.exp(-t))
        return np.asarray(part @ (2 * self._shares * np.square(self.means, dtype=float)))

    @classmethod
    def fit(cls, empirical: Empirical, match_las: bool = False) -> Self:
        return cls(*fit_mixture(empirical, match_las), match_las)

    def cautions(self, usage: Usage) -> list[str]:
        data = usage.empirical
        if data is None or self.match_las or np.all(np.abs(self.las(data.boundaries) / data.las - 1) <= _POOR_FIT):
            return []
        return ["match_las = true under its severity would bring the fit closer to the empirical LAS."]

    def las_formula(self) -> str:
        return "SUMPRODUCT({weights}*{means}*(1-EXP(-{x}/{means})))"

    def secm_formula(self) -> str:
        return "SUMPRODUCT(2*{weights}*{means}*{means}*(1-(1+{x}/{means})*EXP(-{x}/{means})))"

    @classmethod
    def exhibits(cls, usages: Sequence[Usage]) -> list[Exhibit]:
        grids = []
        for usage in usages:
            means, weights = usage.model.means, usage.model.weights
            dollars = "#,##0" if all(mean == round(mean) for mean in means) else "#,##0.00"
            rows = [
                [
                    Cell(mean, dollars, name="means", table=usage.key),
                    Cell(weight, "0.000000", name="weights", table=usage.key),
                ]
                for mean, weight in zip(means, weights, strict=True)
            ]
            grids.append(Grid(["Mean", "Weight"], rows, title=usage.name))
        return [Exhibit("Mixed exponential parameters", grids)]
