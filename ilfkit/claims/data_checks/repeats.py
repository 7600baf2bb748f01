"""Rows that are in the claims twice, as when files overlap or hold several valuations."""

import math
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import polars as pl

from ilfkit.claims.rows import Rows
from ilfkit.plugin_api.findings import Finding

_MOST_ROWS = 50_000
#: Multiplying by this spreads any set of amounts evenly over 64 bits.
_SCRAMBLE = np.uint64(0x9E3779B97F4A7C15)
_FEWEST_REPEATS = 3
_DEALS = 10
#: Within one file, two claimants may well be paid alike. This share of repeats is more than that.
_SHARE_WITHIN_A_FILE = 0.1


class Repeats:
    """Of a long file it keeps the rows with certain amounts, so that a row and its repeat are kept together."""

    def __init__(self) -> None:
        self._rows = pl.DataFrame()
        self._highest_lot = 2**64 - 1

    def add(self, rows: Rows, ids: pl.Series | None) -> None:
        lots = rows.paid.view(np.uint64) * _SCRAMBLE
        is_payment = (rows.reason == 0) & (rows.paid > 0)
        drawn = np.flatnonzero(is_payment & (lots <= self._highest_lot))
        described = _described(rows.only(drawn), None if ids is None else ids.gather(drawn))
        self._rows = self._rows.vstack(described.with_columns(lot=lots[drawn]))
        while len(self._rows) > _MOST_ROWS:
            self._highest_lot //= 2
            self._rows = self._rows.filter(pl.col("lot") <= self._highest_lot)

    def findings(self, labels: Sequence[str], advice: str) -> Iterator[Finding]:
        if self._rows.is_empty():
            return
        rows = self._rows.sort("source", "line")
        if rows.select("source", "circumstances").n_unique() == 1:
            return  # with nothing but amounts to go by, a repeat can't be told from chance
        across, within = _repeats(rows)
        many_within = max(2 * _FEWEST_REPEATS, _SHARE_WITHIN_A_FILE * len(rows))
        if len(across) < _FEWEST_REPEATS and len(within) < many_within:
            return
        across_by_chance, within_by_chance = _by_chance(rows)

        if len(across) >= _FEWEST_REPEATS + 3 * across_by_chance + 6 * math.sqrt(across_by_chance):
            row = across.row(0, named=True)
            first = Path(labels[row["first_source"]]).name
            yield Finding(
                "claims_in_two_files",
                f"The same claims seem to be in both {first} and {Path(labels[row['source']]).name}, and count twice: "
                f"line {row['first_line']} of the one matches line {row['line']} of the other, for example.",
                advice=advice,
                gravity="grave",
            )
        if len(within) >= many_within + 2 * within_by_chance + 3 * math.sqrt(within_by_chance):
            row = within.row(0, named=True)
            yield Finding(
                "repeated_payments",
                f"{Path(labels[row['source']]).name}: about {len(within) / len(rows):.0%} of the payments repeat an "
                f"earlier one, and count again: line {row['line']} matches line {row['first_line']}, for example.",
                advice=advice,
                gravity="grave",
            )


def _described(rows: Rows, ids: pl.Series | None) -> pl.DataFrame:
    """Each row's place, with one hash of its amounts and another of all else that it says."""

    def hashed(*columns: object) -> pl.Series:
        return pl.DataFrame({str(n): values for n, values in enumerate(columns) if values is not None}).hash_rows()

    described = {
        "source": rows.source,
        "line": rows.line,
        "amounts": hashed(rows.paid, rows.limit, rows.attachment),
        "circumstances": hashed(rows.accident, rows.payment, rows.table, rows.state, rows.valued, ids),
    }
    return pl.DataFrame(described)


def _by_chance(rows: pl.DataFrame) -> tuple[float, float]:
    """How many rows match by chance shows when the amounts are dealt out afresh."""
    random = np.random.default_rng(0)
    repeats = []
    for _ in range(_DEALS):
        dealt = rows.with_columns(pl.col("amounts").gather(random.permutation(len(rows))))
        repeats.append([len(matches) for matches in _repeats(dealt)])
    across, within = np.mean(repeats, axis=0)
    return across, within


def _repeats(rows: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The rows that repeat one of an earlier file, and those that repeat one of their own."""
    rows = rows.with_columns(pl.col("source", "line").first().over("amounts", "circumstances").name.prefix("first_"))
    is_in_first = pl.col("source") == pl.col("first_source")
    return rows.filter(~is_in_first), rows.filter(is_in_first & (pl.col("line") != pl.col("first_line")))
