"""Dates that a claim system filled in for want of the true one."""

import datetime
from collections.abc import Iterator

import numpy as np

from ilfkit.claims.data_checks.sample import Sample
from ilfkit.claims.years import date_of
from ilfkit.plugin_api.findings import Finding
from ilfkit.plugin_api.numerics import Array
from ilfkit.text import long_date

#: Day 0 to SAS and to Unix, and the ends of the range of two-digit years.
_USUAL = {datetime.date(*date) for date in ((1950, 1, 1), (1960, 1, 1), (1969, 12, 31), (1970, 1, 1), (2049, 12, 31))}
#: A workbook's day 0 is in 1900 or 1904.
REAL_YEARS = range(1905, 2079)

# A pile holds this many payments, this share of them all, and this many times those of the fourth busiest day.
_PILE = 10
_PILE_SHARE = 0.01
_PILE_HEIGHT = 5
_FEWEST_DAYS = 20
#: Payments are often booked together on a month's last day, so it takes more to make a pile there.
_SHARE_AT_A_CLOSING = 0.1


def placeholder_dates(times: Array, column: str, sample: Sample) -> Iterator[Finding]:
    values, rows = np.unique(times, return_counts=True)
    if column.endswith("date"):
        dates = [date_of(day) for day in values]
        suspect = np.array([date.year not in REAL_YEARS or _is_usual(date, dates) for date in dates], bool)
        if len(values) >= _FEWEST_DAYS:
            is_closing = [column == "payment_date" and date_of(day + 1).day == 1 for day in values]
            share = np.where(is_closing, _SHARE_AT_A_CLOSING, _PILE_SHARE)
            suspect |= (rows >= max(_PILE, _PILE_HEIGHT * np.sort(rows)[-4])) & (rows >= share * len(times))
        shown = [long_date(date) for date in dates]
    else:
        suspect = ~np.isin(values, REAL_YEARS)
        shown = [f"{year:.0f}" for year in values]
    if not suspect.any():
        return
    commonest = int(np.argmax(rows * suspect))
    others = ", or another like it" if suspect.sum() > 1 else ""
    yield Finding(
        "placeholder_dates",
        f"In {sample.in_words(int(rows[suspect].sum()), 'row')} of claims the {column.replace('_', ' ')} is "
        f"{shown[commonest]}{others}, which looks like a placeholder.",
        advice="It puts a claim in the wrong year and lag, or outside the windows. "
        'Give the true dates, or blank them and set unreadable = "skip" under [claims] to leave those rows out.',
    )


def _is_usual(date: datetime.date, dates: list[datetime.date]) -> bool:
    """Not where the claims have other dates near it."""
    return date in _USUAL and not any(1 < abs((other - date).days) < 400 for other in dates)
