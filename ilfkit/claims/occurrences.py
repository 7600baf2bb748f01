"""Joins the payments of each occurrence, however far apart they are in the files."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import attrs
import numpy as np
import numpy.typing as npt
import polars as pl

from ilfkit.claims.account import Reason, mark
from ilfkit.claims.rows import UNITS, Rows
from ilfkit.plugin_api.numerics import Array
from ilfkit.plugin_api.values import Flags

#: More rows than this wait on disk, in parts that each hold whole occurrences.
HELD_ROWS = 500_000
_PARTS = 128


@attrs.define
class Payments:
    _held: list[pl.DataFrame] = attrs.Factory(list)
    _folder: tempfile.TemporaryDirectory[str] | None = None
    _spills: int = 0

    def add(self, rows: Rows, ids: pl.Series) -> None:
        apart = pl.Series(np.isin(rows.reason, (Reason.EMPTY, Reason.TOTAL, Reason.ID)))
        frame = pl.DataFrame(attrs.asdict(rows, recurse=False))
        self._held.append(frame.with_columns(id=pl.when(~apart).then(ids)))
        if sum(map(len, self._held)) > HELD_ROWS:
            self._spill()

    def _spill(self) -> None:
        self._folder = self._folder or tempfile.TemporaryDirectory(prefix="ilfkit-", ignore_cleanup_errors=True)
        part = pl.when(pl.col("id").is_null()).then(pl.col("line").hash()).otherwise(pl.col("id").hash()) % _PARTS
        parts = pl.concat(self._held).with_columns(part=part).partition_by("part", as_dict=True, include_key=False)
        for (number,), frame in parts.items():
            with Path(self._folder.name, f"{number}-{self._spills}").open("wb") as file:
                frame.write_ipc(file, compression="lz4")
        self._held, self._spills = [], self._spills + 1

    def parts(self) -> Iterator[tuple[Rows, Flags]]:
        """Rows in order of occurrence and time, and which of them start an occurrence."""
        if self._folder is None:
            yield from [_sorted(self._held)] if self._held else []
            return
        if self._held:
            self._spill()
        for number in range(_PARTS):
            if frames := [pl.read_ipc(path.read_bytes()) for path in Path(self._folder.name).glob(f"{number}-*")]:
                yield _sorted(frames)

    def close(self) -> None:
        if self._folder:
            self._folder.cleanup()


def _sorted(frames: list[pl.DataFrame]) -> tuple[Rows, Flags]:
    # Of one day's rows the lowest reserve counts as the latest. The full order also fixes every sum's rounding.
    frame = pl.concat(frames).sort("id", "payment", "reserve", "paid", descending=[False, False, True, False])
    leads = (frame["id"] != frame["id"].shift()).fill_null(True).to_numpy()
    return Rows(**{column.name: column.to_numpy(writable=True) for column in frame.drop("id")}), leads


def merged(rows: Rows, leads: Flags, running: bool) -> tuple[Rows, int]:
    """Every row with its occurrence's net payment, mean date and reserve.

    The number is that of the occurrences held open only by a reserve on an earlier row.
    """
    if not len(leads):
        return rows, 0
    starts, group = np.flatnonzero(leads), np.cumsum(leads) - 1

    def over(function: np.ufunc, values: npt.ArrayLike) -> Array:
        return np.asarray(function.reduceat(values, starts)[group])

    reason, flaw = rows.reason.copy(), rows.flaw.copy()
    mark(reason, over(np.maximum, reason) > 0, Reason.SIBLING)
    sound = over(np.maximum, flaw) == 0
    for values in (rows.table, rows.outside, rows.accident, rows.limit, rows.attachment, rows.count):
        differs = over(np.minimum, values) < over(np.maximum, values)
        mark(reason if values is rows.count else flaw, differs & (sound | (values is rows.count)), Reason.DISAGREE)
    mark(flaw, ~sound, Reason.SIBLING)

    weights = np.where(np.isfinite(rows.payment), np.maximum(rows.paid, 0), 0)
    total = over(np.add, weights)
    mean = over(np.add, weights * np.where(weights > 0, rows.payment, 0)) / np.where(total > 0, total, np.nan)
    latest, highest = rows.reserve[np.r_[starts[1:], len(leads)] - 1][group], over(np.maximum, rows.reserve)
    if running:  # without all its dates, an occurrence's latest row is unknown
        reason = np.where((reason == 0) & over(np.maximum, flaw == Reason.PAYMENT), flaw, reason)
    paid = over(np.add, np.rint(rows.paid * UNITS)) / UNITS
    payment = np.floor(mean + 0.5 + 1e-7)
    joined = attrs.evolve(
        rows, reason=reason, flaw=flaw, paid=paid, payment=payment, reserve=latest if running else highest, leads=leads
    )
    return joined, 0 if running else int((leads & (highest > 0) & (latest <= 0)).sum())
