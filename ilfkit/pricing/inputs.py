"""Gathers all that pricing needs of each table: its curve and its weights, from the filing or from its claims."""

from collections.abc import Mapping

import attrs

from ilfkit.claims.counts import Counts
from ilfkit.estimation.estimate import Estimate, estimate_curve
from ilfkit.estimation.survival import TableClaims
from ilfkit.filing.model import Component, FiledTable, Filing
from ilfkit.pricing import weights


@attrs.frozen(eq=False, kw_only=True)
class TableInputs:
    """A table that is ready to price."""

    filed: FiledTable
    #: The models as they run, with fitted parameters filled in.
    components: Mapping[str, Component]
    estimate: Estimate | None
    weight: float | None
    limit_weights: Mapping[int, float]
    policy_limits: Mapping[float, float]

    def with_component(self, component: Component) -> "TableInputs":
        return attrs.evolve(self, components={**self.components, component.kind: component})


def table_inputs(filing: Filing, counts: Counts | None, allocated: list[TableClaims]) -> dict[str, TableInputs]:
    limits = filing.sections.limits
    table_weights = weights.table_weights(filing, counts)
    inputs = {}
    for index, table in enumerate(filing.tables.values()):
        components = table.components
        estimate = None
        policy_limits = {}
        if counts and table.estimated:
            components, estimate = estimate_curve(table, counts, allocated[index], limits.filed)
        if counts and estimate:
            policy_limits = weights.policy_limits(table, index, counts)
        inputs[table.key] = TableInputs(
            filed=table,
            components=components,
            estimate=estimate,
            weight=table_weights[index],
            limit_weights=weights.limit_weights(table, index, counts, limits.exhibit),
            policy_limits=policy_limits,
        )
    return inputs
