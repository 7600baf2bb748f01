"""Fits the lag model, and weights each payment lag's curve as a complete accident year would."""

from collections.abc import Sequence

import numpy as np

from ilfkit.claims.counts import Counts
from ilfkit.estimation.survival import TableClaims, lag_rows, layer_sums, survival_by_lag
from ilfkit.filing import guards, members
from ilfkit.filing.model import Component
from ilfkit.plugin_api.numerics import Array
from ilfkit.plugin_api.values import Empirical, LagCounts

_NEEDS_DATES = 'Give the claims an accident date or year, and a payment date, year or lag. Or set [lag] model = "none".'


def fit_lag(lag: Component, counts: Counts, claims: TableClaims) -> Component:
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
    ground_up = claims.counts * (~cells.excess & (cells.entry == 0))[claims.members]
    triangle = np.zeros(visible.shape)
    np.add.at(triangle, (cells.year[claims.members] - first_accident, cells.lag[claims.members] - 1), ground_up)
    return members.fitted(lag, LagCounts(counts=triangle, visible=visible))


def lag_weights(lag: Component) -> Array:
    """The model's weights, checked."""
    answer = guards.call(lag, lambda: list(lag.model.weights))
    weights = guards.checked(lag, "the lag weights", answer, (max(len(answer), 1),), most=1)
    if abs(weights.sum() - 1) > 1e-3:
        raise guards.fault(lag, f"returned lag weights that sum to {weights.sum():g}, not 1")
    return np.asarray(weights / weights.sum())


def lag_weighted_survival(lag: Component, counts: Counts, claims: TableClaims, limits: Sequence[int]) -> Empirical:
    """The table's own experience, as far up as its claims reach."""
    weights = lag_weights(lag)
    if len(weights) > 1 and not counts.cells.lag.any():
        raise guards.fault(lag, "needs the claims' lags", _NEEDS_DATES)
    layers = layer_sums(counts.cells, claims, counts.boundaries, pooled_lag=len(weights))
    survival_of_lags, las_of_lags = survival_by_lag(layers, counts.boundaries)
    survival = weights @ survival_of_lags
    las = weights @ las_of_lags

    known = np.isfinite(survival)
    return Empirical(
        boundaries=counts.boundaries[known],
        survival=survival[known],
        las=las[known],
        claims=layers.counted.sum(axis=0)[known],
        lowest_limit=limits[0],
        highest_limit=limits[-1],
    )


def claims_by_lag(lag: Component, counts: Counts, claims: TableClaims) -> Array:
    """The claims behind each of the model's weights."""
    pooled_lag = len(lag_weights(lag))
    rows = lag_rows(counts.cells.lag[claims.members], pooled_lag)
    return np.bincount(rows, claims.counts, pooled_lag).astype(float)
