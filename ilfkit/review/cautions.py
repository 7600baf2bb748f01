"""What an actuary should know before relying on a table."""

from collections.abc import Iterator

import numpy as np

from ilfkit.filing.model import Component, Filing
from ilfkit.review import guards
from ilfkit.review.estimate import Estimate
from ilfkit.review.factors import Priced
from ilfkit.review.usage import priced_layers, usage
from ilfkit.text import counted, listing

THIN_TABLE = 1_000
THIN_LAG = 30
THIN_LAYER = 10
POOR_FIT = 0.015
POOR_TAIL = 0.03
HIGHEST_SOUND_LIMIT = 10_000_000


def cautions(filing: Filing, priced: Priced) -> Iterator[str]:
    settled = priced.settled
    yield from priced.warnings
    found = list(_of_estimate(filing, priced, settled.estimate)) if settled.estimate else []
    if settled.table.estimated and not settled.estimate:
        found.append("there are no claims, so the benchmark curve stands.")
    if priced.faults:
        found.append(f"the selected factors are not consistent at {listing(f'{limit:,}' for limit in priced.faults)}.")
    if far := [row for row in priced.rows.values() if row.current and not 0.5 < row.selected / row.current < 2]:
        found.append(f"the factor at {far[0].limit:,} goes from {far[0].current:g} to {far[0].selected:g}. Check both.")
    if unfiled := [limit for limit in settled.limit_weights if limit not in filing.sections.limits.filed]:
        found.append(f"inherited limit weights include {counted(len(unfiled), 'limit')} that the filing doesn't list.")
    for component in settled.components.values():
        if hasattr(component.model, "cautions"):
            found += _of_model(priced, component)
    yield from (f"{settled.table.name}: {caution}" for caution in found)


def _of_model(priced: Priced, component: Component) -> list[str]:
    return guards.call(component, lambda: [str(text) for text in component.model.cautions(usage(priced, component))])


def _of_estimate(filing: Filing, priced: Priced, estimate: Estimate) -> Iterator[str]:
    own, components, claims = estimate.own, priced.settled.components, estimate.claims_by_lag
    if claims.sum() < THIN_TABLE and not estimate.blended:
        yield f"the table is thin, with {counted(claims.sum(), 'claim')}. Credibility can blend it with a benchmark."
    thin = [f"lag {lag} has {counted(count, 'claim')}" for lag, count in enumerate(claims, 1) if count < THIN_LAG]
    if thin and len(claims) > 1:
        yield f"thin lags: {listing(thin)}. A lag borrows from all lags in layers where it has no claim."
    if estimate.truncation and components["tail"].arguments.get("truncation") is None:
        yield f"no truncation point is declared, so the suggested one is used: {estimate.truncation:,.0f}."

    solid = own.boundaries[own.claims >= THIN_LAYER]
    reach = solid[-1] if len(solid) else 0
    if beyond := [limit for limit in filing.sections.limits.filed if limit > reach]:
        source = "take their steps mostly from the benchmark" if estimate.blended else "are extrapolated"
        yield f"limits from {beyond[0]:,} up {source}: fewer than {THIN_LAYER} claims count in their layers."
    if estimate.truncation is None and estimate.smoothed.boundaries[-1] < own.highest_limit:
        yield f"no claim can count in the layer above {own.boundaries[-1]:,.0f}, and there is no tail to stand in."

    if blended := estimate.blended:
        moves = np.abs(estimate.smoothed.las / blended.las - 1) * (blended.boundaries <= own.highest_limit)
        if moves.max() > POOR_TAIL:
            yield (
                f"the tail moves the blended LAS by {moves.max():.1%} at {blended.boundaries[moves.argmax()]:,.0f}. "
                'The blend is smooth already: raise the truncation point, or set [tail] model = "none".'
            )

    data = priced_layers(estimate)
    misses = np.abs(priced.costs.basis.curve.las(data.boundaries) / data.las - 1)
    if len(misses) and misses.max() > POOR_FIT:
        where = data.boundaries[misses.argmax()]
        yield f"the fit is poor: its LAS is {misses.max():.1%} off the empirical LAS at {where:,.0f}."
