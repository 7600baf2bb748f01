"""Rows that are in the claims twice, as when files overlap or hold several valuations."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import polars as pl

from ilfkit.claims.rows import Rows

_MOST_ROWS = 100_000
#: Multiplying by this spreads any set of amounts evenly over 64 bits.
_SCRAMBLE = np.uint64(0x9E3779B97F4A7C15)
_FEWEST_REPEATS = 3
#: Within one file, two claimants may well be paid alike. This share of repeats is more than that.
_SHARE_WITHIN_A_FILE = 0.1


class Repeats:
    """Of a long file it keeps the rows with certain amounts, so that a row and its repeat are kept together."""

    def __init__(self) -> None:
        self._parts: list[pl.DataFrame] = []
        self._highest_lot = np.uint64(2**64 - 1)

    def add(self, rows: Rows, ids: pl.Series | None) -> None:
        lots = rows.paid.view(np.uint64) * _SCRAMBLE
        kept = np.flatnonzero(lots <= self._highest_lot)
        kept = kept[(rows.reason[kept] == 0) & (rows.paid[kept] > 0)]
        rows = rows.only(kept)
        circumstances = [rows.accident, rows.payment, rows.table, rows.state, rows.valued]
        described = pl.DataFrame([values for values in circumstances if values is not None], orient="col")
        if ids is not None:
            described = described.with_columns(id=ids.gather(kept))
        columns = {
            "lot": lots[kept],
            "source": rows.source,
            "line": rows.line,
            "amounts": pl.DataFrame([rows.paid, rows.limit, rows.attachment], orient="col").hash_rows(),
            "circumstances": described.hash_rows(),
        }
        self._parts.append(pl.DataFrame(columns))
        while sum(map(len, self._parts)) > _MOST_ROWS:
            self._highest_lot //= np.uint64(2)
            self._parts = [pl.concat(self._parts).filter(pl.col("lot") <= pl.lit(self._highest_lot, pl.UInt64))]

    def findings(self, labels: Sequence[str]) -> Iterator[str]:
        """Rows also match by chance. How often they do shows when the amounts are dealt out afresh."""
        if not self._parts:
            return
        rows = pl.concat(self._parts).sort("source", "line")
        order = np.random.default_rng(0).permutation(len(rows))
        across, within = _repeats(rows)
        across_by_chance, within_by_chance = _repeats(rows.with_columns(pl.col("amounts").gather(order)))

        if len(across) >= _FEWEST_REPEATS + 3 * len(across_by_chance):
            row = across.row(0, named=True)
            first = Path(labels[row["first_source"]]).name
            yield (
                f"The same claims seem to be in both {first} and {Path(labels[row['source']]).name}, and count twice: "
                f"line {row['first_line']} of the one matches line {row['line']} of the other, for example."
            )
        beyond_chance = len(within) - 2 * len(within_by_chance)
        if beyond_chance >= max(2 * _FEWEST_REPEATS, _SHARE_WITHIN_A_FILE * len(rows)):
            row = within.row(0, named=True)
            yield (
                f"{Path(labels[row['source']]).name}: about {len(within) / len(rows):.0%} of the payments repeat an "
                f"earlier one, and count again: line {row['line']} matches line {row['first_line']}, for example."
            )


def _repeats(rows: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The rows that repeat one of an earlier file, and those that repeat one of their own."""
    rows = rows.with_columns(pl.col("source", "line").first().over("amounts", "circumstances").name.prefix("first_"))
    is_in_first = pl.col("source") == pl.col("first_source")
    return rows.filter(~is_in_first), rows.filter(is_in_first & (pl.col("line") != pl.col("first_line")))
