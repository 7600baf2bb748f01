"""Where the claims and their benchmark are trended over the same years at different rates."""

import datetime
import itertools
import math
from collections.abc import Iterator, Mapping

import attrs
import numpy as np

from ilfkit.claims.counts import Counts
from ilfkit.claims.years import middle
from ilfkit.config.sections import Experience
from ilfkit.filing.model import Filing
from ilfkit.filing.table_findings import FIGURE, FindingWithFigure
from ilfkit.models import guards, members
from ilfkit.models.component import Component
from ilfkit.plugin_api.dates import in_years
from ilfkit.plugin_api.errors import InputError
from ilfkit.plugin_api.findings import Finding
from ilfkit.pricing.factors import PricedTable
from ilfkit.text import listing, long_date

#: Annual rates that are nearer than this may print alike.
_SAME_RATE = 0.00099


@attrs.frozen(repr=False)
class BenchmarksTrend:
    """A trend model for claims that takes them along the way that their benchmark went to its cost level."""

    #: Each trend, with the date to which it runs. The first is the one with which the benchmark was made.
    stretches: tuple[tuple[Component, datetime.date], ...]

    def factor(self, accident: datetime.date) -> float:
        ends = [end for _, end in self.stretches]
        first = next((n for n, end in enumerate(ends) if accident < end), len(ends) - 1)
        starts = [accident, *ends[first:]]
        trends = [trend for trend, _ in self.stretches[first:]]
        return math.prod(map(guards.trend_factor, trends, starts))


@attrs.frozen(repr=False)
class TwoRates:
    """The average annual rates over some years."""

    start: datetime.date
    end: datetime.date
    of_claims: float
    of_benchmark: float


@attrs.frozen(repr=False, eq=False)
class PastTrend:
    benchmarks_trend: BenchmarksTrend
    periods: tuple[TwoRates, ...]
    #: How much larger the average claim stands than it would at the benchmark's rates.
    gap: float


def past_trends(filing: Filing, counts: Counts, tables: Mapping[str, PricedTable]) -> dict[str, PastTrend]:
    """For the blended tables whose rates differ."""
    if filing.changes:  # a scenario's other trend is meant
        return {}
    by_table = {key: _past_trend(filing, counts, table) for key, table in tables.items()}
    return {key: past for key, past in by_table.items() if past}


def _past_trend(filing: Filing, counts: Counts, table: PricedTable) -> PastTrend | None:
    """None if the rates agree, or if nothing says how the benchmark was trended."""
    projection = table.inputs.projection
    if not table.estimate or not projection or not projection.made_with or not projection.declared_level:
        return None
    if projection.cost_level != table.inputs.cost_level:  # which has a finding of its own
        return None
    stretches = [(projection.made_with, projection.declared_level)]
    for step in projection.steps:
        if step.end is None:
            return None
        stretches.append((step.trend, step.end))

    cells = counts.cells
    is_own = np.isin(cells.table, [list(filing.tables).index(table.key), len(filing.tables)]) & (cells.year > 0)
    years, year_of_cell = np.unique(cells.year[is_own], return_inverse=True)
    year_start = (filing.sections.experience or Experience()).year_start
    dates = [middle(year, year_start) for year in years.tolist()]
    own = table.components["trend"]
    route = BenchmarksTrend(tuple(stretches))
    try:
        periods = tuple(_differing_periods(own, route, dates[0])) if dates else ()
        gaps = [guards.trend_factor(own, date) / route.factor(date) for date in dates]
    except InputError:  # a plugin's trend may know only some dates
        return None
    if not periods:
        return None
    claims = np.bincount(year_of_cell, cells.count[is_own])
    return PastTrend(route, periods, float(np.average(gaps, weights=claims) - 1))


def _differing_periods(own: Component, route: BenchmarksTrend, start: datetime.date) -> Iterator[TwoRates]:
    for trend, end in route.stretches:
        changes = {*(members.annual_rates(own) or ()), *(members.annual_rates(trend) or ())}
        dates = sorted(date for date in {start, *changes, end} if start <= date <= end)
        for period in itertools.pairwise(dates):
            rates = TwoRates(*period, _annual_rate(own, *period), _annual_rate(trend, *period))
            if abs(rates.of_claims - rates.of_benchmark) >= _SAME_RATE:
                yield rates
        start = max(start, end)


def _annual_rate(trend: Component, start: datetime.date, end: datetime.date) -> float:
    growth = guards.trend_factor(trend, start) / guards.trend_factor(trend, end)
    return float(growth ** (1 / (in_years(end) - in_years(start))) - 1)


def past_trend_findings(tables: Mapping[str, PricedTable], by_table: Mapping[str, PastTrend]) -> list[Finding]:
    return [
        attrs.evolve(_finding(past, tables[key].components["trend"]), tables=(key,)) for key, past in by_table.items()
    ]


def _finding(past: PastTrend, trend: Component) -> Finding:
    periods = listing(
        f"from {long_date(period.start)} to {long_date(period.end)} the claims take {period.of_claims:.1%} a year "
        f"and the benchmark {period.of_benchmark:.1%}"
        for period in past.periods
    )
    text = (
        f"the claims and the benchmark are trended over the same years at different rates: {periods}. "
        f"That alone changes the size of the average claim against the benchmark by {FIGURE}."
    )
    return FindingWithFigure(
        "two_past_trends", text, f"{past.gap:+.0%}", advice=_advice(past, trend), gravity="notable"
    )


def _advice(past: PastTrend, trend: Component) -> str:
    is_tables_own = any(option.path[0] == "tables" for option in trend.node.children.values())
    section = f"[tables.{trend.table}.trend]" if is_tables_own else "[trend]"
    last = past.periods[-1]
    has_one_rate = len(members.annual_rates(trend) or ()) == 1
    if not has_one_rate or len(past.periods) > 1 or last.end != past.benchmarks_trend.stretches[0][1]:
        return (
            f"If that isn't meant, give those years the benchmark's rates under {section}, with model = \"piecewise\"."
        )
    change = f'from = {last.end}, rate = "{last.of_claims:.1%}"'
    return (
        f'If your rate is meant only for later years, write under {section} model = "piecewise", '
        f'rate = "{last.of_benchmark:.1%}" and changes = [{{ {change} }}], together with the trend\'s date.'
    )
