"""The plugin of Acme Insurance, a made-up company: an ALAE model with its own wording, exhibit and formulas."""

from collections.abc import Sequence
from typing import Annotated, ClassVar

import attrs
import numpy as np
import numpy.typing as npt

import ilfkit
from ilfkit import Basis, Cell, Exhibit, Grid, Option, Usage


@attrs.frozen
class SlidingAlae:
    """ALAE is an amount per occurrence, plus a share of the indemnity up to a threshold."""

    name: ClassVar[str] = "sliding"
    explanation: ClassVar[str] = r"""
Every occurrence costs an opening amount to investigate. Defense costs then grow with the size of the claim, but only up
to a threshold, since a case that large is defended in full whatever the limit:

$$ \text{ALAE}(L) = \text{opening} + \text{ratio} \times \text{LAS}(\min(L, \text{threshold})) $$

| Table | Threshold | ALAE at and above it |
| --- | ---: | ---: |
{% for table in tables %}
| {{ table.name }} | {{ table.options.threshold | dollars }} | {{ table.facts.ceiling | dollars }} |
{% endfor %}

{{ exhibit }} gives the parameters.
"""

    opening: Annotated[float, Option("ALAE on every occurrence", minimum=0, unit="dollars")]
    ratio: Annotated[float, Option("Further ALAE over indemnity", minimum=0, unit="rate")]
    threshold: Annotated[int, Option("The size at which ALAE stops growing", above=0, unit="dollars")] = 1_000_000

    def cost(self, basis: Basis) -> npt.NDArray[np.float64]:
        return self.opening + self.ratio * basis.curve.las(np.minimum(basis.limits, self.threshold))

    def formula(self) -> str:
        return "{opening}+{ratio}*LAS(MIN({limit},{threshold}))"

    def ceiling(self, usage: Usage) -> float:
        return self.opening + self.ratio * float(usage.basis.curve.las(np.array([self.threshold], dtype=float))[0])

    def facts(self, usage: Usage) -> dict[str, float]:
        return {"ceiling": self.ceiling(usage)}

    def cautions(self, usage: Usage) -> list[str]:
        if self.threshold > usage.basis.limits[0]:
            return []
        return ["the ALAE threshold is at or below every limit, so ALAE doesn't slide."]

    @classmethod
    def exhibits(cls, usages: Sequence[Usage]) -> list[Exhibit]:
        # option_grids names each option's cell by its key, which is what lets a formula say {ratio}.
        options = ilfkit.option_grids(usages, {"opening": "#,##0", "ratio": "0.0%", "threshold": "#,##0"})
        formula = "{opening}+{ratio}*LAS({threshold})"
        rows = [
            [Cell(use.name), Cell(use.model.ceiling(use), "#,##0", table=use.key, formula=formula)] for use in usages
        ]
        return [Exhibit("Sliding ALAE", [*options, Grid(["Table", "ALAE"], rows, title="At and above the threshold")])]


@ilfkit.hookimpl
def ilfkit_alae_models() -> list[type]:
    return [SlidingAlae]
