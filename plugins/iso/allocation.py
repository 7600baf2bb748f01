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
        """P(table | size), with a row an entry and a column a table."""
        prior = table_counts(claims)
        odds = posterior_odds(claims, prior)
        total = odds.sum(axis=1, keepdims=True)
        return np.asarray(odds / np.maximum(total, 1e-300))  # an entry with no eligible table gets nothing


def table_counts(claims: Unclassified) -> Array:
    """P(table), up to a factor: each eligible table's classified claims of the entry's origin and lag."""
    origin = claims.outside.astype(int)  # inside or outside the state group
    counts: Array = claims.classified[origin, claims.lag] * claims.eligible

    # Where no eligible table has such a claim, a wider count stands in.
    at_any_lag = claims.classified.sum(axis=1)[origin]
    from_anywhere = claims.classified.sum(axis=(0, 1))
    all_alike = np.ones(len(from_anywhere))
    for wider in (at_any_lag, from_anywhere, all_alike):
        counts = _fill_empty_rows(counts, wider * claims.eligible)
    return counts


def posterior_odds(claims: Unclassified, prior: Array) -> Array:
    """P(table) times P(size | table)."""
    # Both are by table, lag and layer. What a table's claims can't tell counts as no chance.
    chance_of_reaching = np.nan_to_num(claims.survival)
    chance_of_ending = np.nan_to_num(-np.diff(claims.survival, append=0)).clip(0)

    # Where no table has a claim in the layer, the nearest lower layer that has one speaks for it.
    odds = np.zeros(prior.shape)
    waiting = np.arange(len(prior))  # the entries that have no odds yet
    layer_count = claims.survival.shape[-1]
    for layers_down in range(layer_count):
        waiting = waiting[claims.layer[waiting] >= layers_down]
        lag = claims.lag[waiting]
        layer = claims.layer[waiting] - layers_down
        # A claim that reached its policy limit is only known to be at least that large.
        censored = claims.censored[waiting]
        chance_of_size = np.where(censored, chance_of_reaching[:, lag, layer], chance_of_ending[:, lag, layer])
        odds[waiting] = prior[waiting] * chance_of_size.T

        has_odds = odds[waiting].any(axis=1)
        waiting = waiting[~has_odds]
        if not len(waiting):
            break
    return _fill_empty_rows(odds, prior)


def _fill_empty_rows(values: Array, fallback: Array) -> Array:
    has_values = values.any(axis=1, keepdims=True)
    return np.where(has_values, values, fallback)
