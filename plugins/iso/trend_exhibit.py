"""The exhibit of the claim costs that support the trend."""

import datetime
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ilfkit import Cell, Chart, Exhibit, Grid, Series, Usage, in_years, months_after, option_grids

if TYPE_CHECKING:
    from .trend import CostSeries, Exponential


def trend_exhibits(usages: Sequence[Usage]) -> list[Exhibit]:
    model: Exponential = usages[0].model
    if not model.series or not model.first_quarter:
        return []
    quarter_count = len(model.series[0].costs)
    quarters = [months_after(model.first_quarter, 3 * n) for n in range(quarter_count)]
    parts: list[Grid | Chart] = [
        _costs_grid(model, quarters),
        _fits_grid(model),
        *option_grids(usages, {"rate": "+0.0%"}),
        _logarithms_grid(model, quarter_count),
    ]
    parts += [_chart(series, model.spans, quarters) for series in model.series]
    notes = [f"Basis: {model.basis}."] if model.basis else []
    return [Exhibit("Severity trend", parts, notes=notes)]


def _names(model: "Exponential") -> list[str]:
    return [series.name for series in model.series]


def _costs_grid(model: "Exponential", quarters: Sequence[datetime.date]) -> Grid:
    rows = []
    for n, quarter in enumerate(quarters):
        row = [Cell(quarter)]
        for k, series in enumerate(model.series):
            row.append(Cell(series.costs[n], "#,##0.00", name=f"cost{k}"))
        rows.append(row)
    return Grid(["Period ending", *_names(model)], rows, title="Average claim cost")


def _fits_grid(model: "Exponential") -> Grid:
    rows = []
    if any(series.latest_claims for series in model.series):
        claims = [Cell(series.latest_claims, "#,##0") for series in model.series]
        rows.append([Cell("Claims in the latest point"), *claims])
    for span in model.spans:
        changes = [Cell(f"Annual change, {span} points")]
        r_squares = [Cell(f"R-squared, {span} points")]
        for k, series in enumerate(model.series):
            fit = series.fit(span)
            points = f"{{log{k}[-{span}:]}},{{years[-{span}:]}}"
            changes.append(Cell(fit.annual_change, "+0.0%", formula=f"EXP(SLOPE({points}))-1"))
            r_squares.append(Cell(fit.r_squared, "0.0000", formula=f"RSQ({points})"))
        rows += [changes, r_squares]
    return Grid(["Fit", *_names(model)], rows, title="Exponential fits")


def _logarithms_grid(model: "Exponential", quarter_count: int) -> Grid:
    rows = []
    for n in range(quarter_count):
        row = [Cell(n / 4, "0.00", name="years", formula=f"{n}/4")]
        for k, series in enumerate(model.series):
            log_cost = float(np.log(series.costs[n]))
            row.append(Cell(log_cost, "0.0000", name=f"log{k}", formula=f"LN({{cost{k}[{n}]}})"))
        rows.append(row)
    return Grid(["Years", *_names(model)], rows, title="Logarithms", workbook_only=True)


def _chart(series: "CostSeries", spans: Sequence[int], quarters: Sequence[datetime.date]) -> Chart:
    years = [in_years(quarter) for quarter in quarters]
    lines = [Series("Actual", years, series.costs, "points")]
    for span in spans:
        fitted_costs = series.fit(span).costs.tolist()
        is_longest = span == spans[0]
        lines.append(Series(f"{span}-point fit", years[-span:], fitted_costs, "line" if is_longest else "dashed"))
    return Chart(title=series.name, series=lines, x_label="Year", y_label="Average cost")
