"""Lag weights from three ratios."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any, ClassVar, Self

import attrs

from ilfkit import Cell, Exhibit, Finding, Grid, LagCounts, Option, OptionError, Usage, ability

from .extended_lag import Extended
from .lag_fit import HIGHEST_R3, fit_lag_ratios

#: Lags from this one up share one survival curve, and one weight.
POOLED_LAG = 5
#: A fitted ratio beyond these means that a lag has no claims.
_TINY_RATIO = 1e-4
_HUGE_RATIO = 1e4

_EIGHT_DECIMALS = "0.00000000"
_K_FORMULA = "1+{r1}+{r1}*{r2}/(1-{r3})"
_WEIGHT_FORMULAS = (
    "1/{k}",
    "{r1}/{k}",
    "{r1}*{r2}/{k}",
    "{r1}*{r2}*{r3}/{k}",
    "{r1}*{r2}*{r3}^2/(1-{r3})/{k}",
)

_Ratio = Annotated[float, Option(minimum=0)]


@attrs.frozen
class Geometric:
    """Claim counts by lag follow 1, R1, R1 R2, and then fall by R3 each year."""

    name: ClassVar[str] = "geometric"
    explanation: ClassVar[Path] = Path(__file__).with_name("wording") / "lag.md"

    ratios: Annotated[tuple[_Ratio, _Ratio, _Ratio], Option("R1, R2 and R3")]

    def __attrs_post_init__(self) -> None:
        _, _, r3 = self.ratios
        if r3 >= 1:
            raise OptionError("ratios", f"R3 is {r3:g}", "Use an R3 below 1, or the lags never die out.")

    @property
    def k(self) -> float:
        """The expected claims at all lags, for each claim at lag 1."""
        r1, r2, r3 = self.ratios
        return 1 + r1 + r1 * r2 / (1 - r3)

    @property
    def weights(self) -> list[float]:
        """The lag weights."""
        r1, r2, r3 = self.ratios
        expected_counts = [
            1,
            r1,
            r1 * r2,
            r1 * r2 * r3,
            r1 * r2 * r3**2 / (1 - r3),  # lag 5 and all later lags
        ]
        return [count / self.k for count in expected_counts]

    @ability
    def late_lag_ratio(self) -> float:
        _, _, r3 = self.ratios
        return r3

    @ability
    def cross_check(self) -> type:
        return Extended

    @classmethod
    def fit(cls, lags: LagCounts) -> Self:
        return cls(fit_lag_ratios(lags))

    def facts(self, usage: Usage) -> dict[str, Any]:
        return {"k": self.k}

    def cautions(self, usage: Usage) -> list[Finding]:
        if not usage.estimated:
            return []
        highest = (_HUGE_RATIO, _HUGE_RATIO, HIGHEST_R3 - 1e-9)
        return [
            Finding("lag_at_bound", f"lag ratio R{n} is at its bound ({ratio:.4g}), so the lag weights are unreliable.")
            for n, (ratio, bound) in enumerate(zip(self.ratios, highest, strict=True), 1)
            if not _TINY_RATIO <= ratio <= bound
        ]

    @classmethod
    def exhibits(cls, usages: Sequence[Usage]) -> list[Exhibit]:
        ratios = Grid(["Table", "R1", "R2", "R3", "k"], [_ratio_row(usage) for usage in usages], title="Lag ratios")
        columns = ["Table", "Lag 1", "Lag 2", "Lag 3", "Lag 4", "Lag 5 and later"]
        weights = Grid(columns, [_weight_row(usage) for usage in usages], title="Lag weights")
        return [Exhibit("Payment lag", [ratios, weights])]


def _ratio_row(usage: Usage) -> list[Cell]:
    row = [Cell(usage.name)]
    for number, ratio in enumerate(usage.model.ratios, start=1):
        row.append(Cell(ratio, _EIGHT_DECIMALS, name=f"r{number}", table=usage.key))
    row.append(Cell(usage.model.k, _EIGHT_DECIMALS, name="k", table=usage.key, formula=_K_FORMULA))
    return row


def _weight_row(usage: Usage) -> list[Cell]:
    row = [Cell(usage.name)]
    for weight, formula in zip(usage.model.weights, _WEIGHT_FORMULAS, strict=True):
        row.append(Cell(weight, _EIGHT_DECIMALS, table=usage.key, formula=formula))
    return row
