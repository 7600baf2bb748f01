"""How far the quick fit moves the bootstrap's factors: python tests/benchmarks/quick_fit.py

Each book is resampled twice with the same draws: as usual, and with every replicate fitted in full.
"""

import tempfile
from unittest import mock

import accuracy
import books
import numpy as np
import polars as pl

from ilfkit.analysis import intervals

REPLICATES = 200
#: Each with its filing, its sizes, its claims, and how many times each claim counts.
BOOKS = {
    "Heavy": (accuracy.UNDATED, accuracy.HEAVY, 600, 1),
    "Heavy, k = 300": (accuracy._credibility(300), accuracy.HEAVY, 600, 1),
    "Heavy, match_las": (f"{accuracy.ALONE}severity.match_las = true\n", accuracy.HEAVY, 20_000, 1),
    "Lognormal (8, 2.1)": (accuracy.ALONE, books.Lognormal(8, 2.1), 300_000, 1),
    "Heavy, large": (accuracy.ALONE, accuracy.HEAVY, 1_000_000, 1),
    "Heavy, huge": (accuracy.ALONE, accuracy.HEAVY, 300_000, 100),
    "Exponential": (accuracy.UNDATED, books.Mixture([110_000], [1]), 200_000, 1),
}


def replicate_factors(text, claims):
    """With a row a replicate and a column a limit above the basic one. Also whether the quick fit was used."""
    with mock.patch.object(intervals, "_intervals", wraps=intervals._intervals) as summing_up:
        accuracy.run(f"{text}bootstrap.replicates = {REPLICATES}", claims)
    _, replicates, _ = summing_up.call_args.args
    return np.array(replicates.results)[:, 1, 1:], replicates.quickly


def main():
    accuracy.show("Book", "claims", "fit", "largest move of a replicate", "of an end", "as a share of the width")
    for name, (text, sizes, count, copies) in BOOKS.items():
        claims = books.on_policies(sizes, count, np.random.default_rng(1)).with_columns(count=pl.lit(copies))
        usual, quickly = replicate_factors(text, claims)
        with mock.patch.object(intervals.members, "fits_quickly", return_value=False):
            full, _ = replicate_factors(text, claims)
        low, high = full_ends = np.quantile(full, [0.05, 0.95], axis=0)
        moves = abs(np.quantile(usual, [0.05, 0.95], axis=0) - full_ends)
        figures = f"{abs(usual - full).max():.4f}", f"{moves.max():.4f}", f"{(moves / (high - low)).max():.1%}"
        accuracy.show(name, count * copies, "quick" if quickly else "full", *figures)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as accuracy.folder:
        main()
