"""The lowest layers, which a large-loss listing or a book of deductibles can't show.

All claims then count from one boundary up. Were each year to start at its own trended threshold, the first layers would
rest on the latest years alone, and so on early lags, while the lag weights came from all years.
"""

import attrs
import numpy as np

from ilfkit.claims.counts import Cells, Counts

#: Survival is a product, so a first layer that rested on fewer claims could spoil every layer above it.
_FEWEST_CLAIMS = 30


def layers_below_deductibles(cells: Cells) -> int:
    """The first layer that enough ground-up claims of every table can count in."""
    hidden = 0
    for table in np.unique(cells.table[~cells.excess]):
        own = (cells.table == table) & ~cells.excess
        entered = np.cumsum(np.bincount(cells.entry[own], cells.count[own]))
        enough = min(_FEWEST_CLAIMS, entered[-1] / 2)
        hidden = max(hidden, int(np.searchsorted(entered, enough)))
    return hidden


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
