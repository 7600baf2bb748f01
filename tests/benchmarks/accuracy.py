"""Simulation studies on Wisconsin's heavy table: python tests/benchmarks/accuracy.py [bias credibility coverage]"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import polars as pl

import ilfkit

WISCONSIN = ilfkit.run("wisconsin-2020")
LIMITS = [100_000, 1_000_000, 10_000_000]


def filing(text):
    path = Path(folder) / "study.toml"
    others = "".join(f"tables.{key}.use_claims = false\n" for key in WISCONSIN.to_dict()["tables"] if key != "heavy")
    path.write_text(f'format = 1\nextends = "wisconsin-2020"\n{others}{text}')
    return path


def column(result, key):
    return np.array([row[key] for row in result.to_dict()["tables"]["heavy"]["rows"] if row["limit"] in LIMITS])


def show(label, errors):
    print(label, *(f"{np.mean(e):+.1%} ± {np.std(e, ddof=1):.1%}" for e in np.transpose(errors)), sep=" | ", flush=True)


def bias():
    for count, seeds in ((100_000, 40), (1_000_000, 20)):
        ours, plain = [], []
        for seed in range(seeds):
            claims = ilfkit.simulate(WISCONSIN, claims=count, seed=seed, table="heavy")
            ours.append(column(ilfkit.run(filing(""), claims=claims), "las"))
            year = pl.col("accident_date").dt.offset_by("6mo").dt.year()
            ground_up = claims.filter(pl.col("attachment").fill_null(0) == 0)
            trended = ground_up.select(pl.col("indemnity") * 1.055 ** (2021.25 - year)).to_series()
            plain.append([trended.clip(0, limit).mean() for limit in LIMITS])
        show(f"{count:,} claims, {seeds} seeds, ilfkit", ours / column(WISCONSIN, "las") - 1)
        show(f"{count:,} claims, {seeds} seeds, plain average", plain / column(WISCONSIN, "las") - 1)


def credibility():
    means = [mean * 1.05 for mean in WISCONSIN.to_dict()["tables"]["heavy"]["severity"]["means"]]
    near = ilfkit.run(filing(f"tables.heavy.severity.means = {means}"))
    books = [ilfkit.simulate(near, claims=2000, seed=seed, table="heavy") for seed in range(100)]
    for label, text in (
        ("alone", 'tail.truncation = "150k"'),
        ("k = 300", 'credibility = { model = "layer", k = 300 }'),
    ):
        show(label, [column(ilfkit.run(filing(text), claims=book), "las") for book in books] / column(near, "las") - 1)


def coverage():
    # The true ALAE is declared, so that the factor's error is the curve's alone.
    text = "tables.heavy.alae.average_severity = 22151\nbootstrap.replicates = 200"
    truth, covered = column(WISCONSIN, "unrounded"), []
    for seed in range(200):
        result = ilfkit.run(filing(text), claims=ilfkit.simulate(WISCONSIN, claims=50_000, seed=seed, table="heavy"))
        covered.append((column(result, "factor_low") <= truth) & (truth <= column(result, "factor_high")))
    print("90% intervals of 200 books cover the factor at 1M {:.1%}, at 10M {:.1%}".format(*np.mean(covered, 0)[1:]))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for name in sys.argv[1:] or ["bias", "credibility", "coverage"]:
            globals()[name]()
