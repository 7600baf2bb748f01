"""Severity straight from the layers, with no fitted curve."""

from collections.abc import Sequence
from typing import Annotated, ClassVar, Self

import attrs
import numpy as np

from ilfkit import Array, Cell, Empirical, Exhibit, Grid, Option, OptionError, Usage, ability

#: A difference in survival below this is float noise.
_NOISE = 1e-12
_LIMITED = "(({sizes}<{x})*{sizes}+({sizes}>={x})*{x})"

_Size = Annotated[float, Option(minimum=0, unit="dollars")]
_Share = Annotated[float, Option(minimum=0, maximum=1)]


@attrs.frozen
class EmpiricalSeverity:
    """The claims that end in each layer stand at their average size."""

    name: ClassVar[str] = "empirical"
    explanation: ClassVar[str] = r"""
No curve is fitted at this step. A share $w_i$ of the occurrences has the size $x_i$, and so

$$ \text{LAS}(L) = \sum_{i} w_i \, \min(x_i, L), \quad \text{SECM}(L) = \sum_{i} w_i \, \min(x_i, L)^2 $$

{{ exhibit }} lists the sizes and the shares.
{% if estimated %}
Where they come from claims, each size is the average of the occurrences that end in one layer, after the steps above.
LAS is then the layers' own at every filed limit. The second moment, SECM, leaves out the spread within a layer, and so
is somewhat low. Pricing in this way is a choice of this calculation.
{% else %}
They are declared in the filing.
{% endif %}
"""

    sizes: Annotated[tuple[_Size, ...], Option("Each size of claim")]
    shares: Annotated[tuple[_Share, ...], Option("The share of the claims that has each size")]
    open_ended: Annotated[bool, Option("Whether the largest size stands for larger ones, which are unknown")] = False

    def __attrs_post_init__(self) -> None:
        if len(self.shares) != len(self.sizes):
            message = f"there are {len(self.shares)} shares for {len(self.sizes)} sizes"
            raise OptionError("shares", message, "Give one share for each size.")
        if abs(sum(self.shares) - 1) > 1e-8:
            raise OptionError("shares", f"the shares sum to {sum(self.shares):.10g}", "Make them sum to 1.")

    def survival(self, sizes: Array) -> Array:
        return np.asarray(np.less.outer(sizes, self.sizes) @ np.array(self.shares))

    def las(self, limits: Array) -> Array:
        return np.asarray(self._limited(limits) @ self.shares)

    def secm(self, limits: Array) -> Array:
        return np.asarray(self._limited(limits) ** 2 @ self.shares)

    def _limited(self, limits: Array) -> Array:
        """A row a limit, and a column a size."""
        top = max(self.sizes)
        if self.open_ended and limits.max(initial=0) > top * (1 + _NOISE):
            message = f"a cost is needed at {limits.max():,.0f}, but the sizes of claims above {top:,.0f} are unknown"
            remedy = "Use a tail, with layers under [claims] that reach that far, or a fitted severity curve."
            raise OptionError("model", message, remedy)
        return np.minimum.outer(limits, self.sizes)

    @classmethod
    def fit(cls, empirical: Empirical, open_ended: bool = False) -> Self:
        tops = empirical.boundaries
        widths = np.diff(tops, prepend=0)
        cost_per_dollar = np.diff(empirical.las, prepend=0) / widths
        _require_falling(cost_per_dollar, tops)

        # Layer averages rest on other claims in each layer, so their survival may stray from what the costs allow.
        passing = np.clip(empirical.survival, np.append(cost_per_dollar[1:], 0), cost_per_dollar)
        ending = np.append(1, passing[:-1]) - passing
        has_claims = ending > _NOISE
        share_of_layer_paid = (cost_per_dollar - passing)[has_claims] / ending[has_claims]
        sizes = (tops - widths)[has_claims] + widths[has_claims] * share_of_layer_paid
        shares = ending[has_claims]
        if passing[-1] > _NOISE:
            return cls((*sizes.tolist(), float(tops[-1])), (*shares.tolist(), float(passing[-1])), open_ended=True)
        return cls(tuple(sizes.tolist()), tuple(shares.tolist()), open_ended)

    @ability
    def keeps_layers(self) -> bool:
        return True

    @ability
    def projected(self, factor: float) -> Self:
        return attrs.evolve(self, sizes=tuple(size * factor for size in self.sizes))

    def las_formula(self) -> str:
        return f"SUMPRODUCT({{shares}}*{_LIMITED})"

    def secm_formula(self) -> str:
        return f"SUMPRODUCT({{shares}}*{_LIMITED}*{_LIMITED})"

    @classmethod
    def exhibits(cls, usages: Sequence[Usage]) -> list[Exhibit]:
        notes = [
            f"{usage.name}: the last size stands for the occurrences of that size or more."
            for usage in usages
            if usage.model.open_ended
        ]
        return [Exhibit("Sizes of the occurrences", [_sizes_grid(usage) for usage in usages], notes=notes)]


def _require_falling(cost_per_dollar: Array, tops: Array) -> None:
    rises = np.diff(cost_per_dollar) > 1e3 * _NOISE
    if rises.any():
        where = tops[rises.argmax()]
        message = f"cover costs more per dollar just above {where:,.0f} than just below, as no one set of claims can"
        remedy = 'Declare wider layers under [claims], fit a curve, or set [survival] model = "product_limit".'
        raise OptionError("model", message, remedy)


def _sizes_grid(usage: Usage) -> Grid:
    rows = []
    for size, share in zip(usage.model.sizes, usage.model.shares, strict=True):
        size_cell = Cell(size, "#,##0.00", name="sizes", table=usage.key)
        share_cell = Cell(share, "0.0000000000", name="shares", table=usage.key)
        rows.append([size_cell, share_cell])
    return Grid(["Size", "Share"], rows, title=usage.name)
