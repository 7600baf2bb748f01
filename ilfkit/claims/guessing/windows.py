"""Guesses the experience windows from the claims' dates."""

import collections
import datetime
import re
from collections.abc import Sequence

import attrs
import numpy as np

from ilfkit.claims.data_checks.payment_window import PaymentTimes
from ilfkit.claims.data_checks.placeholders import REAL_YEARS
from ilfkit.claims.guessing.codes import Codes
from ilfkit.claims.rows import Rows
from ilfkit.claims.years import Calendar, date_of, fiscal_year, fiscal_years, window_of
from ilfkit.config.sections import Experience

_QUARTERS = (1, 4, 7, 10)
#: This share of the dates at either end may be strays.
_STRAYS = 0.001
_A_DAY = datetime.timedelta(days=1)
#: Each year of hindsight is another estimate, and the earliest rest on the fewest claims.
_MOST_HINDSIGHT = 4


def guess_windows(settled: Rows, calendar: Calendar) -> Experience:
    """Whole years: those that the payments fill, and the accident years up to the last of them."""
    if not calendar.accident_column:
        return Experience()
    settled = settled.only(np.isin(calendar.timing(settled).accident_year, REAL_YEARS))
    if not len(settled.paid):
        return Experience()
    start = (_first_month(settled, calendar), 1)
    any_year = window_of((2000, 2000), start)
    calendar = attrs.evolve(calendar, experience=Experience(payments=any_year))
    accident_years = calendar.timing(settled).accident_year
    first, last = int(accident_years.min()), int(accident_years.max())
    payment_years = PaymentTimes(settled, calendar).filled_years() if calendar.payment_column else None
    if payment_years is None:
        return Experience(accidents=window_of((first, last), start))
    last = max(first, min(last, payment_years[1]))
    return Experience(accidents=window_of((first, last), start), payments=window_of(payment_years, start))


def _first_month(settled: Rows, calendar: Calendar) -> int:
    """January, unless the data start or stop at the turn of another quarter, in at least two ways."""
    if (calendar.accident_column, calendar.payment_column) != ("accident_date", "payment_date"):
        return 1
    turns: list[int] = []
    for days in (settled.accident, settled.payment):
        first: datetime.date = date_of(np.quantile(days, _STRAYS, method="lower"))
        last: datetime.date = date_of(np.quantile(days, 1 - _STRAYS, method="higher"))
        turns += [first.month, last.month % 12 + 1]
    votes = collections.Counter(turns)
    month = max(_QUARTERS, key=lambda month: votes[month])
    return month if votes[month] >= 2 else 1


def guess_history_window(codes: Codes, valuations: Sequence[datetime.date]) -> Experience:
    """The accident years that had ended by the latest valuation."""
    latest = valuations[-1]
    accidents = [date for date in _accident_dates(codes) if date.year in REAL_YEARS and date <= latest]
    if not accidents:
        return Experience(evaluated=latest)
    next_day = latest + _A_DAY
    is_fiscal = bool(codes.rows["accident_date"]) and next_day.day == 1 and next_day.month == accidents[0].month
    start = (next_day.month if is_fiscal and next_day.month in _QUARTERS else 1, 1)
    first, last = fiscal_years((accidents[0], accidents[-1]), start)
    unfinished_year = fiscal_year(next_day, start)
    last = max(first, min(last, unfinished_year - 1))
    return Experience(accidents=window_of((first, last), start), evaluated=latest)


def _accident_dates(codes: Codes) -> list[datetime.date]:
    """In order. Of a year, its first day."""
    years = {int(year) for text in codes.rows["accident_year"] for year in re.findall(r"\d{4}", text)[:1]}
    first_days = [datetime.date(year, 1, 1) for year in sorted(years) if year in REAL_YEARS]
    return [date_of(day) for day in codes.days("accident_date")] or first_days


def guess_hindsight_years(experience: Experience, valuations: Sequence[datetime.date]) -> int:
    """Far enough back to take in a few earlier valuations. The first has no history, so it is the last resort."""
    *earlier, latest = (fiscal_year(date, experience.year_start) for date in valuations)
    years = set(earlier[1:]) - {latest} or set(earlier) - {latest}
    return latest - min(sorted(years)[-_MOST_HINDSIGHT:], default=latest)
