"""Prints a value as Excel would under a number format, so that every document shows the same digits."""

import datetime
import re

from ilfkit.plugin_api.numerics import rounded
from ilfkit.plugin_api.pairs import Pair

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

    match = _NUMBER_FORMAT.fullmatch(number_format)
    if not match:
        raise ValueError(f'"{number_format}" isn\'t a number format like "#,##0", "0.00", "+0.0%" or "General"')
    asked = match.groupdict(default="")
    decimals = len(asked["decimals"])
    if asked["exponent"]:
        return f"{value:.{decimals}E}"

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
