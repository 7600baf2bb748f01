"""Prints a value as Excel would under a number format, so that every document shows the same digits."""

import datetime
import functools
import re

from ilfkit.plugin_api.cover import Pair
from ilfkit.plugin_api.numerics import rounded

_NUMBER_FORMAT = re.compile(
    r"(?P<plus>\+)?"
    r"(?P<dollar>\$)?"
    r"(?P<commas>#,##)?"
    r"0(?:\.(?P<decimals>0+))?"
    r"(?:(?P<percent>%)|(?P<exponent>E\+00))?"
)


def formatted(value: float | Pair | str | datetime.date | None, number_format: str = "General") -> str:
    if value is None:
        return ""
    if isinstance(value, str | datetime.date):
        return str(value)
    if isinstance(value, Pair):
        return "/".join(formatted(amount, number_format) for amount in value)
    if number_format == "General":
        return f"{value:.10g}"
    return _in_format(value, number_format)


@functools.lru_cache(maxsize=20_000, typed=True)  # each format of each filing asks for the same figures
def _in_format(value: float, number_format: str) -> str:
    match = _NUMBER_FORMAT.fullmatch(number_format)
    if not match:
        raise ValueError(f'"{number_format}" isn\'t a number format like "#,##0", "0.00", "+0.0%" or "General"')
    asked = match.groupdict(default="")
    decimals = len(asked["decimals"])
    if asked["exponent"]:
        return f"{value or 0:.{decimals}E}"  # -0.0 and 0.0 are one to the cache

    number = rounded(value * 100 if asked["percent"] else value, decimals)
    comma = "," if asked["commas"] else ""
    digits = f"{abs(number):{comma}.{decimals}f}"
    sign = ""
    if number < 0:
        sign = "-"
    elif number > 0:
        sign = asked["plus"]
    return sign + asked["dollar"] + digits + asked["percent"]


def decimals_format(decimals: int) -> str:
    """The number format with commas and this many decimals."""
    if not decimals:
        return "#,##0"
    return "#,##0." + "0" * decimals
