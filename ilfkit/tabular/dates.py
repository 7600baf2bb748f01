"""A column of dates as people write them, as days since 1970."""

import datetime
import functools
import re
from typing import NamedTuple

import numpy as np
import polars as pl

from ilfkit.plugin_api.numerics import Array
from ilfkit.plugin_api.values import Indices
from ilfkit.tabular.cells import BAD, BLANKS, Convention, distinct, first_cell
from ilfkit.tabular.date_text import FIRST_YEAR, LAST_YEAR, cell_date, in_range
from ilfkit.tabular.period_text import calendar_period, fiscal_year

FIRST_DATE = datetime.date(FIRST_YEAR, 1, 1)
_LAST_DATE = datetime.date(LAST_YEAR, 12, 31)

_TIME = r"(?i)(t|:|,?\s+)\d{1,2}:\d\d(:\d\d([.,]\d+)?)?\s*([ap]\.?m\.?)?\s*(z|utc|gmt|[+-]\d\d(:?\d\d)?)?$"
_WEEKDAY = r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+"
_SERIAL_WITH_TIME = r"^(\d{5,})[.,]\d+(e0)?$"


class Periods(NamedTuple):
    """The first and the last day that each cell can mean. NaN for a blank, and BAD for nonsense."""

    first: Array
    last: Array


def day_number(date: datetime.date) -> int:
    return (date - datetime.date(1970, 1, 1)).days


def date_order(declared: str | None, remedy: str) -> Convention:
    return Convention("date_order", "order of day and month", remedy, declared or "month_first", declared is not None)


def read_periods(
    cells: pl.Series, order: Convention, label: str, lines: Indices, year_start: tuple[int, int]
) -> Periods:
    """Days, or longer periods that lie within one fiscal year. Those start on the month and day of `year_start`."""
    if cells.dtype == pl.String:
        cells = _as_iso(cells)
    if cells.dtype != pl.Date:
        return _spelled(cells, order, label, lines, year_start)
    days = cells.to_physical().to_numpy().astype(float)
    days[(days < day_number(FIRST_DATE)) | (days > day_number(_LAST_DATE))] = BAD
    return Periods(days, days)


def read_named_years(cells: pl.Series, year_start: tuple[int, int]) -> Array:
    """The fiscal years that are written like AY2018 or FY2009/10. BAD for any other cell."""
    texts, text_of_row = distinct(cells)
    years = np.full(len(texts), BAD)
    for position, text in enumerate(map(_tidied, texts)):
        named = fiscal_year("ay" + text[2:] if text.startswith("cy") and year_start == (1, 1) else text)
        if named and named.period(year_start):
            years[position] = named.year
    return years.take(text_of_row)


def _as_iso(cells: pl.Series) -> pl.Series:
    """The dates, if every cell is one written 2018-06-30. Otherwise the cells as they are."""
    for part in (cells.head(10), cells):  # the first few cells usually show if it is no use
        dates = part.str.to_date("%Y-%m-%d", strict=False, cache=False)
        # polars would take 01-02-03 for a day of the year 1.
        if dates.null_count() > part.null_count() or (dates < FIRST_DATE).any():
            return cells
    return dates


def _spelled(cells: pl.Series, order: Convention, label: str, lines: Indices, year_start: tuple[int, int]) -> Periods:
    """Reads each text both ways, and learns the order of day and month from those that make sense in only one."""
    texts, text_of_row = _distinct_days(cells)
    month_first, day_first = np.array([_readings(text) for text in texts]).T

    only_month_first = (month_first > BAD) & (day_first == BAD)
    order.witness("month_first", label, first_cell(cells, lines, only_month_first[text_of_row]))
    only_day_first = (day_first > BAD) & (month_first == BAD)
    order.witness("day_first", label, first_cell(cells, lines, only_day_first[text_of_row]))
    ambiguous = (month_first > BAD) & (month_first != day_first)
    if not order.known and ambiguous.any():
        order.guess(first_cell(cells, lines, ambiguous[text_of_row]))
    days = month_first if order.choice == "month_first" else day_first
    no_days = np.flatnonzero(np.maximum(month_first, day_first) == BAD)
    first = days.copy()
    last = days.copy()
    first[no_days], last[no_days] = _periods([_tidied(text) for text in texts.gather(no_days)], year_start).T
    return Periods(first[text_of_row], last[text_of_row])


def _periods(texts: list[str], year_start: tuple[int, int]) -> Array:
    """The first and the last day of each."""
    days = np.full((len(texts), 2), BAD)
    # Alone, 2009/10 could be a month or a year. Among the likes of 2009/07 it is a month.
    months = [text for text in texts if calendar_period(text)]
    may_be_years = all(fiscal_year(text) for text in months)
    for position, text in enumerate(texts):
        period = None if may_be_years else calendar_period(text)
        named = fiscal_year(text)
        if named and not text[0].isdigit():
            period = named.period(year_start)
        if period and not period.crosses(year_start):
            days[position] = day_number(period.first), day_number(period.last)
    return days


def _distinct_days(cells: pl.Series) -> tuple[pl.Series, Indices]:
    """Without their times even timestamps are few enough to read one by one."""
    stamps, stamp_of_row = distinct(cells)
    untimed = stamps.str.strip_chars().str.replace(_TIME, "").str.replace(_SERIAL_WITH_TIME, "$1")
    texts, text_of_stamp = distinct(untimed)
    return texts, text_of_stamp[stamp_of_row]


@functools.lru_cache(maxsize=50_000)
def _readings(text: str) -> tuple[float, float]:
    """The day if the month comes first, and if the day does."""
    text = re.sub(_WEEKDAY, "", _tidied(text))
    if text in BLANKS:
        return np.nan, np.nan
    return _day(text, "month_first"), _day(text, "day_first")


def _tidied(text: str) -> str:
    return " ".join(text.lower().split()).removeprefix("'")  # which is how Excel marks a cell as text


def _day(text: str, order: str) -> float:
    date = cell_date(text, order)
    return day_number(date) if date and in_range(date) else BAD
