"""Exact sums by key, so that neither the order of the rows nor the size of a block can matter."""

import attrs
import numpy as np
import polars as pl

from ilfkit.plugin_api.numerics import Array
from ilfkit.plugin_api.values import Indices

_COLUMNS = ("key", "count", "units", "rows")
_SLOT_BITS = 18
_SPREAD = np.uint64(0x9E3779B97F4A7C15)  # 2^64 over the golden ratio
_MOST_UNITS = 9e18
_WAITING_ROWS = 500_000


@attrs.define
class Sums:
    """A key is summed in the slot that it hashes to, which takes half the time of grouping each block.

    Rows whose slot has gone to another key, or that could overflow its 64 bits, wait to be grouped in 128.
    """

    _slots: Indices = attrs.Factory(lambda: np.zeros((1 << _SLOT_BITS, len(_COLUMNS)), np.intp))
    _held: float = 0
    _waiting: list[pl.DataFrame] = attrs.Factory(list)

    def add(self, key: Indices, count: Indices, units: Array) -> None:
        """Each row is `count` claims of `units` each."""
        whole, amount = np.minimum(units, _MOST_UNITS).astype(np.int64), float(np.einsum("i,i", units, count))
        if self._held + amount > _MOST_UNITS:
            self._wait(key, count, whole)
            return
        self._held += amount
        owners, counts, totals, rows = self._slots.T
        slot = (key.view(np.uint64) * _SPREAD >> 64 - _SLOT_BITS).view(np.intp)
        strange = np.flatnonzero(owners[slot] != key)
        new = strange[(owners[slot[strange]] == 0) & (slot[strange] > 0)]  # the first slot is the key 0's
        owners[slot[new]] = key[new]
        apart = strange[owners[slot[strange]] != key[strange]]
        self._wait(key[apart], count[apart], whole[apart])
        for sums, values in ((counts, count), (totals, whole * count), (rows, np.ones(len(key), np.intp))):
            np.add.at(sums, slot, values)
            np.subtract.at(sums, slot[apart], values[apart])

    def total(self) -> tuple[Indices, Array, Array, Array]:
        """The keys in order, with their claims, units and rows."""
        used = pl.DataFrame(self._slots[self._slots[:, -1] > 0], _COLUMNS, orient="row")
        key, *sums = _grouped([used.cast({"units": pl.Int128}), *self._waiting]).sort("key")
        count, units, rows = (column.cast(pl.Float64).to_numpy(writable=True) for column in sums)
        return key.to_numpy(), count, units, rows

    def _wait(self, key: Indices, count: Indices, units: Indices) -> None:
        if len(key):
            amount = pl.Series(units).cast(pl.Int128) * pl.Series(count)
            self._waiting.append(pl.DataFrame([key, count, amount, np.ones(len(key), np.intp)], _COLUMNS))
        if sum(map(len, self._waiting[1:])) > _WAITING_ROWS:
            self._waiting = [_grouped(self._waiting)]


def _grouped(parts: list[pl.DataFrame]) -> pl.DataFrame:
    return pl.concat(parts).group_by("key").sum()
