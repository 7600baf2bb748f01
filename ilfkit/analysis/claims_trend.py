"""The trend that the filing's own claims show. It is evidence for the selected rate, and changes no factor."""

import datetime
from collections.abc import Sequence

import attrs
import numpy as np

from ilfkit.analysis.trend_fit import TrendFit, YearsClaims, fit_trend
from ilfkit.claims.amounts import UNITS
from ilfkit.claims.censoring import boundaries_reached
from ilfkit.claims.counts import Cells, Counts
from ilfkit.claims.trend import Trends
from ilfkit.claims.years import first_day
from ilfkit.config.sections import Experience
from ilfkit.development.developing import Developer
from ilfkit.filing.model import Filing
from ilfkit.plugin_api.cover import first_limits
from ilfkit.plugin_api.numerics import Array
from ilfkit.plugin_api.values import Flags, Indices
from ilfkit.pricing.review import Review

#: The higher limit is at most this many times the basic one, and at least this share of the claims' policies reach it.
_HIGHEST_MULTIPLE = 10
_LEAST_SHARE = 0.5
#: In months. A younger year's open claims stand mostly at formula reserves, which say little of its cost level.
YOUNGEST_AGE = 18
#: An accident year counts as whole if the window lacks no more than this at either end.
_LEEWAY = datetime.timedelta(days=32)
#: Open claims are developed with no trend and with this one, in logarithms, to see how far the answer follows.
_TRIAL_SLOPE = 0.1
#: Where it follows further than this, the claims' rate is mostly an echo of the one that was assumed.
_MOST_ECHO = 0.7


@attrs.frozen(repr=False, eq=False, kw_only=True)
class ClaimsTrend:
    #: At the basic limit, and at a higher one where the policies allow.
    fits: Sequence[TrendFit]
    #: The filing's average rate over the same years. None if its tables differ in it.
    selected: float | None
    #: Whether the claims are of several tables, and whether they have payment lags.
    by_table: bool
    by_lag: bool

    @property
    def held_alike(self) -> list[str]:
        """What the years are put on one mix of."""
        return ["tables"] * self.by_table + ["payment lags"] * self.by_lag


@attrs.frozen(repr=False, eq=False)
class _Sample:
    """The cells by accident year, with the factor by which each was trended."""

    filing: Filing
    boundaries: Array
    cells: Cells
    trend: Array
    years_to_fit: range

    def used(self, limit: float) -> Flags:
        """The claims of the estimated tables, on ground-up policies with no deductible that reach this limit."""
        cells = self.cells
        tables = self.filing.tables.values()
        is_estimated = np.array([*(table.estimated for table in tables), True])
        is_multistate = np.array([*(table.declared.multistate for table in tables), False])
        is_used = is_estimated[cells.table] & (is_multistate[cells.table] | ~cells.outside)
        needed = boundaries_reached(self.boundaries * UNITS, np.rint(limit * (self.trend * UNITS)))
        return np.asarray(is_used & (cells.entry == 0) & (cells.year > 0) & (np.asarray(cells.cover) >= needed))

    def fit(self, limit: float) -> TrendFit | None:
        cells = self.cells
        used = self.used(limit)
        evidence = cells.count if cells.evidence is None else cells.count * cells.evidence
        claims = YearsClaims(
            year=cells.year[used],
            kind=(cells.lag * (len(self.filing.tables) + 1) + cells.table)[used],
            count=cells.count[used],
            evidence=evidence[used],
            size=(cells.size / self.trend)[used],
        )
        return fit_trend(claims, limit, self.years_to_fit)

    def limits(self) -> list[float]:
        limits = self.filing.sections.limits
        basic = limits.basic.limit
        enough = _LEAST_SHARE * self.cells.count @ self.used(basic)
        higher = [size for size in first_limits(limits.exhibit) if basic < size <= _HIGHEST_MULTIPLE * basic]
        return [basic, *[size for size in higher if self.cells.count @ self.used(size) >= enough][-1:]]


def claims_trend(review: Review) -> ClaimsTrend | None:
    """None where the claims can't give a rate."""
    counts = review.counts
    if not counts or not counts.accident_years:
        return None
    filing = review.filing
    experience = filing.sections.experience or Experience()
    trends = Trends(filing, experience.year_start)
    years = _whole_years(experience, *counts.accident_years)
    if review.development:
        sample, echo = _developed_at_own_rate(filing, counts, years)
    else:
        cells = counts.cells_with_cover
        sample, echo = _Sample(filing, counts.boundaries, cells, trends.factors(cells.table, cells.year), years), 0
    basic, *higher = sample.limits()
    at_basic = sample.fit(basic)
    if not at_basic or echo > _MOST_ECHO:
        return None

    fits = [fit for fit in (at_basic, *map(sample.fit, higher)) if fit]
    used = sample.used(basic)
    return ClaimsTrend(
        # An error in the claims' rate is fed back through their development, which enlarges it.
        fits=[attrs.evolve(fit, margin=fit.margin / (1 - echo)) for fit in fits],
        selected=_selected_rate(trends, sample.cells.table[used], at_basic.years[at_basic.in_fit][[0, -1]]),
        by_table=len(set(sample.cells.table[used].tolist())) > 1,
        by_lag=bool(sample.cells.lag[used].any()),
    )


def _whole_years(experience: Experience, first: int, last: int) -> range:
    """A part year's claims aren't at the costs of its middle, so it would tilt the line."""
    if experience.accidents:
        start, end = experience.accidents
        first += start > first_day(first, experience.year_start) + _LEEWAY
        last -= end < first_day(last + 1, experience.year_start) - _LEEWAY
    return range(first, last + 1)


def _developed_at_own_rate(filing: Filing, counts: Counts, years: range) -> tuple[_Sample, float]:
    """Development compares claims of different years, and so needs a trend. This finds the one that gives itself back.

    Returns the claims at that rate, and the share of a change in the assumed rate that the fitted one takes up.
    """
    fitted = []
    for slope in (0, _TRIAL_SLOPE):
        sample = _developed(filing, counts, slope, years)
        fit = sample.fit(filing.sections.limits.basic.limit)
        if not fit:
            return sample, 1
        fitted.append(fit.slope / fit.share_below)
    echo = max((fitted[1] - fitted[0]) / _TRIAL_SLOPE, 0)
    if echo > _MOST_ECHO:
        return sample, echo
    return _developed(filing, counts, fitted[0] / (1 - echo), years), echo


def _developed(filing: Filing, counts: Counts, slope: float, years: range) -> _Sample:
    histories = counts.histories
    if histories is None:
        raise LookupError("the claims have no histories")
    trend = np.exp(slope * (histories.latest_year - histories.accident_year))
    cells = Developer(filing, attrs.evolve(histories, trend=trend), counts.boundaries).develop_by_year()
    is_old_enough = histories.ages(histories.valuations[-1]) >= YOUNGEST_AGE
    years = range(years.start, min(years.stop, histories.accident_year[is_old_enough].max(initial=0) + 1))
    return _Sample(filing, counts.boundaries, cells, np.exp(slope * (histories.latest_year - cells.year)), years)


def _selected_rate(trends: Trends, tables: Indices, ends: Indices) -> float | None:
    rates = set()
    for table in set(tables.tolist()):
        first, last = trends.factors(np.array([table, table]), ends)
        rates.add(round(float((first / last) ** (1 / (ends[1] - ends[0])) - 1), 9))
    return rates.pop() if len(rates) == 1 else None
