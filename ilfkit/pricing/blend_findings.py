"""What an actuary should know before relying on a blend of the claims with their benchmark."""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from ilfkit.estimation.credibility import benchmark_claims, compared_layers
from ilfkit.estimation.estimate import THIN_LAYER, THIN_TABLE, Estimate, highest_solid_size
from ilfkit.filing.table_findings import FIGURE, FindingWithFigure
from ilfkit.plugin_api.findings import Finding
from ilfkit.plugin_api.numerics import Array
from ilfkit.pricing.factors import PricedTable
from ilfkit.pricing.weight_in_effect import weights_in_effect
from ilfkit.text import listing

MUCH_ADJUSTED = 0.05
POOR_TAIL = 0.03
#: In standard deviations: how far the layers may lean to one side of the benchmark by chance.
MOST_LEAN = 3


def blend_findings(limits: Sequence[float], table: PricedTable, estimate: Estimate) -> Iterator[Finding]:
    blended = estimate.blended
    if not blended or estimate.z is None:
        return
    if table.blend_kind == "by_layer":
        yield from _of_the_layers(limits, table, estimate, estimate.z[np.searchsorted(blended.boundaries, limits)])
    else:
        yield from _of_the_whole_curve(limits, table, estimate)

    priced = blended.boundaries <= blended.highest_limit
    moves = np.abs(estimate.smoothed.las / blended.las - 1) * priced
    if moves.max() > POOR_TAIL:
        text = f"the tail moves the blended LAS by {FIGURE}."
        figure = f"{moves.max():.1%} at {blended.boundaries[moves.argmax()]:,.0f}"
        advice = 'The blend is smooth already: raise the truncation point, or set [tail] model = "none".'
        yield FindingWithFigure("tail_moves_blend", text, figure, advice=advice)


def _of_the_whole_curve(limits: Sequence[float], table: PricedTable, estimate: Estimate) -> Iterator[Finding]:
    """These are for a blend that judges all layers together."""
    beyond = [limit for limit in limits if limit > highest_solid_size(estimate.own)]
    if beyond:
        text = (
            f"fewer than {THIN_LAYER} claims count in the layers at limits from {FIGURE}, so those rest on the "
            "benchmark and on what other claims show."
        )
        yield FindingWithFigure("mostly_benchmark", text, f"{beyond[0]:,} up", gravity="notable")

    if estimate.counted_from >= table.inputs.basic.limit:
        text = (
            f"claims count only from {FIGURE}, so the basic limit's cost is inferred from larger claims, and chance in "
            "those can move every factor far."
        )
        advice = 'Get the smaller claims too. Or use [credibility] model = "layer", which keeps the benchmark below.'
        yield FindingWithFigure("basic_limit_unseen", text, f"{estimate.counted_from:,.0f}", advice=advice)

    if estimate.claims.sum() < THIN_TABLE:
        moved = max(weights_in_effect(table, limits), key=lambda row: abs(row.adjustment))
        if abs(moved.adjustment) > MUCH_ADJUSTED:
            text = f"the table is thin, and the other tables' claims move the benchmark that it rests on by {FIGURE}."
            advice = "If it is unlike them, set together = false under [tables.KEY.credibility]."
            figure = f"{moved.adjustment:+.0%} at {moved.limit:,}"
            yield FindingWithFigure("moved_by_other_tables", text, figure, advice=advice, gravity="notable")


def _of_the_layers(
    limits: Sequence[float], table: PricedTable, estimate: Estimate, z_at_limits: Array
) -> Iterator[Finding]:
    """These are for a blend that judges each layer by itself."""
    if (z_at_limits < 0.5).any():
        text = f"layers are taken mostly from the benchmark, since Z is below a half, at limits {FIGURE}."
        where = _stretches(limits, (z_at_limits < 0.5).tolist())
        yield FindingWithFigure("mostly_benchmark", text, where, gravity="notable")

    lean = _lean(table, estimate)
    if abs(lean) > MOST_LEAN:
        text = (
            f"the claims differ from the benchmark in one direction, being {FIGURE} layer after layer, so the blend "
            "may lie too near the benchmark."
        )
        advice = """Check the trend and the benchmark's cost level, or use [credibility] model = "curve"."""
        yield FindingWithFigure("claims_lean_from_benchmark", text, "larger" if lean > 0 else "smaller", advice=advice)


def _stretches(limits: Sequence[float], chosen: Sequence[bool]) -> str:
    """The chosen limits in words. Excess claims can lift Z again at a higher limit."""
    stretches = []
    for is_chosen, pairs in itertools.groupby(zip(limits, chosen, strict=True), key=lambda pair: pair[1]):
        stretch = [limit for limit, _ in pairs]
        if not is_chosen:
            continue
        if stretch[-1] == limits[-1]:
            stretches.append(f"from {stretch[0]:,} up")
        elif len(stretch) == 1:
            stretches.append(f"of {stretch[0]:,}")
        else:
            stretches.append(f"from {stretch[0]:,} to {stretch[-1]:,}")
    return listing(stretches)


def _lean(table: PricedTable, estimate: Estimate) -> float:
    """The sum of the layers' differences from the benchmark, in standard deviations. They ought to cancel."""
    claims, own, benchmark = compared_layers(estimate.own, table.filed)
    prior = benchmark_claims(table.components["credibility"], claims)
    precision = 1 / (1 / claims + 1 / (prior + 1))
    variance = precision @ (benchmark * (1 - benchmark))
    return float(precision @ (own - benchmark) / np.sqrt(variance)) if variance > 0 else 0
