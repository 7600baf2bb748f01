"""The month, quarter or year that a cell names in place of a day."""

import calendar
import datetime
import re
from typing import NamedTuple

from ilfkit.tabular.date_text import FIRST_YEAR, LAST_YEAR, month_number, year_number

_JANUARY_FIRST = (1, 1)

_YEAR = r"(?P<year>[0-9]{4})"
_ANY_YEAR = r"'?(?P<year>[0-9]{4}|[0-9]{2})"
_MONTH = r"(?P<month>1[0-2]|0?[1-9])"
_MONTH_NAME = r"(?P<month>[a-z]{3,9})"
_QUARTER = r"(?:q|qtr ?|quarter )(?P<quarter>[1-4])"
_GAP = r"[-/., ]*"

#: Quarters are those of the calendar.
_CALENDAR_FORMS = (
    rf"{_MONTH_NAME}{_GAP}{_ANY_YEAR}",  # May-2012, May 12
    rf"{_YEAR}{_GAP}{_MONTH_NAME}",  # 2012-May
    rf"{_YEAR}[-/m]{_MONTH}",  # 2012-05, 2012M5
    rf"{_MONTH}[-/]{_YEAR}",  # 5/2012
    r"(?P<year>(19[5-9]|20[0-4])[0-9])(?P<month>1[0-2]|0[1-9])",  # 201205
    rf"{_ANY_YEAR}{_GAP}{_QUARTER}",  # 2012Q2
    rf"{_QUARTER}{_GAP}{_ANY_YEAR}",  # Q2 2012
    rf"(?P<quarter>[1-4])q{_GAP}{_ANY_YEAR}",  # 2Q12
    rf"cy{_GAP}{_ANY_YEAR}",  # CY2012
)
_FISCAL_YEAR = rf"(?:ay|fy){_GAP}{_ANY_YEAR}"
_TWO_YEARS = rf"(?:(?:ay|fy){_GAP}|(?=[0-9]{{4}})){_ANY_YEAR} ?[-–/] ?(?P<next>[0-9]{{4}}|[0-9]{{2}})"


class Period(NamedTuple):
    first: datetime.date
    last: datetime.date

    def crosses(self, start: tuple[int, int]) -> bool:
        """Whether a year that starts on this month and day starts within it."""
        return any(self.first < datetime.date(year, *start) <= self.last for year in (self.first.year, self.last.year))


class FiscalYear(NamedTuple):
    #: The calendar year in which it ends.
    year: int
    #: Whether it is written as starting in the year before, like 2009/10.
    straddles: bool

    def period(self, start: tuple[int, int]) -> Period | None:
        """If years start on this month and day. None if they don't fit the way that it is written."""
        if start != _JANUARY_FIRST:
            first = datetime.date(self.year - 1, *start)
        elif self.straddles:
            return None
        else:
            first = datetime.date(self.year, *start)
        return Period(first, first.replace(year=first.year + 1) - datetime.timedelta(days=1))


def calendar_period(text: str) -> Period | None:
    """`text` is in lower case."""
    for form in _CALENDAR_FORMS:
        match = re.fullmatch(form, text)
        if match:
            try:
                return _period(match.groupdict())
            except ValueError:  # a word that is no month
                continue
    return None


def fiscal_year(text: str) -> FiscalYear | None:
    """`text` is in lower case."""
    match = re.fullmatch(_FISCAL_YEAR, text) or re.fullmatch(_TWO_YEARS, text)
    if not match:
        return None
    try:
        year = _year(match["year"])
    except ValueError:
        return None
    following = match.groupdict().get("next")
    if following is None:
        return FiscalYear(year, straddles=False)
    if year < LAST_YEAR and str(year + 1).endswith(following):
        return FiscalYear(year + 1, straddles=True)
    return None


def _period(parts: dict[str, str]) -> Period:
    year = _year(parts["year"])
    if "month" in parts:
        first_month = last_month = month_number(parts["month"])
    elif "quarter" in parts:
        last_month = 3 * int(parts["quarter"])
        first_month = last_month - 2
    else:
        first_month = 1
        last_month = 12
    _, last_day = calendar.monthrange(year, last_month)
    return Period(datetime.date(year, first_month, 1), datetime.date(year, last_month, last_day))


def _year(digits: str) -> int:
    year = year_number(digits)
    if not FIRST_YEAR < year <= LAST_YEAR:
        raise ValueError("a year out of range")
    return year
