"""Dates counted by months, as an actuary counts them."""

import calendar
import datetime


def in_years(date: datetime.date) -> float:
    """So that 1 January to 1 April is a quarter of a year."""
    part_of_month = (date.day - 1) / _days_in(date.year, date.month)
    months = date.month - 1 + part_of_month
    return date.year + months / 12


def months_after(date: datetime.date, months: int) -> datetime.date:
    """The last day of a month stays the last day."""
    years_on, months_into_year = divmod(date.month - 1 + months, 12)
    year = date.year + years_on
    month = months_into_year + 1
    last_day = _days_in(year, month)
    if date.day == _days_in(date.year, date.month):
        return datetime.date(year, month, last_day)
    return datetime.date(year, month, min(date.day, last_day))


def _days_in(year: int, month: int) -> int:
    _, days = calendar.monthrange(year, month)
    return days
