"""What a model is told of its use in a table."""

from __future__ import annotations

from typing import TYPE_CHECKING

import attrs

from ilfkit.models.component import Component
from ilfkit.plugin_api.values import Empirical, Usage
from ilfkit.pricing.costs import basis_for
from ilfkit.pricing.factors import PricedTable

if TYPE_CHECKING:
    from ilfkit.estimation.estimate import Estimate


def usage(table: PricedTable, component: Component) -> Usage:
    return Usage(
        key=table.key,
        name=table.short_name,
        model=component.model,
        basis=basis_for(component, table.basis),
        estimated=table.estimate is not None,
        empirical=priced_layers(table.estimate) if table.estimate else None,
    )


def priced_layers(estimate: Estimate) -> Empirical:
    """What the curve was fitted to, at the lowest limit and from there to the truncation point."""
    data = estimate.smoothed
    top = max(estimate.truncation or data.highest_limit, data.lowest_limit)
    priced = (data.boundaries >= data.lowest_limit) & (data.boundaries <= top)
    return attrs.evolve(
        data,
        boundaries=data.boundaries[priced],
        survival=data.survival[priced],
        las=data.las[priced],
        claims=data.claims[priced],
    )
