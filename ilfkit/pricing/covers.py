"""The unrounded cost of any limit, excess layer or deductible."""

from collections.abc import Sequence

import attrs
import numpy as np

from ilfkit.config.sections import Deductibles
from ilfkit.plugin_api.numerics import Array
from ilfkit.plugin_api.pairs import Pair, aggregate_of, first_of
from ilfkit.pricing.aggregates import layer_las
from ilfkit.pricing.costs import costs_at, costs_under_aggregate
from ilfkit.pricing.inputs import TableInputs

# Stands for a limit of zero, at which a curve needn't be defined.
_NO_COVER = 1e-9


@attrs.frozen
class Cover:
    """What a policy pays of a claim: the part between two sizes, up to any aggregate on all such payments."""

    bottom: float
    top: float
    aggregate: float | None


def layer_cover(limit: float | Pair, attachment: float = 0) -> Cover:
    return Cover(attachment, attachment + first_of(limit), aggregate_of(limit))


def deductible_cover(limit: float | Pair, deductible: float, terms: Deductibles) -> Cover:
    if terms.limit_applies == "after":
        return layer_cover(limit, deductible)
    return Cover(deductible, first_of(limit), aggregate_of(limit))


def cover_costs(
    table: TableInputs, covers: Sequence[Cover], deductible_terms: Deductibles | None
) -> tuple[Array, Array]:
    """The indemnity and the whole cost of covers that share a bottom. Without terms, that is an attachment point."""
    bottom = covers[0].bottom
    las_below, cost_below = _below(table, bottom, deductible_terms) if bottom else (0.0, 0.0)
    tops = [cover.top for cover in covers]
    aggregates = [cover.aggregate for cover in covers if cover.aggregate]
    if aggregates:
        indemnity = layer_las(table, bottom, [top - bottom for top in tops], aggregates)
        ground_up = costs_under_aggregate(table, tops, las_below + indemnity)
    else:
        ground_up = costs_at(table, tops)
        indemnity = ground_up.basis.las - las_below
    return indemnity, ground_up.total - cost_below


def has_fixed_expense(table: TableInputs) -> bool:
    """Whether some expense is spent even where the policy pays nothing."""
    [with_no_cover] = costs_at(table, [_NO_COVER]).unloaded
    return bool(with_no_cover > 0.005)


def _below(table: TableInputs, bottom: float, deductible_terms: Deductibles | None) -> tuple[float, float]:
    """The LAS and the cost that the policy is spared."""
    costs = costs_at(table, [_NO_COVER, bottom])
    with_no_cover, at_bottom = costs.total.tolist()
    still_spent = 0.0
    if deductible_terms:
        still_spent = with_no_cover
        if deductible_terms.alae == "reduced":
            [share_above] = costs.basis.curve.survival(np.array([bottom], float))
            still_spent *= share_above
    return float(costs.basis.las[1]), at_bottom - still_spent
