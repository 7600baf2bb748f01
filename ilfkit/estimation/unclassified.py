"""What an allocator is told of the unclassified claims.

A claim is seen only because it passed its deductible, so it is compared with classified claims that pass it too.
Here an entry is the first layer that lies above a deductible. Without deductibles, all claims have the same entry.
"""

import functools
from collections.abc import Callable, Iterator, Mapping

import attrs
import numpy as np

from ilfkit.claims.counts import CENSORED, Counts
from ilfkit.estimation.survival import TableClaims, lag_rows, layer_sums, sums_at
from ilfkit.filing.model import Filing
from ilfkit.models import members
from ilfkit.plugin_api.numerics import Array
from ilfkit.plugin_api.values import Flags, Indices, Unclassified

#: With fewer claims of a table behind a deductible, each could stand for hundreds of hidden ones by mere chance.
_FEWEST_TO_GROSS_UP = 30
#: Where no table's claims get past a deductible, this chance for each leaves the tables' shares as they were.
_LEAST_CHANCE = 1e-9


def groups(
    filing: Filing, counts: Counts, classified: list[TableClaims], unknown: Indices
) -> Iterator[tuple[Flags, Unclassified]]:
    """The unclassified cells of each entry, and what the allocator is told of them."""
    cells = counts.cells
    allocation = filing.unclassified["allocation"]
    pooled_lag = members.pooled_lag(allocation) if cells.lag.any() else 1
    composite_rated = np.array([table.declared.composite_rated for table in filing.tables.values()])
    eligible = members.eligible_tables(allocation, cells.excess[unknown], composite_rated)
    by_entry = _classified_by_entry(counts, len(classified), pooled_lag)
    survival_from = _survival_from(filing, counts, classified, pooled_lag)

    # Above the highest deductible of a classified claim, one entry serves as well as another.
    entries = np.clip(cells.entry[unknown], min(by_entry), max(by_entry))
    # An attachment point is no deductible, and so is no sign of a table.
    may_have_peers = ~cells.excess[unknown] & (len(by_entry) > 1)

    for entry, has_peers in sorted(set(zip(entries.tolist(), may_have_peers.tolist(), strict=True))):
        in_group = (entries == entry) & (may_have_peers == has_peers)
        group = unknown[in_group]
        told = Unclassified(
            lag=lag_rows(cells.lag[group], pooled_lag),
            layer=cells.layer[group],
            censored=cells.status[group] == CENSORED,
            outside=cells.outside[group],
            eligible=eligible[in_group],
            classified=_expected_to_reach(entry, by_entry, survival_from),
            survival=survival_from(entry),
        )
        if has_peers and entry in by_entry:
            # The deductible may be a sign of the table, or composite-rated policies may have their own. Sizes tell.
            by_peers = attrs.evolve(told, classified=by_entry[entry])
            told = _likelier(told, by_peers, cells.count[group])
        yield in_group, told


def _classified_by_entry(counts: Counts, tables: int, pooled_lag: int) -> dict[int, Array]:
    """The claims that reach each entry, by origin (inside or outside the group), lag and table."""
    cells = counts.cells
    lowest = min(counts.hidden_layers)
    entries = np.where(cells.excess, lowest, np.maximum(cells.entry, lowest))
    known = (cells.table < tables) & (cells.layer >= entries)
    by_entry = {}
    for entry in np.union1d(entries[known], [lowest]).tolist():
        own = known & (entries == entry)
        places = (cells.outside[own].astype(int), lag_rows(cells.lag[own], pooled_lag), cells.table[own])
        by_entry[entry] = sums_at(places, cells.count[own], (2, pooled_lag, tables))
    return by_entry


def _survival_from(
    filing: Filing, counts: Counts, classified: list[TableClaims], pooled_lag: int
) -> Callable[[int], Array]:
    """Gives the survival of the claims that reach a layer: by table and lag, at each layer's lower boundary."""
    # Bayes' rule needs a survival that never rises, which not every estimator gives.
    estimated = next(table for table in filing.tables.values() if table.estimated)
    product_limit = estimated.components["survival"].supplied.default()
    by_table = [layer_sums(counts.cells, claims, counts.boundaries, pooled_lag) for claims in classified]

    @functools.cache
    def survival_from(entry: int) -> Array:
        below = np.arange(len(counts.boundaries)) < entry
        survival = np.ones((len(classified), pooled_lag, len(counts.boundaries) + 1))
        for index, layers in enumerate(by_table):
            all_pass = attrs.evolve(layers, counted=np.where(below, 1, layers.counted), ending=layers.ending * ~below)
            survival[index, :, 1:], _ = product_limit.estimate(all_pass)
        return survival

    return survival_from


def _expected_to_reach(layer: int, by_entry: Mapping[int, Array], survival_from: Callable[[int], Array]) -> Array:
    """How many claims of the classified policies reach this layer, with those that a higher deductible hides."""
    parts = []
    for entry, claims in by_entry.items():
        if entry <= layer:
            reaching = survival_from(entry)[:, :, layer].T
            parts.append(claims * np.fmax(reaching, _LEAST_CHANCE))
        else:
            seen = survival_from(layer)[:, :, entry].T
            is_known = (seen > 0) & (claims.sum(axis=(0, 1)) >= _FEWEST_TO_GROSS_UP)
            parts.append(claims / np.where(is_known, seen, 1))
    return np.asarray(np.sum(parts, axis=0))


def _likelier(first: Unclassified, second: Unclassified, claims: Array) -> Unclassified:
    """The one whose mix of tables better explains the claims' sizes. Sizes that either has never seen say nothing."""
    chances = np.array([_chance_of_size(first), _chance_of_size(second)])
    telling = (chances > 0).all(axis=0)
    of_first, of_second = np.log(chances[:, telling]) @ claims[telling]
    return second if of_second > of_first else first


def _chance_of_size(told: Unclassified) -> Array:
    """Of each cell, if its table were drawn from the classified claims of its origin and lag."""
    ending = -np.diff(told.survival, append=0)
    by_table = np.where(told.censored, told.survival[:, told.lag, told.layer], ending[:, told.lag, told.layer])
    mix = told.classified[told.outside.astype(int), told.lag] * told.eligible
    return np.asarray((mix * np.nan_to_num(by_table.T)).sum(axis=1) / np.maximum(mix.sum(axis=1), 1e-300))
