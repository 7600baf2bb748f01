"""The date that a text stands for, in a filing or in a table's cell.

A form is a pattern with a year, a month and a day. This module needs no polars, which is slow to import.
"""

import datetime
import re
from collections.abc import Iterable

FIRST_YEAR = 1900
LAST_YEAR = 2200

_MONTHS = "january february march april may june july august september october november december"
_MONTH_NAMES = _MONTHS.split()
_SHORT_MONTH_NAMES = [name[:3] for name in _MONTH_NAMES]

_YEAR = r"(?P<year>\d{4})"
_MONTH = r"(?P<month>1[0-2]|0?[1-9])"
_DAY = r"(?P<day>3[01]|[12]\d|[0 ]?[1-9])"
_MONTH_NAME = f"(?P<month>{'|'.join(_MONTH_NAMES)})"
_SHORT_MONTH_NAME = f"(?P<month>{'|'.join(_SHORT_MONTH_NAMES)})"

#: A person types a filing's dates and can correct them, so each year must be written in full.
_FILING_FORMS = (
    rf"{_YEAR}-{_MONTH}-{_DAY}",  # 2018-06-30
    rf"{_YEAR}/{_MONTH}/{_DAY}",  # 2018/06/30
    rf"{_YEAR}{_MONTH}{_DAY}",  # 20180630
    rf"{_MONTH}/{_DAY}/{_YEAR}",  # 6/30/2018
    rf"{_DAY}/{_MONTH}/{_YEAR}",  # 30/6/2018
    rf"{_MONTH_NAME}\s+{_DAY},\s+{_YEAR}",  # June 30, 2018
    rf"{_DAY}\s+{_MONTH_NAME}\s+{_YEAR}",  # 30 June 2018
    rf"{_DAY}{_SHORT_MONTH_NAME}{_YEAR}",  # 30JUN2018
)

_GAP = r"(?P<gap>[-/.]) ?"
_SAME_GAP = r"(?P=gap) ?"
_ORDINAL_DAY = r"(?P<day>[0-9]{1,2})(st|nd|rd|th)?"
_LONG_OR_SHORT_YEAR = r"(?P<year>[0-9]{2}|[0-9]{4})"

#: A table's dates come from other programs, and are taken in whatever form those write.
_CELL_FORMS = (
    rf"(?P<year>[0-9]{{3,4}}){_GAP}(?P<month>[0-9]{{1,2}}){_SAME_GAP}(?P<day>[0-9]{{1,4}})\.?",  # 2018-06-30
    r"(?P<year>[0-9]{4})(?P<month>[0-9]{2})(?P<day>[0-9]{2})",  # 20180630
    rf"{_ORDINAL_DAY}[-/. ]*(?P<month>[a-z]+)[-/., ]*{_LONG_OR_SHORT_YEAR}",  # 30-Jun-18
    rf"(?P<month>[a-z]+)[-/. ]*{_ORDINAL_DAY}[-/., ]+{_LONG_OR_SHORT_YEAR}",  # June 30th, 2018
)
_FORM_BY_ORDER = {
    "month_first": rf"(?P<month>[0-9]{{1,2}}){_GAP}(?P<day>[0-9]{{1,2}}){_SAME_GAP}(?P<year>[0-9]{{1,4}})\.?",
    "day_first": rf"(?P<day>[0-9]{{1,2}}){_GAP}(?P<month>[0-9]{{1,2}}){_SAME_GAP}(?P<year>[0-9]{{1,4}})\.?",
}

# Excel's days from 1970 to 2050. Lower numbers are more likely years, or SAS's days since 1960.
_SERIALS = range(25_569, 55_153)
_FIRST_SERIAL_DATE = datetime.date(1970, 1, 1)


def filing_dates(text: str) -> set[datetime.date]:
    """Every date that a filing's text could mean. 01/02/2018 could mean two."""
    return _dates(text, _FILING_FORMS)


def cell_date(text: str, order: str) -> datetime.date | None:
    """The date in a cell, if its table is "month_first" or "day_first"."""
    if re.fullmatch("[0-9]{5}", text) and int(text) in _SERIALS:
        return _FIRST_SERIAL_DATE + datetime.timedelta(days=int(text) - _SERIALS.start)
    dates = _dates(text, (_FORM_BY_ORDER[order], *_CELL_FORMS))
    return dates.pop() if dates else None  # no text fits two of these forms


def in_range(date: datetime.date) -> bool:
    return FIRST_YEAR <= date.year <= LAST_YEAR


def _dates(text: str, forms: Iterable[str]) -> set[datetime.date]:
    dates = set()
    for form in forms:
        parts = re.fullmatch(form, text.lower())
        if not parts:
            continue
        try:
            dates.add(datetime.date(year_number(parts["year"]), month_number(parts["month"]), int(parts["day"])))
        except ValueError:  # the likes of 30 February
            continue
    return dates


def year_number(digits: str) -> int:
    if len(digits) != 2:
        return int(digits)
    century = 2000 if int(digits) < 50 else 1900
    year = century + int(digits)
    # No claim lies in the future, so 18-06-30 isn't a day in 2030 but a form that we don't read.
    if year > datetime.date.today().year + 1:
        raise ValueError("a year in the future")
    return year


def month_number(text: str) -> int:
    for number, name in enumerate(_MONTH_NAMES, 1):
        if text in (name, name[:3], name[:4]):
            return number
    return int(text)
