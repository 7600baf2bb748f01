"""The cost of any cover: LAS + ALAE + ULAE + process risk + parameter risk."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import attrs
import numpy as np

from ilfkit.models import guards
from ilfkit.models.component import Component
from ilfkit.plugin_api.components import COSTS
from ilfkit.plugin_api.cover import Cover, by_first_limit
from ilfkit.plugin_api.numerics import Array, round_half_up
from ilfkit.plugin_api.values import Basis
from ilfkit.pricing.aggregates import layer_las
from ilfkit.pricing.inputs import TableInputs

# Stands for a limit of zero, at which a curve needn't be defined.
_NO_COVER = 1e-9


class Costs(NamedTuple):
    """Each has an amount for each cover, per ground-up claim."""

    las: Array
    alae: Array
    ulae: Array
    process_risk: Array
    parameter_risk: Array

    @property
    def unloaded(self) -> Array:
        return self.las + self.alae + self.ulae

    @property
    def total(self) -> Array:
        return self.unloaded + self.process_risk + self.parameter_risk


COST_KEYS = Costs._fields


def costs_of(table: TableInputs, covers: Sequence[Cover], decimals: int | None = None) -> Costs:
    """With `decimals`, each cost is rounded before the next is computed from it, so that a reader can redo them."""
    alike: dict[object, list[Cover]] = {}
    for cover in sorted(set(covers)):
        alike.setdefault((cover.deductible, cover.attachment, cover.aggregate > 0), []).append(cover)
    by_cover: dict[Cover, Array] = {}
    for group in alike.values():
        by_cover |= zip(group, _costs_of_group(table, group, decimals).T, strict=True)
    return Costs(*np.transpose([by_cover[cover] for cover in covers]))


def _costs_of_group(table: TableInputs, covers: Sequence[Cover], decimals: int | None) -> Array:
    """The covers differ only in their limits. Each costs what a policy up to its top does, less what it is spared."""
    tops = np.array([cover.top(table.deductible_terms.limit_applies) for cover in covers], dtype=float)
    bottom = covers[0].bottom
    spared = _spared(table, covers[0])
    sizes, size_of_cover = np.unique(tops, return_inverse=True)
    costs = _ground_up(table, sizes, decimals)[:, size_of_cover]
    if covers[0].aggregate:  # expenses follow the LAS that it leaves, and the risk load stays that of the first limit
        las = spared[0] + layer_las(table, bottom, tops - bottom, [cover.aggregate for cover in covers])
        basis = _with_expenses(table, tops, las, decimals)
        costs[:3] = basis.las, basis.alae, basis.ulae
    return np.asarray(costs - spared[:, np.newaxis])


def _spared(table: TableInputs, cover: Cover) -> Array:
    """The costs of what lies below the cover. With a deductible, those that no limit changes are still spent."""
    if not cover.bottom:
        return np.zeros(len(COST_KEYS))
    still_spent, below = _ground_up(table, np.array([_NO_COVER, cover.bottom]), None).T
    if not cover.deductible:
        return np.asarray(below)
    if table.deductible_terms.alae == "reduced":
        still_spent *= guards.curve_of(table.components["severity"]).survival(np.array([cover.bottom], float))
    return np.append(below[0], (below - still_spent)[1:])


def _ground_up(table: TableInputs, sizes: Array, decimals: int | None) -> Array:
    """A row for each of COST_KEYS, and a column for each single limit."""
    basis = _with_expenses(table, sizes, guards.curve_of(table.components["severity"]).las(sizes), decimals)
    loads = [_as_printed(load, decimals) for load in _risk_load(table.components["risk_load"], basis)]
    return np.array([basis.las, basis.alae, basis.ulae, *loads])


def _with_expenses(table: TableInputs, sizes: Array, las: Array, decimals: int | None) -> Basis:
    no_cost = np.zeros(len(sizes))
    basis = basis_of(table, sizes, _as_printed(las, decimals), no_cost, no_cost)
    basis = attrs.evolve(basis, alae=_as_printed(_expense(table.components["alae"], basis), decimals))
    return attrs.evolve(basis, ulae=_as_printed(_expense(table.components["ulae"], basis), decimals))


def basis_of(table: TableInputs, sizes: Array, las: Array, alae: Array, ulae: Array) -> Basis:
    return Basis(
        limits=sizes,
        curve=guards.curve_of(table.components["severity"]),
        las=las,
        alae=alae,
        ulae=ulae,
        limit_weights=by_first_limit(table.limit_weights),
        policy_limits=dict(table.policy_limits),
    )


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


def has_fixed_expense(table: TableInputs) -> bool:
    """Whether some expense is spent even where the policy pays nothing."""
    [with_no_cover] = costs_of(table, [Cover(_NO_COVER)]).unloaded
    return bool(with_no_cover > 0.005)


def amounts_moved_apart(table: TableInputs) -> list[Component]:
    """The costs whose declared amounts a projection has moved, other than together with a declared curve."""
    covers = [Cover(table.basic.limit), Cover(100 * table.basic.limit)]
    moved = []
    for kind in COSTS:
        cost = table.components.get(kind)
        if cost and cost.projection.steps and cost.projection != table.components["severity"].projection:
            # A plugin's amounts needn't follow a projection.
            as_declared = table.with_component(cost.projected_by(1))
            if (costs_of(as_declared, covers).total != costs_of(table, covers).total).any():
                moved.append(cost)
    return moved
