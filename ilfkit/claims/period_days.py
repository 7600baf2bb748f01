"""The day that stands for a month, a quarter or a year, which gives the same fiscal year as any other day in it."""

import numpy as np

from ilfkit.config.sections import Experience
from ilfkit.plugin_api.numerics import Array
from ilfkit.tabular.cells import BAD
from ilfkit.tabular.dates import Periods, day_number
from ilfkit.tabular.period_text import calendar_period, fiscal_year


def accident_days(periods: Periods, experience: Experience) -> Array:
    """The first day, which no payment precedes. BAD if the accident window ends within the period."""
    if not experience.accidents:
        return periods.first
    end = day_number(experience.accidents[1])
    return np.where((periods.first <= end) & (end < periods.last), BAD, periods.first)


def payment_days(periods: Periods, accident_days: Array | None) -> Array:
    """The middle, so that a mean of payment dates leans neither way. Or the accident's day, if later in the period."""
    middle = np.floor((periods.first + periods.last) / 2)
    if accident_days is None:
        return middle
    return np.where((middle < accident_days) & (accident_days <= periods.last), accident_days, middle)


def period_remedy(text: str, experience: Experience) -> str | None:
    """For a cell that wasn't accepted, though it names a period."""
    text = " ".join(text.lower().split())
    if not (calendar_period(text) or fiscal_year(text)):
        return None
    month, day = experience.year_start
    return (
        f"A month, a quarter or a year must lie within one fiscal year, and on one side of the accident window's end. "
        f"Years start on month {month}, day {day}: set accidents under [experience] to start and end with your "
        "periods. Months and quarters go in the columns accident_date and payment_date."
    )
