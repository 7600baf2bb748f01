"""A curve to the cost of each limit."""

from collections.abc import Mapping, Sequence

import attrs
import numpy as np

from ilfkit.errors import InputError
from ilfkit.filing.model import Component
from ilfkit.numerics import Array, round_half_up
from ilfkit.review import guards
from ilfkit.review.settle import Settled
from ilfkit.values import Basis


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


def costs(settled: Settled, limits: Sequence[float], decimals: int | None = None) -> Costs:
    """Each cost is rounded before the next is computed from it, so that a reader can redo the printed columns."""
    sizes = np.array(limits, dtype=float)

    def tidy(values: Array) -> Array:
        return values if decimals is None else round_half_up(values, decimals)

    curve, zero = guards.GuardedCurve(settled.components["severity"]), np.zeros(len(sizes))
    basis = Basis(
        limits=sizes,
        curve=curve,
        las=tidy(curve.las(sizes)),
        alae=zero,
        ulae=zero,
        limit_weights=dict(settled.limit_weights),
        policy_limits=dict(settled.policy_limits),
    )
    basis = attrs.evolve(basis, alae=tidy(_cost(settled.components["alae"], basis)[0]))
    basis = attrs.evolve(basis, ulae=tidy(_cost(settled.components["ulae"], basis)[0]))
    process, *parameter = _cost(settled.components["risk_load"], basis)
    return Costs(basis, tidy(process), tidy(parameter[0]) if parameter else zero)


def _cost(component: Component, basis: Basis) -> list[Array]:
    result = guards.call(component, lambda: component.model.cost(basis))
    split = component.kind == "risk_load" and isinstance(result, tuple) and len(result) == 2 and np.ndim(result[0])
    return [guards.checked(component, "the cost", part, basis.limits.shape) for part in (result if split else [result])]


def exact_factors(settled: Settled, limits: Sequence[float], basic: int) -> Array:
    """Factors with no rounding anywhere, at limits in any order."""
    sizes, place = np.unique([*limits, basic], return_inverse=True)
    total = costs(settled, sizes.tolist()).total[place]
    require_basic_cost(settled, total[-1])
    return np.asarray(total[:-1] / total[-1])


def require_basic_cost(settled: Settled, cost: float) -> None:
    if not cost > 0:
        remedy = "Give the curve in dollars, or keep more decimals with [rounding] costs."
        raise InputError(settled.table.node.problem("the cost at the basic limit comes to zero", remedy))


def calibrate(tables: Mapping[str, Settled], basic: int) -> dict[str, Settled]:
    """Scales the risk loads that have a target, so that all risk load adds that share to the average factor."""
    loads = {key: table.components["risk_load"] for key, table in tables.items()}
    loads = {key: load for key, load in loads.items() if getattr(load.model, "target", None) is not None}
    if not loads:
        return dict(tables)
    first = next(iter(loads.values()))
    target = first.model.target
    if any(load.model.target != target for load in loads.values()):
        raise guards.fault(first, "has a target that other tables don't share", "Set one target, under [risk_load].")
    if any(table.weight is None or not table.limit_weights for table in tables.values()):
        raise guards.fault(
            first, "needs an average factor to meet its target", "Give each table weight and limit_weights."
        )

    def scaled(scale: float) -> dict[str, Settled]:
        changed = dict(tables)
        for key, load in loads.items():
            model = guards.call(load, lambda load=load: load.model.scaled(scale))  # type: ignore[misc]
            components = {**tables[key].components, "risk_load": attrs.evolve(load, model=model)}
            changed[key] = attrs.evolve(tables[key], components=components)
        return changed

    def miss(log_scale: float) -> float:
        return _risk_load_share(scaled(10.0**log_scale), basic) - float(target)

    if not miss(-16) < 0 < miss(3):
        reach = f"{miss(-16) + target:.1%} to {miss(3) + target:.1%}"
        raise guards.fault(first, f"can't meet a target of {target:.1%}", f"Choose a target from {reach}.")
    from scipy.optimize import brentq  # slow to import

    return scaled(10.0 ** brentq(miss, -16, 3, xtol=1e-9))


def _risk_load_share(tables: Mapping[str, Settled], basic: int) -> float:
    loaded = unloaded = 0.0
    for table in tables.values():
        limits = sorted({basic, *table.limit_weights})
        found, at = costs(table, limits), limits.index(basic)
        require_basic_cost(table, found.unloaded[at])
        weights = np.array([table.limit_weights.get(limit, 0) * (table.weight or 0) for limit in limits])
        loaded += weights @ found.total / found.total[at]
        unloaded += weights @ found.unloaded / found.unloaded[at]
    return float(loaded / unloaded - 1)
