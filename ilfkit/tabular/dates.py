"""A column of dates as people write them, as days since 1970."""

import datetime
import functools
import re

import numpy as np
import polars as pl

from ilfkit.plugin_api.numerics import Array
from ilfkit.plugin_api.values import Flags, Indices
from ilfkit.tabular.cells import BAD, BLANKS, Convention, distinct
from ilfkit.tabular.date_text import FIRST_YEAR, LAST_YEAR, cell_date, in_range

ISO = "%Y-%m-%d"
FIRST_DATE = datetime.date(FIRST_YEAR, 1, 1)
_LAST_DATE = datetime.date(LAST_YEAR, 12, 31)

_TIME = r"(?i)(t|:|,?\s+)\d{1,2}:\d\d(:\d\d([.,]\d+)?)?\s*([ap]\.?m\.?)?\s*(z|utc|gmt|[+-]\d\d(:?\d\d)?)?$"
_WEEKDAY = r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+"
_SERIAL_WITH_TIME = r"^(\d+)[.,]\d+(e0)?$"


def day_number(date: datetime.date) -> int:
    return (date - datetime.date(1970, 1, 1)).days


def date_order(declared: str | None, remedy: str) -> Convention:
    return Convention("order of day and month", remedy, declared or "month_first", declared is not None)


def read_dates(cells: pl.Series, order: Convention, label: str, lines: Indices) -> Array:
    """NaN for a blank, and BAD for nonsense."""
    if cells.dtype == pl.String:
        cells = as_iso(cells)
    if cells.dtype != pl.Date:
        return _spelled(cells, order, label, lines)
    days = cells.to_physical().to_numpy().astype(float)
    days[(days < day_number(FIRST_DATE)) | (days > day_number(_LAST_DATE))] = BAD
    return days


def as_iso(cells: pl.Series) -> pl.Series:
    """The dates, if every cell is one written 2018-06-30. Otherwise the cells as they are."""
    for part in (cells.head(10), cells):  # the first few cells usually show if it is no use
        dates = part.str.to_date(ISO, strict=False, cache=False)
        # polars would take 01-02-03 for a day of the year 1.
        if dates.null_count() > part.null_count() or (dates < FIRST_DATE).any():
            return cells
    return dates


def _spelled(cells: pl.Series, order: Convention, label: str, lines: Indices) -> Array:
    """Reads each text both ways, and learns the order of day and month from those that make sense in only one."""
    texts, text_of_row = _distinct_days(cells)
    month_first, day_first = np.array([_readings(text) for text in texts]).T

    def first_cell(which_texts: Flags) -> tuple[int, str]:
        row = int(which_texts[text_of_row].argmax())
        return int(lines[row]), str(cells[row])

    only_month_first = (month_first > BAD) & (day_first == BAD)
    if only_month_first.any():
        order.witness("month_first", label, *first_cell(only_month_first))
    only_day_first = (day_first > BAD) & (month_first == BAD)
    if only_day_first.any():
        order.witness("day_first", label, *first_cell(only_day_first))
    ambiguous = (month_first > BAD) & (month_first != day_first)
    if not order.known and ambiguous.any():
        order.guess(first_cell(ambiguous))
    days = month_first if order.choice == "month_first" else day_first
    return np.asarray(days[text_of_row])


def _distinct_days(cells: pl.Series) -> tuple[pl.Series, Indices]:
    """Without their times even timestamps are few enough to read one by one."""
    stamps, stamp_of_row = distinct(cells)
    untimed = stamps.str.strip_chars().str.replace(_TIME, "").str.replace(_SERIAL_WITH_TIME, "$1")
    texts, text_of_stamp = distinct(untimed)
    return texts, text_of_stamp[stamp_of_row]


@functools.lru_cache(maxsize=50_000)
def _readings(text: str) -> tuple[float, float]:
    """The day if the month comes first, and if the day does."""
    text = " ".join(text.lower().split())
    text = text.removeprefix("'")  # how Excel marks a cell as text
    text = re.sub(_WEEKDAY, "", text)
    if text in BLANKS:
        return np.nan, np.nan
    return _day(text, "month_first"), _day(text, "day_first")


def _day(text: str, order: str) -> float:
    date = cell_date(text, order)
    return day_number(date) if date and in_range(date) else BAD
