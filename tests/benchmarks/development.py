"""Studies of developing open claims: python tests/benchmarks/development.py [bias error coverage warning speed]

The loss runs come from loss_runs.py. There are no expenses and no risk load, so a factor is a ratio of LAS.
A run that is refused is counted, and left out of the figures. `speed` runs on Linux and macOS.
"""

import argparse
import multiprocessing
import tempfile
from pathlib import Path

import loss_runs
import numpy as np
import polars as pl
from accuracy import DATED, bias_and_rmse, column, show, streams
from speed import compile_sources, process

import ilfkit

LIMITS = [1_000_000, 5_000_000]
FILING = """format = 1
limits = { basic = "100k", exhibit = ["100k", "1M", "5M"] }
alae.model = "none"
ulae.model = "none"
risk_load.model = "none"
selection.model = "indicated"
tables.book.name = "Book"
"""
ACCIDENTS = "experience.accidents = [2011-01-01, 2018-12-31]\n"
METHODS = {
    "history": f'{ACCIDENTS}development.model = "history"\n',
    "final": f'{ACCIDENTS}lag.model = "none"\n',
    "settled": f'{DATED}lag.model = "geometric"\n',
}


def filing(book, method, claims, more=""):
    trend = f"trend = {{ rate = {book.trend}, to = {loss_runs.COST_DATE} }}" if book.trend else 'trend.model = "none"'
    columns = "".join(f'claims.columns.{name} = "{name}"\n' for name in claims.columns)
    path = Path(folder) / f"{method}.toml"
    path.write_text(f"{FILING}{trend}\n{METHODS[method]}{columns}{more}")
    return path


def results(name, method, count, seeds, more=""):
    """A result for each seed that isn't refused. Every method sees the same books."""
    book = loss_runs.BOOKS[name]
    refusals = []
    for seed, random in enumerate(streams(seeds)):
        loss_run, finals = loss_runs.simulate(book, count, random)
        claims = finals if method == "final" else loss_run
        try:
            yield ilfkit.run(filing(book, method, claims, more.format(seed=seed)), claims=claims)
        except ilfkit.InputError as error:
            refusals.append(error)
    if refusals:
        show(name, method, f"{len(refusals)} of {seeds} refused", str(refusals[0]).splitlines()[0])


def truth(name):
    return np.array([loss_runs.BOOKS[name].sizes.factor(limit) for limit in LIMITS])


def errors(name, method, count, seeds):
    """A row for each limit, and a column for each book. Not a number, if every book was refused."""
    factors = [column(result, "unrounded")[1:] for result in results(name, method, count, seeds)]
    return np.transpose(np.array(factors or [[np.nan] * len(LIMITS)]) / truth(name) - 1)


def bias(names, seeds=20):
    show("Bias ± its standard error, 50,000 claims", "history at 1M", "at 5M", "final sizes at 1M", "at 5M")
    for name in names:
        rows = [row for method in ("history", "final") for row in errors(name, method, 50_000, seeds)]
        show(name, *(f"{row.mean():+.1%} ± {row.std() / np.sqrt(max(len(row) - 1, 1)):.1%}" for row in rows))


def error(names, seeds=100):
    show("Bias / root mean square, 5,000 claims", "limit", "history", "final sizes", "ratio", "settled")
    for name in names:
        by_method = [errors(name, method, 5_000, seeds) for method in ("history", "final", "settled")]
        for limit, history, final, settled in zip(("1M", "5M"), *by_method, strict=True):
            ratio = np.sqrt(np.mean(history**2) / np.mean(final**2))
            show(name, limit, bias_and_rmse(history), bias_and_rmse(final), f"{ratio:.2f}", bias_and_rmse(settled))


def coverage(names, seeds=100):
    show("90% intervals at 1M, 5,000 claims", "books", "cover", "too low", "too high", "width")
    bootstrap = "bootstrap.replicates = 100\nbootstrap.seed = {seed}\n"
    for name in names:
        runs = results(name, "history", 5_000, seeds, bootstrap)
        intervals = [(column(result, "factor_low")[1], column(result, "factor_high")[1]) for result in runs]
        if not intervals:
            continue
        low, high = np.transpose(intervals)
        factor = truth(name)[0]
        cases = (low <= factor) & (factor <= high), high < factor, low > factor
        show(name, len(intervals), *(f"{case.mean():.0%}" for case in cases), f"{np.mean(high - low):.3f}")


def warning(names, seeds=40):
    show("Finding that reserving changed", "claims", "warned")
    for name in names:
        for count in (5_000, 50_000):
            findings = [result.to_dict()["findings"] for result in results(name, "history", count, seeds)]
            warned = sum(any(finding["code"] == "reserving_changed" for finding in each) for each in findings)
            show(name, count, f"{warned} of {len(findings)}")


def speed(names, seeds=None):
    """One file, of the first book."""
    book = loss_runs.BOOKS[names[0]]
    loss_run, _ = loss_runs.simulate(book, 250_000, np.random.default_rng(0))
    loss_run = loss_run.filter(pl.col("occurrence_id") <= loss_run["occurrence_id"].sort()[:1_000_000][-1])
    loss_run.write_csv(Path(folder) / "claims.csv")
    compile_sources()
    show(f"{len(loss_run):,} rows of {names[0]}", "seconds", "peak MB")
    costs = {}
    # A child's peak memory starts from its parent's, so a new and small process starts the runs.
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        for method in ("settled", "history"):
            path = filing(book, method, loss_run, 'claims.file = "claims.csv"\n')
            costs[method] = pool.apply(process, ("-m", "ilfkit", "factors", str(path)), {"repeat": 3})
            show(method, "{:.2f} | {:.0f}".format(*costs[method]))
    show("ratio", *(f"{ratio:.2f}" for ratio in np.divide(costs["history"], costs["settled"])))


STUDIES = {study.__name__: study for study in (bias, error, coverage, warning, speed)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="*", help=f"any of {', '.join(STUDIES)}; all by default")
    parser.add_argument("--books", type=int, help="how many books of each kind to simulate")
    parser.add_argument("--only", nargs="+", choices=loss_runs.BOOKS, default=list(loss_runs.BOOKS), help="the kinds")
    options = parser.parse_args()
    if unknown := set(options.studies) - set(STUDIES):
        parser.error(f"no such study: {', '.join(sorted(unknown))}")
    how_many = {"seeds": options.books} if options.books else {}
    with tempfile.TemporaryDirectory() as folder:
        for study in options.studies or STUDIES:
            STUDIES[study](options.only, **how_many)
