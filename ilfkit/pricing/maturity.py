"""Whether claims that settle after the window are likely to change a table's factors."""

from collections.abc import Iterator

import numpy as np

from ilfkit.claims.counts import Counts
from ilfkit.config.sections import Limits
from ilfkit.estimation.estimate import Estimate, estimate_curve
from ilfkit.estimation.survival import TableClaims
from ilfkit.filing.table_findings import FIGURE, FindingWithFigure
from ilfkit.models import members
from ilfkit.plugin_api.cover import Cover
from ilfkit.plugin_api.errors import InputError
from ilfkit.plugin_api.findings import Finding
from ilfkit.pricing.factors import PricedTable
from ilfkit.pricing.indicated import factors_at

#: Shares of LAS that are paid after the last visible lag.
SOME_RUN_OFF = 0.01
MUCH_RUN_OFF = 0.1
MATERIAL_MOVE = 0.01
#: With this many claims in the last lag weight, a move is no mere chance even if nothing lies beyond the window.
MANY_LATE_CLAIMS = 1_000
USUAL_LIMIT = 1_000_000


def maturity_findings(table: PricedTable, counts: Counts, claims: TableClaims, limits: Limits) -> Iterator[Finding]:
    estimate = table.estimate
    limit = _main_limit(table, limits)
    if not estimate or not limit:
        return
    size = limit.limit
    share = _run_off_share(estimate, size)
    if share >= MUCH_RUN_OFF:
        text = f"the run-off beyond the last lag seen, which no claim confirms, makes up {FIGURE}."
        advice = "It can be far off in either direction. More years of payments would help."
        yield FindingWithFigure("large_run_off", text, f"{share:.0%} of the claims' LAS at {size:,}", advice=advice)

    other_lag = members.cross_check(table.components["lag"])
    if not other_lag:
        return
    held = table.filed.truncated_at(estimate.truncation).with_component(other_lag)
    try:
        components, other = estimate_curve(held, counts, claims, limits.sizes)
        [factor] = factors_at(table.inputs.with_component(components["severity"]), [limit])
    except InputError:  # the filing asked for no such estimate, so its failure must not stop the run
        text = "the claims are too few, or show too few lags, to test whether later ones would change the factors."
        yield Finding("maturity_untested", text, gravity="notable")
        return

    move = factor / table.rows[limit].unrounded - 1
    share = _run_off_share(other, size) if other else 0
    is_no_chance = share >= SOME_RUN_OFF or estimate.claims_by_lag[-1] >= MANY_LATE_CLAIMS
    if share >= MUCH_RUN_OFF or (move >= MATERIAL_MOVE and is_no_chance):
        text = (
            "the data are immature: many dollars are paid at or after the last lags seen, and allowing for them "
            f"moves the indicated factor by {FIGURE}."
        )
        advice = f'That is a rough guide to the error. [lag] model = "{other_lag.supplied.name}" allows for them.'
        yield FindingWithFigure("immature_claims", text, f"{move:+.1%} at {limit:,}", advice=advice, gravity="grave")


def _main_limit(table: PricedTable, limits: Limits) -> Cover | None:
    """Of the limits above the basic one, that with the most weight, or else the nearest to the usual one."""
    increased = [limit for limit in limits.filed if limit.limit > limits.basic.limit]
    return min(
        increased,
        key=lambda limit: (-table.limit_weights.get(limit, 0), abs(limit.limit - USUAL_LIMIT)),
        default=None,
    )


def _run_off_share(estimate: Estimate, limit: float) -> float:
    """At the limit, or as near to it as the claims reach."""
    own = estimate.own
    if not len(own.boundaries):
        return 0
    return float(np.interp(limit, own.boundaries, estimate.run_off_share))
