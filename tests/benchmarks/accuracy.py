"""Simulation studies: python tests/benchmarks/accuracy.py [STUDY ...]

The claims come from books.py. There are no expenses and no risk load, so a factor is a ratio of LAS.
"""

import itertools
import sys
import tempfile
from pathlib import Path
from unittest import mock

import books
import numpy as np

import ilfkit
from ilfkit.pricing import maturity

LIMITS = [100_000, 1_000_000, 10_000_000]
FILING = """format = 1
limits = { basic = "100k", exhibit = ["100k", "1M", "10M"] }
trend.model = "none"
alae.model = "none"
ulae.model = "none"
risk_load.model = "none"
selection.model = "indicated"
"""
UNDATED = 'lag.model = "none"\n'
DATED = "experience = { accidents = [2011-01-01, 2018-12-31], payments = [2014-01-01, 2018-12-31] }\n"
HEAVY = books.iso_curve("heavy")
BENCHMARK = f"tables.book.severity = {{ means = {HEAVY.means}, weights = {HEAVY.weights} }}\n"
#: Each curve with its truncation point.
CURVES = {key: (books.iso_curve(key), table["truncation"]) for key, table in books.ISO_TABLES.items()}
CURVES |= {"lognormal": (books.Lognormal(8, 2.1), 800_000), "Burr": (books.Burr(2, 0.7, 12_000), 800_000)}


def run(text, claims, tables='tables.book.name = "Book"'):
    path = Path(folder) / "study.toml"
    path.write_text(f"{FILING}{text}\n{tables}")
    return ilfkit.run(path, claims=claims)


def table(result):
    return result.to_dict()["tables"]["book"]


def column(result, key):
    return np.array([row[key] for row in table(result)["rows"]])


def streams(count):
    return [np.random.default_rng(seed) for seed in range(count)]


def show(*cells):
    print(*cells, sep=" | ", flush=True)


def bias_and_rmse(errors):
    return f"{np.mean(errors):+.1%} / {np.sqrt(np.mean(np.square(errors))):.1%}"


def tail():
    show("LAS at 10M", "claims", "default", "from a fifth")
    for count, seeds in ((1_000_000, 20), (50_000, 60)):
        for name, (sizes, truncation) in CURVES.items():
            texts = [f"{UNDATED}tail.truncation = {truncation}\n{more}" for more in ("", 'tail.fit_from = "a fifth"')]
            estimates = []
            for random in streams(seeds):
                claims = books.on_policies(sizes, count, random)
                estimates.append([column(run(text, claims), "las")[-1] for text in texts])
            show(name, count, *map(bias_and_rmse, np.transpose(estimates) / sizes.las(LIMITS[-1]) - 1))


def late():
    show("Factor at 1M", "accidents", "geometric", "extended", "warned")
    cases = [(speed, {"shape": shape}) for shape in books.DELAY_SHAPES for speed in books.SPEEDS]
    cases += [("long-tailed", {"sizes": sizes}) for sizes in (HEAVY, CURVES["Burr"][0])]
    cases += [("long-tailed", {"grows_until": 50_000})]
    for speed, options in cases:
        _late_book(speed, options, count=1_500_000, seeds=6)


def warning():
    for speed in books.SPEEDS:
        for count in (5_000, 50_000):
            _late_book(speed, {}, count, seeds=50)


def _under_both_lag_models(windows, claims):
    # Counted, so that they are quick to read. Three figures move no factor.
    claims = claims.with_columns(claims["indemnity"].round_sig_figs(3)).group_by(claims.columns).len("count")
    return [run(f'{windows}lag.model = "{model}"', claims) for model in ("geometric", "extended")]


def _late_book(speed, options, count, seeds):
    factors = []
    warned = 0
    for random in streams(seeds):
        claims = books.settling_late(speed, count, random, **options)
        results = _under_both_lag_models(DATED, claims)
        factors.append([column(result, "unrounded")[1] for result in results])
        warned += any("immature" in warning for warning in results[0].warnings)
    errors = np.transpose(factors) / options.get("sizes", books.LATE_SIZES).factor(LIMITS[1]) - 1
    show(f"{speed} {str(options)[:40]}", count, *map(bias_and_rmse, errors), f"{warned} of {seeds}")


def run_off():
    """Lifts the refusal of a large run-off, to show what it prevents."""
    curves = [books.LATE_SIZES, HEAVY, CURVES["Burr"][0], books.Lognormal(10.5, 1.4)]
    truths = [sizes.factor(LIMITS[1]) for sizes in curves]
    shares = []
    errors = []
    for seed, random in enumerate(streams(1_200)):
        claims, first_year = books.seen_so_far(curves[seed % 4], random.choice([5_000, 50_000]), random)
        window = f"[{first_year}-01-01, 2018-12-31]"
        with mock.patch.object(maturity, "MOST_RUN_OFF", 1):
            results = _under_both_lag_models(f"experience = {{ accidents = {window}, payments = {window} }}\n", claims)
        estimate = results[1]._review.tables["book"].estimate
        shares.append(np.interp(LIMITS[1], estimate.own.boundaries, estimate.run_off_share))
        errors.append([column(result, "unrounded")[1] / truths[seed % 4] - 1 for result in results])

    show("Run-off's share of LAS at 1M", "books", "geometric", "extended", "its highest", "it is closer")
    for low, high in itertools.pairwise([0, 0.1, 0.3, 0.5, 0.7, 1]):
        usual, extended = np.transpose(errors)[:, np.digitize(shares, [low, high]) == 1]
        closer = np.mean(abs(extended) < abs(usual))
        figures = [bias_and_rmse(usual), bias_and_rmse(extended), f"{extended.max():+.0%}", f"{closer:.0%}"]
        show(f"{low:.0%} to {high:.0%}", len(usual), *figures)


def allocation():
    text = f'{UNDATED}tail.model = "none"\nseverity.model = "empirical"\nclaims.columns.deductible = "deductible"'
    tables = "".join(f"tables.{key}.composite_rated = true\n" for key in books.TWO_TABLES)
    truth = [sizes.factor(LIMITS[1]) for sizes in books.TWO_TABLES.values()]
    show("Factor at 1M", "accidents", *books.TWO_TABLES)
    for count, seeds in ((300_000, 6), (3_000, 100)):
        for mix in books.DEDUCTIBLE_MIXES:
            results = [run(text, books.half_unclassified(mix, count, random), tables) for random in streams(seeds)]
            factors = [[own["rows"][1]["unrounded"] for own in each.to_dict()["tables"].values()] for each in results]
            show(mix, count, *map(bias_and_rmse, np.transpose(np.divide(factors, truth) - 1)))


def fit():
    show("Warned of a poor fit", "claims", "books")
    for name in ("heavy", "lognormal", "Burr"):
        for count in (400, 5_000, 50_000):
            text = f"{UNDATED}severity.match_las = true"
            results = [run(text, books.on_policies(CURVES[name][0], count, random)) for random in streams(40)]
            warned = sum(any("the fit is poor" in warning for warning in result.warnings) for result in results)
            show(name, count, f"{warned} of 40")


def _credibility(k):
    return f'{UNDATED}{BENCHMARK}tail.truncation = 800_000\ncredibility = {{ model = "layer", k = {k} }}\n'


def _near_heavy():
    """Gives companies that differ from the benchmark as k = 300 says, in the layers that a run will use."""
    result = run(_credibility(300), books.on_policies(HEAVY, 2_000, np.random.default_rng(0)))
    boundaries = table(result)["smoothed"]["boundaries"]
    return lambda random: books.near(HEAVY, 300, boundaries, random)


def _intervals(label, text, company, count, seeds):
    covered = []
    widths = []
    for seed, random in enumerate(streams(seeds)):
        sizes = company(random)
        claims = books.on_policies(sizes, count, random)
        result = run(f"{text}bootstrap.replicates = 100\nbootstrap.seed = {seed}", claims)
        truth = np.array([sizes.factor(limit) for limit in LIMITS])
        low = column(result, "factor_low")
        high = column(result, "factor_high")
        covered.append((low <= truth) & (truth <= high))
        widths.append(high - low)
    coverage = "cover {:.1%} at 1M, {:.1%} at 10M".format(*np.mean(covered, axis=0)[1:])
    show(label, count, f"{seeds} books", coverage, "width {:.3f}, {:.3f}".format(*np.mean(widths, axis=0)[1:]))


ALONE = f"{UNDATED}tail.truncation = 800_000\n"


def coverage():
    _intervals("claims alone", ALONE, lambda random: HEAVY, 50_000, 200)
    _intervals("k = 300", _credibility(300), _near_heavy(), 2_000, 200)


def narrowing():
    _intervals("claims alone", ALONE, lambda random: HEAVY, 300_000, 480)
    for count in (600, 30_000, 300_000):
        _intervals("k = 300", _credibility(300), _near_heavy(), count, 6)
    for count in (600, 30_000):
        _intervals("benchmark fixed", _credibility(300) + 'bootstrap.benchmark = "fixed"\n', _near_heavy(), count, 6)


def k():
    text = _credibility('"estimated"')
    larger = books.iso_curve("heavy", scale=1.3)
    companies = {"k = 300": _near_heavy(), "sizes 30% larger": lambda random: larger, "the same": lambda random: HEAVY}
    for label, company in companies.items():
        for count in (2_000, 20_000):
            results = [run(text, books.on_policies(company(random), count, random)) for random in streams(40)]
            estimates = [table(result)["components"]["credibility"]["facts"]["k"] for result in results]
            warned = sum(any("one direction" in warning for warning in result.warnings) for result in results)
            show(label, count, f"quartiles {np.quantile(estimates, [0.25, 0.5, 0.75])}", f"{warned} of 40 warned")
    for label in ("k = 300", "sizes 30% larger"):
        _intervals(f"{label}, k estimated", text, companies[label], 2_000, 30)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for study in sys.argv[1:] or [
            "tail",
            "late",
            "warning",
            "run_off",
            "allocation",
            "fit",
            "coverage",
            "narrowing",
            "k",
        ]:
            globals()[study]()
