"""Sums the claims by layer for the survival estimator, and does the arithmetic of layers."""

import math

import attrs
import numpy as np

from ilfkit.claims.counts import ENDS, Cells
from ilfkit.models import guards
from ilfkit.models.component import Component
from ilfkit.plugin_api.numerics import Array
from ilfkit.plugin_api.values import Indices, LayerCounts


@attrs.frozen(eq=False)
class TableClaims:
    """The cells that one table has a part of, and how many claims that part is."""

    members: Indices
    counts: Array
    #: How many of the table's lowest layers are hidden, and the cells that it has lost because they end there.
    hidden_layers: int = 0
    hidden_members: Indices = attrs.Factory(lambda: np.zeros(0, np.intp))

    @property
    def is_empty(self) -> bool:
        return not self.counts.sum() > 0

    def passing(self, cells: Cells, hidden_layers: int) -> "TableClaims":
        """Without the claims that end in so many hidden layers."""
        passes = cells.layer[self.members] >= hidden_layers
        return TableClaims(self.members[passes], self.counts[passes], hidden_layers, self.members[~passes])

    def first_layers(self, cells: Cells) -> Indices:
        """Where each member starts to count. It counts in the hidden layers too, so that survival there is 1."""
        entry = cells.entry[self.members]
        return np.where(entry <= self.hidden_layers, 0, entry)


def lag_rows(lags: Indices, pooled_lag: int) -> Indices:
    """Each lag's row, from 0. The pooled lag and all later ones share the last."""
    return np.minimum(np.maximum(lags, 1), pooled_lag) - 1  # np.clip is slow on whole numbers


def sums_at(places: tuple[Indices, ...], amounts: Array, shape: tuple[int, ...]) -> Array:
    """A grid of this shape, with each amount added at its place. np.add.at does the same, but more slowly."""
    sums = np.bincount(np.ravel_multi_index(places, shape), amounts, math.prod(shape))
    return sums.reshape(shape).astype(float, copy=False)


def layer_sums(cells: Cells, claims: TableClaims, boundaries: Array, pooled_lag: int) -> LayerCounts:
    first_layer = claims.first_layers(cells)
    own_layer = cells.layer[claims.members]
    columns = len(boundaries) + 1  # the last is above all boundaries
    row_start = lag_rows(cells.lag[claims.members], pooled_lag) * columns

    def sum_by(layer: Indices, amounts: Array) -> Array:
        sums = np.bincount(row_start + layer, amounts, pooled_lag * columns)
        return sums.reshape(pooled_lag, columns).astype(float, copy=False)

    def counted_until(stop: Indices) -> Array:
        net_leaving = sum_by(np.maximum(stop, first_layer), claims.counts) - sum_by(first_layer, claims.counts)
        counted = _sum_of_higher_layers(net_leaving)
        counted[counted <= 1e-7] = 0  # fractions of claims leave float noise
        return counted

    # A claim counts from its first layer up to the one that holds its size, and in that one only if it ends there.
    ends = (cells.status[claims.members] == ENDS) & (first_layer <= own_layer) & (own_layer < len(boundaries))
    counted = counted_until(own_layer + ends)
    covered = np.full(counted.shape, np.nan) if cells.cover is None else counted_until(cells.cover[claims.members])

    layer_floor = np.append(0, boundaries)[own_layer]
    paid_in_layer = np.maximum(cells.size[claims.members] - layer_floor, 0)
    ending_claims = claims.counts * ends
    ending = sum_by(own_layer, ending_claims)
    paid = sum_by(own_layer, ending_claims * paid_in_layer)
    return LayerCounts(
        boundaries=boundaries,
        counted=counted,
        ending=ending[:, :-1],
        paid=paid[:, :-1],
        covered=covered,
        excess=float(claims.counts[first_layer > 0].sum()),
    )


def _sum_of_higher_layers(amounts: Array) -> Array:
    """Summed from the top down, so that a thin high layer isn't the small difference of two large totals."""
    from_top = np.cumsum(np.fliplr(amounts[:, 1:]), axis=1)
    return np.fliplr(from_top).copy()


def survival_by_lag(estimator: Component, layers: LayerCounts) -> tuple[Array, Array]:
    """Each lag's survival and LAS at the boundaries, checked. Both are NaN from the first layer that isn't known."""
    if not estimator.is_default and np.isnan(layers.covered).any():
        raise guards.fault(estimator, "needs the claims counted again, by how high their policies reach")

    def both() -> tuple[Array, Array]:
        survival, las = estimator.model.estimate(layers)
        return np.array(survival, dtype=float), np.array(las, dtype=float)

    survival, las = guards.call(estimator, both)
    guards.checked(estimator, "survival", np.where(np.isnan(survival), 0, survival), layers.counted.shape, most=1)
    guards.checked(estimator, "LAS", np.where(np.isnan(las), 0, las), layers.counted.shape)
    unknown = np.logical_or.accumulate(np.isnan(survival + las), axis=1)
    survival[unknown] = np.nan
    las[unknown] = np.nan

    layer_costs = by_layer(las)
    slack = 1e-9 * las
    if ((layer_costs < -slack) | (layer_costs > by_layer(layers.boundaries) + slack)).any():
        raise guards.fault(estimator, "returned a LAS that falls, or that rises by more than a layer's width")
    return survival, las


def within_layers(boundaries: Array, survival: Array, las: Array, sizes: Array) -> tuple[Array, Array]:
    """Survival and LAS at sizes up to the last boundary.

    Inside a layer, survival falls as the power of the distance to its top that gives the layer its cost.
    """
    layer = np.searchsorted(boundaries, sizes)
    bottom = np.append(0, boundaries)[layer]
    width = boundaries[layer] - bottom
    las_at_bottom = np.append(0, las)[layer]
    at_top = survival[layer]
    fall = _entering(survival)[layer] - at_top
    average_above_top = (las[layer] - las_at_bottom) / width - at_top
    power = np.clip(fall / np.maximum(average_above_top, 1e-300), 1, 1e3) - 1

    remaining = 1 - (sizes - bottom) / width
    cost = at_top * (1 - remaining) + average_above_top * (1 - remaining ** (power + 1))
    return at_top + fall * remaining**power * (remaining > 0), las_at_bottom + width * cost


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
    layer_cost = by_layer(las) / entering
    return conditional_survival, layer_cost


def by_layer(totals: Array) -> Array:
    """What each layer adds to totals that start from 0: boundaries give widths, and LAS gives costs."""
    added = totals.copy()
    added[..., 1:] -= totals[..., :-1]
    return added


def _entering(survival: Array) -> Array:
    """Survival at each layer's lower boundary."""
    return np.concatenate([np.ones_like(survival[..., :1]), survival[..., :-1]], axis=-1)
