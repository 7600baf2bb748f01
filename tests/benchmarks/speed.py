"""Speed, as ratios within one run: python tests/benchmarks/speed.py [commands states files policies memory huge]

Needs the `benchmark` extra. Peak memory is read from the operating system, so this runs on Linux and macOS.
"""

import compileall
import os
import shutil
import subprocess
import sys
import tempfile
import time
import timeit
import tomllib
from pathlib import Path

import numpy as np
import polars as pl

import ilfkit
from ilfkit.claims.reading import count_claims
from ilfkit.estimation.survival import TableClaims, layer_sums
from ilfkit_iso.severity import MixedExponential
from ilfkit_iso.survival import ProductLimit

ROOT = Path(ilfkit.__file__).parent.parent
TRUTH = MixedExponential((4e3, 2.5e4, 1e5, 6e5, 4e6), (0.74, 0.19, 0.05, 0.018, 0.002))
NONE = "".join(f'{kind}.model = "none"\n' for kind in ("trend", "lag", "alae", "ulae", "risk_load"))
BARE = f'format = 1\nlimits = {{ basic = "100k", exhibit = ["100k", "1M"] }}\n{NONE}[tables.t]\n'


def process(*arguments, repeat=1):
    """The least seconds of a whole Python process, and its peak megabytes."""
    runs = []
    for _ in range(repeat):
        start = time.perf_counter()
        child = subprocess.Popen([sys.executable, *arguments], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(child.pid, 0)
        assert status == 0, arguments
        runs.append((time.perf_counter() - start, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)))
    return min(runs)


def report(work, ours, theirs):
    print(f"{work}: {ours:.3f} s against {theirs:.3f} s, ratio {ours / theirs:.3f}", flush=True)


def compile_sources():
    for folder in ("ilfkit", "plugins"):  # as pip does for an installed copy
        compileall.compile_dir(ROOT / folder, quiet=2)


def commands():
    compile_sources()
    scipy = process("-c", "import scipy.optimize", repeat=15)[0]
    report("factors / import scipy.optimize", process("-m", "ilfkit", "factors", "wisconsin-2020", repeat=15)[0], scipy)
    report("build / import scipy.optimize", process("-m", "ilfkit", "build", "wisconsin-2020", repeat=3)[0], scipy)


def states():
    """Each state of the group is filed as Wisconsin is, with its own circular, date and current factors."""
    compile_sources()
    review = tomllib.loads((ROOT / "filings/reviews/ca-2019-group-2.toml").read_text("utf-8"))
    wisconsin = (ROOT / "filings/wisconsin-2020.toml").read_text("utf-8")
    filings = []
    for n, state in enumerate(review["group"]["states"], 1):
        text = wisconsin.replace('"WI"', f'"{state}"').replace("2020-271", f"2020-{260 + n}")
        text = text.replace("2020-06-22", f"2020-06-{n:02}").replace("25k = 0.69", f"25k = 0.{58 + n}")
        filings.append(f"{state}.toml")
        Path(filings[-1]).write_text(text, "utf-8")

    alone = []
    together = []
    for run in range(3):  # in turn, and into new folders
        alone.append(process("-m", "ilfkit", "build", filings[-1], "--out", f"alone{run}")[0])
        together.append(process("-m", "ilfkit", "build", *filings, "--out", f"together{run}"))
    seconds, memory = min(together)
    report(f"{len(filings)} states ({memory:.0f} MB) / one state", seconds, min(alone))


def book(claims, extra=""):
    process("-m", "ilfkit", "simulate", "wisconsin-2020", "--claims", str(claims), "--out", "claims.csv", "--force")
    Path("book.toml").write_text(f'format = 1\nextends = "wisconsin-2020"\nclaims.file = "claims.csv"\n{extra}')
    return "-m", "ilfkit", "factors", "book.toml"


def files():
    seconds, memory = process(*book(10_000_000), repeat=3)
    read = process("-c", "import polars; polars.read_csv('claims.csv', try_parse_dates=True)", repeat=3)[0]
    report(f"10M claims ({memory:.0f} MB) / polars.read_csv", seconds, read)


def policies():
    import polars as pl

    random = np.random.default_rng(1)
    rows = 1_000_000
    columns = {
        "policy": random.integers(0, rows // 2, rows),
        "table": random.choice(["light_medium", "heavy", "all_other"], rows),
        "limit": random.choice([500_000, 1_000_000, 5_000_000], rows),
        "premium": random.lognormal(8, 1, rows).round(2),
    }
    pl.DataFrame(columns).write_csv("policies.csv")
    Path("company.toml").write_text('format = 1\nextends = "wisconsin-2020"\nbook.file = "policies.csv"')
    seconds, memory = process("-m", "ilfkit", "factors", "company.toml", repeat=3)
    read = process("-c", "import polars; polars.read_csv('policies.csv')", repeat=3)[0]
    report(f"1M policy rows ({memory:.0f} MB) / polars.read_csv", seconds, read)


def huge():
    command = book(10_000_000)
    small = process(*command)
    with Path("claims.csv").rename("once.csv").open("rb") as once, Path("claims.csv").open("wb") as file:
        file.write(header := once.readline())
        for _ in range(10):
            once.seek(len(header))
            shutil.copyfileobj(once, file)
    large = process(*command)
    report(f"100M claims ({large[1]:.0f} MB) / 10M ({small[1]:.0f} MB)", large[0], small[0])


def censored_and_truncated(count, seed):
    chance = np.random.default_rng(seed)
    size = chance.exponential(chance.choice(TRUTH.means, 2 * count, p=TRUTH.weights)).round(2)
    attachment, limit = chance.choice([0, 0, 0, 1e4], 2 * count), chance.choice([3e5, 1e6, 5e6], 2 * count)
    frame = pl.DataFrame(
        {"indemnity": np.minimum(size - attachment, limit), "attachment": attachment, "policy_limit": limit}
    )
    frame = frame.filter(pl.col("indemnity") > 0).head(count)
    paid, entry, limit = (column.to_numpy() for column in frame)
    return frame, paid + entry, entry, paid >= limit


def memory():
    from lifelines import KaplanMeierFitter

    Path("bare.toml").write_text(BARE)
    frame, size, entry, censored = censored_and_truncated(1_000_000, 0)
    filing = ilfkit.run("bare.toml", claims=frame)._review.filing

    def survival():
        counts = count_claims(filing, frame)
        layers = layer_sums(
            counts.cells, TableClaims(np.arange(len(counts.cells.count)), counts.cells.count), counts.boundaries, 1
        )
        return ProductLimit().estimate(layers)

    theirs = min(timeit.repeat(lambda: KaplanMeierFitter().fit(size, ~censored, entry=entry), number=1, repeat=3))
    report("1M claims to survival / lifelines", min(timeit.repeat(survival, number=1, repeat=5)), theirs)

    runs = np.array([both_fits(seed) for seed in range(30)])
    report("100k claims to a curve / lossmodels", *np.median(runs[:, :2], axis=0))
    ours, theirs = runs[:, 2:].T
    print(f"root mean square error of LAS at 1M: ours {np.mean(ours**2) ** 0.5:.2%}", end=", ")
    print(f"lossmodels {np.mean(theirs**2) ** 0.5:.2%}; ours is closer in {sum(abs(ours) < abs(theirs))} seeds")


def both_fits(seed):
    """Seconds and error of LAS at 1M, for ilfkit and for a five-component maximum likelihood fit."""
    from lossmodels.estimation import fit_mle_censored

    class Mixture:
        def __init__(self, *logs):
            self.means, self.weights = np.exp(logs[:5]), np.exp([0, *logs[5:]]) / np.exp([0, *logs[5:]]).sum()

        def pdf(self, x):
            return np.exp(-np.divide.outer(x, self.means)) @ (self.weights / self.means)

        def cdf(self, x):
            return 1 - np.exp(-np.divide.outer(x, self.means)) @ self.weights

    frame, size, entry, censored = censored_and_truncated(100_000, seed)
    start = time.perf_counter()
    ours = ilfkit.run("bare.toml", claims=frame).to_dict()["tables"]["t"]["rows"][-1]["las"]
    middle = time.perf_counter()
    guess = [*np.log([1e3, 1e4, 1e5, 1e6, 1e7]), 0, -1, -3, -5]
    fit = fit_mle_censored(
        Mixture, size, initial_params=guess, bounds=[(0, 19)] * 5 + [(-15, 10)] * 4, truncation=entry, censored=censored
    )
    end, truth = time.perf_counter(), TRUTH.las(np.array([1e6]))[0]
    theirs = fit.means * -np.expm1(-1e6 / fit.means) @ fit.weights
    return middle - start, end - middle, ours / truth - 1, theirs / truth - 1


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for name in sys.argv[1:] or ["commands", "states", "files", "policies", "memory"]:
            globals()[name]()
