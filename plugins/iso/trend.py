"""Trend at a selected rate, and the fits that support it."""

import datetime
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any, ClassVar

import attrs
import numpy as np

from ilfkit import Array, Exhibit, Option, OptionError, Usage, ability, in_years, months_after

from .trend_exhibit import trend_exhibits

#: How many of the latest quarters each supporting fit uses.
_SPANS = (24, 12)


@attrs.frozen(eq=False)
class TrendFit:
    annual_change: float
    r_squared: float
    costs: Array


@attrs.frozen
class CostSeries:
    name: Annotated[str, Option("The series' name")]
    costs: Annotated[tuple[Annotated[float, Option(minimum=0.01)], ...], Option("Average claim cost, by quarter")]
    latest_claims: Annotated[int | None, Option("Claims behind the latest point", minimum=0)] = None

    def fit(self, span: int) -> TrendFit:
        """A least-squares line through the logarithms of the latest costs."""
        log_costs = np.log(self.costs[-span:])
        years = np.arange(span) / 4
        slope, intercept = np.polyfit(years, log_costs, 1)
        line = intercept + slope * years
        if log_costs.min() == log_costs.max():
            r_squared = 1.0
        else:
            r_squared = float(1 - np.var(log_costs - line) / np.var(log_costs))
        return TrendFit(annual_change=float(np.expm1(slope)), r_squared=r_squared, costs=np.exp(line))


@attrs.frozen
class Exponential:
    """Claims grow at one annual rate, from the middle of their accident year."""

    name: ClassVar[str] = "exponential"
    explanation: ClassVar[Path] = Path(__file__).with_name("wording") / "trend.md"

    rate: Annotated[float, Option("The annual rate", above=-0.5, maximum=2, unit="rate")]
    to: Annotated[datetime.date | None, Option("The date to trend to", replaces=("assumed_effective",))] = None
    assumed_effective: Annotated[datetime.date | None, Option("Or trend to a year after this", replaces=("to",))] = None
    series: Annotated[tuple[CostSeries, ...], Option("Claim costs that support the rate")] = ()
    first_quarter: Annotated[datetime.date | None, Option("When the series' first quarter ends")] = None
    basis: Annotated[str | None, Option("What the series measure")] = None

    def __attrs_post_init__(self) -> None:
        if self.rate and not (self.to or self.assumed_effective):
            raise OptionError("to", "is missing", "Add the date to trend to, or assumed_effective.")
        if self.series and not self.first_quarter:
            raise OptionError("first_quarter", "is missing", "Add the date on which the series' first quarter ends.")
        lengths = {len(series.costs) for series in self.series}
        if len(lengths) > 1 or any(not 4 <= length <= 400 for length in lengths):
            raise OptionError("series", "the series don't match", "Give each the same quarters, from 4 to 400 of them.")

    def factor(self, accident: datetime.date | None) -> float:
        if not self.rate or not self.trended_to:
            return 1.0
        if accident is None:
            remedy = 'Give the claims an accident_date or accident_year column, or set model = "none".'
            raise OptionError("rate", "trend needs the claims' accident dates", remedy)
        years = in_years(self.trended_to) - in_years(accident)
        return float((1 + self.rate) ** years)

    @property
    def trended_to(self) -> datetime.date | None:
        if self.to:
            return self.to
        if self.assumed_effective:
            return months_after(self.assumed_effective, 12)
        return None

    @ability
    def annual_rates(self) -> dict[datetime.date, float]:
        return {datetime.date.min: self.rate}

    @property
    def spans(self) -> list[int]:
        """The quarters in each supporting fit, from the longest. A short series cuts them short."""
        if not self.series:
            return []
        quarters = len(self.series[0].costs)
        spans = {min(span, quarters) for span in _SPANS}
        return sorted(spans, reverse=True)

    def facts(self, usage: Usage) -> dict[str, Any]:
        fits = []
        for span in self.spans:
            for series in self.series:
                fit = series.fit(span)
                figures = {
                    "series": series.name,
                    "points": span,
                    "annual_change": fit.annual_change,
                    "r_squared": fit.r_squared,
                }
                fits.append(figures)
        return {"to": self.trended_to, "fits": fits}

    @classmethod
    def exhibits(cls, usages: Sequence[Usage]) -> list[Exhibit]:
        return trend_exhibits(usages)
