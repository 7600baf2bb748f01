"""Exact sums by key, so that neither the order of the rows nor the size of a block can matter."""

import attrs
import numpy as np
import polars as pl

from ilfkit.plugin_api.numerics import Array
from ilfkit.plugin_api.values import Indices

_MOST_UNITS = 9e18  # what one row's 64 bits can hold
#: A fraction of a claim is summed in these parts. It is a power of 2, so whole counts stay exact.
COUNT_PARTS = 2**30
_WAITING_ROWS = 500_000
_COLUMNS = {"key": pl.Int64, "count": pl.Int128, "units": pl.Int128, "rows": pl.Int64}


@attrs.define
class Sums:
    """Amounts are summed as whole numbers of 128 bits, which neither round nor overflow."""

    #: The sums so far, and then those of each later block.
    _subtotals: list[pl.DataFrame] = attrs.Factory(lambda: [pl.DataFrame(schema=_COLUMNS)])

    def add(self, key: Indices, count: Array, units: Array) -> None:
        """Each row is `count` claims of `units` each."""
        whole_units = np.minimum(units, _MOST_UNITS).astype(np.int64)
        rows = pl.DataFrame({"key": key, "units": whole_units})
        amount = pl.col("units").cast(pl.Int128)
        if (count == 1).all():  # as is usual, and then there is less to work out
            subtotal = rows.group_by("key").agg(units=amount.sum(), rows=pl.len()).cast(pl.Int128)
            subtotal = subtotal.with_columns(units=pl.col("units") * COUNT_PARTS, count=pl.col("rows") * COUNT_PARTS)
        else:
            parts = pl.Series(np.rint(count * COUNT_PARTS).astype(np.int64)).cast(pl.Int128)
            by_key = rows.with_columns(count=parts).group_by("key")
            subtotal = by_key.agg(count=pl.sum("count"), units=(amount * pl.col("count")).sum(), rows=pl.len())
        self._subtotals.append(subtotal.select(pl.col(name).cast(kind) for name, kind in _COLUMNS.items()))

        waiting_rows = sum(len(waiting) for waiting in self._subtotals[1:])
        if waiting_rows > _WAITING_ROWS:
            self._subtotals = [self._combined()]

    def total(self, merged: int = 1) -> tuple[Indices, Array, Array, Array]:
        """The keys in order, with their claims, units and rows. Each run of `merged` keys becomes one."""
        totals = self._combined().with_columns(pl.col("key") // merged).group_by("key").sum().sort("key")

        def floats(name: str) -> Array:
            return totals[name].cast(pl.Float64).to_numpy(writable=True)

        return totals["key"].to_numpy(), floats("count") / COUNT_PARTS, floats("units") / COUNT_PARTS, floats("rows")

    def _combined(self) -> pl.DataFrame:
        return pl.concat(self._subtotals).group_by("key").sum()
