"""Gathers all that pricing needs of each table: its curve and its weights, from the filing or from its claims."""

from __future__ import annotations

import datetime
from collections.abc import Mapping
from typing import TYPE_CHECKING

import attrs

from ilfkit.claims.counts import Counts
from ilfkit.config.sections import Deductibles
from ilfkit.estimation.credibility import uses_benchmark
from ilfkit.estimation.survival import TableClaims
from ilfkit.filing.model import Filing
from ilfkit.filing.table import FiledTable
from ilfkit.models import members
from ilfkit.models.component import Component
from ilfkit.models.projection import Projection
from ilfkit.plugin_api.cover import Cover
from ilfkit.pricing import weights

if TYPE_CHECKING:
    from ilfkit.estimation.estimate import Estimate


@attrs.frozen(repr=False, eq=False, kw_only=True)
class TableInputs:
    """A table that is ready to price."""

    filed: FiledTable
    #: The models as they run, with fitted parameters filled in.
    components: Mapping[str, Component]
    estimate: Estimate | None
    weight: float | None
    limit_weights: Mapping[Cover, float]
    basic: Cover
    deductible_terms: Deductibles
    policy_limits: Mapping[float, float]
    #: The date whose costs the curve stands at, if that is known.
    cost_level: datetime.date | None
    #: Of the declared curve, where that is priced or is the benchmark.
    projection: Projection | None

    @property
    def is_projected(self) -> bool:
        return self.projection is not None and bool(self.projection.steps)

    @property
    def weights_of_filed_limits(self) -> Mapping[Cover, float]:
        """A filing of pairs may have weights only for single limits. Those serve the costs, but give no average."""
        are_of_its_kind = all(bool(cover.aggregate) == bool(self.basic.aggregate) for cover in self.limit_weights)
        return self.limit_weights if are_of_its_kind else {}

    def with_component(self, component: Component) -> TableInputs:
        return attrs.evolve(self, components={**self.components, component.kind: component})


def table_inputs(filing: Filing, counts: Counts | None, allocated: list[TableClaims]) -> dict[str, TableInputs]:
    limits = filing.sections.limits
    table_weights = weights.table_weights(filing, counts)
    tables = list(filing.tables.values())
    projections = {table.key: _projection_in_use(table) for table in tables}
    if counts:
        from ilfkit.estimation.credibility_learning import learn_credibility  # only claims need these
        from ilfkit.estimation.estimate import estimate_curve

        tables = learn_credibility(tables, counts, allocated, limits.sizes)

    inputs = {}
    for index, table in enumerate(tables):
        projection = projections[table.key]
        components = table.components
        cost_level = projection.cost_level if projection else None
        estimate = None
        policy_limits = {}
        if counts and table.estimated:
            components, estimate = estimate_curve(table, counts, allocated[index], limits.sizes)
        if counts and estimate:
            policy_limits = weights.policy_limits(table, index, counts)
            cost_level = table.trend_date(components["trend"], components["severity"], limits)

        if "alae" in components:
            paid = counts.alae.get(table.key) if counts else None
            alae = members.with_claims_ratio(components["alae"], paid.ratio if paid else None)
            components = {**components, "alae": alae}

        inputs[table.key] = TableInputs(
            filed=table,
            components=components,
            estimate=estimate,
            weight=table_weights[index],
            limit_weights=weights.limit_weights(table, index, counts, limits.exhibit),
            basic=limits.basic,
            deductible_terms=filing.sections.deductibles,
            policy_limits=policy_limits,
            cost_level=cost_level,
            projection=projection,
        )
    return inputs


def _projection_in_use(table: FiledTable) -> Projection | None:
    if table.declared_curve is None or (table.estimated and not uses_benchmark(table)):
        return None
    return table.declared_curve.projection
