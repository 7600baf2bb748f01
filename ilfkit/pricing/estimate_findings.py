"""What an actuary should know before relying on a curve that was estimated from claims."""

from collections.abc import Iterator, Sequence

import attrs
import numpy as np

from ilfkit.estimation.estimate import THIN_LAYER, THIN_TABLE, Estimate, highest_solid_size
from ilfkit.estimation.lag import lag_weights
from ilfkit.estimation.tail import is_suggested
from ilfkit.filing.model import Filing
from ilfkit.filing.table_findings import FIGURE, FindingWithFigure
from ilfkit.plugin_api.findings import Finding, Gravity
from ilfkit.plugin_api.numerics import Array
from ilfkit.plugin_api.options import values_of
from ilfkit.plugin_api.values import Curve, Empirical, Flags
from ilfkit.pricing.blend_findings import blend_findings
from ilfkit.pricing.factors import PricedTable
from ilfkit.text import counted

THIN_LAG = 30
#: Thin lags are worth a word only if they have this much of the weight between them.
THIN_LAGS_WEIGHT = 0.02
THIN_TAIL = 30
POOR_FIT = 0.015
#: In standard deviations: how far the claims above the truncation point may lie from the curve by chance.
MOST_NOISE = 2


def estimate_findings(filing: Filing, table: PricedTable, estimate: Estimate) -> Iterator[Finding]:
    limits = filing.sections.limits.sizes
    yield from _of_thin_data(table, estimate)
    yield from _of_the_truncation_point(filing, table, estimate)
    yield from _of_high_limits(limits, table, estimate)
    yield from blend_findings(limits, table, estimate)
    yield from _of_the_fit(table, estimate)


def _of_thin_data(table: PricedTable, estimate: Estimate) -> Iterator[Finding]:
    by_lag = estimate.claims_by_lag
    if by_lag.sum() < THIN_TABLE and not estimate.blended:
        text = f"the table is thin, with {FIGURE}."
        advice = "Credibility can blend it with a benchmark."
        yield FindingWithFigure("thin_table", text, counted(by_lag.sum(), "claim"), advice=advice)

    weight = lag_weights(table.components["lag"])[by_lag < THIN_LAG].sum()
    if weight >= THIN_LAGS_WEIGHT and len(by_lag) > 1:
        text = f"thin lags, with under {THIN_LAG} claims each, have a weight of {FIGURE}."
        advice = "A lag borrows from all lags in layers where it has no claim."
        yield FindingWithFigure("thin_lags", text, f"{weight:.0%}", advice=advice, gravity="notable")


def _of_the_truncation_point(filing: Filing, table: PricedTable, estimate: Estimate) -> Iterator[Finding]:
    if not estimate.truncation:
        return
    point = f"{estimate.truncation:,.0f}"
    if is_suggested(table.components["tail"]):
        text = f"no truncation point is declared, so the suggested one is used: {FIGURE}."
        yield FindingWithFigure("suggested_truncation_point", text, point, gravity="notable")
    elif estimate.truncation < estimate.own.lowest_limit / 10:
        text = f"the tail replaces the claims from {FIGURE} up, which is far below any limit."
        yield FindingWithFigure("low_truncation_point", text, point, advice="Is that in dollars?")
    elif estimate.claims_above(estimate.truncation) < THIN_TAIL and _came_with_the_curve(filing, table):
        text = f"the truncation point was chosen for other data, and is above nearly all of these claims: {FIGURE}."
        figure = f"{estimate.claims_above(estimate.truncation):,.0f} of {estimate.claims.sum():,.0f} reach {point}"
        advice = "The exhibit on its choice shows how much it matters. To move it, set [tables.KEY.tail] truncation."
        gravity: Gravity = "notable" if estimate.blended else "doubtful"
        yield FindingWithFigure("high_truncation_point", text, figure, advice=advice, gravity=gravity)


def _came_with_the_curve(filing: Filing, table: PricedTable) -> bool:
    """Whether the truncation point was given in the file of a declared curve, and that isn't the claims' file."""
    point = table.components["tail"].node.get("truncation")
    curve = table.filed.declared_curve
    if point is None or curve is None or point.source is filing.root.at("claims").source:
        return False
    return any(parameter.source is point.source for parameter in curve.node.children.values())


def _of_high_limits(limits: Sequence[float], table: PricedTable, estimate: Estimate) -> Iterator[Finding]:
    own = estimate.own
    if table.flat_from:
        text = f"no claim is large enough to raise the factor, so higher limits cost nothing more above {FIGURE}."
        advice = "Check that the amounts are in dollars. Credibility can take those limits from a benchmark."
        yield FindingWithFigure("flat_factors", text, f"{table.flat_from:,}", advice=advice, gravity="grave")

    highest_solid = highest_solid_size(own)
    beyond = [limit for limit in limits if limit > highest_solid]
    if beyond and not estimate.blended and (table.flat_from or np.inf) > beyond[0]:
        text = f"limits are extrapolated from {FIGURE}: fewer than {THIN_LAYER} claims count in their layers."
        yield FindingWithFigure("thin_layers", text, f"{beyond[0]:,} up", gravity="notable")

    stops_short = estimate.truncation is None and estimate.smoothed.boundaries[-1] < own.highest_limit
    if stops_short and not table.flat_from:
        text = f"no claim can count in the layer above {FIGURE}, and there is no tail to stand in."
        yield FindingWithFigure("no_tail", text, f"{own.boundaries[-1]:,.0f}")


def _of_the_fit(table: PricedTable, estimate: Estimate) -> Iterator[Finding]:
    """Holds the priced curve against the claims, or their blend, and not against the tail that replaced them."""
    data = _up_to_the_lowest_limit(estimate.blended or estimate.own)
    curve = table.basis.curve
    truncation = estimate.truncation or data.highest_limit
    misses = np.abs(curve.las(data.boundaries) / data.las - 1)
    allowed = POOR_FIT + MOST_NOISE * _noise_above(truncation, data, curve) / data.las
    misses *= _is_compared(data, estimate.own, truncation) & (misses > allowed)
    if not misses.any():
        return

    worst = misses.argmax()
    severity = table.components["severity"]
    advice = ""
    if abs(estimate.smoothed.las[worst] / data.las[worst] - 1) > misses[worst] / 2:
        advice = "The tail departs from the claims. Try a higher truncation point, or another model under [tail]."
    elif severity.supplied.supplier.shipped and values_of(severity.model).get("match_las") is False:
        advice = "Setting match_las = true under [severity] would bring it closer."
    text = f"the fit is poor: its LAS is off the empirical LAS by {FIGURE}."
    yield FindingWithFigure("poor_fit", text, f"{misses[worst]:.1%} at {data.boundaries[worst]:,.0f}", advice=advice)


def _up_to_the_lowest_limit(data: Empirical) -> Empirical:
    """Where every claim ends below it, the last layer is stretched to it, since LAS rises no further."""
    if data.survival[-1] > 0 or data.boundaries[-1] >= data.lowest_limit:
        return data
    return attrs.evolve(data, boundaries=np.append(data.boundaries[:-1], data.lowest_limit))


def _is_compared(data: Empirical, own: Empirical, truncation: float) -> Flags:
    """The lowest limit, or as near to it as the claims reach, and from there up to where the claims get thin."""
    lowest = min(data.lowest_limit, data.boundaries[-1])
    solid = (own.claims >= THIN_LAYER) & (own.boundaries <= own.highest_limit)
    highest = own.boundaries[solid].max(initial=max(lowest, truncation))
    return np.asarray((data.boundaries >= lowest) & (data.boundaries <= highest))


def _noise_above(point: float, data: Empirical, curve: Curve) -> Array:
    """At each boundary, the standard deviation of the claims' LAS above the point, were the curve true."""
    sizes = np.maximum(data.boundaries, point)
    start = np.array([point], float)
    mean = curve.las(sizes) - curve.las(start)
    mean_square = curve.secm(sizes) - curve.secm(start) - 2 * point * mean

    # A layer's claims, over the share that reach it, are all those whose policies cover it. The fewest set the noise.
    reaching = np.append(1, data.survival[:-1])
    has_claims = (data.boundaries > point) & (data.claims > 0) & (reaching > 0)
    covered = np.divide(data.claims, reaching, out=np.full(len(sizes), np.inf), where=has_claims)
    return np.asarray(np.sqrt(np.maximum(mean_square - mean**2, 0) / np.minimum.accumulate(covered)))
