"""Intervals for LAS and factors, by redoing the whole estimation on resampled counts and a drawn benchmark."""

from __future__ import annotations  # so that naming np.random doesn't load it

from collections import Counter
from collections.abc import Callable, Mapping

import attrs
import numpy as np

from ilfkit.claims.counts import Counts
from ilfkit.config.sections import Bootstrap, Limits
from ilfkit.estimation.allocation import allocate
from ilfkit.estimation.credibility import check_benchmark_is_drawn
from ilfkit.estimation.estimate import STEPS, Estimation, estimate_curve
from ilfkit.estimation.survival import TableClaims
from ilfkit.filing.model import Filing
from ilfkit.filing.table_findings import FIGURE, FindingWithFigure, joined
from ilfkit.models import members
from ilfkit.models.component import Component
from ilfkit.plugin_api.errors import InputError
from ilfkit.plugin_api.findings import Finding
from ilfkit.plugin_api.numerics import Array
from ilfkit.pricing.indicated import indicated
from ilfkit.pricing.inputs import TableInputs
from ilfkit.pricing.review import Review

#: Replicates go through each step this many at a time. The processor is a fifth faster when it stays at one task.
_BATCH = 20
#: A quick fit is used if it misses the full one by at most this share of the replicates' standard deviation.
_MOST_MISS = 0.1


@attrs.frozen(repr=False, eq=False)
class Intervals:
    """The low and the high end at each filed limit."""

    las: Array
    factor: Array
    replicates: int
    #: Resamples that left a layer below the truncation point without a claim.
    failed: int
    #: Whether those after the first batch got the severity model's quick fit.
    quickly: bool


@attrs.define
class _Replicates:
    """One table's results so far."""

    table: TableInputs
    limits: Limits
    #: Draws the benchmark, unless that is held fixed.
    random: np.random.Generator | None
    may_fit_quickly: bool
    #: For each replicate, a row of LAS and a row of factors.
    results: list[Array] = attrs.Factory(list)
    #: Why each of the others couldn't be estimated.
    failures: list[str] = attrs.Factory(list)
    quickly: bool = False

    def add(self, resamples: list[Counts], claims: list[TableClaims]) -> None:
        is_first_batch = not self.results and not self.failures
        sizes = self.limits.sizes
        batch = [
            Estimation(self.table.filed, resample, own_claims, sizes, self.random, self.quickly)
            for resample, own_claims in zip(resamples, claims, strict=True)
        ]
        self._each([work for work in batch if work.claims.is_empty], self._price_benchmark)
        batch = [work for work in batch if not work.claims.is_empty]
        for step in (*STEPS, self._price):
            batch = self._each(batch, step)
        if is_first_batch and self.may_fit_quickly:
            self.quickly = self._quick_fit_will_do(batch)

    def _each(self, batch: list[Estimation], step: Callable[[Estimation], None]) -> list[Estimation]:
        """Takes each through the step, and gives those that came through."""
        through = []
        for work in batch:
            try:
                step(work)
                through.append(work)
            except InputError as error:
                self.failures.append(error.problems[0].message)
        return through

    def _price(self, work: Estimation) -> None:
        self.results.append(self._las_and_factors(work.severity))

    def _price_benchmark(self, work: Estimation) -> None:
        components, _ = estimate_curve(work.table, work.counts, work.claims, work.limits)
        self.results.append(self._las_and_factors(components["severity"]))

    def _las_and_factors(self, severity: Component) -> Array:
        costs, factors, _ = indicated(self.table.with_component(severity), self.limits.filed)
        return np.array([costs.las, factors])

    def _quick_fit_will_do(self, batch: list[Estimation]) -> bool:
        """Tries it on replicates that were fitted in full. It must be close at every limit, in LAS and in factor."""
        severity = self.table.filed.components["severity"]
        if not members.fits_quickly(severity) or len(batch) < _BATCH / 2:
            return False
        full = np.array(self.results[-len(batch) :])
        curves = [members.fitted(severity, work.smoothed, quickly=True) for work in batch]
        quick = np.array([self._las_and_factors(curve) for curve in curves])
        typical_miss = np.sqrt(np.mean((quick - full) ** 2, axis=0))
        return bool((typical_miss <= _MOST_MISS * full.std(axis=0)).all())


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
            if own_random:
                check_benchmark_is_drawn(table.estimate.own, table.filed, counts.boundaries)
            tables[index] = _Replicates(held, filing.sections.limits, own_random, asked.fit == "quick")
    if not tables:
        return {}

    random = np.random.default_rng(asked.seed)
    for done in range(0, asked.replicates, _BATCH):
        size = min(_BATCH, asked.replicates - done)
        resamples = []
        for _ in range(size):
            try:
                resamples.append(_resample(review, counts, random))
            except InputError as error:  # its claims can't be developed
                for replicates in tables.values():
                    replicates.failures.append(error.problems[0].message)
        allocated = [allocate(filing, resample) for resample in resamples]
        for index, replicates in tables.items():
            replicates.add(resamples, [by_table[index] for by_table in allocated])
        advance((done + size) / asked.replicates)
    return {replicates.table.filed.key: _intervals(filing, replicates, asked) for replicates in tables.values()}


def draws_benchmarks(review: Review, asked: Bootstrap) -> bool:
    blends = any(table.estimate and table.estimate.blended for table in review.tables.values())
    return blends and asked.benchmark == "drawn"


def _resample(review: Review, counts: Counts, random: np.random.Generator) -> Counts:
    """Drawing the cells' counts is the same as drawing claims with replacement, and doesn't grow with them.

    With development, whole histories are drawn, so that the steps and the late reports vary too.
    """
    if review.development:
        developer = review.development.developer
        return attrs.evolve(counts, cells=developer.develop(_drawn(developer.count, random)).cells)
    return attrs.evolve(counts, cells=attrs.evolve(counts.cells, count=_drawn(counts.cells.count, random)))


def _drawn(count: Array, random: np.random.Generator) -> Array:
    total = count.sum()
    return random.multinomial(round(total), count / total).astype(float)


def _intervals(filing: Filing, replicates: _Replicates, asked: Bootstrap) -> Intervals:
    if len(replicates.failures) > asked.replicates / 2:
        [(cause, _)] = Counter(replicates.failures).most_common(1)
        message = f"most resamples of table {replicates.table.filed.key} can't be estimated: {cause}"
        remedy = "Lower its truncation point or use credibility, or do without intervals."
        raise InputError(filing.root.at("bootstrap").problem(message, remedy))
    ends = [(1 - asked.level) / 2, (1 + asked.level) / 2]
    las, factors = np.swapaxes(replicates.results, 0, 1)
    return Intervals(
        las=np.quantile(las, ends, axis=0),
        factor=np.quantile(factors, ends, axis=0),
        replicates=len(replicates.results),
        failed=len(replicates.failures),
        quickly=replicates.quickly and asked.replicates > _BATCH,
    )


def interval_findings(review: Review, intervals: Mapping[str, Intervals]) -> list[Finding]:
    of_layers = (
        "the intervals take each layer to differ from the benchmark by itself. They can be far too narrow if the "
        "claims are heavier or lighter in many layers at once."
    )
    allows = '[credibility] model = "curve" allows for that.'
    text = f"the intervals are somewhat too narrow, since some resamples were too thin to use: {FIGURE}."
    findings = []
    for key, of_table in intervals.items():
        table = review.tables[key]
        if table.blend_kind == "by_layer":
            findings.append(Finding("layer_intervals", of_layers, advice=allows, gravity="notable", tables=(key,)))
        if of_table.failed:
            figure = f"{of_table.failed} of {of_table.failed + of_table.replicates}"
            findings.append(FindingWithFigure("failed_resamples", text, figure, gravity="notable", tables=(key,)))
    return joined(findings, review.filing.tables)
