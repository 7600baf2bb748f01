"""Decides how much of each cell of claims belongs to each table."""

import attrs
import numpy as np

from ilfkit.filing.model import Filing
from ilfkit.numerics import Array
from ilfkit.review import guards
from ilfkit.review.counts import CENSORED, POOLED_LAG, Cells, Counts
from ilfkit.review.survival import by_lag, tally
from ilfkit.values import Indices, Unclassified


@attrs.frozen(eq=False)
class Share:
    """The cells that one table has a part of, and how many claims that part is."""

    members: Indices
    counts: Array


def allocate(filing: Filing, counts: Counts) -> list[Share]:
    cells, tables = counts.cells, [table.declared for table in filing.tables.values()]
    own = []
    for index, table in enumerate(tables):
        members = np.flatnonzero((cells.table == index) & (table.multistate | ~cells.outside))
        own.append(Share(members, cells.count[members]))
    unknown = np.flatnonzero(cells.table == len(tables))
    if not len(unknown):
        return own

    component, claims = filing.unclassified["allocation"], _unclassified(filing, counts, own, unknown)
    result = guards.call(component, lambda: component.model.shares(claims))
    shares = guards.checked(component, "the shares", result, claims.eligible.shape, most=1)
    totals = shares.sum(axis=1)
    if (np.minimum(totals, abs(totals - 1)) > 1e-6).any() or shares[~claims.eligible].any():
        raise guards.fault(component, "returned shares that sum to neither 1 nor 0, or that go to an ineligible table")
    for index, table in enumerate(tables):
        taken = (shares[:, index] > 0) & (table.multistate | ~claims.outside)
        fractions = cells.count[unknown[taken]] * shares[taken, index]
        own[index] = Share(np.r_[own[index].members, unknown[taken]], np.r_[own[index].counts, fractions])
    return own


def _unclassified(filing: Filing, counts: Counts, own: list[Share], unknown: Indices) -> Unclassified:
    cells, tables = counts.cells, len(own)
    lags = POOLED_LAG if cells.lag.any() else 1
    lag = np.clip(cells.lag, 1, lags) - 1
    known = cells.table < tables
    slots = ((cells.outside * lags + lag) * tables + cells.table)[known]
    classified = np.bincount(slots, cells.count[known], 2 * lags * tables).reshape(2, lags, tables)
    survival = np.ones((tables, lags, len(counts.boundaries) + 1))
    for index, share in enumerate(own):
        layers = tally(cells, share.members, share.counts, counts.boundaries, lags)
        survival[index, :, 1:] = by_lag(layers, counts.boundaries)[0]
    takes_composite = np.array([table.declared.composite_rated for table in filing.tables.values()])
    return Unclassified(
        lag=lag[unknown],
        layer=cells.layer[unknown],
        censored=cells.status[unknown] == CENSORED,
        outside=cells.outside[unknown],
        eligible=cells.excess[unknown, None] | takes_composite,
        classified=classified.astype(float),
        survival=survival,
    )


def unused_rows(filing: Filing, cells: Cells, shares: list[Share]) -> dict[str, int]:
    """The rows that no estimated table has any part of, by reason."""
    used, shared = np.zeros(len(cells.rows), bool), np.zeros(len(cells.rows), bool)
    for table, share in zip(filing.tables.values(), shares, strict=True):
        (used if table.estimated else shared)[share.members] = True
    reasons = {
        "table keeps its declared curve": ~used & shared,
        "outside the state group": ~used & ~shared & cells.outside,
        "unclassified and not allocated": ~used & ~shared & ~cells.outside,
    }
    return {reason: int(cells.rows[which].sum()) for reason, which in reasons.items() if which.any()}
