"""A filing of one table with no costs, so that a factor is a ratio of LAS."""

import numpy as np

import ilfkit
from tests.benchmarks import books
from tests.support import write

PLAIN = """format = 1
trend.model = "none"
alae.model = "none"
ulae.model = "none"
risk_load.model = "none"
"""
LIMITS = 'limits = { basic = "100k", exhibit = ["100k", "250k", "1M", "10M"] }\n'
UNDATED = 'lag.model = "none"\n'
DATED = "experience = { accidents = [2011-01-01, 2018-12-31], payments = [2014-01-01, 2018-12-31] }\n"
HEAVY = books.iso_curve("heavy")


def benchmark(key="book"):
    return f"tables.{key}.severity = {{ means = {HEAVY.means}, weights = {HEAVY.weights} }}\n"


def run(folder, text, claims=None, limits=LIMITS, plugins=()):
    path = write(folder, f'{PLAIN}{limits}{text}\ntables.book.name = "Book"')
    return ilfkit.run(path, claims=claims, plugins=plugins)


def table(result):
    return result.to_dict()["tables"]["book"]


def at(result, limit, key="unrounded"):
    return next(row[key] for row in table(result)["rows"] if row["limit"] == limit)


def seeded(seed=1):
    return np.random.default_rng(seed)


def warned(result, words):
    return [warning for warning in result.warnings if words in warning]
