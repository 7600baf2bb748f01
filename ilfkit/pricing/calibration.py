"""Solves for the scale at which risk load adds its target share to the average factor."""

from collections.abc import Mapping

import attrs
import numpy as np

from ilfkit.models import guards, members
from ilfkit.plugin_api.cover import Cover
from ilfkit.pricing.indicated import indicated
from ilfkit.pricing.inputs import TableInputs

# The scale is sought between these powers of ten.
_LOWEST_POWER = -16
_HIGHEST_POWER = 3


def calibrate(tables: Mapping[str, TableInputs]) -> dict[str, TableInputs]:
    """Scales the risk loads that have a target, so that all risk load adds that share to the average factor."""
    with_curves = [table for table in tables.values() if not table.filed.is_only_factors]
    loads = [table.components["risk_load"] for table in with_curves]
    targeted = {load.table: load for load in loads if members.target(load) is not None}
    if not targeted:
        return dict(tables)
    first = next(iter(targeted.values()))
    target = members.target(first) or 0.0
    if any(members.target(load) != target for load in targeted.values()):
        raise guards.fault(first, "has a target that other tables don't share", "Set one target, under [risk_load].")
    if any(table.weight is None or not table.limit_weights for table in with_curves):
        remedy = "Give each table weight and limit_weights."
        raise guards.fault(first, "needs an average factor to meet its target", remedy)

    def scaled(power: float) -> dict[str, TableInputs]:
        changed = {key: tables[key].with_component(members.scaled(load, 10.0**power)) for key, load in targeted.items()}
        return {**tables, **changed}

    def share(power: float) -> float:
        return _risk_load_share(scaled(power))

    least = share(_LOWEST_POWER)
    most = share(_HIGHEST_POWER)
    if not least < target < most:
        remedy = f"Choose a target from {least:.1%} to {most:.1%}."
        raise guards.fault(first, f"can't meet a target of {target:.1%}", remedy)
    from scipy.optimize import brentq  # slow to import

    return scaled(brentq(lambda power: share(power) - target, _LOWEST_POWER, _HIGHEST_POWER, xtol=1e-9))


def _risk_load_share(tables: Mapping[str, TableInputs]) -> float:
    """The average factor over the same without risk load, less 1. Nothing is rounded."""
    loaded = 0.0
    unloaded = 0.0
    for table in tables.values():
        if table.filed.is_only_factors:
            continue
        if not table.weights_of_filed_limits:  # they are of single limits, in a filing of pairs
            table = attrs.evolve(table, basic=Cover(table.basic.limit))
        limits = sorted({table.basic, *table.limit_weights})
        at_basic = limits.index(table.basic)
        costs, _, _ = indicated(table, limits)
        weights = np.array([table.limit_weights.get(limit, 0) * (table.weight or 0) for limit in limits])
        # Dividing the average cost, and not each cost, keeps a solved lambda the same as was filed, to the last digit.
        loaded += weights @ costs.total / costs.total[at_basic]
        unloaded += weights @ costs.unloaded / costs.unloaded[at_basic]
    return float(loaded / unloaded - 1)
