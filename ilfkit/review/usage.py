"""What a model is told of its use in a table, and the facts that it gives back."""

from typing import Any

import attrs

from ilfkit.filing.model import Component
from ilfkit.review import guards
from ilfkit.review.estimate import Estimate
from ilfkit.review.factors import Priced
from ilfkit.values import Empirical, Usage


def usage(priced: Priced, component: Component) -> Usage:
    table, estimate = priced.settled.table, priced.settled.estimate
    return Usage(
        key=table.key,
        name=table.short_name,
        model=component.model,
        basis=priced.costs.basis,
        estimated=estimate is not None,
        empirical=priced_layers(estimate) if estimate else None,
    )


def priced_layers(estimate: Estimate) -> Empirical:
    data = estimate.smoothed
    priced = (data.boundaries >= data.lowest_limit) & (data.boundaries <= (estimate.truncation or data.highest_limit))
    return attrs.evolve(
        data,
        boundaries=data.boundaries[priced],
        survival=data.survival[priced],
        las=data.las[priced],
        claims=data.claims[priced],
    )


def facts(component: Component, used: Usage) -> dict[str, Any] | None:
    model = component.model
    return guards.call(component, lambda: dict(model.facts(used))) if hasattr(model, "facts") else None
