"""Bayes' rule for claims of unknown table."""

from pathlib import Path
from typing import ClassVar

import attrs
import numpy as np
import numpy.typing as npt

from ilfkit import Array, Unclassified, ability

from .lag import POOLED_LAG

Flags = npt.NDArray[np.bool_]


@attrs.frozen
class Bayes:
    """Splits a claim among the tables by how common each is, and how likely each is to have a claim of that size."""

    name: ClassVar[str] = "bayes"
    explanation: ClassVar[Path] = Path(__file__).with_name("wording") / "allocation.md"

    @ability
    @staticmethod
    def pooled_lag() -> int:
        return POOLED_LAG

    @ability
    @staticmethod
    def eligible_tables(excess: Flags, composite_rated: Flags) -> Flags:
        """An excess claim may be any table's. A ground-up claim without a class is composite-rated."""
        return excess[:, None] | composite_rated

    def shares(self, claims: Unclassified) -> Array:
        # The first count that knows any eligible table: own origin and lag, own origin, then everywhere.
        origin, counts = claims.outside.astype(int), claims.classified
        prior = counts[origin, claims.lag] * claims.eligible
        for wider in (counts.sum(axis=1)[origin], counts.sum(axis=(0, 1)), 1):
            prior = np.where(prior.any(axis=1, keepdims=True), prior, wider * claims.eligible)

        reaches = np.nan_to_num(claims.survival)
        ends = np.nan_to_num(-np.diff(claims.survival, append=0)).clip(0)
        odds, waiting = np.zeros(prior.shape), np.arange(len(prior))
        # Where no table has a claim in the layer, the nearest lower layer that has one speaks for it.
        for step in range(reaches.shape[-1]):
            waiting = waiting[claims.layer[waiting] >= step]
            lag, layer = claims.lag[waiting], claims.layer[waiting] - step
            odds[waiting] = (
                prior[waiting] * np.where(claims.censored[waiting], reaches[:, lag, layer], ends[:, lag, layer]).T
            )
            waiting = waiting[~odds[waiting].any(axis=1)]
            if not len(waiting):
                break
        odds = np.where(odds.any(axis=1, keepdims=True), odds, prior)
        return np.asarray(odds / np.maximum(odds.sum(axis=1, keepdims=True), 1e-300))
