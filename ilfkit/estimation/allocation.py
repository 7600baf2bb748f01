"""Decides how much of each cell of claims belongs to each table."""

import numpy as np

from ilfkit.claims.counts import FOR_DEVELOPMENT_ONLY, Counts
from ilfkit.estimation.survival import TableClaims
from ilfkit.estimation.unclassified import groups
from ilfkit.filing.model import Filing
from ilfkit.models import guards
from ilfkit.models.component import Component
from ilfkit.plugin_api.numerics import Array
from ilfkit.plugin_api.values import Flags, Unclassified


def allocate(filing: Filing, counts: Counts) -> list[TableClaims]:
    """Each table's classified claims and its fractions of the unclassified ones, above its hidden layers."""
    cells = counts.cells
    # Only a multistate table uses claims from outside the state group.
    usable = [table.declared.multistate | ~cells.outside for table in filing.tables.values()]
    allocated = []
    for index in range(len(filing.tables)):
        own = np.flatnonzero((cells.table == index) & usable[index])
        allocated.append(TableClaims(own, cells.count[own]))

    unknown = np.flatnonzero(cells.table == len(filing.tables))
    if len(unknown):
        shares = np.zeros((len(unknown), len(filing.tables)))
        for in_group, group in groups(filing, counts, allocated, unknown):
            shares[in_group] = _shares(filing.unclassified["allocation"], group)
        for index, claims in enumerate(allocated):
            taken = (shares[:, index] > 0) & usable[index][unknown]
            fractions = cells.count[unknown[taken]] * shares[taken, index]
            allocated[index] = TableClaims(
                np.append(claims.members, unknown[taken]), np.append(claims.counts, fractions)
            )
    return [claims.passing(cells, hidden) for claims, hidden in zip(allocated, counts.hidden_layers, strict=True)]


def _shares(allocation: Component, claims: Unclassified) -> Array:
    answer = guards.call(allocation, lambda: allocation.model.shares(claims))
    shares = guards.checked(allocation, "the shares", answer, claims.eligible.shape, most=1)
    totals = shares.sum(axis=1)
    whole_or_nothing = (totals <= 1e-6) | (abs(totals - 1) <= 1e-6)
    if not whole_or_nothing.all() or shares[~claims.eligible].any():
        raise guards.fault(allocation, "returned shares that sum to neither 1 nor 0, or that go to an ineligible table")
    return shares


def unused_cells(filing: Filing, counts: Counts, allocated: list[TableClaims]) -> dict[str, Flags]:
    """The cells that no estimated table has any part of, by reason."""
    cells = counts.cells
    used = np.zeros(len(cells.rows), bool)
    in_a_table = np.zeros(len(cells.rows), bool)
    # The size from which a hidden cell's table counts claims, or the lowest such size if it has several tables.
    hidden_below = np.full(len(cells.rows), np.inf)
    for table, claims in zip(filing.tables.values(), allocated, strict=True):
        lost = claims.hidden_members
        in_a_table[claims.members] = True
        in_a_table[lost] = True
        if table.estimated:
            used[claims.members] = True
            hidden_below[lost] = np.minimum(hidden_below[lost], counts.counted_from(claims.hidden_layers))

    hidden = ~used & np.isfinite(hidden_below)
    sizes = np.unique(hidden_below[hidden])
    still = FOR_DEVELOPMENT_ONLY if filing.develops else ""
    reasons = {
        **{f"trended size below {size:,.0f}{still}": hidden & (hidden_below == size) for size in sizes},
        "table keeps its declared curve": in_a_table & ~used & ~hidden,
        "outside the state group": ~in_a_table & cells.outside,
        "unclassified and not allocated": ~in_a_table & ~cells.outside,
    }
    return {reason: which for reason, which in reasons.items() if which.any()}
