"""A chart's axes: their ranges, their ticks and the ticks' labels."""

import math
from collections.abc import Sequence

import attrs

_MOST_STEPS = 6
_MOST_LOG_STEPS = 8
_LOG_MARGIN = 1.15


@attrs.frozen
class Axis:
    low: float
    high: float
    log: bool
    ticks: Sequence[float]
    #: Where `low` and `high` lie on the page.
    start: float
    end: float

    @property
    def shows_years(self) -> bool:
        return not self.log and self.low > 1900 and self.high < 2200

    def place(self, value: float) -> float:
        """Where the value lies on the page."""
        distance = self._scaled(value) - self._scaled(self.low)
        span = self._scaled(self.high) - self._scaled(self.low)
        return round(self.start + (self.end - self.start) * distance / span, 2)

    def _scaled(self, value: float) -> float:
        return math.log10(value) if self.log else value


def axis_for(values: Sequence[float], start: float, end: float, *, log: bool, snug: bool) -> Axis:
    """A `snug` axis ends near the data, and any other at round numbers."""
    if log:
        low, high, ticks = _log_range(min(values), max(values), snug)
    else:
        low, high, ticks = _linear_range(min(values), max(values), snug)
    inside = [tick for tick in ticks if low <= tick <= high * (1 + 1e-9) or tick == high]
    axis = Axis(low, high, log, inside, start, end)
    return _with_whole_ticks(axis, values) if axis.shows_years else axis


def height_axis(heights: Sequence[float], start: float, end: float) -> Axis:
    """For bars, which stand on zero."""
    values = [0, *heights] if any(heights) else [0, 1]
    return _with_whole_ticks(axis_for(values, start, end, log=False, snug=False), values)


def _with_whole_ticks(axis: Axis, values: Sequence[float]) -> Axis:
    if all(value % 1 == 0 for value in values):  # such as policyholders or years, which don't come in halves
        return attrs.evolve(axis, ticks=[tick for tick in axis.ticks if round(tick, 9) % 1 == 0])
    return axis


def _log_range(low: float, high: float, snug: bool) -> tuple[float, float, list[float]]:
    first_power = math.floor(math.log10(low))
    last_power = max(math.ceil(math.log10(high)), first_power + 1)
    decades = last_power - first_power
    step = math.ceil(decades / _MOST_LOG_STEPS)
    ticks = [10.0**power for power in range(first_power, last_power + 1, step)]
    if decades <= 2:
        ticks = [tick * multiple for tick in ticks for multiple in (1, 2, 5)]
    if snug:
        return low / _LOG_MARGIN, high * _LOG_MARGIN, ticks
    return 10.0**first_power, 10.0**last_power, ticks


def _linear_range(low: float, high: float, snug: bool) -> tuple[float, float, list[float]]:
    is_flat = high - low <= 1e-9 * abs(high)
    if is_flat:
        low -= (abs(low) or 1) / 10
        high += (abs(high) or 1) / 10
    step = _round_step(high - low)
    ticks = [n * step for n in range(math.floor(low / step), math.ceil(high / step) + 1)]
    if snug:
        margin = (high - low) / 30
        return low - margin, high + margin, ticks
    return ticks[0], ticks[-1], ticks


def _round_step(span: float) -> float:
    """The smallest round number that covers the span in few enough steps."""
    power_of_ten = 10.0 ** math.floor(math.log10(span / _MOST_STEPS))
    steps = [power_of_ten * multiple for multiple in (1, 2, 5, 10, 20)]
    return min(step for step in steps if span / step <= _MOST_STEPS)


def tick_label(value: float, is_year: bool = False) -> str:
    if not is_year:
        for size, suffix in ((1e9, "B"), (1e6, "M"), (1e3, "k")):
            if abs(value) >= size:
                return f"{value / size:.5g}{suffix}"
    if 0 < abs(value) < 1e-3:
        return f"{value:.0e}".replace("-0", "-")
    return f"{value:.6g}"
