"""The weight that the claims have in effect at a limit: the Z for which the blend is Z x own + (1 - Z) x complement.

It is taken on LAS over that at the basic limit. LAS itself moves with the small claims, which hardly move a factor.
"""

from collections.abc import Mapping, Sequence

import attrs
import numpy as np

from ilfkit.estimation.credibility import blend_with_benchmark
from ilfkit.estimation.estimate import highest_solid_size, known_las
from ilfkit.models.guards import curve_of
from ilfkit.pricing.factors import PricedTable

#: Factors that are nearer than this share count as the same.
SAME_FACTOR = 0.005
#: A layer with less than this has no claim, but only the slivers that development and allocation leave.
_FEWEST_CLAIMS = 0.25


@attrs.frozen(repr=False, kw_only=True)
class WeightInEffect:
    limit: float
    #: Each has "own", "benchmark", "complement" and "blend". The claims' own is None above the layers that they reach.
    #: The complement is the blend without the table's claims: its benchmark, as the other tables' claims move it.
    las: Mapping[str, float | None]
    factor: Mapping[str, float | None]
    weight: float | None
    #: Why there is no weight.
    remark: str

    @property
    def adjustment(self) -> float:
        """The share by which the other tables' claims move the benchmark's factor."""
        return (self.factor["complement"] or 1) / (self.factor["benchmark"] or 1) - 1

    @property
    def is_adjusted(self) -> bool:
        return abs(self.adjustment) > 1e-4


def weights_in_effect(table: PricedTable, limits: Sequence[float]) -> list[WeightInEffect]:
    """For each of these limits. There are none if the table isn't blended."""
    estimate = table.estimate
    if not estimate or not estimate.blended:
        return []
    basic = table.inputs.basic.limit
    sizes = [basic, *limits]
    benchmark = curve_of(table.filed.benchmark["severity"]).las(np.array(sizes, float))
    curves = {"own": known_las(estimate.own, sizes), "benchmark": dict(zip(sizes, benchmark.tolist(), strict=True))}
    curves["complement"] = curves["benchmark"]
    if table.blend_kind == "whole":
        no_claims = attrs.evolve(estimate.own, claims=np.zeros(len(estimate.own.claims)))
        moved, _ = blend_with_benchmark(no_claims, table.filed, estimate.blended.boundaries)
        curves["complement"] = known_las(moved, sizes)
    curves["blend"] = known_las(estimate.blended, sizes)

    highest = highest_solid_size(estimate.own, _FEWEST_CLAIMS)
    rows = []
    for limit in limits:
        las = {name: curve.get(limit) for name, curve in curves.items()}
        known = {name: curve[limit] / curve[basic] for name, curve in curves.items() if {limit, basic} <= set(curve)}
        if limit == basic:
            weight, remark = None, "basic limit"
        elif "own" not in known or limit > highest:
            weight, remark = None, "none so high"
        else:
            weight, remark = _weight(known["own"], known["complement"], known["blend"])
        factor = {name: known.get(name) for name in curves}
        rows.append(WeightInEffect(limit=limit, las=las, factor=factor, weight=weight, remark=remark))
    return rows


def _weight(own: float, complement: float, blend: float) -> tuple[float | None, str]:
    if max(own, complement, blend) / min(own, complement, blend) - 1 < SAME_FACTOR:
        return None, "they agree"
    weight = (blend - complement) / ((own - complement) or 1e-12)
    if weight > 1 and abs(blend / own - 1) >= SAME_FACTOR:
        return None, "over 100%"
    if weight < 0 and abs(blend / complement - 1) >= SAME_FACTOR:
        return None, "under 0%"
    return min(max(weight, 0.0), 1.0), ""
