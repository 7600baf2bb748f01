"""Intervals for LAS and factors, by redoing the whole estimation on resampled counts."""

import collections
from collections.abc import Callable, Mapping

import attrs
import numpy as np

from ilfkit.errors import InputError
from ilfkit.filing.model import Filing
from ilfkit.filing.sections import Bootstrap
from ilfkit.numerics import Array
from ilfkit.review.allocation import allocate
from ilfkit.review.costs import costs
from ilfkit.review.counts import Counts
from ilfkit.review.estimate import estimate
from ilfkit.review.settle import Settled


@attrs.frozen(eq=False)
class Intervals:
    """The low and the high end at each filed limit."""

    las: Array
    factor: Array
    replicates: int
    #: Resamples that left a layer below the truncation point without a claim.
    failed: int


def bootstrap(
    filing: Filing, counts: Counts, tables: Mapping[str, Settled], asked: Bootstrap, advance: Callable[[float], None]
) -> dict[str, Intervals]:
    limits, basic = filing.sections.limits.filed, filing.sections.limits.filed.index(filing.sections.limits.basic)
    estimated = {index: _held(table) for index, table in enumerate(tables.values()) if table.estimate}
    if not estimated:
        return {}
    draws, failures = collections.defaultdict(list), {}
    random, total = np.random.default_rng(asked.seed), counts.cells.count.sum()
    for done in range(asked.replicates):
        # Drawing the cells' counts is the same as drawing claims with replacement, and doesn't grow with them.
        drawn = random.multinomial(round(total), counts.cells.count / total).astype(float)
        resample = attrs.evolve(counts, cells=attrs.evolve(counts.cells, count=drawn))
        shares = allocate(filing, resample)
        for index, table in estimated.items():
            try:
                components = estimate(table.table, resample, shares[index], limits)[0]
                curve = {"severity": components["severity"]}
                found = costs(attrs.evolve(table, components={**table.components, **curve}), limits)
            except InputError as error:
                failures[index] = error
            else:
                draws[index].append([found.basis.las, found.total / found.total[basic]])
        advance((done + 1) / asked.replicates)

    intervals = {}
    for index, table in estimated.items():
        if len(draws[index]) < asked.replicates / 2:
            message = (
                f"most resamples of table {table.table.key} can't be estimated: {failures[index].problems[0].message}"
            )
            remedy = "Lower its truncation point or use credibility, or do without intervals."
            raise InputError(filing.root.at("bootstrap").problem(message, remedy))
        ends = np.quantile(draws[index], [(1 - asked.level) / 2, (1 + asked.level) / 2], axis=0)
        failed = asked.replicates - len(draws[index])
        intervals[table.table.key] = Intervals(ends[:, 0], ends[:, 1], len(draws[index]), failed)
    return intervals


def _held(settled: Settled) -> Settled:
    """The table with a suggested truncation point held where the real claims put it."""
    return attrs.evolve(settled, table=settled.table.truncated_at(settled.components["tail"].model.truncation))
