"""A curve to the cost of each limit: LAS + ALAE + ULAE + process risk + parameter risk."""

from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from ilfkit.models import guards
from ilfkit.models.component import Component
from ilfkit.plugin_api.components import COSTS
from ilfkit.plugin_api.errors import InputError
from ilfkit.plugin_api.interpolation import interpolated
from ilfkit.plugin_api.numerics import Array, round_half_up
from ilfkit.plugin_api.pairs import Limit, Pair, by_first_limit
from ilfkit.plugin_api.values import Basis
from ilfkit.pricing.aggregates import las_of_pairs
from ilfkit.pricing.inputs import TableInputs

COST_KEYS = ("las", "alae", "ulae", "process_risk", "parameter_risk")


@attrs.frozen(eq=False)
class Costs:
    basis: Basis
    process_risk: Array
    parameter_risk: Array

    @property
    def columns(self) -> dict[str, Array]:
        amounts = (self.basis.las, self.basis.alae, self.basis.ulae, self.process_risk, self.parameter_risk)
        return dict(zip(COST_KEYS, amounts, strict=True))

    @property
    def unloaded(self) -> Array:
        return self.basis.las + self.basis.alae + self.basis.ulae

    @property
    def total(self) -> Array:
        return self.unloaded + self.process_risk + self.parameter_risk


def costs_at(table: TableInputs, limits: Sequence[float | Pair], decimals: int | None = None) -> Costs:
    """Each cost is rounded before the next is computed from it, so that a reader can redo the printed columns."""
    pairs = [limit for limit in limits if isinstance(limit, Pair)]
    if pairs:
        return costs_under_aggregate(table, [pair.limit for pair in pairs], las_of_pairs(table, pairs), decimals)

    sizes = np.array(limits, dtype=float)
    curve = guards.curve_of(table.components["severity"])
    basis = Basis(
        limits=sizes,
        curve=curve,
        las=_as_printed(curve.las(sizes), decimals),
        alae=np.zeros(len(sizes)),
        ulae=np.zeros(len(sizes)),
        limit_weights=by_first_limit(table.limit_weights),
        policy_limits=dict(table.policy_limits),
    )
    basis = _with_expenses(table, basis, decimals)
    process_risk, parameter_risk = _risk_load(table.components["risk_load"], basis)
    return Costs(basis, _as_printed(process_risk, decimals), _as_printed(parameter_risk, decimals))


def costs_under_aggregate(
    table: TableInputs, first_limits: Sequence[float], las: Array, decimals: int | None = None
) -> Costs:
    """Expenses follow the LAS that the second limit leaves. The risk load stays that of the first limit."""
    sizes, size_of_row = np.unique(first_limits, return_inverse=True)
    without_aggregate = costs_at(table, sizes.tolist(), decimals)
    basis = attrs.evolve(
        without_aggregate.basis,
        limits=np.array(first_limits, dtype=float),
        las=_as_printed(las, decimals),
        alae=np.zeros(len(las)),
        ulae=np.zeros(len(las)),
    )
    return Costs(
        basis=_with_expenses(table, basis, decimals),
        process_risk=without_aggregate.process_risk[size_of_row],
        parameter_risk=without_aggregate.parameter_risk[size_of_row],
    )


def _with_expenses(table: TableInputs, basis: Basis, decimals: int | None) -> Basis:
    alae = _expense(table.components["alae"], basis)
    basis = attrs.evolve(basis, alae=_as_printed(alae, decimals))
    ulae = _expense(table.components["ulae"], basis)
    return attrs.evolve(basis, ulae=_as_printed(ulae, decimals))


def _as_printed(amounts: Array, decimals: int | None) -> Array:
    return amounts if decimals is None else round_half_up(amounts, decimals)


def basis_for(component: Component, basis: Basis) -> Basis:
    if component.projection.factor == basis.projection:
        return basis
    return attrs.evolve(basis, projection=component.projection.factor)


def _expense(expense: Component, basis: Basis) -> Array:
    answer = guards.call(expense, lambda: expense.model.cost(basis_for(expense, basis)))
    return _checked(expense, answer, basis)


def _risk_load(risk_load: Component, basis: Basis) -> tuple[Array, Array]:
    """Process and parameter risk. A load that isn't split counts as process risk."""
    answer = guards.call(risk_load, lambda: risk_load.model.cost(basis_for(risk_load, basis)))
    is_split = isinstance(answer, tuple) and len(answer) == 2 and np.ndim(answer[0]) > 0
    if not is_split:
        return _checked(risk_load, answer, basis), np.zeros(len(basis.limits))
    process_risk, parameter_risk = answer
    return _checked(risk_load, process_risk, basis), _checked(risk_load, parameter_risk, basis)


def _checked(component: Component, answer: Any, basis: Basis) -> Array:
    return guards.checked(component, "the cost", answer, basis.limits.shape)


def factors_at(table: TableInputs, limits: Sequence[Limit], basic: Limit, cost_decimals: int | None = None) -> Array:
    """Unrounded factors, at limits in any order."""
    rising = sorted({*limits, basic})
    if table.filed.is_only_factors:
        totals = {limit: _declared_factor(table, limit) for limit in rising}
    else:
        totals = dict(zip(rising, costs_at(table, rising, cost_decimals).total.tolist(), strict=True))
    require_basic_cost(table, totals[basic])
    return np.array([totals[limit] / totals[basic] for limit in limits])


def _declared_factor(table: TableInputs, limit: Limit) -> float:
    factor = interpolated(limit, table.filed.declared.factors)
    if factor is None:
        remedy = "Give it a factor there, or compare filings whose limits lie within its own."
        raise InputError(table.filed.node.at("factors").problem(f"doesn't reach {limit:,}", remedy))
    return factor


def require_basic_cost(table: TableInputs, cost: float) -> None:
    if not cost > 0:
        remedy = "Give the curve in dollars, or keep more decimals with [rounding] costs."
        raise InputError(table.filed.node.problem("the cost at the basic limit comes to zero", remedy))


def amounts_moved_apart(table: TableInputs, limits: Sequence[float]) -> list[Component]:
    """The costs whose declared amounts a projection has moved, other than together with a declared curve."""
    moved = []
    for kind in COSTS:
        cost = table.components.get(kind)
        if cost and cost.projection.steps and cost.projection != table.components["severity"].projection:
            # A plugin's amounts needn't follow a projection.
            as_declared = table.with_component(cost.projected_by(1))
            if (costs_at(as_declared, limits).total != costs_at(table, limits).total).any():
                moved.append(cost)
    return moved
