"""Sums claims by layer, a block at a time."""

from typing import Any

import attrs
import numpy as np
import numpy.typing as npt
import polars as pl

from ilfkit.claims.rows import UNITS, Rows
from ilfkit.filing.model import Filing
from ilfkit.numerics import Array
from ilfkit.review.counts import CENSORED, UNCOVERED, Cells, Policies
from ilfkit.values import Indices

#: A payment this close to its limit has reached it.
HALF_CENT = 0.005

_STEPS = (1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 7.5)
_USUAL = ({step * 10**power for power in range(1, 8) for step in _STEPS} | {10**8}) - {12.5, 25, 60}
# The bits of a cell's key, which makes the grouping several times faster than eight columns would.
_BITS = {"table": 8, "outside": 1, "excess": 1, "year": 12, "lag": 8, "entry": 12, "layer": 12, "status": 2}
_MOST_UNITS = 9e18
_SPARE_BITS = 45  # leaves a float's exponent and seven binary digits
_WAITING_ROWS = 1_000_000


def boundaries(filing: Filing) -> Array:
    declared = filing.sections.claims.layers if filing.sections.claims else None
    tails = [table.components["tail"] for table in filing.tables.values() if table.estimated]
    points = [point for tail in tails if (point := tail.arguments.get("truncation"))]
    return np.array(sorted({*(declared or _USUAL), *filing.sections.limits.filed, *points}), float)


@attrs.define
class _Sums:
    keys: tuple[str, ...]
    _parts: list[pl.DataFrame] = attrs.Factory(list)

    def add(self, columns: dict[str, npt.NDArray[Any]], count: Indices, units: Array) -> None:
        units = np.minimum(units, _MOST_UNITS).astype(np.int64)
        fits = float(units.max(initial=0)) * float(count.sum()) < _MOST_UNITS  # then 64 bits do, and are quicker
        amount = units * count if fits else pl.Series(units).cast(pl.Int128) * pl.Series(count)
        frame = pl.DataFrame(columns | {"count": count, "units": amount})
        sums = frame.lazy().group_by(self.keys).agg(pl.sum("count", "units"), rows=pl.len()).collect(engine="in-memory")
        self._parts.append(sums.cast({"units": pl.Int128, "rows": pl.Int64}))
        if sum(map(len, self._parts[1:])) > _WAITING_ROWS:
            self._parts = [self.total()]

    def total(self) -> pl.DataFrame:
        return pl.concat(self._parts).group_by(self.keys).sum().sort(self.keys)


@attrs.define
class Tally:
    boundaries: Array
    tables: int
    basic: int
    _cells: _Sums = attrs.Factory(lambda: _Sums(("key",)))
    _policies: _Sums = attrs.Factory(lambda: _Sums(("key", "limit")))

    def add(self, rows: Rows, year: Indices, lag: Indices, factor: Array) -> None:
        edges, scale = np.r_[0, self.boundaries, np.inf] * UNITS, factor * UNITS
        censored, excess = rows.paid >= rows.limit - HALF_CENT, rows.attachment > 0
        top = np.rint((rows.limit + rows.attachment) * scale)
        size = np.where(censored, top, np.rint((rows.paid + rows.attachment) * scale))
        layer = _layers(size, edges)
        entry = np.zeros(len(size), np.intp)
        entry[excess] = np.searchsorted(edges[:-2], np.rint(rows.attachment[excess] * scale[excess]))
        status = np.where(censored, CENSORED, UNCOVERED * (top < edges[layer + 1]))
        count = rows.count.astype(np.intp) * rows.leads
        key = _packed(rows.table, rows.outside, excess, year, lag, entry, layer, status)
        self._cells.add({"key": key}, count, size)
        own = np.flatnonzero((rows.table < self.tables) & ~excess)
        policy = key[own] >> _shift("year") << _shift("year")
        self._policies.add({"key": policy, "limit": rows.limit[own]}, count[own], size[own].clip(0, self.basic * UNITS))

    def cells(self) -> Cells:
        sums = self._cells.total()
        key, (count, units, rows) = sums["key"].to_numpy(), _floats(sums, "count", "units", "rows")
        parts = {name: _unpacked(key, name) for name in _BITS}
        return Cells(**parts, count=count, rows=rows, size=units / count / UNITS)

    def policies(self) -> Policies:
        sums = self._policies.total()
        key, (limit, count, units) = sums["key"].to_numpy(), _floats(sums, "limit", "count", "units")
        parts = {name: _unpacked(key, name) for name in ("table", "outside", "year")}
        return Policies(**parts, limit=limit, count=count, basic_losses=units / UNITS)


def _layers(sizes: Array, edges: Array) -> Indices:
    """Each size's layer. Its leading bits nearly tell, which is several times quicker than a binary search."""
    first, last = edges[[1, -2]].view(np.int64) >> _SPARE_BITS
    floors = (np.arange(first, last + 1) << _SPARE_BITS).view(np.float64)
    guesses = np.r_[0, np.searchsorted(edges[1:-1], floors[1:], side="right")]
    layers = guesses.take((sizes.view(np.int64) >> _SPARE_BITS) - first, mode="clip")
    short = np.flatnonzero(sizes >= edges[1:].take(layers))
    layers[short] = np.searchsorted(edges[1:-1], sizes[short], side="right")
    return np.asarray(layers)


def _packed(*parts: npt.NDArray[Any]) -> Indices:
    key = np.zeros(len(parts[0]), np.int64)
    for part, bits in zip(parts, _BITS.values(), strict=True):
        key <<= bits
        key |= part
    return key


def _shift(name: str) -> int:
    return sum(list(_BITS.values())[list(_BITS).index(name) + 1 :])


def _unpacked(key: Indices, name: str) -> npt.NDArray[Any]:
    return (key >> _shift(name) & (1 << _BITS[name]) - 1).astype(bool if _BITS[name] == 1 else np.intp)


def _floats(sums: pl.DataFrame, *names: str) -> list[Array]:
    return [sums[name].cast(pl.Float64).to_numpy(writable=True) for name in names]
