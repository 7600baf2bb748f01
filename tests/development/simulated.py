"""The benchmark's simulated loss runs, whose module expects to be run as a script."""

import sys

import numpy as np

from tests.benchmarks import books

sys.modules.setdefault("books", books)

from tests.benchmarks import loss_runs  # noqa: E402


def simulated(name, count, seed=1, **options):
    """The loss run, and every claim's final payment."""
    return loss_runs.simulate(loss_runs.BOOKS[name], count, np.random.default_rng(seed), **options)
