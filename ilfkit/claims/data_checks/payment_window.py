"""Whether the payments fill the payment window. Where they don't, some lags seem rarer than they are.

Months at either end are set against the same months of the next year inward. That allows for seasons, for dates given
only to the quarter, and for the slow start and the run-off of a book.
"""

import datetime
from collections.abc import Iterator

import numpy as np

from ilfkit.claims.data_checks.placeholders import REAL_YEARS
from ilfkit.claims.rows import Rows
from ilfkit.claims.years import Calendar, Span, date_of, window_of
from ilfkit.plugin_api.findings import Finding
from ilfkit.plugin_api.values import Flags, Indices
from ilfkit.text import long_date

#: A gap holds at most this share of the payments that are expected in it.
_GAP = 0.1
#: Where only the year of payment is known, a last year that stops early shows only in being thin.
_THIN_YEAR = 0.4
#: In standard deviations. An empty stretch needs 15 expected payments.
_BEYOND_CHANCE = 3.8


def unfilled_window(rows: Rows, calendar: Calendar, window: Span) -> Iterator[Finding]:
    """`rows` are settled payments of the accident window, whenever they were made."""
    payments = PaymentTimes(rows, calendar)
    first_year, last_year = window
    gaps = [payments.late_start(first_year), payments.early_end(last_year)]
    if not any(gaps):
        return
    start = calendar.experience.year_start
    first, last = window_of(window, start)
    text = (
        f"The payment window runs from {long_date(first)} to {long_date(last)}, "
        f"but the claims have {' and '.join(filter(None, gaps))}."
    )
    filled = payments.filled_years()
    if filled is None:
        advice = 'They fill no whole year, so lags can\'t be estimated: set model = "none" under [lag].'
    else:
        first, last = window_of(filled, start)
        advice = (
            "A year that they don't fill distorts the lags. "
            f"For the years that they do, set payments = [{first}, {last}] under [experience]."
        )
    yield Finding("unfilled_payment_window", text, advice=advice)


class PaymentTimes:
    def __init__(self, rows: Rows, calendar: Calendar) -> None:
        if rows.valued is not None:  # a payment is in every later valuation too
            _, firsts = np.unique(np.column_stack([rows.accident, rows.payment, rows.paid]), axis=0, return_index=True)
            rows = rows.only(firsts)
        timing = calendar.timing(rows)
        self.accident_year = timing.accident_year
        #: Of the accident window, if it is declared.
        self.accident_years = calendar.declared_accident_years
        #: Twelve times the fiscal year, plus the months since it began.
        self.month = timing.payment_year * 12
        #: None where only the year of payment is known.
        self.day = rows.payment.astype(np.intp) if calendar.payment_column == "payment_date" else None
        if self.day is not None:
            first_month, first_day = calendar.experience.year_start
            months = (self.day - (first_day - 1)).astype("datetime64[D]").astype("datetime64[M]").astype(np.intp)
            self.month += (months - (first_month - 1)) % 12

    def early_end(self, last_year: int) -> str | None:
        end = (last_year + 1) * 12
        latest_accidents = self.accident_years[1] if self.accident_years else self.accident_year.max()
        has_successor = self.accident_year < latest_accidents
        months_inside = end - 1 - self.month
        gap = self._gap(months_inside, has_successor, _THIN_YEAR if self.day is None else _GAP)
        if gap is None:
            return None
        before = months_inside >= gap
        if self.day is None:
            return f"far fewer payments after {self.month[before].max() // 12} than in that year"
        return f"few or no payments after {_month(date_of(self.day[before].max()))}"

    def late_start(self, first_year: int) -> str | None:
        earliest_accidents = np.quantile(self.accident_year, 0.005, method="lower")  # a stray year shows nothing
        months_inside = self.month - first_year * 12
        gap = self._gap(months_inside, self.accident_year > earliest_accidents, _GAP)
        if gap is None and self._has_no_accident_until_after(first_year):
            gap = int(months_inside.min())
        if gap is None:
            return None
        after = months_inside >= gap
        when = self.month[after].min() // 12 if self.day is None else _month(date_of(self.day[after].min()))
        return f"few or no payments before {when}"

    def filled_years(self) -> Span | None:
        years = [year for year in np.unique(self.month // 12).tolist() if year in REAL_YEARS]
        while years and self.early_end(years[-1]):
            years.pop()
        while years and self.late_start(years[0]):
            years.pop(0)
        return (years[0], years[-1]) if years else None

    def _has_no_accident_until_after(self, year: int) -> bool:
        earliest = self.accident_year.min()
        is_meant = self.accident_years is not None and self.accident_years[0] > year
        return bool(earliest > year and not is_meant and np.sum(self.accident_year == earliest) > _BEYOND_CHANCE**2)

    def _gap(self, months_inside: Indices, comparable: Flags, share: float) -> int | None:
        """How many months at one end of the window are all but empty, if any are.

        `months_inside` counts from that end. A payment is `comparable` if, a year nearer the end, there would be
        accidents to give one like it.
        """
        inside = months_inside >= 0
        if not inside.any():
            return None
        step = 12 if self.day is None else 1
        gaps = np.arange(step, months_inside.max() + 1, step)
        actual = np.searchsorted(np.sort(months_inside[inside]), gaps)
        others = np.sort(months_inside[inside & comparable])
        expected = np.searchsorted(others, gaps + 12) - np.searchsorted(others, np.maximum(gaps, 12))
        is_gap = (actual <= share * expected) & (expected - actual > _BEYOND_CHANCE * np.sqrt(expected + actual))
        if not is_gap.any():
            return None
        return int(gaps[is_gap][np.argmax((share * expected - actual)[is_gap])])


def _month(date: datetime.date) -> str:
    return f"{date:%B %Y}"
