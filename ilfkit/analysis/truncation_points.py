"""A table's tail and factors under other truncation points: the evidence for choosing one."""

from collections.abc import Iterator, Mapping, Sequence

import attrs
import numpy as np

from ilfkit.estimation.estimate import Estimate
from ilfkit.estimation.tail import fit_tail, smooth_tail, truncation_point
from ilfkit.models import members
from ilfkit.plugin_api.cover import Cover
from ilfkit.plugin_api.errors import InputError
from ilfkit.plugin_api.numerics import Array
from ilfkit.plugin_api.options import values_of
from ilfkit.pricing.factors import PricedTable
from ilfkit.pricing.indicated import factors_at

_ROUND_POINTS = np.outer(10.0 ** np.arange(12), [1, 2.5, 5]).ravel()
#: The points that are tried lie within these multiples of the basic limit.
_LOWEST = 0.5
_HIGHEST = 25


@attrs.frozen(repr=False, kw_only=True)
class TailAtPoint:
    point: float
    claims_above: float
    #: The tail's options that are numbers, fitted or declared, apart from the point.
    parameters: Mapping[str, float]
    #: Indicated and unrounded.
    factors: Sequence[float]


def tails_by_point(table: PricedTable, boundaries: Array, covers: Sequence[Cover]) -> list[TailAtPoint]:
    """Each point at which the tail can be fitted, the filed one among them. There are none if it takes no point."""
    estimate = table.estimate
    if not estimate or not estimate.truncation:
        return []
    basic = table.inputs.basic.limit
    in_reach = (_LOWEST * basic <= boundaries) & (boundaries <= _HIGHEST * basic)
    # Below the first layer in which claims count, a tail would replace layers that they say nothing of.
    in_reach &= boundaries >= estimate.counted_from
    points = boundaries[np.isin(boundaries, _ROUND_POINTS) & in_reach & (boundaries < estimate.own.highest_limit)]
    tails = list(_tails(table, estimate, boundaries, sorted({*points.tolist(), estimate.truncation}), covers))
    return tails if len(tails) > 1 else []


def _tails(
    table: PricedTable, estimate: Estimate, boundaries: Array, points: Sequence[float], covers: Sequence[Cover]
) -> Iterator[TailAtPoint]:
    data = estimate.blended or estimate.own
    for point in points:
        try:
            if point == estimate.truncation:
                tail, severity = table.components["tail"], table.components["severity"]
            else:
                tail = fit_tail(table.filed.truncated_at(round(point)), data, boundaries)
                if truncation_point(tail) != point:  # it takes no such option
                    return
                severity = members.fitted(table.filed.components["severity"], smooth_tail(data, tail, boundaries))
            factors = factors_at(table.inputs.with_component(severity), covers)
        except InputError:  # too few claims for a tail from there
            continue
        options = values_of(tail.model)
        yield TailAtPoint(
            point=point,
            claims_above=estimate.claims_above(point),
            parameters={key: value for key, value in options.items() if key != "truncation" and _is_number(value)},
            factors=factors.tolist(),
        )


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and bool(np.isfinite(value))
