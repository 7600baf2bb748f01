"""The indicated factor of any cover: its cost over that of the basic limit."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ilfkit.plugin_api.cover import Cover
from ilfkit.plugin_api.errors import InputError
from ilfkit.plugin_api.interpolation import interpolated
from ilfkit.plugin_api.numerics import Array
from ilfkit.pricing.costs import Costs, costs_of
from ilfkit.pricing.inputs import TableInputs


class Indicated(NamedTuple):
    costs: Costs
    factors: Array
    without_risk_load: Array


def indicated(table: TableInputs, covers: Sequence[Cover], cost_decimals: int | None = None) -> Indicated:
    """The factors aren't rounded, though the costs may be."""
    costs = costs_of(table, [*covers, table.basic], cost_decimals)
    if not costs.unloaded[-1] > 0:
        remedy = "Give the curve in dollars, or keep more decimals with [rounding] costs."
        raise InputError(table.filed.node.problem("the cost at the basic limit comes to zero", remedy))
    return Indicated(
        costs=Costs(*(column[:-1] for column in costs)),
        factors=costs.total[:-1] / costs.total[-1],
        without_risk_load=costs.unloaded[:-1] / costs.unloaded[-1],
    )


def factors_at(table: TableInputs, covers: Sequence[Cover], cost_decimals: int | None = None) -> Array:
    """Return the unrounded factors, even of a table that is only factors."""
    if table.filed.is_only_factors:
        at_basic = _declared_factor(table, table.basic)
        return np.array([_declared_factor(table, cover) / at_basic for cover in covers])
    return indicated(table, covers, cost_decimals).factors


def _declared_factor(table: TableInputs, cover: Cover) -> float:
    factor = interpolated(cover, table.filed.declared.factors)
    if factor is None:
        remedy = "Give it a factor there, or compare filings whose limits lie within its own."
        raise InputError(table.filed.node.at("factors").problem(f"doesn't reach {cover:,}", remedy))
    return factor
