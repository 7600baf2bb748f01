"""A small book of claims, and ways to count it."""

import datetime

import attrs
import numpy as np
import polars as pl

from ilfkit.claims.reading import count_claims
from ilfkit.claims.unreadable import UnreadableList
from ilfkit.documents.writing import open_whole
from ilfkit.inheritance.load import load
from ilfkit.inheritance.parents import read_chain
from ilfkit.models.registry import load_registry
from tests.support import NO_COSTS, write

HEADER = ["table", "state", "accident_date", "payment_date", "indemnity", "policy_limit", "attachment"]
BOOK = [
    ["light", "WI", "2015-01-02", "2016-03-04", "1234.50", "1000000", "0"],
    ["heavy", "IA", "2016-06-30", "2018-06-30", "1200000", "", "0"],
    ["heavy", "TX", "2016-07-01", "2016-07-01", "100000", "100000", "0"],
    ["", "WI", "2014-12-25", "2017-11-13", "40000.25", "1000000", "100000"],
    ["light", "WI", "2017-02-03", "2017-08-09", "-2500", "1000000", "0"],
]
WINDOWS = "[experience]\naccidents = [2010-07-01, 2018-06-30]\npayments = [2013-07-01, 2018-06-30]\n"
TABLES = '[group]\nstates = ["WI", "IA"]\n[tables.light]\nname = "Léger Trucks"\n[tables.heavy]\n'
ONE_TABLE = "[tables.all]\n"
REGISTRY = load_registry(())


def text(rows=BOOK, header=HEADER, delimiter=",", end="\n"):
    def quoted(cell):
        return f'"{cell}"' if delimiter in cell or "\n" in cell else cell

    return "".join(delimiter.join(map(quoted, row)) + end for row in [header, *rows])


def changed(column, values, rows=BOOK):
    """The book with one column rewritten, by a function or from a list."""
    n = HEADER.index(column)
    values = [values(row[n]) for row in rows] if callable(values) else values
    return [[*row[:n], value, *row[n + 1 :]] for row, value in zip(rows, values, strict=True)]


def filing_path(folder, keys="", rest=WINDOWS + TABLES, file='"claims.csv"', trend='model = "none"'):
    limits = "[limits]\nbasic = 100_000\nexhibit = [100_000, 1_000_000]\n"
    steps = f'[trend]\n{trend}\n[lag]\nmodel = "none"\n[tail]\nmodel = "none"\n{NO_COSTS}'
    return write(folder, f"format = 1\n{limits}[claims]\nfile = {file}\n{keys}\n{steps}{rest}")


def count(folder, data=None, keys="", frame=None, out=None, **options):
    if data is not None:
        (folder / "claims.csv").write_bytes(data.encode() if isinstance(data, str) else data)
    filing = load(read_chain(filing_path(folder, keys, **options)), REGISTRY)
    counts = count_claims(filing, frame, unreadable_list=UnreadableList(out, open_whole) if out else None)
    assert counts.rows_read == counts.cells.rows.sum() + sum(counts.left_out.values())
    return counts


def messages(read):
    """The findings of claims or of a book, as the terminal prints them."""
    return [str(finding) for finding in read.findings]


def sums(counts, without=()):
    """All that estimation sees, in a form that compares exactly."""
    parts = {"cells": counts.cells, "by_limit": counts.by_limit}
    return {
        (part, name): np.asarray(values).tolist()
        for part, arrays in parts.items()
        for name, values in attrs.asdict(arrays).items()
        if name not in without
    }


def loss_run(claims, seed=1, accidents=(2011, 2018), sigma=1.9, delay=0.7):
    """Lognormal (8.3, sigma) claims on 100k to 1M policies, whenever they were paid. Larger ones settle later."""
    chance = np.random.default_rng(seed)
    first, end = (np.datetime64(f"{year}-01-01").astype(int) for year in (accidents[0], accidents[1] + 1))
    accident = chance.integers(first, end, claims)
    score = chance.standard_normal(claims)
    days = 365 * delay * np.exp(0.45 * score + 0.75 * chance.standard_normal(claims))
    limit = chance.choice([100_000, 500_000, 1_000_000], claims, p=[0.2, 0.2, 0.6])
    columns = {
        "accident_date": accident.astype("datetime64[D]"),
        "payment_date": (accident + days.astype(int)).astype("datetime64[D]"),
        "indemnity": np.minimum(np.exp(8.3 + sigma * score).round(2) + 1, limit),
        "policy_limit": limit,
    }
    return pl.DataFrame(columns)


def paid_between(claims, first, last):
    days = [datetime.date.fromisoformat(day) for day in (first, last)]
    return claims.filter(pl.col("payment_date").is_between(*days))
