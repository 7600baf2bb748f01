"""Settles each table's curve and weights, from the filing or from its claims."""

from collections.abc import Mapping, Sequence

import attrs
import numpy as np

from ilfkit.filing.model import Component, FiledTable, Filing
from ilfkit.numerics import printable_shares
from ilfkit.review.allocation import Share
from ilfkit.review.counts import Counts
from ilfkit.review.estimate import Estimate, estimate


@attrs.frozen(eq=False, kw_only=True)
class Settled:
    """All that pricing needs of a table."""

    table: FiledTable
    components: Mapping[str, Component]
    estimate: Estimate | None
    weight: float | None
    limit_weights: Mapping[int, float]
    policy_limits: Mapping[float, float]


def settle(filing: Filing, counts: Counts | None, shares: list[Share]) -> dict[str, Settled]:
    limits, settled = filing.sections.limits, {}
    weights = _table_weights(filing, counts)
    for index, (key, table) in enumerate(filing.tables.items()):
        components, found = table.components, None
        limit_weights, policy_limits = table.declared.limit_weights, {}
        if counts and table.estimated:
            components, found = estimate(table, counts, shares[index], limits.filed)
        if counts and (table.estimated or not table.declared.limit_weights):
            limit_weights = limit_weights or _limit_weights(counts, index, limits.exhibit)
            policy_limits = _policy_limits(counts, index, table.declared.multistate) if found else {}
        settled[key] = Settled(
            table=table,
            components=components,
            estimate=found,
            weight=weights[index],
            limit_weights={
                limit: weight for limit, weight in limit_weights.items() if weight or limit in limits.exhibit
            },
            policy_limits=policy_limits,
        )
    return settled


def _table_weights(filing: Filing, counts: Counts | None) -> list[float | None]:
    declared = [table.declared.weight for table in filing.tables.values()]
    if declared == [None]:
        return [1.0]
    if declared[0] is not None or counts is None:
        return declared
    policies = counts.policies
    losses = np.bincount(policies.table, policies.basic_losses * ~policies.outside, len(declared))
    # A table that the claim file doesn't cover would silently weigh nothing.
    return list(printable_shares(losses, 4)) if losses.all() else declared


def _limit_weights(counts: Counts, table: int, exhibit: Sequence[int]) -> dict[int, float]:
    policies = counts.policies
    own = (policies.table == table) & ~policies.outside
    if not counts.has_limits or not own.any():
        return {}
    covering = np.minimum(np.searchsorted(exhibit, policies.limit[own]), len(exhibit) - 1)
    losses = np.bincount(covering, policies.basic_losses[own], len(exhibit))
    return dict(zip(exhibit, printable_shares(losses, 4), strict=True))


def _policy_limits(counts: Counts, table: int, multistate: bool) -> dict[float, float]:
    """The limits of the second, third and fourth latest accident years, or of all years if those have none."""
    policies = counts.policies
    own = (policies.table == table) & (multistate | ~policies.outside)
    age = (counts.accident_years[1] if counts.accident_years else 0) - policies.year
    recent = own & (age >= 1) & (age <= 3)
    chosen = recent if recent.any() else own
    # An unlimited policy is priced to the top of the layers, where even a curve with no mean has a value.
    limits, which = np.unique(np.minimum(policies.limit[chosen], max(counts.boundaries[-1], 1e8)), return_inverse=True)
    claims = np.bincount(which, policies.count[chosen])
    return dict(zip(limits.tolist(), (claims / claims.sum()).tolist(), strict=True)) if len(limits) else {}
