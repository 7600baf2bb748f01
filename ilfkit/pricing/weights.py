"""The weights of tables and limits: those declared, or else the claims' shares of basic-limit losses."""

from collections.abc import Sequence

import numpy as np

from ilfkit.claims.counts import Counts
from ilfkit.filing.model import Filing
from ilfkit.filing.table import FiledTable
from ilfkit.models import members
from ilfkit.plugin_api.cover import Cover, first_limits
from ilfkit.plugin_api.numerics import rounded_shares

WEIGHT_DECIMALS = 4
#: An unlimited policy is priced to here or to the top of the layers, where even a curve with no mean has a value.
_UNLIMITED = 1e8


def table_weights(filing: Filing, counts: Counts | None) -> list[float | None]:
    declared = [table.declared.weight for table in filing.tables.values()]
    if declared == [None]:
        return [1.0]
    if declared[0] is not None or counts is None:
        return declared
    claims = counts.by_limit
    losses = np.bincount(claims.table, claims.basic_losses * ~claims.outside, len(declared))
    if not losses.all():  # a table that the claim file doesn't cover would silently weigh nothing
        return declared
    return list(rounded_shares(losses, WEIGHT_DECIMALS))


def limit_weights(table: FiledTable, index: int, counts: Counts | None, exhibit: Sequence[Cover]) -> dict[Cover, float]:
    declared = table.declared.limit_weights
    if declared:
        return {limit: weight for limit, weight in declared.items() if weight or limit in exhibit}
    if counts is None or not counts.has_limits:
        return {}
    claims = counts.by_limit
    own = (claims.table == index) & ~claims.outside
    if not own.any():
        return {}
    # A policy counts towards the lowest exhibit limit that covers it, or else the highest.
    sizes = first_limits(exhibit)
    covering = np.minimum(np.searchsorted(sizes, claims.limit[own]), len(sizes) - 1)
    weighted: Sequence[Cover] = [Cover(size) for size in sizes]
    if claims.aggregate[own].all():
        policies = zip(covering, claims.aggregate[own], strict=True)
        covering = np.array([_covering_pair(exhibit, sizes[n], aggregate) for n, aggregate in policies])
        weighted = exhibit
    losses = np.bincount(covering, claims.basic_losses[own], len(weighted))
    return dict(zip(weighted, rounded_shares(losses, WEIGHT_DECIMALS), strict=True))


def _covering_pair(pairs: Sequence[Cover], limit: float, aggregate: float) -> int:
    """Of the pairs with this first limit, the position of the lowest that covers the aggregate, or of the highest."""
    positions = [n for n, pair in enumerate(pairs) if pair.limit == limit]
    return next((n for n in positions if pairs[n].aggregate >= aggregate), positions[-1])


def policy_limits(table: FiledTable, index: int, counts: Counts) -> dict[float, float]:
    """Each policy limit's share of the claims of the years that the ALAE model picks, or of all if those have none."""
    if not counts.has_limits and table.declared.limit_weights:  # they know more than a file that names no limit
        return {}
    claims = counts.by_limit
    chosen = (claims.table == index) & (table.declared.multistate | ~claims.outside)
    if counts.accident_years:
        _, latest = counts.accident_years
        picked = chosen & np.isin(claims.year, members.policy_years(table.components["alae"], latest))
        if picked.any():
            chosen = picked
    if not chosen.any():
        return {}
    highest = max(counts.boundaries[-1], _UNLIMITED)
    limits, which = np.unique(np.minimum(claims.limit[chosen], highest), return_inverse=True)
    numbers = np.bincount(which, claims.count[chosen])
    return dict(zip(limits.tolist(), (numbers / numbers.sum()).tolist(), strict=True))
