"""Prints a value as Excel would under a number format, so that every document shows the same digits."""

import datetime
import re

from ilfkit.plugin_api.numerics import rounded

_FORMAT = re.compile(r"(?P<sign>\+)?(?P<dollar>\$)?(?P<grouped>#,##)?0(?:\.(?P<decimals>0+))?(?P<kind>%|E\+00)?")


def formatted(value: float | str | datetime.date | None, excel_format: str = "General") -> str:
    if value is None or isinstance(value, str | datetime.date):
        return "" if value is None else str(value)
    if excel_format == "General":
        return f"{value:.10g}"
    if not (match := _FORMAT.fullmatch(excel_format)):
        raise ValueError(f'"{excel_format}" isn\'t a number format like "#,##0", "0.00", "+0.0%" or "General"')
    places = len(match["decimals"] or "")
    if match["kind"] == "E+00":
        return f"{value:.{places}E}"
    number = rounded(value * 100 if match["kind"] else value, places)
    sign = "-" if number < 0 else "+" if number > 0 and match["sign"] else ""
    return (
        f"{sign}{match['dollar'] or ''}{abs(number):{',' if match['grouped'] else ''}.{places}f}{match['kind'] or ''}"
    )


def fixed(decimals: int) -> str:
    return "#,##0" + "." * bool(decimals) + "0" * decimals
