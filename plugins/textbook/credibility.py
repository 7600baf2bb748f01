"""Credibility by layer, with k declared or estimated from the claims."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, Self

import attrs
import numpy as np

from ilfkit import Array, Cell, Chart, Exhibit, Finding, Grid, Option, Series, Usage, ability, option_grids

from .credibility_fit import HIGHEST_K, LOWEST_K, RANGE_DROP, KEstimate, estimate_k

_K = Option("The number of claims in a layer that earns half the weight")
#: The exhibit's rows, beside the estimate and the ends of its range.
_ROUND_KS = (10, 30, 100, 300, 1_000, 3_000, 10_000, 100_000)


@attrs.frozen
class LayerCredibility:
    """Blends each layer's conditional survival with the benchmark's, with Z = n / (n + k)."""

    name: ClassVar[str] = "layer"
    explanation: ClassVar[Path] = Path(__file__).with_name("wording") / "credibility.md"

    k: Annotated[Literal["estimated"] | Annotated[float, Option(above=0)], _K]
    #: What the claims say of k, once they have been seen. It is no option.
    estimate: KEstimate | None = attrs.field(default=None, init=False, eq=False)

    def z(self, claims: Array) -> Array:
        if not isinstance(self.k, str):
            return claims / (claims + self.k)
        if self.estimate:
            return claims / (claims + self.estimate.k)
        return np.zeros(len(claims))  # with no claim to estimate k from, the benchmark stands

    @ability
    def learned(self, claims: Array, own: Array, benchmark: Array) -> Self:
        if self.k != "estimated" or not len(claims):
            return self
        model = attrs.evolve(self)
        object.__setattr__(model, "estimate", estimate_k(claims, own, benchmark))  # as a frozen class allows
        return model

    def facts(self, usage: Usage) -> dict[str, Any]:
        if not self.estimate:
            return {"k": None if isinstance(self.k, str) else self.k, "estimated": False}
        estimate = self.estimate
        return {"k": estimate.k, "estimated": True, "k_low": estimate.low, "k_high": estimate.high}

    def cautions(self, usage: Usage) -> list[Finding]:
        if not self.estimate or not usage.estimated or self.estimate.high < HIGHEST_K:
            return []
        text = (
            f"taken one layer at a time, the claims don't fix k: {self.estimate.k:,.0f} is used, and any k from "
            f"{self.estimate.low:,.0f} up fits them. They may still differ from the benchmark in many layers at once."
        )
        advice = 'Use [credibility] model = "curve", or declare a k that you can support.'
        return [Finding("k_not_fixed", text, advice=advice)]

    @classmethod
    def exhibits(cls, usages: Sequence[Usage]) -> list[Exhibit]:
        names_by_estimate: dict[KEstimate, list[str]] = {}
        for usage in usages:
            if usage.model.estimate:
                names_by_estimate.setdefault(usage.model.estimate, []).append(usage.name)
        others = [usage for usage in usages if not usage.model.estimate]
        parts: list[Grid | Chart] = [*option_grids(others)] if others else []
        if not names_by_estimate:
            return [Exhibit("Credibility: layer", parts)]

        for estimate, names in names_by_estimate.items():
            parts += [_likelihood_grid(estimate, ", ".join(names)), _likelihood_chart(estimate)]
        notes = [
            f"The 90% range holds each k whose log likelihood is within {RANGE_DROP:.2f} of the highest.",
            f"The search runs from {LOWEST_K:,} to {HIGHEST_K:,}, and its result is kept to two figures.",
        ]
        return [Exhibit("Credibility: the estimate of k", parts, notes=notes)]


def _likelihood_grid(estimate: KEstimate, tables: str) -> Grid:
    remarks = dict.fromkeys(map(float, _ROUND_KS), "")
    remarks[estimate.low] = "Low end of the 90% range" if estimate.low > LOWEST_K else "The range has no low end"
    remarks[estimate.high] = "High end of the 90% range" if estimate.high < HIGHEST_K else "The range has no high end"
    remarks[estimate.k] = "Estimate" if estimate.k < HIGHEST_K else "Estimate, at the end of the search"
    rows = []
    for k in sorted(remarks):
        drop = float(np.interp(k, estimate.candidates, estimate.drops))
        rows.append([Cell(k, "#,##0", computed=True), Cell(drop, "#,##0.00", computed=True), Cell(remarks[k])])
    title = f"{tables}: {estimate.layers:,} layers"
    return Grid(["k", "Log likelihood below the highest", "Remark"], rows, title=title)


def _likelihood_chart(estimate: KEstimate) -> Chart:
    likelihood = Series("Likelihood", estimate.candidates.tolist(), np.exp(-estimate.drops).round(4).tolist())
    return Chart(
        title="How well each k explains the claims",
        series=[likelihood],
        x_label="k",
        y_label="Likelihood, over the highest",
        log_x=True,
        marks={"Estimate": estimate.k},
    )
