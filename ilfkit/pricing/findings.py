"""What an actuary should know before relying on a table."""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from ilfkit.config.sections import Limits
from ilfkit.filing.model import Filing
from ilfkit.filing.table_findings import FIGURE, FindingWithFigure
from ilfkit.models import members
from ilfkit.plugin_api.components import COST_NAMES
from ilfkit.plugin_api.cover import Cover
from ilfkit.plugin_api.findings import Finding
from ilfkit.plugin_api.interpolation import between
from ilfkit.pricing.costs import amounts_moved_apart
from ilfkit.pricing.factors import PricedTable
from ilfkit.pricing.usage import usage
from ilfkit.text import counted, listing, long_date

MOST_LOST_TO_AGGREGATE = 0.5
HIGHEST_SOUND_LIMIT = 10_000_000


def table_findings(filing: Filing, table: PricedTable) -> Iterator[Finding]:
    limits = filing.sections.limits
    yield from table.findings
    yield from table.filed.findings
    if table.inputs.projection:
        yield from table.filed.curve_findings
    yield from _of_the_amounts(table)
    yield from _of_the_caps(limits, table)
    if table.estimate:
        from ilfkit.pricing.estimate_findings import estimate_findings  # only claims need it

        yield from estimate_findings(filing, table, table.estimate)
    elif table.filed.estimated:
        yield Finding("no_claims", "there are no claims, so the benchmark curve stands.")
    if limits.pairs and table.costs:
        yield from _of_the_pairs(limits, table)
    yield from _of_the_factors(table)
    yield from _of_the_current_factors(table)
    yield from _of_the_deductibles(table)
    yield from _of_the_weights(limits.filed, table)
    for component in table.components.values():
        yield from members.cautions(component, usage(table, component))


def _of_the_amounts(table: PricedTable) -> Iterator[Finding]:
    """No key gives an amount's cost level, so the user is shown the one that it was taken to have."""
    for cost in amounts_moved_apart(table.inputs):
        text = (
            f"the dollars given for {COST_NAMES[cost.kind]} are taken to be at the costs of "
            f"{long_date(cost.projection.steps[0].start)}, and are projected for a growth in claim sizes "
            f"by a factor of {FIGURE}."
        )
        advice = "If they are at this filing's costs already, give them in a file that extends this one."
        figure = f"{cost.projection.factor:.4f}"
        yield FindingWithFigure("projected_amount", text, figure, advice=advice, gravity="notable", disclosed=False)

    for kind, name in COST_NAMES.items():
        level = table.components[kind].projection.cost_level if table.costs and table.components[kind].amounts else None
        if level and table.inputs.cost_level and level != table.inputs.cost_level:
            text = f"the dollars given for {name} stay at the costs of {long_date(level)}, unlike the curve."
            yield Finding("amount_apart_from_curve", text, advice="Give them again, in the file that has the curve.")


def _of_the_caps(limits: Limits, table: PricedTable) -> Iterator[Finding]:
    if not table.change_caps:
        return
    decrease, increase = table.change_caps

    def is_beyond(change: float) -> bool:
        return (increase is not None and change > increase) or (decrease is not None and -change > decrease)

    for override in table.overrides:
        current = table.rows[override.limit].current
        change = round(override.factor / current - 1, 9) if current else 0
        if is_beyond(change):
            text = f"the factor selected by judgment at {override.limit:,} changes by {change:+.1%}, beyond the cap."
            yield Finding("override_beyond_cap", text)

    beyond = [entry.change for entry in table.deductibles.values() if entry.change and is_beyond(entry.change)]
    if beyond:
        text = f"factors with a deductible aren't capped, and change by as much as {max(beyond, key=abs):+.1%}."
        yield Finding("deductibles_beyond_cap", text)

    # A new single limit lacks a cap only at an end of the page. A new pair may anywhere.
    with_current = {*table.filed.declared.current, *(limit for limit, row in table.rows.items() if row.current)}
    uncapped = [f"{pair:,}" for pair in limits.on_manual_page if pair.aggregate and not between(pair, with_current)]
    if uncapped:
        yield Finding("uncapped_limits", f"no cap applies at {listing(uncapped)}, for want of current factors around.")


def _of_the_pairs(limits: Limits, table: PricedTable) -> Iterator[Finding]:
    [without_second_limit] = table.basis.curve.las(np.array([float(limits.basic.limit)]))
    share_lost = 1 - (table.rows[limits.basic].las or 0) / without_second_limit
    if share_lost > MOST_LOST_TO_AGGREGATE:
        whose = "accident" if limits.pairs == "person/accident" else "policy"
        text = f"the second limit takes {FIGURE} off the basic limit's indemnity."
        yield FindingWithFigure("large_count", text, f"{share_lost:.0%}", advice=f"Is the count that of one {whose}?")


def _of_the_factors(table: PricedTable) -> Iterator[Finding]:
    is_explained = table.flat_from and all(limit.limit > table.flat_from for limit in table.inconsistent_limits)
    if table.inconsistent_limits and not is_explained:
        text = f"the selected factors are not consistent at {FIGURE}."
        where = listing(f"{limit:,}" for limit in table.inconsistent_limits)
        yield FindingWithFigure("inconsistent_factors", text, where, gravity="grave")


def _of_the_current_factors(table: PricedTable) -> Iterator[Finding]:
    for row in table.rows.values():
        if row.current and not 0.5 < row.selected / row.current < 2:
            change = f"at {row.limit:,} goes from {row.current:g} to {row.selected:g}"
            text = f"the factor {FIGURE}."
            yield FindingWithFigure("large_change", text, change, advice="Check both.", gravity="grave")
            break

    current = table.filed.declared.current
    for lower, higher in itertools.combinations(current, 2):
        if lower.is_within(higher) and current[higher] < current[lower]:
            fall = f"from {current[lower]:g} at {lower:,} to {current[higher]:g} at {higher:,}"
            text = f"the current factors fall, {FIGURE}."
            yield FindingWithFigure("falling_current_factors", text, fall, advice="Check them.")
            break


def _of_the_deductibles(table: PricedTable) -> Iterator[Finding]:
    for cover, entry in table.deductibles.items():
        if entry.factor > table.rows[cover.ground_up].selected:
            text = f"a deductible's factor is above the one without it: {FIGURE}."
            figure = f"{entry.factor:g} at {cover:,}"
            advice = "Check the risk load at that limit."
            yield FindingWithFigure("negative_credit", text, figure, advice=advice, gravity="grave")
            break


def _of_the_weights(limits: Sequence[Cover], table: PricedTable) -> Iterator[Finding]:
    unfiled = [limit for limit in table.limit_weights if limit not in limits]
    if unfiled:
        text = f"limit weights include {FIGURE} that the filing doesn't list."
        yield FindingWithFigure("weights_at_unfiled_limits", text, counted(len(unfiled), "limit"), gravity="notable")
