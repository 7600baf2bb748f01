"""Fiscal years, lags and the experience windows."""

import calendar
import datetime
import functools
from collections.abc import Iterator

import attrs
import numpy as np

from ilfkit.claims.reasons import Reason, Reasons, mark
from ilfkit.claims.rows import Rows
from ilfkit.config.sections import Experience
from ilfkit.plugin_api.findings import Finding
from ilfkit.plugin_api.numerics import Array
from ilfkit.plugin_api.values import Flags, Indices
from ilfkit.tabular.date_text import FIRST_YEAR, LAST_YEAR
from ilfkit.tabular.dates import FIRST_DATE, day_number

Span = tuple[int, int]
Window = tuple[datetime.date, datetime.date]

#: How many values a fiscal year can take: from 0, for unknown, to the one that holds the last date.
YEARS = LAST_YEAR + 2

_FIRST_DAY = day_number(FIRST_DATE)
_JANUARY_FIRST = (1, 1)
_SETS_THE_YEARS = "it sets the day on which each accident year starts"


def first_day(year: int, start: tuple[int, int]) -> datetime.date:
    """A fiscal year is named by the calendar year in which it ends. It starts on the month and day of `start`."""
    if start == _JANUARY_FIRST:
        return datetime.date(year, *start)
    return datetime.date(year - 1, *start)


def middle(year: int, start: tuple[int, int]) -> datetime.date:
    """Six months into the fiscal year."""
    first = first_day(year, start)
    calendar_year = first.year
    month = first.month + 6
    if month > 12:
        calendar_year += 1
        month -= 12
    _, days_in_month = calendar.monthrange(calendar_year, month)
    return datetime.date(calendar_year, month, min(first.day, days_in_month))


def date_of(day: float) -> datetime.date:
    return FIRST_DATE + datetime.timedelta(days=int(day) - _FIRST_DAY)


def window_of(years: Span, start: tuple[int, int]) -> Window:
    first_year, last_year = years
    return first_day(first_year, start), first_day(last_year + 1, start) - datetime.timedelta(days=1)


def fiscal_years(window: Window, start: tuple[int, int]) -> Span:
    first, last = window
    return fiscal_year(first, start), fiscal_year(last, start)


def fiscal_year(date: datetime.date, start: tuple[int, int]) -> int:
    if start != _JANUARY_FIRST and (date.month, date.day) >= start:
        return date.year + 1
    return date.year


@functools.cache
def _year_of_day(start: tuple[int, int]) -> Indices:
    """The fiscal year of every day from the first that is accepted."""
    years = np.arange(FIRST_YEAR - 1, LAST_YEAR + 3)
    first_days = np.array([day_number(first_day(year, start)) for year in years.tolist()])
    year_of_day = np.repeat(years[:-1], np.diff(first_days))
    return year_of_day[_FIRST_DAY - first_days[0] :]


def years_of_days(days: Indices, start: tuple[int, int]) -> Indices:
    return _year_of_day(start).take(days - _FIRST_DAY)


@attrs.frozen(eq=False)
class Timing:
    """Each is 0 where the claims don't give it."""

    accident_year: Indices
    payment_year: Indices
    lag: Indices


@attrs.define
class Calendar:
    experience: Experience
    accident_column: str | None = None
    payment_column: str | None = None
    #: False where open claims are developed. No payment then needs a date, and there is no payment window.
    has_lags: bool = True
    #: The years of the "accidents" and "payments" used so far.
    _seen: dict[str, Span] = attrs.Factory(dict)

    @property
    def declared_accident_years(self) -> Span | None:
        accidents = self.experience.accidents
        return fiscal_years(accidents, self.experience.year_start) if accidents else None

    @property
    def _has_payment_years(self) -> bool:
        if not self.has_lags:
            return False
        if self.payment_column == "lag":
            return self.accident_column is not None
        return self.payment_column is not None

    def paid_before_accident(self, rows: Rows) -> Flags:
        if not self.has_lags or not self.accident_column or self.payment_column in (None, "lag"):
            return np.zeros(len(rows.paid), bool)
        if self.accident_column == "accident_date" and self.payment_column == "payment_date":
            early = rows.payment < rows.accident
        else:
            early = self._years(rows.payment, self.payment_column) < self._years(rows.accident, self.accident_column)
        return early & (rows.paid > 0)

    def timing(self, rows: Rows) -> Timing:
        accident_year = self._years(rows.accident, self.accident_column)
        unknown = np.zeros_like(accident_year)
        if not self.has_lags or not self.payment_column:
            return Timing(accident_year, unknown, unknown)
        payment_year = self.years_of_payments(rows.payment, accident_year)
        if not self.accident_column and self.payment_column != "lag":
            return Timing(accident_year, payment_year, unknown)
        return Timing(accident_year, payment_year, payment_year - accident_year + 1)

    def years_of_payments(self, payments: Array, accident_year: Indices) -> Indices:
        """It has no meaning where a payment's time is unknown."""
        if self.payment_column == "lag":
            return accident_year + _whole(payments) - 1
        return self._years(payments, self.payment_column)

    def outside_accident_window(self, rows: Rows) -> Flags:
        accidents = self.experience.accidents
        if not accidents or not self.accident_column:
            return np.zeros(len(rows.paid), bool)
        if self.accident_column == "accident_date":
            first, last = map(day_number, accidents)
        else:
            first, last = fiscal_years(accidents, self.experience.year_start)
        return (rows.accident < first) | (rows.accident > last)

    def mark_outside_windows(self, rows: Rows, timing: Timing, reason: Reasons) -> None:
        mark(reason, self.outside_accident_window(rows), Reason.ACCIDENT_WINDOW)
        payments = self.experience.payments
        if payments and self._has_payment_years:
            first, last = fiscal_years(payments, self.experience.year_start)
            mark(reason, (timing.payment_year < first) | (timing.payment_year > last), Reason.PAYMENT_WINDOW)

    def widen_windows(self, timing: Timing, used: Flags) -> None:
        """Widens the windows that the filing leaves to the data."""
        if not used.any():
            return
        if self.accident_column and not self.experience.accidents:
            self._widen("accidents", timing.accident_year[used])
        if self._has_payment_years and not self.experience.payments:
            self._widen("payments", timing.payment_year[used])

    def _widen(self, key: str, years: Indices) -> None:
        ends = [int(years.min()), int(years.max()), *self._seen.get(key, ())]
        self._seen[key] = (min(ends), max(ends))

    @property
    def accident_years(self) -> Span | None:
        """As declared, or else as seen. None if the claims don't date their accidents."""
        return self._window("accidents", self.experience.accidents) if self.accident_column else None

    @property
    def payment_years(self) -> Span | None:
        return self._window("payments", self.experience.payments) if self._has_payment_years else None

    def _window(self, key: str, declared: Window | None) -> Span | None:
        return fiscal_years(declared, self.experience.year_start) if declared else self._seen.get(key)

    def findings(self) -> Iterator[Finding]:
        yield from self._of_window("accident", self.experience.accidents, self.accident_years)
        if self.has_lags:
            yield from self._of_window("payment", self.experience.payments, self.payment_years)

    def _of_window(self, event: str, declared: Window | None, years: Span | None) -> Iterator[Finding]:
        if declared and not years:
            yield Finding(
                "window_without_dates",
                f"The claims don't date their {event}s, so the {event} window leaves none of them out.",
                advice=f"For experience.{event}s to apply, give the claims a column of {event} dates or years.",
            )
        if years and not declared:
            first, last = window_of(years, self.experience.year_start)
            why = "a year that the data cover only in part distorts the lags" if self.has_lags else _SETS_THE_YEARS
            yield Finding(
                "undeclared_window",
                f"experience.{event}s isn't declared, so it is taken from the claims: {first} to {last}.",
                advice=f"Declare it, since {why}.",
                gravity="notable",
                disclosed=False,
            )

    def _years(self, times: Array, column: str | None) -> Indices:
        if column is None:
            return np.zeros(len(times), np.intp)
        if column.endswith("date"):
            return years_of_days(_whole(times), self.experience.year_start)
        return _whole(times)


def _whole(times: Array) -> Indices:
    """0 where the time is unknown."""
    return np.where(np.isfinite(times), times, 0).astype(np.intp)
