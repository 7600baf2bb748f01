"""Time, as an actuary counts it for trend."""

import calendar
import datetime


def in_years(date: datetime.date) -> float:
    """Return `date` as a number of years, counted in months, so that 1 January to 1 April is exactly a quarter."""
    _, days_in_month = calendar.monthrange(date.year, date.month)
    months = date.month - 1 + (date.day - 1) / days_in_month
    return date.year + months / 12


def months_after(date: datetime.date, months: int) -> datetime.date:
    """Return the day that is `months` months after `date`. The last day of a month stays the last."""
    year, month_from_0 = divmod(date.year * 12 + date.month - 1 + months, 12)
    month = month_from_0 + 1
    _, last_day = calendar.monthrange(year, month)
    _, days_in_month = calendar.monthrange(date.year, date.month)
    day = last_day if date.day == days_in_month else min(date.day, last_day)
    return datetime.date(year, month, day)
