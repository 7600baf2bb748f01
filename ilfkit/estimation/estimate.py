"""One table's claims to its curve, in the circular's steps."""

from __future__ import annotations  # so that naming np.random doesn't load it

from collections.abc import Mapping, Sequence

import attrs
import numpy as np

from ilfkit.claims.counts import Counts
from ilfkit.estimation.credibility import blend_with_benchmark, uses_benchmark
from ilfkit.estimation.hidden_layers import with_benchmark_below
from ilfkit.estimation.lag import claims_by_lag, fit_lag, lag_weighted_survival
from ilfkit.estimation.survival import TableClaims
from ilfkit.estimation.tail import fit_tail, smooth_tail, truncation_point
from ilfkit.filing.table import FiledTable
from ilfkit.models import members
from ilfkit.models.component import Component
from ilfkit.plugin_api.components import COSTS
from ilfkit.plugin_api.errors import InputError
from ilfkit.plugin_api.numerics import Array
from ilfkit.plugin_api.values import Empirical

#: With fewer claims than these, a table or a layer is thin.
THIN_TABLE = 1_000
THIN_LAYER = 10


@attrs.frozen(eq=False, kw_only=True)
class Estimate:
    #: Lag-weighted, as far up as the claims reach.
    own: Empirical
    #: The share of its LAS that the lag model puts after the last lag that the claims show.
    run_off_share: Array
    #: After credibility, and each layer's Z. None if the claims have all the weight.
    blended: Empirical | None
    z: Array | None
    #: After the tail: what the curve was fitted to.
    smoothed: Empirical
    truncation: float | None
    claims_by_lag: Array
    #: False where the curve simply has the layers' own LAS.
    is_fitted: bool
    #: Of each of the table's cells: the trended size, and the number of claims.
    sizes: Array
    claims: Array
    #: The size below which a threshold or deductibles hide the claims.
    counted_from: float

    def claims_above(self, size: float) -> float:
        """Those that reach a layer boundary."""
        return float(self.claims @ (self.sizes >= size))


@attrs.define(eq=False)
class Estimation:
    """The work on one table's claims. Each of the `STEPS` leaves here what the later ones need."""

    table: FiledTable
    counts: Counts
    claims: TableClaims
    limits: Sequence[float]
    #: If given, it draws the benchmark from the prior that credibility implies.
    random: np.random.Generator | None = None
    #: Whether the severity model makes its quick fit.
    quickly: bool = False

    lag: Component = attrs.field(init=False)
    own: Empirical = attrs.field(init=False)
    run_off_share: Array = attrs.field(init=False)
    blended: Empirical | None = attrs.field(init=False, default=None)
    z: Array | None = attrs.field(init=False, default=None)
    tail: Component = attrs.field(init=False)
    smoothed: Empirical = attrs.field(init=False)
    severity: Component = attrs.field(init=False)

    def fit_lag(self) -> None:
        models = self.table.components
        self.lag = fit_lag(models["lag"], models["survival"], self.counts, self.claims)

    def weight_lags(self) -> None:
        estimator = self.table.components["survival"]
        own, self.run_off_share = lag_weighted_survival(self.lag, estimator, self.counts, self.claims, self.limits)
        self.own = with_benchmark_below(own, self.table, self.counts, self.claims.hidden_layers)

    def blend(self) -> None:
        if uses_benchmark(self.table):
            self.blended, self.z = blend_with_benchmark(self.own, self.table, self.counts.boundaries, self.random)

    def fit_tail(self) -> None:
        self.tail = fit_tail(self.table, self.blended or self.own, self.counts.boundaries)

    def smooth_tail(self) -> None:
        self.smoothed = smooth_tail(self.blended or self.own, self.tail, self.counts.boundaries)

    def fit_severity(self) -> None:
        self.severity = members.fitted(self.table.components["severity"], self.smoothed, self.quickly)


STEPS = (
    Estimation.fit_lag,
    Estimation.weight_lags,
    Estimation.blend,
    Estimation.fit_tail,
    Estimation.smooth_tail,
    Estimation.fit_severity,
)


def estimate_curve(
    table: FiledTable, counts: Counts, claims: TableClaims, limits: Sequence[float]
) -> tuple[Mapping[str, Component], Estimate | None]:
    """The table's components, fitted. The estimate is None where the benchmark stands for want of any claim."""
    blends = uses_benchmark(table)
    if claims.is_empty:
        return _without_claims(table, blends), None

    work = Estimation(table, counts, claims, limits)
    for step in STEPS:
        step(work)

    components = {**table.components, "lag": work.lag, "tail": work.tail, "severity": work.severity}
    estimate = Estimate(
        own=work.own,
        run_off_share=work.run_off_share,
        blended=work.blended,
        z=work.z,
        smoothed=work.smoothed,
        truncation=truncation_point(work.tail),
        claims_by_lag=claims_by_lag(work.lag, counts, claims),
        is_fitted=not members.keeps_layers(work.severity),
        sizes=counts.cells.size[claims.members],
        claims=claims.counts,
        counted_from=counts.counted_from(claims.hidden_layers),
    )
    return components, estimate


def _without_claims(table: FiledTable, blends: bool) -> dict[str, Component]:
    if not blends:
        remedy = "Check the table column and the windows, or set use_claims = false to keep a declared curve."
        raise InputError(table.node.problem(f"table {table.key} has no claims to estimate from", remedy))
    kinds = ("credibility", "frequency", *COSTS, "selection")
    still_run = {kind: table.components[kind] for kind in kinds if kind in table.components}
    return still_run | dict(table.benchmark)


def known_las(own: Empirical, sizes: Sequence[float]) -> dict[float, float]:
    """The claims' own LAS by size. Above the last layer that they reach, it is known only if they have all ended."""
    if not len(own.boundaries):
        return {}
    highest = np.inf if own.survival[-1] == 0 else own.boundaries[-1]
    return {size: float(np.interp(size, own.boundaries, own.las)) for size in sizes if size <= highest}


def highest_solid_size(own: Empirical, fewest_claims: float = THIN_LAYER) -> float:
    """The top of the highest layer that has so many claims. It is 0 if none has."""
    return float(own.boundaries[own.claims >= fewest_claims].max(initial=0))
