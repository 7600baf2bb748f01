"""What an actuary should know before relying on a table."""

from collections.abc import Iterator

import numpy as np

from ilfkit.estimation.estimate import Estimate
from ilfkit.estimation.tail import is_suggested
from ilfkit.filing import members
from ilfkit.filing.model import Filing
from ilfkit.pricing.factors import PricedTable
from ilfkit.pricing.usage import priced_layers, usage
from ilfkit.tabular.text import counted, listing

THIN_TABLE = 1_000
THIN_LAG = 30
THIN_LAYER = 10
POOR_FIT = 0.015
POOR_TAIL = 0.03
HIGHEST_SOUND_LIMIT = 10_000_000


def table_cautions(filing: Filing, table: PricedTable) -> list[str]:
    cautions: list[str] = []
    if table.estimate:
        cautions += _of_thin_data(filing, table, table.estimate)
        cautions += _of_the_fit(table, table.estimate)
    elif table.filed.estimated:
        cautions.append("there are no claims, so the benchmark curve stands.")
    cautions += _of_the_factors(filing, table)
    for component in table.components.values():
        cautions += members.cautions(component, usage(table, component))
    return [*table.warnings, *(f"{table.name}: {caution}" for caution in cautions)]


def _of_thin_data(filing: Filing, table: PricedTable, estimate: Estimate) -> Iterator[str]:
    own = estimate.own
    by_lag = estimate.claims_by_lag
    if by_lag.sum() < THIN_TABLE and not estimate.blended:
        yield f"the table is thin, with {counted(by_lag.sum(), 'claim')}. Credibility can blend it with a benchmark."

    thin_lags = [f"lag {lag} has {counted(count, 'claim')}" for lag, count in enumerate(by_lag, 1) if count < THIN_LAG]
    if thin_lags and len(by_lag) > 1:
        yield f"thin lags: {listing(thin_lags)}. A lag borrows from all lags in layers where it has no claim."

    if estimate.truncation and is_suggested(table.components["tail"]):
        yield f"no truncation point is declared, so the suggested one is used: {estimate.truncation:,.0f}."

    highest_solid = own.boundaries[own.claims >= THIN_LAYER].max(initial=0)
    beyond = [limit for limit in filing.sections.limits.filed if limit > highest_solid]
    if beyond:
        source = "take their steps mostly from the benchmark" if estimate.blended else "are extrapolated"
        yield f"limits from {beyond[0]:,} up {source}: fewer than {THIN_LAYER} claims count in their layers."

    if estimate.truncation is None and estimate.smoothed.boundaries[-1] < own.highest_limit:
        yield f"no claim can count in the layer above {own.boundaries[-1]:,.0f}, and there is no tail to stand in."


def _of_the_fit(table: PricedTable, estimate: Estimate) -> Iterator[str]:
    blended = estimate.blended
    if blended:
        priced = blended.boundaries <= blended.highest_limit
        moves = np.abs(estimate.smoothed.las / blended.las - 1) * priced
        if moves.max() > POOR_TAIL:
            yield (
                f"the tail moves the blended LAS by {moves.max():.1%} at {blended.boundaries[moves.argmax()]:,.0f}. "
                'The blend is smooth already: raise the truncation point, or set [tail] model = "none".'
            )

    data = priced_layers(estimate)
    misses = np.abs(table.basis.curve.las(data.boundaries) / data.las - 1)
    if misses.max(initial=0) > POOR_FIT:
        where = data.boundaries[misses.argmax()]
        yield f"the fit is poor: its LAS is {misses.max():.1%} off the empirical LAS at {where:,.0f}."


def _of_the_factors(filing: Filing, table: PricedTable) -> Iterator[str]:
    if table.inconsistent_limits:
        limits = listing(f"{limit:,}" for limit in table.inconsistent_limits)
        yield f"the selected factors are not consistent at {limits}."

    for row in table.rows.values():
        if row.current and not 0.5 < row.selected / row.current < 2:
            yield f"the factor at {row.limit:,} goes from {row.current:g} to {row.selected:g}. Check both."
            break

    unfiled = [limit for limit in table.limit_weights if limit not in filing.sections.limits.filed]
    if unfiled:
        yield f"inherited limit weights include {counted(len(unfiled), 'limit')} that the filing doesn't list."
