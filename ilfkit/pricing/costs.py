"""A curve to the cost of each limit: LAS + ALAE + ULAE + process risk + parameter risk."""

from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from ilfkit.filing import guards
from ilfkit.filing.model import Component
from ilfkit.plugin_api.errors import InputError
from ilfkit.plugin_api.numerics import Array, round_half_up
from ilfkit.plugin_api.values import Basis
from ilfkit.pricing.inputs import TableInputs


@attrs.frozen(eq=False)
class Costs:
    basis: Basis
    process_risk: Array
    parameter_risk: Array

    @property
    def unloaded(self) -> Array:
        return self.basis.las + self.basis.alae + self.basis.ulae

    @property
    def total(self) -> Array:
        return self.unloaded + self.process_risk + self.parameter_risk


def costs_at(table: TableInputs, limits: Sequence[float], decimals: int | None = None) -> Costs:
    """Each cost is rounded before the next is computed from it, so that a reader can redo the printed columns."""

    def as_printed(amounts: Array) -> Array:
        return amounts if decimals is None else round_half_up(amounts, decimals)

    sizes = np.array(limits, dtype=float)
    curve = guards.GuardedCurve(table.components["severity"])
    basis = Basis(
        limits=sizes,
        curve=curve,
        las=as_printed(curve.las(sizes)),
        alae=np.zeros(len(sizes)),
        ulae=np.zeros(len(sizes)),
        limit_weights=dict(table.limit_weights),
        policy_limits=dict(table.policy_limits),
    )
    alae = _expense(table.components["alae"], basis)
    basis = attrs.evolve(basis, alae=as_printed(alae))
    ulae = _expense(table.components["ulae"], basis)
    basis = attrs.evolve(basis, ulae=as_printed(ulae))
    process_risk, parameter_risk = _risk_load(table.components["risk_load"], basis)
    return Costs(basis, as_printed(process_risk), as_printed(parameter_risk))


def basis_for(component: Component, basis: Basis) -> Basis:
    if component.projection == basis.projection:
        return basis
    return attrs.evolve(basis, projection=component.projection)


def _expense(expense: Component, basis: Basis) -> Array:
    answer = guards.call(expense, lambda: expense.model.cost(basis_for(expense, basis)))
    return _checked(expense, answer, basis)


def _risk_load(risk_load: Component, basis: Basis) -> tuple[Array, Array]:
    """Process and parameter risk. A load that isn't split counts as process risk."""
    answer = guards.call(risk_load, lambda: risk_load.model.cost(basis_for(risk_load, basis)))
    is_pair = isinstance(answer, tuple) and len(answer) == 2 and np.ndim(answer[0]) > 0
    if not is_pair:
        return _checked(risk_load, answer, basis), np.zeros(len(basis.limits))
    process_risk, parameter_risk = answer
    return _checked(risk_load, process_risk, basis), _checked(risk_load, parameter_risk, basis)


def _checked(component: Component, answer: Any, basis: Basis) -> Array:
    return guards.checked(component, "the cost", answer, basis.limits.shape)


def exact_factors(table: TableInputs, limits: Sequence[float], basic: int) -> Array:
    """Factors with no rounding anywhere, at limits in any order."""
    if table.filed.is_only_factors:
        return _declared_factors(table, limits, basic)
    rising = np.unique([*limits, basic])
    totals = costs_at(table, rising.tolist()).total
    basic_cost = totals[np.searchsorted(rising, basic)]
    require_basic_cost(table, basic_cost)
    return np.asarray(totals[np.searchsorted(rising, limits)] / basic_cost)


def _declared_factors(table: TableInputs, limits: Sequence[float], basic: int) -> Array:
    factors = table.filed.declared.factors
    outside = [limit for limit in (*limits, basic) if not min(factors) <= limit <= max(factors)]
    if outside:
        remedy = "Give it a factor there, or compare filings whose limits lie within its own."
        raise InputError(table.filed.node.at("factors").problem(f"doesn't reach {outside[0]:,.0f}", remedy))
    between = np.interp([*limits, basic], list(factors), list(factors.values()))
    return np.asarray(between[:-1] / between[-1])


def require_basic_cost(table: TableInputs, cost: float) -> None:
    if not cost > 0:
        remedy = "Give the curve in dollars, or keep more decimals with [rounding] costs."
        raise InputError(table.filed.node.problem("the cost at the basic limit comes to zero", remedy))
