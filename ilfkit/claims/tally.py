"""Sums claims by layer and by limit, a block at a time."""

import math
from collections.abc import Collection

import numpy as np
import polars as pl

from ilfkit import size_limits
from ilfkit.claims.amounts import UNITS
from ilfkit.claims.censoring import boundaries_reached, place_claims
from ilfkit.claims.counts import STATUSES, Cells, ClaimsByLimit
from ilfkit.claims.exact_sums import Sums
from ilfkit.claims.rows import Rows
from ilfkit.claims.years import YEARS
from ilfkit.config.data_sections import Claims
from ilfkit.filing.model import Filing
from ilfkit.plugin_api.numerics import Array
from ilfkit.plugin_api.values import Indices

_STEPS = (1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 7.5)
_STEPPED = {step * 10**power for power in range(1, 8) for step in _STEPS}
_USUAL_BOUNDARIES = (_STEPPED - {12.5, 25, 60}) | {10**8}
_UNLIMITED = size_limits.DOLLARS + 1  # above any amount that is accepted
_LIMITS = _UNLIMITED + 1


def _boundaries(filing: Filing, claims: Claims, extra: Collection[float]) -> Array:
    points = {*(claims.layers or _USUAL_BOUNDARIES), *filing.sections.limits.sizes, *extra}
    for table in filing.tables.values():
        if table.estimated:
            truncation = table.components["tail"].arguments.get("truncation")
            if truncation:
                points.add(truncation)
    return np.array(sorted(points), float)


def _in_whole_dollars(limits: Array) -> Indices:
    return np.asarray(np.ceil(np.minimum(limits, _UNLIMITED)).astype(np.intp))


class Tally:
    """A claim's key is its position in a grid that has an axis for each way in which claims can differ."""

    def __init__(self, filing: Filing, claims: Claims, extra_boundaries: Collection[float]) -> None:
        self.boundaries = _boundaries(filing, claims, extra_boundaries)
        self._unclassified = len(filing.tables)
        self._basic_limit = filing.sections.limits.basic.limit
        self._threshold = claims.threshold
        self._trends = np.zeros((len(filing.tables) + 1, YEARS))
        layers = len(self.boundaries) + 1
        self._kind_grid = (len(filing.tables) + 1, 2, 2, YEARS)  # table, outside, excess, year
        kinds = math.prod(self._kind_grid)
        self._cell_grid = (kinds, size_limits.LAG + 1, layers, layers, len(STATUSES))  # kind, lag, entry, layer, status
        self._covers = layers
        self._by_cell = Sums()
        self._by_limit = Sums()
        #: In a filing of pairs, each pair so far, with the number that stands for it in a key.
        self._pairs: dict[tuple[int, int], int] = {}
        self._payments = Sums() if filing.is_companys else None

    def add(self, rows: Rows, year: Indices, lag: Indices, trend: Array, paid: Array) -> None:
        """`paid` is for the account of dollars. It differs from the rows' own where those stand at their incurred."""
        unseen_below = rows.unseen_below
        if self._threshold:
            unseen_below = unseen_below + self._threshold
            self._trends[rows.table, year] = trend
        placed = place_claims(rows.before_deductible, rows.limit, rows.attachment, trend, self.boundaries, unseen_below)
        count = rows.count * rows.leads  # an occurrence counts once, however many rows it has
        kind = np.ravel_multi_index((rows.table, rows.outside, placed.excess, year), self._kind_grid)

        cell_key = np.ravel_multi_index((kind, lag, placed.entry, placed.layer, placed.status), self._cell_grid)
        cell_key = cell_key * self._covers + boundaries_reached(self.boundaries * UNITS, placed.policy_top)
        self._by_cell.add(cell_key, count, placed.size)
        if self._payments:
            self._payments.add(cell_key, count, np.rint(paid * UNITS))

        limit = _in_whole_dollars(rows.limit)
        if rows.aggregate is not None:
            limit = self._numbers_of_pairs(limit, _in_whole_dollars(rows.aggregate))
        limit_key = kind * _LIMITS + limit
        basic_loss = np.minimum(placed.size, self._basic_limit * UNITS)
        self._by_limit.add(limit_key, count, basic_loss)

    def _numbers_of_pairs(self, limit: Indices, aggregate: Indices) -> Indices:
        pairs = pl.DataFrame({"limit": limit, "aggregate": aggregate})
        distinct = pairs.unique().sort("limit", "aggregate")
        numbers = [self._pairs.setdefault(pair, len(self._pairs)) for pair in distinct.iter_rows()]
        numbered = distinct.with_columns(number=pl.Series(numbers, dtype=pl.Int64))
        return pairs.join(numbered, on=pairs.columns, maintain_order="left")["number"].to_numpy()

    @property
    def layers_below_threshold(self) -> Indices:
        """By table and accident year, how many start below it once it is trended."""
        floors = np.append(0, self.boundaries[:-1]) * UNITS
        return np.searchsorted(floors, np.rint(self._threshold * (self._trends * UNITS)))

    def cells(self, with_cover: bool) -> Cells:
        """`with_cover` keeps apart the claims whose policies reach different layers."""
        merged = 1 if with_cover else self._covers
        key, count, units, rows = self._by_cell.total(merged)
        key, cover = np.divmod(key, self._covers // merged)
        kind, lag, entry, layer, status = np.unravel_index(key, self._cell_grid)
        table, outside, excess, year = np.unravel_index(kind, self._kind_grid)
        return Cells(
            table=table,
            outside=outside.astype(bool),
            excess=excess.astype(bool),
            year=year,
            lag=lag,
            entry=entry,
            layer=layer,
            status=status,
            count=count,
            rows=rows,
            size=units / count / UNITS,
            paid=self._paid(merged),
            cover=cover if with_cover else None,
        )

    def _paid(self, merged: int) -> Array | None:
        if not self._payments:
            return None
        _, _, units, _ = self._payments.total(merged)
        return units / UNITS

    def by_limit(self) -> ClaimsByLimit:
        key, count, units, _ = self._by_limit.total()
        kind, limit = np.divmod(key, _LIMITS)
        aggregate = np.zeros_like(limit)
        if self._pairs:
            limit, aggregate = np.array(list(self._pairs))[limit].T
        table, outside, excess, year = np.unravel_index(kind, self._kind_grid)
        kept = (excess == 0) & (table != self._unclassified)
        if self._threshold:  # large claims alone don't show how the business is spread over tables and limits
            kept[:] = False
        return ClaimsByLimit(
            table=table[kept],
            outside=outside[kept].astype(bool),
            year=year[kept],
            limit=np.where(limit == _UNLIMITED, np.inf, limit)[kept],
            aggregate=np.where(aggregate == _UNLIMITED, np.inf, aggregate)[kept],
            count=count[kept],
            basic_losses=units[kept] / UNITS,
        )
