"""Whether claims that settle after the window are likely to change a table's factors."""

from collections.abc import Iterator

import numpy as np

from ilfkit.claims.counts import Counts
from ilfkit.claims.open_claims import USE_OPEN_CLAIMS
from ilfkit.config.sections import Limits
from ilfkit.estimation.estimate import Estimate, estimate_curve
from ilfkit.estimation.survival import TableClaims
from ilfkit.filing.table_findings import FIGURE, FindingWithFigure
from ilfkit.models import guards, members
from ilfkit.plugin_api.errors import InputError
from ilfkit.plugin_api.findings import Finding, Gravity
from ilfkit.pricing.factors import PricedTable
from ilfkit.pricing.indicated import factors_at

#: Shares of LAS that are paid after the last visible lag.
SOME_RUN_OFF = 0.01
MUCH_RUN_OFF = 0.1
VERY_MUCH_RUN_OFF = 0.2
MOST_RUN_OFF = 0.5
MATERIAL_MOVE = 0.01
#: With this many claims in the last lag weight, a move is no mere chance even if nothing lies beyond the window.
MANY_LATE_CLAIMS = 1_000


def maturity_findings(table: PricedTable, counts: Counts, claims: TableClaims, limits: Limits) -> Iterator[Finding]:
    """Stops the run if the claims are too immature for the lag model that the filing chose."""
    _check_run_off(table)
    estimate = table.estimate
    limit = table.main_limit(limits)
    if not estimate or not limit:
        return
    size = limit.limit
    share = _run_off_share(estimate, size)
    if share >= MUCH_RUN_OFF:
        text = f"the run-off beyond the last lag seen, which no claim confirms, makes up {FIGURE}."
        advice = f"It can be far off in either direction. {USE_OPEN_CLAIMS}"
        gravity: Gravity = "grave" if share >= VERY_MUCH_RUN_OFF else "doubtful"
        yield FindingWithFigure(
            "large_run_off", text, f"{share:.0%} of the claims' LAS at {size:,}", advice=advice, gravity=gravity
        )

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

    if not other:
        return
    move = factor / table.rows[limit].unrounded - 1
    share = _run_off_share(other, size)
    is_no_chance = share >= SOME_RUN_OFF or estimate.claims_by_lag[-1] >= MANY_LATE_CLAIMS
    # A model that would itself be warned of, or refused, is no guide and no remedy.
    is_a_guess = share >= MUCH_RUN_OFF or _run_off_dominates(other)
    immature = "the data are immature: many dollars are paid at or after the last lags seen"
    if move >= MATERIAL_MOVE and is_no_chance and not is_a_guess:
        text = f"{immature}, and allowing for them moves the indicated factor by {FIGURE}."
        advice = (
            f"That is a rough guide to the error. {USE_OPEN_CLAIMS} "
            f'With settled claims alone, [lag] model = "{other_lag.supplied.name}" makes that move.'
        )
        yield FindingWithFigure("immature_claims", text, f"{move:+.1%} at {limit:,}", advice=advice, gravity="grave")
    elif is_a_guess:
        text = f"{immature}. The factors may well be too low, and the settled claims can't tell by how much."
        yield Finding("immature_claims", text, advice=USE_OPEN_CLAIMS, gravity="grave")


def _check_run_off(table: PricedTable) -> None:
    """Refuses a curve that is more extrapolation than claims. A plugin's run-off is its author's affair."""
    estimate = table.estimate
    if not estimate or not _run_off_dominates(estimate):
        return
    lag = table.components["lag"]
    if lag.supplied.supplier.shipped:
        limit = estimate.own.highest_limit
        share = _run_off_share(estimate, limit)
        message = (
            f"puts {share:.0%} of LAS at {limit:,.0f} beyond the last lag seen, and over half is too much to guess"
        )
        remedy = f'{USE_OPEN_CLAIMS} Or add older accident years. [lag] model = "geometric" runs, but tends to be low.'
        raise guards.fault(lag, message, remedy)


def _run_off_dominates(estimate: Estimate) -> bool:
    return _run_off_share(estimate, estimate.own.highest_limit) > MOST_RUN_OFF


def _run_off_share(estimate: Estimate, limit: float) -> float:
    """At the limit, or as near to it as the claims reach."""
    own = estimate.own
    if not len(own.boundaries):
        return 0
    return float(np.interp(limit, own.boundaries, estimate.run_off_share))
