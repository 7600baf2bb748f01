"""One table's claims to its curve: lag weights, survival, credibility, tail and fit."""

from collections.abc import Mapping, Sequence

import attrs
import numpy as np

from ilfkit.errors import InputError
from ilfkit.filing.model import Component, FiledTable
from ilfkit.numerics import Array, layer_integrals
from ilfkit.review import guards
from ilfkit.review.allocation import Share
from ilfkit.review.counts import Counts
from ilfkit.review.survival import accumulate, by_lag, per_layer, tally
from ilfkit.values import Empirical, LagCounts


@attrs.frozen(eq=False, kw_only=True)
class Estimate:
    #: Lag-weighted, as far up as the claims reach.
    own: Empirical
    #: After credibility, and each layer's Z. None if the claims have all the weight.
    blended: Empirical | None
    z: Array | None
    #: After the tail: what the curve was fitted to.
    smoothed: Empirical
    truncation: float | None
    claims_by_lag: Array


def estimate(
    table: FiledTable, counts: Counts, share: Share, limits: Sequence[int]
) -> tuple[Mapping[str, Component], Estimate | None]:
    """The table's components, fitted. The estimate is None where the benchmark stands for want of any claim."""
    components, boundaries = dict(table.components), counts.boundaries
    credibility = components["credibility"]
    blends = _z(credibility, np.zeros(1))[0] < 1
    if blends and not table.benchmark:
        remedy = "Extend a filing that declares this table's curve, or declare one under its severity."
        raise guards.fault(credibility, "has no benchmark curve to blend with", remedy)
    if not share.counts.sum() > 0:
        if blends:
            later = {kind: components[kind] for kind in ("alae", "ulae", "risk_load", "selection")}
            return {"credibility": credibility} | later | dict(table.benchmark), None
        remedy = "Check the table column and the windows, or set use_claims = false to keep a declared curve."
        raise InputError(table.node.problem(f"table {table.key} has no claims to estimate from", remedy))

    components["lag"] = lag = _fitted_lag(components["lag"], counts, share)
    weights = lag_weights(lag)
    if len(weights) > 1 and not counts.cells.lag.any():
        raise guards.fault(lag, "needs the claims' lags", _NEEDS_DATES)
    layers = tally(counts.cells, share.members, share.counts, boundaries, len(weights))
    survival, las = (weights @ values for values in by_lag(layers, boundaries))
    claims = layers.counted.sum(axis=0)
    known = int(np.isfinite(survival).sum())
    own = Empirical(
        boundaries=boundaries[:known],
        survival=survival[:known],
        las=las[:known],
        claims=claims[:known],
        lowest_limit=limits[0],
        highest_limit=limits[-1],
    )
    blended, z = _blend(table, boundaries, own) if blends else (None, None)
    data = blended or own
    _require_known(table, data, boundaries, components["tail"].arguments.get("truncation") or boundaries[0])

    components["tail"] = tail = guards.fitted(components["tail"], data)
    truncation = tail.model.truncation
    if truncation is not None:
        _require_known(table, data, boundaries, truncation)
        smoothed = _smooth(tail, data, boundaries)
    else:
        # Without a tail the data must reach the highest limit, unless the claims have simply run out.
        if data.survival[-1] > 0:
            _require_known(table, data, boundaries, limits[-1])
        smoothed = data
    components["severity"] = guards.fitted(components["severity"], smoothed)
    by_lags = np.bincount(np.clip(counts.cells.lag[share.members], 1, len(weights)) - 1, share.counts, len(weights))
    return components, Estimate(
        own=own, blended=blended, z=z, smoothed=smoothed, truncation=truncation, claims_by_lag=by_lags.astype(float)
    )


_NEEDS_DATES = 'Give the claims an accident date or year, and a payment date, year or lag. Or set [lag] model = "none".'


def lag_weights(component: Component) -> Array:
    result = guards.call(component, lambda: list(component.model.weights))
    weights = guards.checked(component, "the lag weights", result, (max(len(result), 1),), most=1)
    if abs(weights.sum() - 1) > 1e-3:
        raise guards.fault(component, f"returned lag weights that sum to {weights.sum():g}, not 1")
    return np.asarray(weights / weights.sum())


def _fitted_lag(component: Component, counts: Counts, share: Share) -> Component:
    if component.model is not None:
        return component
    if not counts.accident_years or not counts.payment_years:
        raise guards.fault(component, "needs the claims' accident years and lags", _NEEDS_DATES)
    (first, last), paid, cells = counts.accident_years, counts.payment_years, counts.cells
    lags = max(paid[1] - first + 1, 1)
    payment_year = np.arange(first, last + 1)[:, None] + np.arange(lags)
    slots = (cells.year[share.members] - first) * lags + cells.lag[share.members] - 1
    triangle = np.bincount(slots, share.counts * ~cells.excess[share.members], payment_year.size)
    visible = (payment_year >= paid[0]) & (payment_year <= paid[1])
    return guards.fitted(component, LagCounts(counts=triangle.reshape(payment_year.shape), visible=visible))


def _z(component: Component, claims: Array) -> Array:
    return guards.checked(
        component, "Z", guards.call(component, lambda: component.model.z(claims.copy())), claims.shape, 1
    )


def _blend(table: FiledTable, boundaries: Array, own: Empirical) -> tuple[Empirical, Array]:
    component, benchmark = table.components["credibility"], guards.GuardedCurve(table.benchmark["severity"])
    spare = (0, len(boundaries) - len(own.boundaries))
    mine = [np.pad(values, spare, constant_values=np.nan) for values in per_layer(own.survival, own.las)]
    theirs = per_layer(benchmark.survival(boundaries), benchmark.las(boundaries))
    claims = np.where(np.isfinite(mine[0]), np.pad(own.claims, spare), 0)
    z = _z(component, claims) * (claims > 0)
    survival, las = accumulate(
        *(z * np.nan_to_num(a) + (1 - z) * np.nan_to_num(b) for a, b in zip(mine, theirs, strict=True))
    )
    # The tail weighs layers by their claims. A blended layer is worth n / Z of them, as far up as limits are priced.
    some = np.maximum(claims, 1)
    worth = np.where(boundaries <= own.highest_limit, some / np.maximum(_z(component, some), 1e-9), claims)
    return attrs.evolve(own, boundaries=boundaries, survival=survival, las=las, claims=worth), z


def _require_known(table: FiledTable, data: Empirical, boundaries: Array, point: float) -> None:
    known = len(data.boundaries)
    if known < len(boundaries) and boundaries[known] <= point:
        low = boundaries[known - 1] if known else 0
        message = (
            f"no claim of table {table.key} can count in the layer {low:,.0f} to {boundaries[known]:,.0f}, "
            "so survival there is unknown"
        )
        remedy = (
            f"Let a tail take over below it: set truncation well under {low:,.0f} in [tables.{table.key}.tail]. "
            'Or blend with an inherited curve: [credibility] model = "layer".'
            if known
            else "The table needs ground-up claims: excess claims say nothing about sizes below their attachment."
        )
        raise InputError(table.node.problem(message, remedy))


def _smooth(tail: Component, data: Empirical, boundaries: Array) -> Empirical:
    if tail.model.truncation not in data.boundaries:
        raise guards.fault(tail, f"chose a truncation point, {tail.model.truncation!r}, that isn't a layer boundary")
    at = int(np.searchsorted(boundaries, tail.model.truncation))
    if not data.survival[at] > 0:
        raise guards.fault(
            tail, f"has no claim above {boundaries[at]:,.0f} to start from", "Lower its truncation point."
        )
    beyond = guards.checked_survival(tail, tail.model, boundaries[at:])
    if abs(beyond[0] - 1) > 1e-6:
        raise guards.fault(tail, f"returned a survival of {beyond[0]:g} at the truncation point, where it must be 1")
    steps = layer_integrals(guards.GuardedCurve(tail).survival, boundaries[at:])
    return attrs.evolve(
        data,
        boundaries=boundaries,
        survival=np.r_[data.survival[:at], data.survival[at] * beyond],
        las=np.r_[data.las[: at + 1], data.las[at] + data.survival[at] * np.cumsum(steps)],
        claims=np.pad(data.claims, (0, len(boundaries) - len(data.claims))),
    )
