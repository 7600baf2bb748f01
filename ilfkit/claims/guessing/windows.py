"""Guesses the experience windows from the claims' dates."""

import collections
import datetime

import attrs
import numpy as np

from ilfkit.claims.data_checks.payment_window import PaymentTimes
from ilfkit.claims.data_checks.placeholders import REAL_YEARS
from ilfkit.claims.rows import Rows
from ilfkit.claims.years import Calendar, date_of, window_of
from ilfkit.config.sections import Experience

_QUARTERS = (1, 4, 7, 10)
#: This share of the dates at either end may be strays.
_STRAYS = 0.001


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
