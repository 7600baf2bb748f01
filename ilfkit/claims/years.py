"""Fiscal years, lags and the experience windows."""

import datetime
import functools

import attrs
import numpy as np

from ilfkit.claims.account import Reason, Reasons, mark
from ilfkit.claims.rows import Rows
from ilfkit.filing.sections import Experience
from ilfkit.plugin_api.numerics import Array
from ilfkit.plugin_api.values import Flags, Indices
from ilfkit.tabular import caps
from ilfkit.tabular.dates import FIRST_YEAR, LAST_YEAR, day_number

Span = tuple[int, int]
Window = tuple[datetime.date, datetime.date]

_FIRST_DAY = day_number(datetime.date(FIRST_YEAR, 1, 1))


def first_day(year: int, start: tuple[int, int]) -> datetime.date:
    """A fiscal year is named by the calendar year in which it ends."""
    return datetime.date(year - (start != (1, 1)), *start)


def middle(year: int, start: tuple[int, int]) -> datetime.date:
    first = first_day(year, start)
    years, month = divmod(first.month + 5, 12)
    month_end = datetime.date(first.year + years + (month == 11), (month + 1) % 12 + 1, 1) - datetime.timedelta(days=1)
    return month_end.replace(day=min(first.day, month_end.day))


def fiscal_years(window: Window, start: tuple[int, int]) -> Span:
    first, last = (day.year + (start != (1, 1) and (day.month, day.day) >= start) for day in window)
    return first, last


@functools.cache
def _year_of_day(start: tuple[int, int]) -> Indices:
    years = np.arange(FIRST_YEAR - 1, LAST_YEAR + 3)
    firsts = np.array([day_number(first_day(year, start)) for year in years.tolist()])
    return np.repeat(years[:-1], np.diff(firsts))[_FIRST_DAY - firsts[0] :]


@attrs.define
class Calendar:
    experience: Experience
    #: The columns that give each time.
    accident: str | None
    payment: str | None
    _seen: dict[str, Span] = attrs.Factory(dict)

    @property
    def _has_payment_years(self) -> bool:
        return bool(self.payment and (self.accident or self.payment != "lag"))

    def early(self, rows: Rows) -> Flags:
        if not self.accident or self.payment in (None, "lag"):
            return np.zeros(len(rows.paid), bool)
        if (self.accident, self.payment) == ("accident_date", "payment_date"):
            return (rows.payment < rows.accident) & (rows.paid > 0)
        early = self._years(rows.payment, self.payment) < self._years(rows.accident, self.accident)
        return early & (rows.paid > 0)

    def place(self, rows: Rows, reason: Reasons) -> tuple[Indices, Indices, Indices]:
        """Accident years, payment years and lags, 0 where unknown. Rows outside a window get that as their reason."""
        accidents, payments, start = self.experience.accidents, self.experience.payments, self.experience.year_start
        year = self._years(rows.accident, self.accident)
        paid = self._years(rows.payment, self.payment)
        if self.payment == "lag":
            lag, paid = paid, year + paid - 1
        else:
            lag = paid - year + 1 if self.accident and self.payment else np.zeros_like(year)
        if accidents and self.accident:
            exact = self.accident == "accident_date"
            first, last = map(day_number, accidents) if exact else fiscal_years(accidents, start)
            mark(reason, (rows.accident < first) | (rows.accident > last), Reason.ACCIDENT_WINDOW)
        if payments and self._has_payment_years:
            first, last = fiscal_years(payments, start)
            mark(reason, (paid < first) | (paid > last), Reason.PAYMENT_WINDOW)
        mark(reason, lag > caps.LAG, Reason.LATE)
        return year, paid, lag

    def note(self, year: Indices, paid: Indices, used: Flags) -> None:
        """Widens the windows that the filing leaves to the data."""
        for key, years in (("accidents", year), ("payments", paid)):
            if not getattr(self.experience, key) and used.any():
                first, last = int(years[used].min()), int(years[used].max())
                known = self._seen.get(key, (first, last))
                self._seen[key] = min(first, known[0]), max(last, known[1])

    def windows(self) -> tuple[Span | None, Span | None, list[str]]:
        """The accident years, the payment years, and warnings about them."""
        spans, warnings, start = [], [], self.experience.year_start
        for key, dated in (("accidents", bool(self.accident)), ("payments", self._has_payment_years)):
            declared = getattr(self.experience, key)
            span = None if not dated else fiscal_years(declared, start) if declared else self._seen.get(key)
            if declared and not dated:
                warnings.append(f"The claims don't date their {key}, so experience.{key} leaves none of them out.")
            elif span and not declared:
                last = first_day(span[1] + 1, start) - datetime.timedelta(days=1)
                warnings.append(
                    f"experience.{key} isn't declared, so it is taken from the claims: {first_day(span[0], start)} to "
                    f"{last}. Declare it, since a year that the data cover only in part distorts the lags."
                )
            spans.append(span)
        return spans[0], spans[1], warnings

    def _years(self, times: Array, column: str | None) -> Indices:
        if column is None:
            return np.zeros(len(times), np.intp)
        known = np.isfinite(times)
        whole = (times if known.all() else np.where(known, times, 0)).astype(np.intp)
        return _year_of_day(self.experience.year_start).take(whole - _FIRST_DAY) if column.endswith("date") else whole
