"""The weight that the claims have in effect at a limit: the Z for which the blend is Z x own + (1 - Z) x benchmark."""

from collections.abc import Sequence

import attrs
import numpy as np

from ilfkit.estimation.estimate import known_las
from ilfkit.models.guards import curve_of
from ilfkit.pricing.factors import PricedTable

#: Two LAS that are nearer than this share count as the same. A weight between them would be noise.
SAME_LAS = 0.01


@attrs.frozen(repr=False, kw_only=True)
class WeightInEffect:
    limit: float
    #: The three LAS. The claims have none above the layers that their policies cover.
    own: float | None
    benchmark: float
    blend: float
    weight: float | None
    #: Why there is no weight.
    remark: str = ""


def weights_in_effect(table: PricedTable, limits: Sequence[float]) -> list[WeightInEffect]:
    """There are none if the table isn't blended."""
    estimate = table.estimate
    if not estimate or not estimate.blended:
        return []
    own = known_las(estimate.own, limits)
    blend = known_las(estimate.blended, limits)
    benchmark = curve_of(table.filed.benchmark["severity"]).las(np.array(limits, float)).tolist()
    rows = []
    for limit, of_benchmark in zip(limits, benchmark, strict=True):
        weight, remark = _weight(own.get(limit), of_benchmark, blend[limit])
        rows.append(
            WeightInEffect(
                limit=limit,
                own=own.get(limit),
                benchmark=of_benchmark,
                blend=blend[limit],
                weight=weight,
                remark=remark,
            )
        )
    return rows


def _weight(own: float | None, benchmark: float, blend: float) -> tuple[float | None, str]:
    if own is None:
        return None, "no claims"
    if abs(own / benchmark - 1) < SAME_LAS:
        return None, "they agree"
    weight = (blend - benchmark) / (own - benchmark)
    if weight > 1 and abs(blend / own - 1) >= SAME_LAS:
        return None, "past the claims"
    if weight < 0 and abs(blend / benchmark - 1) >= SAME_LAS:
        return None, "past the benchmark"
    return min(max(weight, 0.0), 1.0), ""
