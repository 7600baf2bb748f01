"""Each claim's history: how it stood at every valuation. Development and hindsight work from these."""

import datetime
import functools

import attrs
import numpy as np

from ilfkit.claims.rows import Rows
from ilfkit.claims.years import date_of, first_day, fiscal_year
from ilfkit.plugin_api.dates import in_years
from ilfkit.plugin_api.numerics import Array
from ilfkit.plugin_api.values import Flags, Indices

#: Loss runs within this many days of one another, as from two administrators, count as one valuation.
ONE_VALUATION = 20
#: A valuation may be dated only to its month, and so be this many days from the true date.
DATED_TO_THE_MONTH = 31
#: More than any number of days between two valuations.
_SPAN = 2**20


@attrs.frozen(repr=False, eq=False, kw_only=True)
class Changes:
    """A claim's first valuation, and each later one at which it stood otherwise. They are in order of claim and day."""

    claim: Indices
    day: Indices
    incurred: Array
    is_open: Flags
    #: The day of the claim's valuation before, at which it stood as it had. For its first, that is the day itself.
    day_before: Indices


@attrs.frozen(repr=False, eq=False, kw_only=True)
class Standing:
    """How each claim stood on one day. One that was in no loss run yet is closed, with nothing incurred."""

    is_known: Flags
    incurred: Array
    is_open: Flags
    #: The day of the valuation since which it has stood so.
    since: Indices


@attrs.frozen(repr=False, eq=False, kw_only=True)
class Histories:
    #: One row a claim, as it stood at its last valuation. Those that closed with no payment are among them.
    claims: Rows
    accident_year: Indices
    trend: Array
    #: Fiscal years, or 0 where the claims don't give them: that of the claim's lag, and that in which it closed.
    payment_year: Indices
    closing_year: Indices
    changes: Changes
    #: The days of the loss runs, rising. The claims stand at the last.
    valuations: Indices
    year_start: tuple[int, int]
    #: The claims that were last seen open before the last valuation. They are taken to have closed at what was paid.
    is_dropped: Flags
    #: The dollars by which claims' paid to date fell from one valuation to the next.
    paid_taken_back: float

    @property
    def valued(self) -> datetime.date:
        return date_of(self.valuations[-1])

    @property
    def latest_year(self) -> int:
        """The fiscal year that holds the last valuation."""
        return fiscal_year(self.valued, self.year_start)

    def until(self, day: int) -> "Histories":
        """The histories with only the valuations up to this day."""
        return attrs.evolve(self, valuations=self.valuations[self.valuations <= day])

    def standing(self, day: int) -> Standing:
        claims = np.arange(len(self.trend))
        latest = np.searchsorted(self._order, claims * _SPAN + day, side="right") - 1
        is_known = (latest >= 0) & (self.changes.claim[latest] == claims)
        return Standing(
            is_known=is_known,
            incurred=self.changes.incurred[latest] * is_known,
            is_open=self.changes.is_open[latest] & is_known,
            since=self.changes.day[latest],
        )

    @functools.cached_property
    def latest(self) -> Standing:
        """How each claim stood at the last valuation."""
        return self.standing(self.valuations[-1])

    def ages(self, day: int) -> Array:
        """Each claim's age on this day: the whole months since its accident year began."""
        years, year_of_claim = np.unique(self.accident_year, return_inverse=True)
        end_of_day = in_years(date_of(day + 1))
        months = [12 * (end_of_day - in_years(first_day(year, self.year_start))) for year in years.tolist()]
        return np.asarray(np.rint(months)[year_of_claim])

    @property
    def last_run(self) -> Indices:
        """The place among the valuations of the last that lists each claim."""
        if self.claims.valued is None:
            return np.zeros(len(self.trend), np.intp)
        return np.searchsorted(self.valuations, self.claims.valued)

    @functools.cached_property
    def first_seen(self) -> Indices:
        """The day of the first loss run that has each claim."""
        return self.changes.day[np.searchsorted(self.changes.claim, np.arange(len(self.trend)))]

    @functools.cached_property
    def _order(self) -> Indices:
        return self.changes.claim * _SPAN + self.changes.day
