"""The product-limit estimate of survival and LAS, layer by layer."""

import attrs
import numpy as np

from ilfkit.claims.counts import ENDS, Cells
from ilfkit.plugin_api.numerics import Array
from ilfkit.plugin_api.values import Indices


@attrs.frozen(eq=False)
class TableClaims:
    """The cells that one table has a part of, and how many claims that part is."""

    members: Indices
    counts: Array


@attrs.frozen(eq=False)
class LayerSums:
    """Each has a row a lag and a column a layer."""

    #: The claims that reach the layer, on policies that cover all of it.
    counted: Array
    #: Those of them that end in it.
    ending: Array
    #: What the claims that end in a layer pay in it.
    paid: Array


def lag_rows(lags: Indices, pooled_lag: int) -> Indices:
    """Each lag's row, from 0. The pooled lag and all later ones share the last."""
    return np.clip(lags, 1, pooled_lag) - 1


def layer_sums(cells: Cells, claims: TableClaims, boundaries: Array, pooled_lag: int) -> LayerSums:
    row = lag_rows(cells.lag[claims.members], pooled_lag)
    first_layer = cells.entry[claims.members]
    own_layer = cells.layer[claims.members]
    columns = len(boundaries) + 1  # the last is above all boundaries

    def sum_by(layer: Indices, amounts: Array) -> Array:
        sums = np.bincount(row * columns + layer, amounts, pooled_lag * columns)
        return sums.reshape(pooled_lag, columns).astype(float)

    # A claim counts from its first layer up to the one that holds its size, and in that one only if it ends there.
    ends = (cells.status[claims.members] == ENDS) & (first_layer <= own_layer) & (own_layer < len(boundaries))
    stops_counting = np.maximum(own_layer + ends, first_layer)
    net_leaving = sum_by(stops_counting, claims.counts) - sum_by(first_layer, claims.counts)
    counted = _sum_of_higher_layers(net_leaving)
    counted[counted <= 1e-7] = 0  # fractions of claims leave float noise

    layer_floor = np.append(0, boundaries)[own_layer]
    paid_in_layer = np.clip(cells.size[claims.members] - layer_floor, 0, None)
    ending = sum_by(own_layer, claims.counts * ends)
    paid = sum_by(own_layer, claims.counts * ends * paid_in_layer)
    return LayerSums(counted, ending[:, :-1], paid[:, :-1])


def _sum_of_higher_layers(amounts: Array) -> Array:
    """Summed from the top down, so that a thin high layer isn't the small difference of two large totals."""
    from_top = np.cumsum(np.fliplr(amounts[:, 1:]), axis=1)
    return np.fliplr(from_top).copy()


def survival_by_lag(layers: LayerSums, boundaries: Array) -> tuple[Array, Array]:
    """Each lag's survival and LAS at the boundaries. Both are NaN from the first layer that no claim counts in."""

    def or_all_lags(sums: Array) -> Array:
        """A lag with no claim in a layer borrows that layer from all lags together."""
        return np.where(layers.counted == 0, sums.sum(axis=0), sums)

    counted = or_all_lags(layers.counted)
    counted[counted == 0] = np.nan
    conditional_survival = 1 - or_all_lags(layers.ending) / counted
    conditional_survival[conditional_survival < 1e-9] = 0  # fractions leave float noise where every claim ends

    # Claims that end in a layer pay part of it, and those that survive pay all of it.
    widths = np.diff(boundaries, prepend=0)
    layer_cost = or_all_lags(layers.paid) / counted + conditional_survival * widths
    return accumulate(conditional_survival, layer_cost)


def accumulate(conditional_survival: Array, layer_cost: Array) -> tuple[Array, Array]:
    """Survival and LAS, from each layer's survival and average payment for a claim that reaches it."""
    survival = np.cumprod(conditional_survival, axis=-1, dtype=np.float64)
    las = np.cumsum(_entering(survival) * layer_cost, axis=-1)
    return survival, las


def per_layer(survival: Array, las: Array) -> tuple[Array, Array]:
    """The inverse of `accumulate`. NaN where no claim reaches the layer."""
    entering = _entering(survival)
    entering = np.where(entering > 0, entering, np.nan)
    conditional_survival = survival / entering
    layer_cost = np.diff(las, prepend=0) / entering
    return conditional_survival, layer_cost


def _entering(survival: Array) -> Array:
    """Survival at each layer's lower boundary."""
    return np.concatenate([np.ones_like(survival[..., :1]), survival[..., :-1]], axis=-1)
