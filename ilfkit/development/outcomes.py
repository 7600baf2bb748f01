"""Checks the final sizes that a model gives, and counts them by layer."""

import attrs
import numpy as np

from ilfkit.claims.amounts import HALF_CENT, UNITS
from ilfkit.claims.censoring import boundaries_reached
from ilfkit.claims.counts import CENSORED, ENDS, STATUSES, UNCOVERED, Cells
from ilfkit.development.entries import Entries
from ilfkit.models import guards
from ilfkit.models.component import Component
from ilfkit.plugin_api.numerics import Array
from ilfkit.plugin_api.reported_claims import ReportedClaims
from ilfkit.plugin_api.values import Indices

_NO_CHANCE = 1e-10
#: The survival estimate takes a smaller part of a claim than this for float noise.
_NO_CLAIM = 1e-6


@attrs.frozen(repr=False, eq=False)
class Outcomes:
    """Those in which the policy pays something. A size stops at the top of its policy."""

    entry: Indices
    size: Array
    chance: Array

    def payments(self, claims: ReportedClaims) -> tuple[Array, Array]:
        """By entry: what one claim is expected to add to its policy's payment, and its chance of any payment."""
        entries = len(claims.size)
        final = np.bincount(self.entry, self.chance * (self.size - claims.floor[self.entry]), entries)
        now = np.maximum(claims.size - claims.floor, 0)
        return np.asarray(final - now), np.bincount(self.entry, self.chance, entries).astype(float)


def final_sizes(development: Component, claims: ReportedClaims) -> Outcomes:
    def both() -> tuple[Array, Array]:
        sizes, chances = development.model.final_sizes(claims)
        return np.asarray(sizes, dtype=float), np.asarray(chances, dtype=float)

    sizes, chances = guards.call(development, both)
    shape = (len(claims.size), sizes.shape[-1] if sizes.ndim == 2 else 1)
    guards.checked(development, "the final sizes", sizes, shape)
    guards.checked(development, "the chances", chances, shape, most=1)
    if (abs(chances.sum(axis=1) - 1) > 1e-6).any():
        raise guards.fault(development, "returned chances that don't sum to 1 for each entry")
    is_paid = (chances > _NO_CHANCE) & (sizes > claims.floor[:, None])
    entry, _ = np.nonzero(is_paid)
    return Outcomes(entry, np.minimum(sizes[is_paid], claims.top[entry]), chances[is_paid])


class LayerSums:
    """Claims, their sizes and their worth as evidence, by kind of policy, layer and status."""

    def __init__(self, entries: Entries, boundaries: Array) -> None:
        self._entries = entries
        self._boundaries = boundaries
        self._grid = (len(entries.policies.table), len(boundaries) + 1, len(STATUSES))
        self._sums = np.zeros((3, np.prod(self._grid)))

    def add(self, which: Indices, outcomes: Outcomes, count: Array, evidence: Array) -> None:
        """`which` are the entries that the outcomes, the counts and the evidence are of."""
        policy = self._entries.policy[which][outcomes.entry]
        top = self._entries.top[which][outcomes.entry]
        layer = boundaries_reached(self._boundaries * UNITS, np.rint(outcomes.size * UNITS))
        is_covered = (layer < self._entries.policies.cover[policy]) | np.isinf(top)
        status = np.where(outcomes.size >= top - HALF_CENT, CENSORED, np.where(is_covered, ENDS, UNCOVERED))
        place = np.ravel_multi_index((policy, layer, status), self._grid)
        claims = outcomes.chance * count[outcomes.entry]
        amounts = (claims, claims * outcomes.size, outcomes.chance * evidence[outcomes.entry])
        for sums, amount in zip(self._sums, amounts, strict=True):
            sums += np.bincount(place, amount, len(sums))

    def cells(self, year: int = 0) -> Cells:
        """They have no lag, and stand for no rows of the file."""
        place = np.flatnonzero(self._sums[0] > _NO_CLAIM)
        count, dollars, evidence = self._sums[:, place]
        policy, layer, status = np.unravel_index(place, self._grid)
        policies = self._entries.policies
        return Cells(
            table=policies.table[policy],
            outside=policies.outside[policy],
            excess=policies.excess[policy],
            year=np.full(len(place), year),
            lag=np.zeros(len(place), np.intp),
            entry=policies.entry[policy],
            layer=layer,
            status=status,
            count=count,
            rows=np.zeros(len(place)),
            size=dollars / count,
            cover=policies.cover[policy],
            evidence=evidence / count,
        )
