"""The largest selections and builds, each as a ratio within this run: python tests/benchmarks/solvers.py

The memory of a build is read from the operating system, which Windows doesn't allow in this way.
"""

import contextlib
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from ilfkit import Indication, OptionError
from ilfkit.plugin_api.cover import Cover, Pair
from ilfkit_iso.selection import Consistent
from ilfkit_textbook.capped import Capped

SINGLES = list(range(100_000, 5_100_000, 10_000))
PAIRS = [Pair(100_000 * (1 + row), 500_000 * (10 + column)) for row in range(25) for column in range(20)]


def indication(limits, last_current=1.0):
    """The current factors are the indicated ones, except that the last is multiplied by `last_current`."""
    sizes = np.array([np.prod(limit) for limit in limits], float)
    unrounded = (sizes / sizes[0]) ** 0.2
    current = dict(zip(limits, unrounded.round(3).tolist(), strict=True))
    current[limits[-1]] *= last_current
    return Indication(
        limits=[float(Cover.of(limit).limit) for limit in limits],
        indicated=unrounded.round(3),
        unrounded=unrounded,
        in_exhibit=np.ones(len(limits), bool),
        basic=limits[0],
        decimals=3,
        current=current,
        pairs=[limit for limit in limits if isinstance(limit, Pair)],
    )


def seconds(model, given):
    start = time.process_time()
    with contextlib.suppress(OptionError):
        model.select(given)
    return time.process_time() - start


def compare_selections():
    capped = Capped(0.1, 0.1)
    usual = min(seconds(capped, indication(SINGLES[:50])) for _ in range(3))
    print(f"Possible caps at 50 limits take {usual:.2f} s. As multiples of that:")
    for name, limits in (("500 limits", SINGLES), ("500 pairs", PAIRS)):
        print(f"  impossible caps at {name}: {seconds(capped, indication(limits, last_current=0.6)) / usual:.2f}")
        print(f"  the consistent selection at {name}: {seconds(Consistent(), indication(limits)) / usual:.2f}")


def peak_memory(filing, *arguments):
    command = [sys.executable, "-m", "ilfkit", *arguments, filing.name]
    process = subprocess.Popen(command, cwd=filing.parent, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, command
    return usage.ru_maxrss


def compare_builds(folder):
    filing = folder / "large.toml"
    filing.write_text(
        f"""format = 1
limits = {{ basic = {SINGLES[0]}, exhibit = {SINGLES} }}
deductibles.amounts = {list(range(100, 5_100, 100))}
ulae.factor = 0.085
risk_load = {{ lambda = 1.5776e-7, a = 0.001, c = 0.0025, d = 0, nbarc = 500 }}

[tables.fleet]
name = "Fleet"
limit_weights = {{ 100_000 = 1 }}
severity = {{ means = [4_000, 25_000, 400_000], weights = [0.78, 0.2, 0.02] }}
alae = {{ ratio = 0.07, average_severity = 15_000 }}
risk_load.nbara = 50
"""
    )
    usual = peak_memory(filing, "factors")
    print("The memory of a build of 500 limits and 50 deductibles, as a multiple of that of `factors`:")
    for suffix in ("json", "html", "xlsx", "docx", "pdf"):
        print(f"  {suffix}: {peak_memory(filing, 'build', '--format', suffix) / usual:.1f}", flush=True)


if __name__ == "__main__":
    # The builds come first, since a child's peak starts from the size of its parent.
    with tempfile.TemporaryDirectory() as name:
        compare_builds(Path(name))
    compare_selections()
