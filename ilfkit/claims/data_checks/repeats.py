"""Rows that are in the claims twice, as when files overlap or hold several valuations."""

import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import polars as pl

from ilfkit.claims.rows import Rows
from ilfkit.plugin_api.findings import Finding
from ilfkit.plugin_api.values import Indices

_MOST_ROWS = 50_000
#: Multiplying by this spreads any set of amounts evenly over 64 bits.
_SCRAMBLE = np.uint64(0x9E3779B97F4A7C15)
_FEWEST_REPEATS = 3
_DEALS = 10
#: Within one file, two claimants may well be paid alike. This share of repeats is more than that.
_SHARE_WITHIN_A_FILE = 0.1


class _Part(NamedTuple):
    rows: Rows
    ids: pl.Series | None

    def only(self, which: Indices) -> "_Part":
        return _Part(self.rows.only(which), None if self.ids is None else self.ids.gather(which))


class Repeats:
    """Of a long file it keeps the rows with certain amounts, so that a row and its repeat are kept together."""

    def __init__(self) -> None:
        self._parts: list[_Part] = []
        self._highest_lot = 2**64 - 1

    def add(self, rows: Rows, ids: pl.Series | None) -> None:
        held = sum(len(part.rows.paid) for part in self._parts)
        drawn = self._drawn(rows)
        while held + len(drawn) > _MOST_ROWS:
            self._highest_lot //= 2
            self._parts = [part.only(self._drawn(part.rows)) for part in self._parts]
            held = sum(len(part.rows.paid) for part in self._parts)
            drawn = self._drawn(rows)
        self._parts.append(_Part(rows, ids).only(drawn))

    def _drawn(self, rows: Rows) -> Indices:
        lots = rows.paid.view(np.uint64) * _SCRAMBLE
        drawn = np.flatnonzero(lots <= np.uint64(self._highest_lot))
        is_payment = (rows.reason[drawn] == 0) & (rows.paid[drawn] > 0)
        return np.compress(is_payment, drawn)

    def findings(self, labels: Sequence[str], advice: str) -> Iterator[Finding]:
        if not self._parts:
            return
        rows = _described(_joined(self._parts))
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


def _joined(parts: Sequence[_Part]) -> _Part:
    ids = [part.ids for part in parts if part.ids is not None]
    return _Part(Rows.joined([part.rows for part in parts]), pl.concat(ids) if ids else None)


def _described(part: _Part) -> pl.DataFrame:
    """Each row's place, with one hash of its amounts and another of all else that it says."""
    rows = part.rows

    def hashed(*columns: object) -> pl.Series:
        return pl.DataFrame({str(n): values for n, values in enumerate(columns) if values is not None}).hash_rows()

    described = {
        "source": rows.source,
        "line": rows.line,
        "amounts": hashed(rows.paid, rows.limit, rows.attachment),
        "circumstances": hashed(rows.accident, rows.payment, rows.table, rows.state, rows.valued, part.ids),
    }
    return pl.DataFrame(described).sort("source", "line")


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
