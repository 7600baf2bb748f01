"""Gathers the payments of each occurrence, however far apart they are in the files."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import attrs
import numpy as np
import polars as pl

from ilfkit.claims.reasons import Reason
from ilfkit.claims.rows import Rows

#: More rows than this wait on disk, in parts that each hold whole occurrences.
HELD_ROWS = 500_000
_PARTS = 128


@attrs.define
class Payments:
    #: Whether earlier valuations are wanted too. The rows of each then make an occurrence as it stood at that date.
    keeps_histories: bool
    _held: list[pl.DataFrame] = attrs.Factory(list)
    _folder: tempfile.TemporaryDirectory[str] | None = None
    _spills: int = 0

    def add(self, rows: Rows, ids: pl.Series) -> None:
        stands_alone = pl.Series(np.isin(rows.reason, (Reason.EMPTY, Reason.TOTAL, Reason.ID)))
        frame = pl.DataFrame(rows.columns)
        self._held.append(frame.with_columns(id=pl.when(~stands_alone).then(ids)))
        if sum(len(held) for held in self._held) > HELD_ROWS:
            self._spill()

    def parts(self) -> Iterator[Rows]:
        """Rows in order of occurrence and time. The first of each occurrence leads it."""
        if self._folder is None:
            if self._held:
                yield _in_order(self._held, self.keeps_histories)
            return
        if self._held:
            self._spill()
        for number in range(_PARTS):
            paths = Path(self._folder.name).glob(f"{number}-*")
            frames = [pl.read_ipc(path.read_bytes()) for path in paths]
            if frames:
                yield _in_order(frames, self.keeps_histories)

    def close(self) -> None:
        if self._folder:
            self._folder.cleanup()

    def _spill(self) -> None:
        if self._folder is None:
            self._folder = tempfile.TemporaryDirectory(prefix="ilfkit-", ignore_cleanup_errors=True)
        # Rows without an id are spread by their lines, or they would all fill one part.
        hashed = pl.when(pl.col("id").is_null()).then(pl.col("line").hash()).otherwise(pl.col("id").hash())
        held = pl.concat(self._held).with_columns(part=hashed % _PARTS)
        for (number,), frame in held.partition_by("part", as_dict=True, include_key=False).items():
            with Path(self._folder.name, f"{number}-{self._spills}").open("wb") as file:
                frame.write_ipc(file, compression="lz4")
        self._held = []
        self._spills += 1


def _in_order(frames: list[pl.DataFrame], keeps_histories: bool) -> Rows:
    frame = pl.concat(frames)
    has_valuations = "valued" in frame.columns
    if has_valuations and keeps_histories:
        frame = _with_whole_histories_marked(frame)
    elif has_valuations:
        frame = _with_earlier_valuations_marked(frame)
    # A row that is left out for its own sake is no part of its occurrence.
    apart = [Reason.FILTERED.value] if keeps_histories else [Reason.FILTERED.value, Reason.SUPERSEDED.value]
    frame = frame.with_columns(id=pl.when(~pl.col("reason").is_in(apart)).then("id"))

    # Of one day's rows the lowest reserve counts as the latest. The full order also fixes every sum's rounding.
    valuation = ["valued"] if has_valuations and keeps_histories else []
    order = ["id", *valuation, "own_payment" if "own_payment" in frame.columns else "payment", "reserve", "paid"]
    frame = frame.sort(order, descending=[name == "reserve" for name in order])
    leads = (pl.col("id") != pl.col("id").shift()).fill_null(True)
    if keeps_histories:
        frame = frame.with_columns(occurrence=leads.cast(pl.Int64).cum_sum())
    if valuation:
        leads |= pl.col("valued") != pl.col("valued").shift()
    frame = frame.with_columns(leads=leads).drop("id")
    return Rows(**{column.name: column.to_numpy(writable=True) for column in frame})


def _is_earlier() -> pl.Expr:
    """The latest valuation counts even if `only` leaves it out, or a claim that was recoded would come back."""
    valued = pl.when(pl.col("valued").is_finite()).then("valued")
    return pl.col("id").is_not_null() & (valued < valued.max().over("id"))


def _with_whole_histories_marked(frame: pl.DataFrame) -> pl.DataFrame:
    """A history stands or falls whole, so an unreadable row matters at any valuation."""
    is_spoiled = pl.col("id").is_not_null() & (pl.col("reason").max().over("id") >= Reason.TOO_MANY_FIELDS.value)
    reason = (
        pl.when(pl.col("reason") > 0)
        .then("reason")
        .when(is_spoiled)
        .then(Reason.SIBLING.value)
        .when(_is_earlier())
        .then(Reason.SUPERSEDED.value)
        .otherwise(0)
    )
    return frame.with_columns(reason=reason.cast(pl.Int8))


def _with_earlier_valuations_marked(frame: pl.DataFrame) -> pl.DataFrame:
    # The cells of a broken row may have slipped, and its date with them.
    is_whole = ~pl.col("reason").is_in([Reason.TOO_MANY_FIELDS.value, Reason.STRAY_QUOTE.value])
    superseded = pl.lit(Reason.SUPERSEDED.value, pl.Int8)
    return frame.with_columns(reason=pl.when(_is_earlier() & is_whole).then(superseded).otherwise("reason"))
