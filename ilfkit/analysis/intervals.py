"""Intervals for LAS and factors, by redoing the whole estimation on resampled counts and a drawn benchmark."""

from collections.abc import Callable, Mapping

import attrs
import numpy as np

from ilfkit.claims.counts import Counts
from ilfkit.estimation.allocation import allocate
from ilfkit.estimation.estimate import estimate_curve
from ilfkit.estimation.survival import TableClaims
from ilfkit.filing import members
from ilfkit.filing.model import Component, Filing
from ilfkit.filing.sections import Bootstrap, Limits
from ilfkit.plugin_api.errors import InputError
from ilfkit.plugin_api.numerics import Array
from ilfkit.pricing.caution import FIGURE, Caution, Gravity, joined
from ilfkit.pricing.costs import costs_at
from ilfkit.pricing.inputs import TableInputs
from ilfkit.pricing.review import Review

#: Where the severity model has a quick fit, a table's first replicates are fitted both in full and quickly.
_TRIALS = 20
#: The quick fit takes over if its root mean square miss is at most this share of their standard deviation.
_MOST_MISS = 0.1


@attrs.frozen(eq=False)
class Intervals:
    """The low and the high end at each filed limit."""

    las: Array
    factor: Array
    replicates: int
    #: Resamples that left a layer below the truncation point without a claim.
    failed: int


@attrs.define
class _Replicates:
    """One table's results so far."""

    table: TableInputs
    #: Draws the benchmark, unless that is held fixed.
    random: np.random.Generator | None
    las: list[Array] = attrs.Factory(list)
    factors: list[Array] = attrs.Factory(list)
    failures: list[InputError] = attrs.Factory(list)
    #: For each trial, the quick fit's LAS and factors less those of the full fit.
    misses: list[Array] = attrs.Factory(list)
    quickly: bool = False

    def add(self, resample: Counts, claims: TableClaims, limits: Limits) -> None:
        filed = self.table.filed
        try:
            components, estimate = estimate_curve(filed, resample, claims, limits.filed, self.random, self.quickly)
            las, factors = self._priced(components["severity"], limits)
        except InputError as error:
            self.failures.append(error.with_traceback(None))
            return
        self.las.append(las)
        self.factors.append(factors)

        severity = filed.components["severity"]
        if estimate and len(self.misses) < _TRIALS and members.fits_quickly(severity):
            quick_curve = members.fitted(severity, estimate.smoothed, quickly=True)
            self.misses.append(np.subtract(self._priced(quick_curve, limits), (las, factors)))
            self.quickly = len(self.misses) == _TRIALS and self._misses_are_slight()

    def _priced(self, severity: Component, limits: Limits) -> tuple[Array, Array]:
        """LAS and factors."""
        costs = costs_at(self.table.with_component(severity), limits.filed)
        return costs.basis.las, costs.total / costs.total[limits.filed.index(limits.basic)]

    def _misses_are_slight(self) -> bool:
        """At every limit, in LAS and in the factor."""
        typical_miss = np.sqrt(np.mean(np.square(self.misses), axis=0))
        spread = np.std([self.las, self.factors], axis=1)
        return bool((typical_miss <= _MOST_MISS * spread).all())


def bootstrap(
    review: Review, counts: Counts, asked: Bootstrap, advance: Callable[[float], None]
) -> dict[str, Intervals]:
    filing = review.filing
    tables = {}
    for index, table in enumerate(review.inputs.values()):
        if table.estimate:
            # A suggested truncation point is held where the real claims put it.
            held = attrs.evolve(table, filed=table.filed.truncated_at(table.estimate.truncation))
            # A stream of its own, so that one table's intervals don't depend on whether another has a benchmark.
            own_random = np.random.default_rng([asked.seed, index + 1]) if asked.benchmark == "drawn" else None
            tables[index] = _Replicates(held, own_random)
    if not tables:
        return {}

    random = np.random.default_rng(asked.seed)
    for done in range(1, asked.replicates + 1):
        resample = _resample(counts, random)
        allocated = allocate(filing, resample)
        for index, replicates in tables.items():
            replicates.add(resample, allocated[index], filing.sections.limits)
        advance(done / asked.replicates)
    return {replicates.table.filed.key: _intervals(filing, replicates, asked) for replicates in tables.values()}


def draws_benchmarks(review: Review, asked: Bootstrap) -> bool:
    blends = any(table.estimate and table.estimate.blended for table in review.tables.values())
    return blends and asked.benchmark == "drawn"


def _resample(counts: Counts, random: np.random.Generator) -> Counts:
    """Drawing the cells' counts is the same as drawing claims with replacement, and doesn't grow with them."""
    total = counts.cells.count.sum()
    drawn = random.multinomial(round(total), counts.cells.count / total)
    return attrs.evolve(counts, cells=attrs.evolve(counts.cells, count=drawn.astype(float)))


def _intervals(filing: Filing, replicates: _Replicates, asked: Bootstrap) -> Intervals:
    if len(replicates.failures) > asked.replicates / 2:
        cause = replicates.failures[-1].problems[0].message
        message = f"most resamples of table {replicates.table.filed.key} can't be estimated: {cause}"
        remedy = "Lower its truncation point or use credibility, or do without intervals."
        raise InputError(filing.root.at("bootstrap").problem(message, remedy))
    ends = [(1 - asked.level) / 2, (1 + asked.level) / 2]
    return Intervals(
        las=np.quantile(replicates.las, ends, axis=0),
        factor=np.quantile(replicates.factors, ends, axis=0),
        replicates=len(replicates.las),
        failed=len(replicates.failures),
    )


def interval_warnings(filing: Filing, intervals: Mapping[str, Intervals]) -> list[str]:
    text = f"the intervals are somewhat too narrow, since some resamples were too thin to use: {FIGURE}."
    cautions = []
    for key, of_table in intervals.items():
        if of_table.failed:
            table = filing.tables[key]
            figure = f"{of_table.failed} of {of_table.failed + of_table.replicates}"
            cautions.append(Caution(Gravity.NOTABLE, text, figure, name=table.name, short_name=table.short_name))
    return joined(cautions)
