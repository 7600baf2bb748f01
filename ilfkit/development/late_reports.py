"""The claims that are yet to be reported, by a chain ladder on each table's counts.

A claim that was first reported at some age stands also for those that the younger accident years will report at it.
"""

import attrs
import numpy as np

from ilfkit.claims.histories import Histories
from ilfkit.development.steps import YEAR, step_days
from ilfkit.plugin_api.dates import months_after
from ilfkit.plugin_api.numerics import Array
from ilfkit.plugin_api.values import Flags, Indices
from ilfkit.tabular.dates import day_number


@attrs.frozen(repr=False, eq=False, kw_only=True)
class LateReports:
    """An accident year's age is in whole years here, and is 0 for the year that holds the last valuation."""

    #: Each claim's place in a grid by table, by its year's age now, and by the first count that has it.
    place: Indices
    shape: tuple[int, int, int]
    #: How many years before the last valuation each count was taken.
    years_back: list[int]

    def stand_ins(self, count: Array) -> Array:
        """[place, age now]: how many unreported claims of each accident year one claim at that place stands for."""
        _, years, _ = self.shape
        arrivals = np.bincount(self.place, count, np.prod(self.shape)).reshape(self.shape)
        reported = arrivals.cumsum(axis=2)
        is_listed = np.asarray(reported.any(axis=0))  # an early loss run may leave out whole accident years
        stand_ins = np.zeros((*self.shape, years))
        expected = reported[:, :, -1].copy()
        age_reached = np.arange(years)
        for age in range(years):
            length, older, start = self._periods_from(age, is_listed)
            behind = reported[:, older, start].sum(axis=1, keepdims=True)
            share = np.divide(expected, behind, out=np.zeros_like(expected), where=(behind > 0) & (age_reached == age))
            stand_ins[:, older, start + 1] += share[:, None]
            expected += share * arrivals[:, older, start + 1].sum(axis=1, keepdims=True)
            age_reached[age_reached == age] += length
        return stand_ins.reshape(-1, years)

    def _periods_from(self, age: int, is_listed: Flags) -> tuple[int, Indices, Indices]:
        """The shortest periods that began at this age: their length, and each one's accident year and first count."""
        _, years, _ = self.shape
        back = np.array(self.years_back)
        start = np.flatnonzero(age + back[:-1] < years)
        start = start[is_listed[age + back[start], start]]
        lengths = back[start] - back[start + 1]
        length = int(min(lengths, default=1))
        start = start[lengths == length]
        return length, age + back[start], start


def late_reports(histories: Histories, tables: int) -> LateReports:
    """Report dates give a count for each year. Without them, a claim counts from the first loss run that has it."""
    age_now = np.maximum(histories.latest_year - histories.accident_year, 0)
    years = int(age_now.max()) + 1
    reported = histories.first_seen.astype(float)
    if histories.claims.reported is None:
        days = step_days(histories.valuations)
    else:
        reported = np.fmin(reported, histories.claims.reported)
        days = [day_number(months_after(histories.valued, -12 * back)) for back in reversed(range(years))]

    years_back = [0]
    for day in reversed(days[:-1]):
        years_back.insert(0, max(round((days[-1] - day) / YEAR), years_back[0] + 1))
    shape = (tables, years, len(days))
    first_count = np.minimum(np.searchsorted(days, reported), len(days) - 1)
    place = np.ravel_multi_index((histories.claims.table, age_now, first_count), shape)
    return LateReports(place=np.asarray(place), shape=shape, years_back=years_back)
