"""One table's claims to its curve, in the circular's steps."""

from collections.abc import Mapping, Sequence

import attrs
import numpy as np

from ilfkit.claims.counts import Counts
from ilfkit.estimation.credibility import blend_with_benchmark, uses_benchmark
from ilfkit.estimation.hidden_layers import with_benchmark_below
from ilfkit.estimation.lag import claims_by_lag, fit_lag, lag_weighted_survival
from ilfkit.estimation.survival import TableClaims
from ilfkit.estimation.tail import fit_tail, smooth_tail, truncation_point
from ilfkit.filing import members
from ilfkit.filing.model import Component, FiledTable
from ilfkit.plugin_api.components import COSTS
from ilfkit.plugin_api.errors import InputError
from ilfkit.plugin_api.numerics import Array
from ilfkit.plugin_api.values import Empirical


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


def estimate_curve(
    table: FiledTable,
    counts: Counts,
    claims: TableClaims,
    limits: Sequence[int],
    random: np.random.Generator | None = None,
    quickly: bool = False,
) -> tuple[Mapping[str, Component], Estimate | None]:
    """The table's components, fitted. The estimate is None where the benchmark stands for want of any claim.

    With `random`, the benchmark is drawn from the prior that credibility implies.
    With `quickly`, the severity model makes its quick fit.
    """
    blends = uses_benchmark(table)
    if not claims.counts.sum() > 0:
        return _without_claims(table, blends), None

    lag, own, run_off_share = own_experience(table, counts, claims, limits)
    blended, z = blend_with_benchmark(own, table, counts.boundaries, random) if blends else (None, None)
    tail = fit_tail(table, blended or own, counts.boundaries)
    smoothed = smooth_tail(blended or own, tail, counts.boundaries)
    severity = members.fitted(table.components["severity"], smoothed, quickly)

    components = {**table.components, "lag": lag, "tail": tail, "severity": severity}
    estimate = Estimate(
        own=own,
        run_off_share=run_off_share,
        blended=blended,
        z=z,
        smoothed=smoothed,
        truncation=truncation_point(tail),
        claims_by_lag=claims_by_lag(lag, counts, claims),
        is_fitted=not members.keeps_layers(severity),
    )
    return components, estimate


def own_experience(
    table: FiledTable, counts: Counts, claims: TableClaims, limits: Sequence[int]
) -> tuple[Component, Empirical, Array]:
    """The fitted lag model, the table's layers before any blending, and the share of their LAS that is run-off."""
    estimator = table.components["survival"]
    lag = fit_lag(table.components["lag"], estimator, counts, claims)
    own, run_off_share = lag_weighted_survival(lag, estimator, counts, claims, limits)
    return lag, with_benchmark_below(own, table, counts), run_off_share


def _without_claims(table: FiledTable, blends: bool) -> dict[str, Component]:
    if not blends:
        remedy = "Check the table column and the windows, or set use_claims = false to keep a declared curve."
        raise InputError(table.node.problem(f"table {table.key} has no claims to estimate from", remedy))
    still_run = {kind: table.components[kind] for kind in ("credibility", *COSTS, "selection")}
    return still_run | dict(table.benchmark)
