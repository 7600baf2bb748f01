"""Single values of a filing, in the spellings that people use."""

import datetime
import math
import re
from decimal import Decimal
from typing import Any

from ilfkit.plugin_api.options import Option
from ilfkit.tabular.text import excerpt

_DOLLARS = re.compile(
    r"\$?\s*(\d{1,3}(?:[,_]\d{3}){1,6}|\d{1,20})(\.\d{1,2}|\.\d{3,6}(?=\s*[km]))?\s*(k|mm?)?", re.I | re.A
)
_PERCENT = re.compile(r"([+-]?(?:\d{1,20}\.?\d{0,20}|\.\d{1,20}))\s*%", re.A)


class Unfit(Exception):
    """A value that doesn't fit its key. The arguments are the fault and the remedy."""


def shown(value: Any) -> str:
    if isinstance(value, dict | list):
        return "a table" if isinstance(value, dict) else "an array"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int) and value.bit_length() > 100:
        return "a huge number"
    return f'"{excerpt(value)}"' if isinstance(value, str) else excerpt(value)


def parse_dollars(text: str) -> float | None:
    if not (match := _DOLLARS.fullmatch(text.strip())):
        return None
    amount = Decimal(re.sub("[,_]", "", match[1]) + (match[2] or ""))
    return float(amount * {"": 1, "k": 10**3, "m": 10**6}[(match[3] or "")[:1].lower()])


def to_number(value: Any, option: Option, whole: bool) -> float:
    number = value
    percent = _PERCENT.fullmatch(value.strip()) if isinstance(value, str) and not whole else None
    if percent and option.unit != "dollars":
        number = float(Decimal(percent[1]) / 100)
    elif isinstance(value, str) and option.unit == "dollars":
        number = parse_dollars(value)
    if isinstance(number, bool) or not isinstance(number, int | float):
        if option.unit == "dollars":
            raise Unfit(f"{shown(value)} isn't an amount", 'Write it like 1_000_000, "1,000,000", "1M" or "250k".')
        raise Unfit(f"{shown(value)} isn't a number", "Write a number with a decimal point, and without quotes.")
    if not abs(number) < 1e30:
        raise Unfit(f"{shown(value)} isn't a usable number", "Write a finite number of ordinary size.")
    if whole and number != math.floor(number):
        raise Unfit(f"{shown(value)} isn't a whole number", "Write it without decimals.")
    if option.unit == "rate" and abs(number) >= 1 and not percent:
        remedy = f'Write {number / 100:g} or "{number:g}%". For a rate this large, write "{number * 100:g}%".'
        raise Unfit(f"{shown(value)} is probably a percentage", remedy)
    for bound, words, fits in (
        (option.minimum, "at least", float.__ge__),
        (option.above, "above", float.__gt__),
        (option.maximum, "at most", float.__le__),
        (option.below, "below", float.__lt__),
    ):
        if bound is not None and not fits(float(number), float(bound)):
            raise Unfit(f"{shown(value)} is out of range", f"Use a value that is {words} {bound:,}.")
    return int(number) if whole else float(number)


def to_date(value: Any) -> datetime.date:
    date = _quoted_date(value.strip()) if isinstance(value, str) else value
    if not isinstance(date, datetime.date):
        raise Unfit(f"{shown(value)} isn't a date", "Write it as year-month-day: 2021-04-01.")
    if not 1900 <= date.year <= 2200:
        raise Unfit(f"{shown(value)} is out of range", "Use a year from 1900 to 2200.")
    return datetime.date(date.year, date.month, date.day)


def _quoted_date(text: str) -> datetime.date | None:
    dates = set()
    for form in ("%Y-%m-%d", "%Y/%m/%d", "%Y%m%d", "%m/%d/%Y", "%d/%m/%Y", "%B %d, %Y", "%d %B %Y", "%d%b%Y"):
        try:
            dates.add(datetime.datetime.strptime(text, form).date())
        except ValueError:
            continue
    if len(dates) > 1:
        raise Unfit(f'"{text}" could be day first or month first', "Write it as year-month-day: 2021-04-01.")
    return dates.pop() if dates else None


def to_text(value: Any) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int) or shown(value) == "a huge number":
        raise Unfit(f"{shown(value)} isn't text", 'Put it in quotes: "like this".')
    return str(value)


def to_flag(value: Any) -> bool:
    if not isinstance(value, bool):
        raise Unfit(f"{shown(value)} isn't true or false", "Write true or false, without quotes.")
    return value
