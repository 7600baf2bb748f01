"""Single values of a filing, in the spellings that people use."""

import datetime
import math
import operator
import re
from decimal import Decimal
from typing import Any

from ilfkit.plugin_api.options import Option
from ilfkit.tabular.date_text import FIRST_YEAR, LAST_YEAR, filing_dates, in_range
from ilfkit.text import excerpt

_DOLLARS = re.compile(
    r"\$?\s*"
    r"(?P<whole>\d{1,3}(?:[,_]\d{3}){1,6}|\d{1,20})"
    r"(?P<decimals>\.\d{1,2}|\.\d{3,6}(?=\s*[km]))?"  # 1.000 alone may be a European's thousand
    r"\s*(?P<suffix>k|mm?)?",
    re.IGNORECASE | re.ASCII,
)
_MULTIPLES = {"": 1, "k": 10**3, "m": 10**6, "mm": 10**6}
_PERCENT = re.compile(r"([+-]?(?:\d{1,20}\.?\d{0,20}|\.\d{1,20}))\s*%", re.ASCII)


class Unfit(Exception):
    """A value that doesn't fit its key. The arguments are the fault and the remedy."""


def shown(value: Any) -> str:
    """The value as a message shows it."""
    if isinstance(value, dict):
        return "a table"
    if isinstance(value, list):
        return "an array"
    if isinstance(value, bool):
        return str(value).lower()
    if _is_huge(value):
        return "a huge number"
    return f'"{excerpt(value)}"' if isinstance(value, str) else excerpt(value)


def _is_huge(value: Any) -> bool:
    """Python refuses to print a whole number with thousands of digits."""
    return isinstance(value, int) and value.bit_length() > 100


def parse_dollars(text: str) -> float | None:
    match = _DOLLARS.fullmatch(text.strip())
    if not match:
        return None
    parts = match.groupdict(default="")
    amount = Decimal(re.sub("[,_]", "", parts["whole"]) + parts["decimals"])
    return float(amount * _MULTIPLES[parts["suffix"].lower()])


def _parse_percent(text: str) -> float | None:
    match = _PERCENT.fullmatch(text.strip())
    return float(Decimal(match[1]) / 100) if match else None


def to_number(value: Any, option: Option, whole: bool) -> float:
    number = _as_number(value, option, whole)
    if not abs(number) < 1e30:
        raise Unfit(f"{shown(value)} isn't a usable number", "Write a finite number of ordinary size.")
    if whole and number != math.floor(number):
        raise Unfit(f"{shown(value)} isn't a whole number", "Write it without decimals.")
    has_percent_sign = isinstance(value, str)  # a rate can be text in no other way
    if option.unit == "rate" and abs(number) >= 1 and not has_percent_sign:
        remedy = f'Write {number / 100:g} or "{number:g}%". For a rate this large, write "{number * 100:g}%".'
        raise Unfit(f"{shown(value)} is probably a percentage", remedy)
    _check_bounds(value, float(number), option)
    return int(number) if whole else float(number)


def _as_number(value: Any, option: Option, whole: bool) -> float:
    number = value
    if isinstance(value, str):
        if option.unit == "dollars":
            number = parse_dollars(value)
        elif not whole:
            number = _parse_percent(value)
    if isinstance(number, int | float) and not isinstance(number, bool):
        return number
    if option.unit == "dollars" and isinstance(value, str) and "/" in value:
        raise Unfit(f"{shown(value)} isn't an amount", "This key takes one amount. Of a pair, give the first limit.")
    if option.unit == "dollars":
        raise Unfit(f"{shown(value)} isn't an amount", 'Write it like 1_000_000, "1,000,000", "1M" or "250k".')
    raise Unfit(f"{shown(value)} isn't a number", "Write a number with a decimal point, and without quotes.")


def _check_bounds(value: Any, number: float, option: Option) -> None:
    for bound, words, fits in (
        (option.minimum, "at least", operator.ge),
        (option.above, "above", operator.gt),
        (option.maximum, "at most", operator.le),
        (option.below, "below", operator.lt),
    ):
        if bound is not None and not fits(number, float(bound)):
            raise Unfit(f"{shown(value)} is out of range", f"Use a value that is {words} {bound:,}.")


def to_date(value: Any) -> datetime.date:
    date = _quoted_date(value.strip()) if isinstance(value, str) else value
    if not isinstance(date, datetime.date):
        raise Unfit(f"{shown(value)} isn't a date", "Write it as year-month-day: 2021-04-01.")
    if not in_range(date):
        raise Unfit(f"{shown(value)} is out of range", f"Use a year from {FIRST_YEAR} to {LAST_YEAR}.")
    return datetime.date(date.year, date.month, date.day)  # without any time of day


def _quoted_date(text: str) -> datetime.date | None:
    dates = filing_dates(text)
    if len(dates) > 1:
        raise Unfit(f'"{text}" could be day first or month first', "Write it as year-month-day: 2021-04-01.")
    return dates.pop() if dates else None


def to_text(value: Any) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int) or _is_huge(value):
        raise Unfit(f"{shown(value)} isn't text", 'Put it in quotes: "like this".')
    return str(value)


def to_flag(value: Any) -> bool:
    if not isinstance(value, bool):
        raise Unfit(f"{shown(value)} isn't true or false", "Write true or false, without quotes.")
    return value
