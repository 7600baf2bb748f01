"""Puts claims that are alike into one entry, so that the work on them doesn't grow with their number."""

import attrs
import numpy as np
import numpy.typing as npt

from ilfkit.claims.amounts import UNITS
from ilfkit.claims.censoring import Placement, place_claims
from ilfkit.claims.histories import Histories
from ilfkit.plugin_api.numerics import Array
from ilfkit.plugin_api.values import Indices

#: Sizes within about this share of one another are alike.
_ALIKE = 0.04


@attrs.frozen(repr=False, eq=False)
class Groups:
    #: Each member's entry.
    entry: Indices
    #: One member of each entry.
    example: Indices
    count: Array

    def total(self, values: Array) -> Array:
        return np.bincount(self.entry, values, len(self.example)).astype(float)

    def mean(self, values: Array) -> Array:
        return self.total(values * self.count) / self.total(self.count)


def grouped(count: Array, *keys: npt.NDArray[np.integer] | npt.NDArray[np.bool_]) -> Groups:
    """Members that agree in every key share an entry. The entries are in the order of their keys."""
    joint = np.zeros(len(count), np.int64)
    for key in keys:
        from_zero = key.astype(np.int64) - int(key.min(initial=0))
        kinds = int(from_zero.max(initial=0)) + 1
        if int(joint.max(initial=0)) * kinds > 2**61:
            _, joint = np.unique(joint, return_inverse=True)
        joint = joint * kinds + from_zero
    _, example, entry = np.unique(joint, return_index=True, return_inverse=True)
    return Groups(entry, example, count)


def size_class(sizes: Array) -> Indices:
    """0 only for a size of 0."""
    return np.asarray(np.ceil(np.log1p(sizes) / _ALIKE).astype(np.intp))


def placed(histories: Histories, incurred: Array, boundaries: Array) -> tuple[Placement, Array]:
    """Each claim among the layers, had it settled at this amount, and its trended size. That is 0 for no amount."""
    claims = attrs.evolve(histories.claims, paid=incurred)
    placement = place_claims(
        claims.before_deductible, claims.limit, claims.attachment, histories.trend, boundaries, claims.unseen_below
    )
    return placement, placement.size / UNITS * (incurred > 0)
