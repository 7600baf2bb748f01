"""Lag weights from three ratios, and their maximum likelihood estimate."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any, ClassVar, Self

import attrs
import numpy as np

from ilfkit import Array, Cell, Exhibit, Grid, LagCounts, Option, OptionError, Usage, ability

#: Lags from this one up share one survival curve, and one weight.
POOLED_LAG = 5
_HIGHEST_R3 = 0.95
_Ratio = Annotated[float, Option(minimum=0)]


@attrs.frozen
class Geometric:
    """Claim counts by lag follow 1, R1, R1 R2, and then fall by R3 each year."""

    name: ClassVar[str] = "geometric"
    explanation: ClassVar[Path] = Path(__file__).with_name("wording") / "lag.md"

    ratios: Annotated[tuple[_Ratio, _Ratio, _Ratio], Option("R1, R2 and R3")]

    def __attrs_post_init__(self) -> None:
        if self.ratios[2] >= 1:
            raise OptionError("ratios", f"R3 is {self.ratios[2]:g}", "Use an R3 below 1, or the lags never die out.")

    @property
    def k(self) -> float:
        r1, r2, r3 = self.ratios
        return 1 + r1 + r1 * r2 / (1 - r3)

    @property
    def weights(self) -> list[float]:
        r1, r2, r3 = self.ratios
        return [count / self.k for count in (1, r1, r1 * r2, r1 * r2 * r3, r1 * r2 * r3**2 / (1 - r3))]

    @ability
    def late_lag_ratio(self) -> float:
        return self.ratios[2]

    @classmethod
    def fit(cls, lags: LagCounts) -> Self:
        lag = np.arange(1, lags.counts.shape[1] + 1)
        powers = np.column_stack([lag >= 2, lag >= 3, np.maximum(lag - 3, 0)]).astype(float)
        years = lags.counts.sum(axis=1) > 0
        counts, visible = lags.counts[years], lags.visible[years]
        if np.linalg.matrix_rank(_slopes(np.zeros(3), powers, counts, visible)[2], tol=1e-8 * counts.sum()) < 3:
            remedy = 'Widen the windows to show lags 1 to 4, or use model = "declared" or "none".'
            raise OptionError("model", "the claims' years show too few lags to estimate R1, R2 and R3", remedy)
        logs = _maximize(np.zeros(3), 3, powers, counts, visible)
        if logs[2] > np.log(_HIGHEST_R3):
            logs = _maximize(np.array([0, 0, np.log(_HIGHEST_R3)]), 2, powers, counts, visible)
        r1, r2, r3 = np.exp(logs).tolist()
        return cls((r1, r2, r3))

    def facts(self, usage: Usage) -> dict[str, Any]:
        return {"k": self.k}

    def cautions(self, usage: Usage) -> list[str]:
        bounded = [ratio < 1e-4 or ratio > 1e4 for ratio in self.ratios[:2]]
        bounded.append(not 1e-4 <= self.ratios[2] < _HIGHEST_R3 - 1e-9)
        return [
            f"lag ratio R{n + 1} is at its bound ({self.ratios[n]:.4g}), so the lag weights are unreliable."
            for n in range(3)
            if bounded[n] and usage.estimated
        ]

    @classmethod
    def exhibits(cls, usages: Sequence[Usage]) -> list[Exhibit]:
        counts = ("1", "{r1}", "{r1}*{r2}", "{r1}*{r2}*{r3}", "{r1}*{r2}*{r3}^2/(1-{r3})")
        ratios, weights = [], []
        for usage in usages:
            model, key = usage.model, usage.key
            k = Cell(model.k, "0.00000000", name="k", table=key, formula="1+{r1}+{r1}*{r2}/(1-{r3})")
            given = [Cell(ratio, "0.00000000", name=f"r{n}", table=key) for n, ratio in enumerate(model.ratios, 1)]
            ratios.append([Cell(usage.name), *given, k])
            pairs = zip(model.weights, counts, strict=True)
            shares = [Cell(weight, "0.00000000", table=key, formula=count + "/{k}") for weight, count in pairs]
            weights.append([Cell(usage.name), *shares])
        grids = [
            Grid(["Table", "R1", "R2", "R3", "k"], ratios, title="Lag ratios"),
            Grid(["Table", "Lag 1", "Lag 2", "Lag 3", "Lag 4", "Lag 5 and later"], weights, title="Lag weights"),
        ]
        return [Exhibit("Payment lag", grids)]


def _slopes(logs: Array, powers: Array, counts: Array, visible: Any) -> tuple[float, Array, Array]:
    """The log likelihood of the lags given the accident years, its gradient and its information."""
    scores = np.where(visible, powers @ logs, -1e300)
    scores -= scores.max(axis=1, keepdims=True)
    scores -= np.log(np.exp(scores).sum(axis=1, keepdims=True))
    chances, totals = np.exp(scores), counts.sum(axis=1)
    expected, means = totals @ chances, chances @ powers
    information = (powers.T * expected) @ powers - (means.T * totals) @ means
    return float((counts * scores)[visible].sum()), (counts.sum(axis=0) - expected) @ powers, information


def _maximize(logs: Array, free: int, powers: Array, counts: Array, visible: Any) -> Array:
    """Newton's method on the first `free` ratios. The likelihood is concave in their logarithms."""
    for _ in range(200):
        height, gradient, information = _slopes(logs, powers, counts, visible)
        step = np.zeros(3)
        step[:free] = np.linalg.solve(information[:free, :free] + 1e-10 * np.eye(free), gradient[:free])
        if gradient @ step < 1e-8:  # also ends the walk of an empty lag's ratio towards zero
            return np.asarray(logs + step.clip(-1, 1))
        step /= max(1, np.abs(step).max() / 2)
        while _slopes(logs + step, powers, counts, visible)[0] < height - 1e-12 * abs(height):
            step /= 2
        logs = logs + step
    return logs
