"""Fits the lag model, and weights each payment lag's curve as a complete accident year would."""

from collections.abc import Sequence

import attrs
import numpy as np

from ilfkit.claims.counts import Counts
from ilfkit.estimation.survival import TableClaims, lag_rows, layer_sums, sums_at, survival_by_lag, within_layers
from ilfkit.models import guards, members
from ilfkit.models.component import Component
from ilfkit.plugin_api.numerics import Array
from ilfkit.plugin_api.values import Empirical, LagCounts, LayerCounts

_NEEDS_DATES = 'Give the claims an accident date or year, and a payment date, year or lag. Or set [lag] model = "none".'


def fit_lag(lag: Component, estimator: Component, counts: Counts, claims: TableClaims) -> Component:
    if lag.model is not None:
        return lag
    if not counts.accident_years or not counts.payment_years:
        raise guards.fault(lag, "needs the claims' accident years and lags", _NEEDS_DATES)
    first_accident, last_accident = counts.accident_years
    first_payment, last_payment = counts.payment_years

    # A row an accident year, and a column a lag.
    accident_years = np.arange(first_accident, last_accident + 1)
    lags = np.arange(1, max(last_payment - first_accident + 1, 1) + 1)
    payment_years = accident_years[:, None] + lags - 1
    visible = (payment_years >= first_payment) & (payment_years <= last_payment)

    cells = counts.cells
    # A deductible hides small claims, and so early ones, as an attachment does.
    ground_up = claims.counts * (~cells.excess[claims.members] & (claims.first_layers(cells) == 0))
    places = (cells.year[claims.members] - first_accident, cells.lag[claims.members] - 1)
    triangle = sums_at(places, ground_up, visible.shape)
    sizes = _typical_sizes(estimator, counts, claims, len(lags)) if members.offers(lag.supplied, "run_off") else ()
    return members.fitted(lag, LagCounts(counts=triangle, visible=visible, sizes=sizes))


def _typical_sizes(estimator: Component, counts: Counts, claims: TableClaims, lags: int) -> Array:
    """Each lag's geometric mean. It comes from the lag's curve, since its payments are cut off by policy limits."""
    boundaries = counts.boundaries
    _, las = survival_by_lag(estimator, layer_sums(counts.cells, claims, boundaries, lags))
    average_survival = np.nan_to_num(np.diff(las) / np.diff(boundaries))
    return np.asarray(boundaries[0] * np.exp(average_survival @ np.diff(np.log(boundaries))))


def lag_weights(lag: Component) -> Array:
    """The model's weights, checked."""
    answer = guards.call(lag, lambda: list(lag.model.weights))
    weights = guards.checked(lag, "the lag weights", answer, (max(len(answer), 1),), most=1)
    if abs(weights.sum() - 1) > 1e-3:
        raise guards.fault(lag, f"returned lag weights that sum to {weights.sum():g}, not 1")
    return np.asarray(weights / weights.sum())


def lag_weighted_survival(
    lag: Component, estimator: Component, counts: Counts, claims: TableClaims, limits: Sequence[float]
) -> tuple[Empirical, Array]:
    """The table's own experience, as far up as its claims reach, and the share of its LAS that is run-off."""
    weights = lag_weights(lag)
    if len(weights) > 1 and not counts.cells.lag.any():
        raise guards.fault(lag, "needs the claims' lags", _NEEDS_DATES)
    layers = layer_sums(counts.cells, claims, counts.boundaries, pooled_lag=len(weights))
    survival_of_lags, las_of_lags = survival_by_lag(estimator, layers)
    run_off = _checked_run_off(lag, weights)
    if len(run_off) and (survival_of_lags == 0).any(axis=1).all():
        # Every claim has ended, so each lag's curve is known all the way up, and grown claims may pass the largest.
        survival_of_lags = np.nan_to_num(survival_of_lags)
        las_of_lags = np.fmax.accumulate(las_of_lags, axis=1)
    known = np.isfinite(survival_of_lags).all(axis=0)
    boundaries = counts.boundaries[known]

    weights[-1] = max(weights[-1] - run_off[:, 0].sum(), 0)
    late_survival, late_las = _run_off_curve(run_off, boundaries, survival_of_lags[:, known], las_of_lags[:, known])
    own = Empirical(
        boundaries=boundaries,
        survival=(weights @ survival_of_lags)[known] + late_survival,
        las=(weights @ las_of_lags)[known] + late_las,
        claims=_evidence(counts, claims, layers)[known],
        lowest_limit=limits[0],
        highest_limit=limits[-1],
    )
    return own, late_las / np.maximum(own.las, 1e-300)


def _evidence(counts: Counts, claims: TableClaims, layers: LayerCounts) -> Array:
    """The claims that each layer rests on. A developed claim tells less than a settled one."""
    if counts.cells.evidence is not None:
        worth = attrs.evolve(claims, counts=claims.counts * counts.cells.evidence[claims.members])
        layers = layer_sums(counts.cells, worth, counts.boundaries, pooled_lag=1)
    return np.asarray(layers.counted.sum(axis=0))


def _checked_run_off(lag: Component, weights: Array) -> Array:
    run_off = members.run_off(lag)
    if not len(run_off):
        return run_off
    shares, lags, growths = run_off.T
    is_a_lag = np.isin(lags, np.arange(1, len(weights) + 1))
    if shares.sum() > weights[-1] + 1e-6 or not is_a_lag.all() or (growths < 1).any():
        message = "returned a run-off with more than its last weight, a lag that it lacks, or a factor below 1"
        raise guards.fault(lag, message)
    return run_off


def _run_off_curve(run_off: Array, boundaries: Array, survival: Array, las: Array) -> tuple[Array, Array]:
    """What the claims beyond the last lag add. Growth by f turns S(x) into S(x / f), and LAS(L) into f LAS(L / f)."""
    added_survival = np.zeros(len(boundaries))
    added_las = np.zeros(len(boundaries))
    for lag in sorted(set(run_off[:, 1])):
        shares, _, growths = run_off[run_off[:, 1] == lag].T
        row = int(lag) - 1
        sizes = boundaries / growths[:, None]
        survival_at_sizes, las_at_sizes = within_layers(boundaries, survival[row], las[row], sizes)
        added_survival += shares @ survival_at_sizes
        added_las += (shares * growths) @ las_at_sizes
    return added_survival, added_las


def claims_by_lag(lag: Component, counts: Counts, claims: TableClaims) -> Array:
    """The claims behind each of the model's weights."""
    pooled_lag = len(lag_weights(lag))
    rows = lag_rows(counts.cells.lag[claims.members], pooled_lag)
    return np.bincount(rows, claims.counts, pooled_lag).astype(float)
