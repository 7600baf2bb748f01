"""Studies of credibility and of the claims' own trend: python tests/benchmarks/credibility.py [STUDY ...]

The benchmark is ISO's Heavy curve. There are no expenses and no risk load, so a factor is a ratio of LAS.
"""

import argparse
import multiprocessing
import os
import tempfile
from pathlib import Path

import attrs
import books
import companies
import loss_runs
import numpy as np
import polars as pl
from accuracy import BENCHMARK, DATED, UNDATED, bias_and_rmse, column, show, table

import ilfkit

LIMITS = [1_000_000, 5_000_000]
FILING = """format = 1
limits = { basic = "100k", exhibit = ["100k", "250k", "500k", "1M", "5M", "10M"] }
alae.model = "none"
ulae.model = "none"
risk_load.model = "none"
selection.model = "indicated"
"""
UNTRENDED = 'trend.model = "none"\n'
CURVE = 'tail.truncation = 800_000\ncredibility.model = "curve"\n'
LAYER = 'tail.truncation = 800_000\ncredibility = { model = "layer", k = 300 }\n'
PLAIN = UNTRENDED + UNDATED + BENCHMARK
HISTORY = 'experience.accidents = [2011-01-01, 2018-12-31]\ndevelopment.model = "history"\n'
COMPANIES = companies.SEEN | companies.UNSEEN
#: The prior was chosen on books with other seeds.
FIRST_SEED = 9_000


def run(text, claims):
    columns = "".join(f'claims.columns.{name} = "{name}"\n' for name in claims.columns)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "study.toml"
        path.write_text(FILING + columns + text)
        return ilfkit.run(path, claims=claims)


def streams(count):
    return [np.random.default_rng(FIRST_SEED + n) for n in range(count)]


def truth(sizes):
    return np.array([sizes.factor(limit) for limit in LIMITS])


def at_limits(result, key):
    return column(result, key)[3:5]


def with_intervals(seed):
    return f"bootstrap = {{ replicates = 100, seed = {seed} }}\n"


def covers(result, factors):
    return (at_limits(result, "factor_low") <= factors) & (factors <= at_limits(result, "factor_high"))


def shares(flags):
    return " and ".join(f"{share:.0%}" for share in np.mean(flags, axis=0))


def is_at_odds(result):
    return any(finding["code"] == "blend_at_odds" for finding in result.to_dict()["findings"])


def error(name, count, seeds=200):
    """At 1M: the claims alone, layer, curve; curve at 5M; and the books at odds under layer and curve."""
    true = truth(COMPANIES[name])
    factors = []
    at_odds = []
    for random in streams(seeds):
        claims = books.on_policies(COMPANIES[name], count, random)
        layer, curve = (run(PLAIN + model, claims) for model in (LAYER, CURVE))
        own = table(curve)["empirical"]
        at_basic, at_million = np.interp([100_000, LIMITS[0]], own["boundaries"], own["las"])
        factors.append([at_million / at_basic, at_limits(layer, "unrounded")[0], *at_limits(curve, "unrounded")])
        at_odds.append([is_at_odds(layer), is_at_odds(curve)])
    errors = np.transpose(factors / true[[0, 0, 0, 1]] - 1)
    show(name, count, f"{true[0]:.2f}", *map(bias_and_rmse, errors), shares(at_odds))


def coverage(name, count, seeds=100):
    true = truth(COMPANIES[name])
    covered = []
    for seed, random in enumerate(streams(seeds)):
        result = run(PLAIN + CURVE + with_intervals(seed), books.on_policies(COMPANIES[name], count, random))
        covered.append(covers(result, true))
    show(name, count, shares(covered))


def _in_five_tables(names, random):
    parts = [books.on_policies(COMPANIES[name], 400, random) for name in names]
    return pl.concat(part.with_columns(table=pl.lit(f"t{n}")) for n, part in enumerate(parts))


TABLES = {
    "all the same": ["the same"] * 5,
    "all heavier": ["heavier"] * 5,
    "all lighter": ["lighter"] * 5,
    "one heavier": ["heavier", *["the same"] * 4],
    "two heavier, two lighter": ["heavier", "heavier", "the same", "lighter", "lighter"],
}


def tables(name, seeds=60):
    """Five tables of 400 claims, at 1M: the errors apart and together, and the cover together."""
    true = np.array([truth(COMPANIES[company])[0] for company in TABLES[name]])
    text = UNTRENDED + UNDATED + CURVE + "".join(BENCHMARK.replace("book", f"t{n}") for n in range(5))

    def at_million(result, key):
        return np.array([own["rows"][3][key] for own in result.to_dict()["tables"].values()])

    errors = []
    covered = []
    for seed, random in enumerate(streams(seeds)):
        claims = _in_five_tables(TABLES[name], random)
        apart = run(text + "credibility.together = false\n", claims)
        together = run(text + with_intervals(seed), claims)
        errors.append([at_million(result, "unrounded") / true - 1 for result in (apart, together)])
        covered.append((at_million(together, "factor_low") <= true) & (true <= at_million(together, "factor_high")))
    show(name, *map(bias_and_rmse, np.swapaxes(errors, 0, 1)), f"{np.mean(covered):.0%}", shares(covered))


def developed(name, kind, seeds=40):
    """Loss runs of 2,500 claims with open ones: the errors at 1M and 5M, and the cover."""
    book = attrs.evolve(loss_runs.BOOKS[kind], sizes=COMPANIES[name])
    true = truth(book.sizes)
    errors = []
    covered = []
    for seed, random in enumerate(streams(seeds)):
        loss_run, _ = loss_runs.simulate(book, 2_500, random)
        result = run(UNTRENDED + BENCHMARK + HISTORY + CURVE + with_intervals(seed), loss_run)
        errors.append(at_limits(result, "unrounded") / true - 1)
        covered.append(covers(result, true))
    show(name, kind, *map(bias_and_rmse, np.transpose(errors)), shares(covered))


def hidden(name, size, seeds=60):
    """Of 5,000 claims, only those above a threshold or a deductible: the errors at 1M and 5M, and the cover."""
    true = truth(COMPANIES[name])
    errors = []
    covered = []
    for seed, random in enumerate(streams(seeds)):
        claims = pl.DataFrame({"indemnity": COMPANIES[name].draw(random, 5_000)}).filter(pl.col("indemnity") > size + 1)
        text = f"claims.threshold = {size}\n"
        if size < 10_000:
            claims, text = claims.with_columns(pl.col("indemnity") - size, deductible=size), ""
        result = run(PLAIN + CURVE + text + with_intervals(seed), claims)
        errors.append(at_limits(result, "unrounded") / true - 1)
        covered.append(covers(result, true))
    show(name, size, *map(bias_and_rmse, np.transpose(errors)), shares(covered))


def trend(kind, count, method, seeds=100):
    """Sizes grow 8% a year under fixed policy limits, and the filing selects 2%.

    At the basic limit and at the higher one: the mean rate for all sizes, its deviation, and its range's cover.
    """
    book = attrs.evolve(loss_runs.BOOKS[kind], limits=True, trend=0.08)
    text = f'tables.book.name = "Book"\ntrend = {{ rate = 0.02, to = {loss_runs.COST_DATE} }}\n'
    text += HISTORY if method == "history" else DATED
    fits = []
    for random in streams(seeds):
        loss_run, _ = loss_runs.simulate(book, count, random)
        shown = run(text, loss_run).to_dict()["claims"]["trend"]
        fits.append([list(fit["of_all_sizes"].values()) for fit in shown["fits"]])
    cells = []
    for rate, low, high in np.transpose(fits, (1, 2, 0)):
        held = np.mean((low <= book.trend) & (book.trend <= high))
        cells.append(f"{rate.mean():.1%} ± {rate.std():.1%}, cover {held:.0%}, width {np.mean(high - low):.1%}")
    show(kind, count, method, *cells)


def bound(alone, if_alike):
    """The least worst error that any method can have, if one normal estimate is all that the claims tell.

    A method's average risk under any prior is at least that of the prior's own posterior mean. The prior is moved
    towards the truths with the highest risk, and so towards the one that gives the highest bound.
    """
    truths = np.linspace(-8, 8, 161)  # in standard errors from the benchmark
    likelihood = np.exp(-(np.subtract.outer(np.linspace(-13, 13, 521), truths) ** 2) / 2)
    likelihood /= likelihood.sum(axis=0)
    is_alike = abs(truths) < 1e-9
    allowed = (if_alike / alone) ** 2
    best = 0
    for share_alike in np.arange(0.1, 0.9, 0.05):
        others = ~is_alike / (~is_alike).sum()
        for _ in range(2_000):
            prior = share_alike * is_alike + (1 - share_alike) * others
            estimates = likelihood @ (prior * truths) / (likelihood @ prior)
            risks = (likelihood * np.subtract.outer(estimates, truths) ** 2).sum(axis=0)
            others = others * risks / (others @ risks)
        best = max(best, (prior @ risks - share_alike * allowed) / (1 - share_alike))
    show(f"{alone:.1%} alone", f"{if_alike:.1%} if alike", f"at least {alone * np.sqrt(best):.1%} for some company")


FOUR = list(COMPANIES)[:4]
CASES = {
    error: [(name, 2_000) for name in COMPANIES] + [(name, 20_000, 60) for name in FOUR],
    bound: [(0.068, 0.04)],
    coverage: [(name, count) for count in (2_000, 20_000) for name in COMPANIES],
    tables: [(name,) for name in TABLES],
    developed: [(name, kind) for name in ("the same", "heavier", "lighter") for kind in ("late", "limits")],
    hidden: [(name, size) for size in (2_500, 25_000) for name in FOUR],
    trend: [
        (kind, count, method)
        for method in ("history", "settled")
        for count in (3_000, 30_000)
        for kind in ("under", "late", "jumps", "deductibles")
    ],
}

if __name__ == "__main__":
    studies = {study.__name__: study for study in CASES}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="*", help=f"any of {', '.join(studies)}; all by default")
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # the processes already fill the cores
    with multiprocessing.get_context("spawn").Pool() as pool:
        for name in parser.parse_args().studies or studies:
            show(name, studies[name].__doc__ or "")
            pool.starmap(studies[name], CASES[studies[name]], chunksize=1)
