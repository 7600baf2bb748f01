"""Dates as people write them, as days since 1970."""

import datetime
import functools
import re

import numpy as np
import polars as pl

from ilfkit.plugin_api.numerics import Array
from ilfkit.plugin_api.values import Indices
from ilfkit.tabular.cells import BAD, BLANKS, Convention, distinct

FIRST_YEAR, LAST_YEAR = 1900, 2200
ISO = "%Y-%m-%d"

_MONTHS = "january february march april may june july august september october november december"
_MONTH_NUMBERS = {name[:length]: n for n, name in enumerate(_MONTHS.split(), 1) for length in (3, 4, 9)}
_TIME = r"(?i)(t|:|,?\s+)\d{1,2}:\d\d(:\d\d([.,]\d+)?)?\s*([ap]\.?m\.?)?\s*(z|utc|gmt|[+-]\d\d(:?\d\d)?)?$"
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+")
_NUMERIC = re.compile(r"(\d{1,4})([-/.]) ?(\d{1,2})\2 ?(\d{1,4})\.?", re.A)
_DAY_FIRST = re.compile(r"(?P<day>\d\d?)(st|nd|rd|th)?[-/. ]*(?P<month>[a-z]+)[-/., ]*(?P<year>\d\d|\d{4})", re.A)
_MONTH_FIRST = re.compile(r"(?P<month>[a-z]+)[-/. ]*(?P<day>\d\d?)(st|nd|rd|th)?[-/., ]+(?P<year>\d\d|\d{4})", re.A)
# Excel's days from 1970 to 2050. Lower numbers are more likely years, or SAS's days since 1960.
_SERIALS = range(25_569, 55_153)


def day_number(date: datetime.date) -> int:
    return (date - datetime.date(1970, 1, 1)).days


def date_order(declared: str | None, remedy: str) -> Convention:
    return Convention("order of day and month", remedy, declared or "month_first", declared is not None)


def read_dates(cells: pl.Series, order: Convention, label: str, lines: Indices) -> Array:
    """NaN for a blank, and BAD for nonsense."""
    if cells.dtype == pl.String:
        cells = as_iso(cells)
    if cells.dtype == pl.Date:
        days = cells.to_physical().to_numpy().astype(float)
        days[(days < _day(FIRST_YEAR, 1, 1)) | (days > _day(LAST_YEAR, 12, 31))] = BAD
        return days
    texts, codes = distinct(cells)
    # Without their times even timestamps are few enough to read one by one.
    texts, again = distinct(texts.str.strip_chars().str.replace(_TIME, "").str.replace(r"^(\d+)[.,]\d+(e0)?$", "$1"))
    month_first, day_first = np.array([_readings(text) for text in texts]).T

    def first(which: Array) -> tuple[int, str]:
        row = int(which[again][codes].argmax())
        return int(lines[row]), str(cells[row])

    for choice, mine, other in (("month_first", month_first, day_first), ("day_first", day_first, month_first)):
        if (only := (mine > BAD) & (other == BAD)).any():
            order.witness(choice, label, *first(only))
    if not order.known and (either := (month_first > BAD) & (month_first != day_first)).any():
        order.guessed, order.doubt = True, order.doubt or first(either)
    return np.asarray((month_first if order.choice == "month_first" else day_first)[again][codes])


def as_iso(cells: pl.Series) -> pl.Series:
    """The dates, if every cell is one written 2018-06-30. Otherwise the cells as they are."""
    for part in (cells.head(10), cells):
        dates = part.str.to_date(ISO, strict=False, cache=False)
        # polars would take 01-02-03 for a day of the year 1.
        if dates.null_count() > part.null_count() or (dates < datetime.date(FIRST_YEAR, 1, 1)).any():
            return cells
    return dates


@functools.lru_cache(maxsize=50_000)
def _readings(text: str) -> tuple[float, float]:
    """The day if the month comes first, and if the day does."""
    text = _WEEKDAY.sub("", " ".join(text.lower().split()).removeprefix("'"))
    day = BAD
    if text in BLANKS:
        day = np.nan
    elif match := _NUMERIC.fullmatch(text):
        a, _, b, c = match.groups()
        if len(a) < 3:
            return _day(_year(c), int(a), int(b)), _day(_year(c), int(b), int(a))
        day = _day(int(a), int(b), int(c))
    elif re.fullmatch("[0-9]{8}", text):
        day = _day(int(text[:4]), int(text[4:6]), int(text[6:]))
    elif re.fullmatch("[0-9]{5}", text) and int(text) in _SERIALS:
        day = int(text) - _SERIALS.start
    elif match := _DAY_FIRST.fullmatch(text) or _MONTH_FIRST.fullmatch(text):
        day = _day(_year(match["year"]), _MONTH_NUMBERS.get(match["month"], 0), int(match["day"]))
    return day, day


def _year(digits: str) -> int:
    if len(digits) != 2:
        return int(digits)
    year = int(digits) + (2000 if int(digits) < 50 else 1900)
    # No claim lies in the future, so 18-06-30 isn't a day in 2030 but a form that we don't read.
    return year if year <= datetime.date.today().year + 1 else 0


def _day(year: int, month: int, day: int) -> float:
    try:
        return day_number(datetime.date(year, month, day)) if FIRST_YEAR <= year <= LAST_YEAR else BAD
    except ValueError:
        return BAD
