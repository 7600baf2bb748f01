"""Trend at a selected rate, and the fits that support it."""

import calendar
import datetime
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any, ClassVar

import attrs
import numpy as np

from ilfkit import Array, Cell, Chart, Exhibit, Grid, Option, OptionError, Series, Usage, option_grids

_SPANS = (24, 12)


@attrs.frozen
class CostSeries:
    name: Annotated[str, Option("The series' name")]
    costs: Annotated[tuple[Annotated[float, Option(minimum=0.01)], ...], Option("Average claim cost, by quarter")]
    latest_claims: Annotated[int | None, Option("Claims behind the latest point", minimum=0)] = None

    def fit(self, points: int) -> tuple[float, float, Array]:
        """Annual change, R-squared and fitted costs of a line through the logarithms of the last points."""
        logs, years = np.log(self.costs[-points:]), np.arange(points) / 4
        slope, intercept = np.polyfit(years, logs, 1)
        line = intercept + slope * years
        r_squared = 1 - np.var(logs - line) / np.var(logs) if np.ptp(logs) else 1
        return float(np.expm1(slope)), float(r_squared), np.exp(line)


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

    @property
    def end(self) -> datetime.date | None:
        start = self.assumed_effective
        return self.to or (start and _months_after(start, 12))

    @property
    def spans(self) -> list[int]:
        return sorted({min(span, len(series.costs)) for span in _SPANS for series in self.series}, reverse=True)

    def factor(self, accident: datetime.date | None) -> float:
        if not self.rate or not self.end:
            return 1.0
        if accident is None:
            remedy = 'Give the claims an accident_date or accident_year column, or set model = "none".'
            raise OptionError("rate", "trend needs the claims' accident dates", remedy)
        return float((1 + self.rate) ** (_in_years(self.end) - _in_years(accident)))

    def facts(self, usage: Usage) -> dict[str, Any]:
        fits = [
            {
                "series": series.name,
                "points": span,
                "annual_change": series.fit(span)[0],
                "r_squared": series.fit(span)[1],
            }
            for span in self.spans
            for series in self.series
        ]
        return {"to": self.end, "fits": fits}

    @classmethod
    def exhibits(cls, usages: Sequence[Usage]) -> list[Exhibit]:
        model: Exponential = usages[0].model
        if not model.series or not model.first_quarter:
            return []
        first, everyone = model.first_quarter, list(enumerate(model.series))
        quarters = [_months_after(first, 3 * n) for n in range(len(model.series[0].costs))]
        names = [series.name for series in model.series]
        costs = [
            [Cell(quarter), *(Cell(series.costs[n], "#,##0.00", name=f"cost{k}") for k, series in everyone)]
            for n, quarter in enumerate(quarters)
        ]
        logs = [
            [
                Cell(n / 4, "0.00", name="years", formula=f"{n}/4"),
                *(
                    Cell(float(np.log(series.costs[n])), "0.0000", name=f"log{k}", formula=f"LN({{cost{k}[{n}]}})")
                    for k, series in everyone
                ),
            ]
            for n in range(len(quarters))
        ]
        fits: list[list[Cell | str]] = []
        if any(series.latest_claims for series in model.series):
            fits.append(
                ["Claims in the latest point", *(Cell(series.latest_claims, "#,##0") for series in model.series)]
            )
        for span in model.spans:
            line = [(series.fit(span), f"{{log{k}[-{span}:]}},{{years[-{span}:]}}") for k, series in everyone]
            changes = [Cell(fit[0], "+0.0%", formula=f"EXP(SLOPE({pair}))-1") for fit, pair in line]
            squares = [Cell(fit[1], "0.0000", formula=f"RSQ({pair})") for fit, pair in line]
            fits += [[f"Annual change, {span} points", *changes], [f"R-squared, {span} points", *squares]]
        parts: list[Grid | Chart] = [
            Grid(["Period ending", *names], costs, title="Average claim cost"),
            Grid(["Fit", *names], fits, title="Exponential fits"),
            *option_grids(usages, {"rate": "+0.0%"}),
            Grid(["Years", *names], logs, title="Logarithms", workbook_only=True),
        ]
        years = [_in_years(quarter) for quarter in quarters]
        for series in model.series:
            lines = [
                Series(f"{span}-point fit", years[-span:], series.fit(span)[2].tolist(), "dashed" if n else "line")
                for n, span in enumerate(model.spans)
            ]
            actual = Series("Actual", years, series.costs, "points")
            parts.append(Chart(title=series.name, series=[actual, *lines], x_label="Year", y_label="Average cost"))
        return [Exhibit("Severity trend", parts, notes=[f"Basis: {model.basis}."] if model.basis else [])]


def _in_years(date: datetime.date) -> float:
    """By months, so that 1 January to 1 April is a quarter of a year, as an actuary counts it."""
    return date.year + (date.month - 1 + (date.day - 1) / calendar.monthrange(date.year, date.month)[1]) / 12


def _months_after(date: datetime.date, months: int) -> datetime.date:
    year, month = divmod(date.year * 12 + date.month - 1 + months, 12)
    last = calendar.monthrange(year, month + 1)[1]
    at_end = date.day == calendar.monthrange(date.year, date.month)[1]
    return datetime.date(year, month + 1, last if at_end else min(date.day, last))
