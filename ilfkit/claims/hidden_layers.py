"""The lowest layers of each table, which a large-loss listing or a book of deductibles can't show.

All of a table's claims then count from one boundary up. Were each year to start at its own trended threshold, the first
layers would rest on the latest years alone, and so on early lags, while the lag weights came from all years.
"""

import numpy as np

from ilfkit.claims.counts import Cells
from ilfkit.filing.model import Filing
from ilfkit.plugin_api.numerics import Array
from ilfkit.plugin_api.values import Flags, Indices

#: Survival is a product, so a first layer that rested on fewer claims could spoil every layer above it.
_FEWEST_CLAIMS = 30
#: The claims that count from the first layer on give the lag weights, so every accident year needs some.
_SHARE_OF_A_YEAR = 0.1
#: Accident years that hold no more of a table's claims than this between them can't hide what the others show.
_STRAY_SHARE = 0.02


def hidden_layers(filing: Filing, cells: Cells, below_threshold: Indices, has_deductibles: bool) -> tuple[int, ...]:
    """How many layers are hidden in each table. `below_threshold` has those of the threshold, by table and year."""
    hidden = []
    for index, table in enumerate(filing.tables.values()):
        usable = table.declared.multistate | ~cells.outside
        own = usable & (cells.table == index)
        if not (own & ~cells.excess).any():  # it can get ground-up claims only by allocation
            own |= usable & (cells.table == len(filing.tables))
        needed = below_threshold[cells.table, cells.year]
        if has_deductibles:
            needed = np.maximum(needed, _below_deductibles(cells, own & ~cells.excess))
        hidden.append(_first_layer(needed[own], cells.count[own], (1 - _STRAY_SHARE) * cells.count[own].sum()))
    return tuple(hidden)


def _below_deductibles(cells: Cells, own: Flags) -> Indices:
    """For each cell, the first layer in which enough of these claims can count, both in all and in its year."""
    enough = min(_FEWEST_CLAIMS, cells.count[own].sum() / 2)
    needed = np.full(len(own), _first_layer(cells.entry[own], cells.count[own], enough))
    for year in np.unique(cells.year[own]):
        of_year = own & (cells.year == year)
        claims = cells.count[of_year]
        if claims.sum() >= _FEWEST_CLAIMS:
            first = _first_layer(cells.entry[of_year], claims, _SHARE_OF_A_YEAR * claims.sum())
            needed[of_year] = np.maximum(needed[of_year], first)
    return needed


def _first_layer(layers: Indices, claims: Array, enough: float) -> int:
    """The lowest layer that has enough of the claims at or below it."""
    return int(np.searchsorted(np.cumsum(np.bincount(layers, claims)), enough))
