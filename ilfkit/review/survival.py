"""The product-limit estimate, by layer."""

import attrs
import numpy as np

from ilfkit.numerics import Array
from ilfkit.review.counts import ENDS, Cells
from ilfkit.values import Indices


@attrs.frozen(eq=False)
class Layers:
    """Sums with a row a lag and a column a layer."""

    counted: Array
    ending: Array
    #: What the claims that end in a layer pay in it.
    paid: Array


def tally(cells: Cells, members: Indices, counts: Array, boundaries: Array, lags: int) -> Layers:
    """Sums for these cells, each with the count given for it."""
    width = len(boundaries) + 1
    row = (np.clip(cells.lag[members], 1, lags) - 1) * width
    entry, layer = cells.entry[members], cells.layer[members]
    ends = (cells.status[members] == ENDS) & (entry <= layer) & (layer < len(boundaries))
    leaves = np.maximum(layer + ends, entry)

    def sums(columns: Indices, weights: Array) -> Array:
        return np.bincount(row + columns, weights, lags * width).reshape(lags, width).astype(float)

    # Summed from the top down, so that a thin high layer isn't the small difference of two large totals.
    counted = np.cumsum((sums(leaves, counts) - sums(entry, counts))[:, :0:-1], axis=1)[:, ::-1]
    above = np.clip(cells.size[members] - np.r_[0, boundaries][layer], 0, None)
    ending, paid = sums(layer, counts * ends)[:, :-1], sums(layer, counts * ends * above)[:, :-1]
    return Layers(np.where(counted > 1e-7, counted, 0), ending, paid)


def by_lag(layers: Layers, boundaries: Array) -> tuple[Array, Array]:
    """Each lag's survival and LAS at the boundaries. Both are NaN from the first layer that no claim counts in."""
    borrowed = layers.counted == 0
    counted, ending, paid = (
        np.where(borrowed, sums.sum(axis=0), sums) for sums in (layers.counted, layers.ending, layers.paid)
    )
    counted[counted == 0] = np.nan
    conditional = 1 - ending / counted
    conditional[conditional < 1e-9] = 0  # fractions leave float noise where every claim ends
    return accumulate(conditional, paid / counted + conditional * np.diff(boundaries, prepend=0))


def accumulate(conditional: Array, layer_cost: Array) -> tuple[Array, Array]:
    """Survival and LAS, from each layer's survival and average payment for a claim that reaches it."""
    survival = np.cumprod(conditional, axis=-1, dtype=np.float64)
    return survival, np.cumsum(entering(survival) * layer_cost, axis=-1)


def entering(survival: Array) -> Array:
    """Survival at each layer's lower boundary."""
    return np.concatenate([np.ones_like(survival[..., :1]), survival[..., :-1]], axis=-1)


def per_layer(survival: Array, las: Array) -> tuple[Array, Array]:
    """The inverse of `accumulate`. NaN where no claim reaches the layer."""
    reached = np.where(entering(survival) > 0, entering(survival), np.nan)
    return survival / reached, np.diff(las, prepend=0) / reached
