"""Exact sums by key, so that neither the order of the rows nor the size of a block can matter."""

import attrs
import numpy as np
import polars as pl

from ilfkit.plugin_api.numerics import Array
from ilfkit.plugin_api.values import Indices

_MOST_UNITS = 9e18  # what one row's 64 bits can hold
_WAITING_ROWS = 500_000
_COLUMNS = {"key": pl.Int64, "count": pl.Int64, "units": pl.Int128, "rows": pl.Int64}


@attrs.define
class Sums:
    """Amounts are summed as whole numbers of 128 bits, which neither round nor overflow."""

    #: The sums so far, and then those of each later block.
    _subtotals: list[pl.DataFrame] = attrs.Factory(lambda: [pl.DataFrame(schema=_COLUMNS)])

    def add(self, key: Indices, count: Indices, units: Array) -> None:
        """Each row is `count` claims of `units` each."""
        whole_units = np.minimum(units, _MOST_UNITS).astype(np.int64)
        by_key = pl.DataFrame({"key": key, "count": count, "units": whole_units}).group_by("key")
        amount = pl.col("units").cast(pl.Int128)
        if (count == 1).all():  # as is usual, and then there is less to work out
            subtotal = by_key.agg(units=amount.sum(), rows=pl.len()).with_columns(count="rows")
        else:
            subtotal = by_key.agg(count=pl.sum("count"), units=(amount * pl.col("count")).sum(), rows=pl.len())
        self._subtotals.append(subtotal.select(pl.col(name).cast(kind) for name, kind in _COLUMNS.items()))

        waiting_rows = sum(len(waiting) for waiting in self._subtotals[1:])
        if waiting_rows > _WAITING_ROWS:
            self._subtotals = [self._combined()]

    def total(self) -> tuple[Indices, Array, Array, Array]:
        """The keys in order, with their claims, units and rows."""
        totals = self._combined().sort("key")

        def floats(name: str) -> Array:
            return totals[name].cast(pl.Float64).to_numpy(writable=True)

        return totals["key"].to_numpy(), floats("count"), floats("units"), floats("rows")

    def _combined(self) -> pl.DataFrame:
        return pl.concat(self._subtotals).group_by("key").sum()
