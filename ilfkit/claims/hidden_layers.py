"""The lowest layers, which a large-loss listing or a book of deductibles can't show.

All claims then count from one boundary up. Were each year to start at its own trended threshold, the first layers would
rest on the latest years alone, and so on early lags, while the lag weights came from all years.
"""

import attrs
import numpy as np

from ilfkit.claims.counts import Cells, Counts
from ilfkit.plugin_api.values import Flags

#: Survival is a product, so a first layer that rested on fewer claims could spoil every layer above it.
_FEWEST_CLAIMS = 30
#: The claims that count from the first layer on give the lag weights, so every accident year needs some.
_SHARE_OF_A_YEAR = 0.1


def layers_below_deductibles(cells: Cells) -> int:
    """The first layer that enough ground-up claims of every table can count in."""
    hidden = 0
    for table in np.unique(cells.table[~cells.excess]):
        own = (cells.table == table) & ~cells.excess
        hidden = max(hidden, _first_layer(cells, own, min(_FEWEST_CLAIMS, cells.count[own].sum() / 2)))
        for year in np.unique(cells.year[own]):
            of_year = own & (cells.year == year)
            claims = cells.count[of_year].sum()
            if claims >= _FEWEST_CLAIMS:
                hidden = max(hidden, _first_layer(cells, of_year, _SHARE_OF_A_YEAR * claims))
    return hidden


def _first_layer(cells: Cells, which: Flags, enough: float) -> int:
    entered = np.cumsum(np.bincount(cells.entry[which], cells.count[which]))
    return int(np.searchsorted(entered, enough))


def without_hidden_layers(counts: Counts, hidden: int) -> Counts:
    """Leaves out the claims that end in the hidden layers, and accounts for them."""
    if not hidden:
        return counts
    cells = counts.cells
    counts = attrs.evolve(counts, hidden_layers=hidden, cells=_passing(cells, hidden))
    below = cells.layer < hidden
    if not below.any():
        return counts
    reason = f"trended size below {counts.counted_from:,.0f}"
    dollars = 0.0 if cells.paid is None else float(cells.paid[below].sum())
    return attrs.evolve(
        counts,
        left_out={**counts.left_out, reason: int(cells.rows[below].sum())},
        dollars_left_out={**counts.dollars_left_out, reason: dollars},
    )


def _passing(cells: Cells, hidden: int) -> Cells:
    """The claims that pass the hidden layers. They count in those too, so that survival there comes out as 1."""
    passes = cells.layer >= hidden
    columns = attrs.asdict(cells, recurse=False)
    kept = {name: values[passes] for name, values in columns.items() if values is not None}
    kept["entry"] = np.where(kept["entry"] <= hidden, 0, kept["entry"])
    return Cells(**kept)
