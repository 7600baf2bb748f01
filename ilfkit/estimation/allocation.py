"""Decides how much of each cell of claims belongs to each table."""

import numpy as np

from ilfkit.claims.counts import CENSORED, Cells, Counts
from ilfkit.estimation.survival import TableClaims, lag_rows, layer_sums, sums_at
from ilfkit.filing.model import Filing
from ilfkit.models import guards, members
from ilfkit.models.component import Component
from ilfkit.plugin_api.numerics import Array
from ilfkit.plugin_api.values import Flags, Indices, Unclassified


def allocate(filing: Filing, counts: Counts) -> list[TableClaims]:
    """Each table's classified claims, with its fractions of the unclassified ones."""
    cells = counts.cells
    # Only a multistate table uses claims from outside the state group.
    usable = [table.declared.multistate | ~cells.outside for table in filing.tables.values()]
    classified = []
    for index in range(len(filing.tables)):
        own = np.flatnonzero((cells.table == index) & usable[index])
        classified.append(TableClaims(own, cells.count[own]))

    unknown = np.flatnonzero(cells.table == len(filing.tables))
    if not len(unknown):
        return classified
    shares = _shares(filing.unclassified["allocation"], _unclassified(filing, counts, classified, unknown))

    allocated = []
    for index, claims in enumerate(classified):
        taken = (shares[:, index] > 0) & usable[index][unknown]
        fractions = cells.count[unknown[taken]] * shares[taken, index]
        allocated.append(TableClaims(np.append(claims.members, unknown[taken]), np.append(claims.counts, fractions)))
    return allocated


def _shares(allocation: Component, claims: Unclassified) -> Array:
    answer = guards.call(allocation, lambda: allocation.model.shares(claims))
    shares = guards.checked(allocation, "the shares", answer, claims.eligible.shape, most=1)
    totals = shares.sum(axis=1)
    whole_or_nothing = (totals <= 1e-6) | (abs(totals - 1) <= 1e-6)
    if not whole_or_nothing.all() or shares[~claims.eligible].any():
        raise guards.fault(allocation, "returned shares that sum to neither 1 nor 0, or that go to an ineligible table")
    return shares


def _unclassified(filing: Filing, counts: Counts, classified: list[TableClaims], unknown: Indices) -> Unclassified:
    """What the allocator is told."""
    cells = counts.cells
    allocation = filing.unclassified["allocation"]
    pooled_lag = members.pooled_lag(allocation) if cells.lag.any() else 1
    composite_rated = np.array([table.declared.composite_rated for table in filing.tables.values()])

    # Bayes' rule needs a survival that never rises, which not every estimator gives.
    estimated = next(table for table in filing.tables.values() if table.estimated)
    product_limit = estimated.components["survival"].supplied.default()
    survival = np.ones((len(classified), pooled_lag, len(counts.boundaries) + 1))
    for index, claims in enumerate(classified):
        layers = layer_sums(cells, claims, counts.boundaries, pooled_lag)
        survival[index, :, 1:], _ = product_limit.estimate(layers)

    return Unclassified(
        lag=lag_rows(cells.lag[unknown], pooled_lag),
        layer=cells.layer[unknown],
        censored=cells.status[unknown] == CENSORED,
        outside=cells.outside[unknown],
        eligible=members.eligible_tables(allocation, cells.excess[unknown], composite_rated),
        classified=_classified_counts(cells, len(classified), pooled_lag),
        survival=survival,
    )


def _classified_counts(cells: Cells, tables: int, pooled_lag: int) -> Array:
    """Claims by origin (inside or outside the group), lag and table."""
    known = cells.table < tables
    places = (cells.outside[known].astype(int), lag_rows(cells.lag[known], pooled_lag), cells.table[known])
    return sums_at(places, cells.count[known], (2, pooled_lag, tables))


def unused_cells(filing: Filing, cells: Cells, allocated: list[TableClaims]) -> dict[str, Flags]:
    """The cells that no estimated table has any part of, by reason."""
    used = np.zeros(len(cells.rows), bool)
    in_a_table = np.zeros(len(cells.rows), bool)
    for table, claims in zip(filing.tables.values(), allocated, strict=True):
        in_a_table[claims.members] = True
        if table.estimated:
            used[claims.members] = True
    reasons = {
        "table keeps its declared curve": in_a_table & ~used,
        "outside the state group": ~in_a_table & cells.outside,
        "unclassified and not allocated": ~in_a_table & ~cells.outside,
    }
    return {reason: which for reason, which in reasons.items() if which.any()}
