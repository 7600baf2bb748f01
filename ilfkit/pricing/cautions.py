"""What an actuary should know before relying on a table."""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from ilfkit.estimation.credibility import benchmark_claims, compared_layers
from ilfkit.estimation.estimate import Estimate
from ilfkit.estimation.lag import lag_weights
from ilfkit.estimation.tail import is_suggested
from ilfkit.filing.model import Filing
from ilfkit.inheritance.chain import lineage, setting
from ilfkit.models import members
from ilfkit.plugin_api.options import values_of
from ilfkit.plugin_api.pairs import Limit, first_of, is_within
from ilfkit.pricing.caution import FIGURE, Caution, Gravity
from ilfkit.pricing.factors import PricedTable
from ilfkit.pricing.usage import priced_layers, usage
from ilfkit.text import counted, listing

THIN_TABLE = 1_000
THIN_LAG = 30
#: Thin lags are worth a word only if they have this much of the weight between them.
THIN_LAGS_WEIGHT = 0.02
THIN_LAYER = 10
POOR_FIT = 0.015
POOR_TAIL = 0.03
#: In standard deviations: how far the layers may lean to one side of the benchmark by chance.
MOST_LEAN = 3
MOST_LOST_TO_AGGREGATE = 0.5
HIGHEST_SOUND_LIMIT = 10_000_000


def table_cautions(filing: Filing, table: PricedTable) -> Iterator[Caution]:
    limits = filing.sections.limits
    if table.estimate:
        yield from _of_thin_data(table, table.estimate)
        yield from _of_the_truncation_point(table, table.estimate)
        yield from _of_high_limits(limits.sizes, table, table.estimate)
        yield from _of_the_blend(limits.sizes, table, table.estimate)
        yield from _of_the_fit(table, table.estimate)
    elif table.filed.estimated:
        yield Caution(Gravity.DOUBTFUL, "there are no claims, so the benchmark curve stands.")
    if limits.pairs and table.costs:
        yield from _of_the_pairs(filing, table)
    yield from _of_the_factors(table)
    yield from _of_the_current_factors(table)
    yield from _of_the_deductibles(table)
    yield from _of_the_weights(limits.filed, table)
    for component in table.components.values():
        for text in members.cautions(component, usage(table, component)):
            yield Caution(Gravity.DOUBTFUL, text)


def _of_thin_data(table: PricedTable, estimate: Estimate) -> Iterator[Caution]:
    by_lag = estimate.claims_by_lag
    if by_lag.sum() < THIN_TABLE and not estimate.blended:
        text = f"the table is thin, with {FIGURE}. Credibility can blend it with a benchmark."
        yield Caution(Gravity.DOUBTFUL, text, counted(by_lag.sum(), "claim"))

    weight = lag_weights(table.components["lag"])[by_lag < THIN_LAG].sum()
    if weight >= THIN_LAGS_WEIGHT and len(by_lag) > 1:
        text = (
            f"thin lags, with under {THIN_LAG} claims each, have a weight of {FIGURE}. "
            "A lag borrows from all lags in layers where it has no claim."
        )
        yield Caution(Gravity.NOTABLE, text, f"{weight:.0%}")


def _of_the_truncation_point(table: PricedTable, estimate: Estimate) -> Iterator[Caution]:
    if not estimate.truncation:
        return
    point = f"{estimate.truncation:,.0f}"
    if is_suggested(table.components["tail"]):
        text = f"no truncation point is declared, so the suggested one is used: {FIGURE}."
        yield Caution(Gravity.NOTABLE, text, point)
    elif estimate.truncation < estimate.own.lowest_limit / 10:
        text = f"the tail replaces the claims from {FIGURE} up, which is far below any limit. Is that in dollars?"
        yield Caution(Gravity.DOUBTFUL, text, point)


def _of_high_limits(limits: Sequence[int], table: PricedTable, estimate: Estimate) -> Iterator[Caution]:
    own = estimate.own
    if table.flat_from:
        text = (
            f"no claim is large enough to raise the factor, so higher limits cost nothing more above {FIGURE}. "
            "Check that the amounts are in dollars. Credibility can take those limits from a benchmark."
        )
        yield Caution(Gravity.GRAVE, text, f"{table.flat_from:,}")

    highest_solid = own.boundaries[own.claims >= THIN_LAYER].max(initial=0)
    beyond = [limit for limit in limits if limit > highest_solid]
    if beyond and not estimate.blended and (table.flat_from or np.inf) > beyond[0]:
        text = f"limits are extrapolated from {FIGURE}: fewer than {THIN_LAYER} claims count in their layers."
        yield Caution(Gravity.NOTABLE, text, f"{beyond[0]:,} up")

    stops_short = estimate.truncation is None and estimate.smoothed.boundaries[-1] < own.highest_limit
    if stops_short and not table.flat_from:
        text = f"no claim can count in the layer above {FIGURE}, and there is no tail to stand in."
        yield Caution(Gravity.DOUBTFUL, text, f"{own.boundaries[-1]:,.0f}")


def _of_the_blend(limits: Sequence[int], table: PricedTable, estimate: Estimate) -> Iterator[Caution]:
    blended = estimate.blended
    if not blended or estimate.z is None:
        return
    z_at_limits = estimate.z[np.searchsorted(blended.boundaries, limits)]
    if (z_at_limits < 0.5).any():
        text = f"layers are taken mostly from the benchmark, since Z is below a half, at limits {FIGURE}."
        yield Caution(Gravity.NOTABLE, text, _stretches(limits, (z_at_limits < 0.5).tolist()))

    lean = _lean(table, estimate)
    if abs(lean) > MOST_LEAN:
        text = (
            f"the claims differ from the benchmark in one direction, being {FIGURE} layer after layer, so the blend "
            "may lie too near the benchmark. "
            "Check the trend and the benchmark's cost level, or give the claims more weight."
        )
        yield Caution(Gravity.DOUBTFUL, text, "larger" if lean > 0 else "smaller")

    priced = blended.boundaries <= blended.highest_limit
    moves = np.abs(estimate.smoothed.las / blended.las - 1) * priced
    if moves.max() > POOR_TAIL:
        text = (
            f"the tail moves the blended LAS by {FIGURE}. "
            'The blend is smooth already: raise the truncation point, or set [tail] model = "none".'
        )
        yield Caution(Gravity.DOUBTFUL, text, f"{moves.max():.1%} at {blended.boundaries[moves.argmax()]:,.0f}")


def _stretches(limits: Sequence[int], chosen: Sequence[bool]) -> str:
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


def _of_the_fit(table: PricedTable, estimate: Estimate) -> Iterator[Caution]:
    data = priced_layers(estimate)
    misses = np.abs(table.basis.curve.las(data.boundaries) / data.las - 1)
    if misses.max(initial=0) > POOR_FIT:
        text = f"the fit is poor: its LAS is off the empirical LAS by {FIGURE}."
        severity = table.components["severity"]
        if severity.supplied.supplier.shipped and values_of(severity.model).get("match_las") is False:
            text += " Setting match_las = true under [severity] would bring it closer."
        yield Caution(Gravity.DOUBTFUL, text, f"{misses.max():.1%} at {data.boundaries[misses.argmax()]:,.0f}")


def _of_the_pairs(filing: Filing, table: PricedTable) -> Iterator[Caution]:
    limits = filing.sections.limits
    [without_second_limit] = table.basis.curve.las(np.array([float(limits.basic_size)]))
    share_lost = 1 - (table.rows[limits.basic].las or 0) / without_second_limit
    if share_lost > MOST_LOST_TO_AGGREGATE:
        whose = "accident" if limits.pairs == "person/accident" else "policy"
        text = f"the second limit takes {FIGURE} off the basic limit's indemnity. Is the count that of one {whose}?"
        yield Caution(Gravity.DOUBTFUL, text, f"{share_lost:.0%}")

    dating = table.filed.dating if table.inputs.projection else None
    if dating and limits.pairs == "person/accident" and _is_for_single_limits(filing, dating.declared_at):
        text = (
            "a curve that was made for single limits, and so for whole occurrences, is taken as that of one person's "
            "claim. Declare a curve and costs per claimant."
        )
        yield Caution(Gravity.DOUBTFUL, text)


def _is_for_single_limits(filing: Filing, depth: int) -> bool:
    files = lineage(filing.chain, depth)
    return setting(files, "limits") is not None and setting(files, "limits", "pairs") is None


def _of_the_factors(table: PricedTable) -> Iterator[Caution]:
    is_explained = table.flat_from and all(first_of(limit) > table.flat_from for limit in table.inconsistent_limits)
    if table.inconsistent_limits and not is_explained:
        where = listing(f"{limit:,}" for limit in table.inconsistent_limits)
        yield Caution(Gravity.GRAVE, f"the selected factors are not consistent at {FIGURE}.", where)


def _of_the_current_factors(table: PricedTable) -> Iterator[Caution]:
    for row in table.rows.values():
        if row.current and not 0.5 < row.selected / row.current < 2:
            change = f"at {row.limit:,} goes from {row.current:g} to {row.selected:g}"
            yield Caution(Gravity.GRAVE, f"the factor {FIGURE}. Check both.", change)
            break

    current = table.filed.declared.current
    for lower, higher in itertools.combinations(current, 2):
        if is_within(lower, higher) and current[higher] < current[lower]:
            fall = f"from {current[lower]:g} at {lower:,} to {current[higher]:g} at {higher:,}"
            yield Caution(Gravity.DOUBTFUL, f"the current factors fall, {FIGURE}. Check them.", fall)
            break


def _of_the_deductibles(table: PricedTable) -> Iterator[Caution]:
    for (limit, deductible), entry in table.deductibles.items():
        if entry.factor > table.rows[limit].selected:
            text = f"a deductible's factor is above the one without it: {FIGURE}. Check the risk load at that limit."
            yield Caution(Gravity.GRAVE, text, f"{entry.factor:g} at {limit:,} with {deductible:,}")
            break


def _of_the_weights(limits: Sequence[Limit], table: PricedTable) -> Iterator[Caution]:
    unfiled = [limit for limit in table.limit_weights if limit not in limits]
    if unfiled:
        text = f"limit weights include {FIGURE} that the filing doesn't list."
        yield Caution(Gravity.NOTABLE, text, counted(len(unfiled), "limit"))
