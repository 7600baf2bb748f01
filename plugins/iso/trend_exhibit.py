"""The exhibit of the claim costs that support the trend."""

import datetime
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ilfkit import Cell, Chart, Exhibit, Grid, Series, Usage, in_years, months_after, option_grids

if TYPE_CHECKING:
    from .trend import CostSeries, Exponential


class _Support(NamedTuple):
    """The series that some tables share."""

    model: "Exponential"
    quarters: list[datetime.date]
    #: It keeps the names of these cells apart from those of other tables' series.
    tag: str
    #: The tables' names, as they start a title. Empty if all tables share the series.
    whose: str

    @property
    def names(self) -> list[str]:
        return [series.name for series in self.model.series]


def trend_exhibits(usages: Sequence[Usage]) -> list[Exhibit]:
    supports = _supports(usages)
    if not supports:
        return []
    parts: list[Grid | Chart] = []
    for support in supports:
        parts += [_costs_grid(support), _fits_grid(support)]
    parts += option_grids(usages, {"rate": "+0.0%"})
    for support in supports:
        parts.append(_logarithms_grid(support))
        parts += [_chart(series, support) for series in support.model.series]
    notes = [f"{support.whose}Basis: {support.model.basis}." for support in supports if support.model.basis]
    return [Exhibit("Severity trend", parts, notes=notes)]


def _supports(usages: Sequence[Usage]) -> list[_Support]:
    sharing: dict[object, list[Usage]] = {}
    for usage in usages:
        if usage.model.series:
            sharing.setdefault((usage.model.series, usage.model.first_quarter, usage.model.basis), []).append(usage)
    supports = []
    for n, tables in enumerate(sharing.values()):
        model = tables[0].model
        quarters = [months_after(model.first_quarter, 3 * step) for step in range(len(model.series[0].costs))]
        whose = "" if len(tables) == len(usages) else "; ".join(usage.name for usage in tables) + ". "
        supports.append(_Support(model, quarters, tag=f"_{n}" if n else "", whose=whose))
    return supports


def _costs_grid(support: _Support) -> Grid:
    rows = []
    for n, quarter in enumerate(support.quarters):
        row = [Cell(quarter)]
        for k, series in enumerate(support.model.series):
            row.append(Cell(series.costs[n], "#,##0.00", name=f"cost{k}{support.tag}"))
        rows.append(row)
    return Grid(["Period ending", *support.names], rows, title=f"{support.whose}Average claim cost")


def _fits_grid(support: _Support) -> Grid:
    model = support.model
    rows = []
    if any(series.latest_claims for series in model.series):
        claims = [Cell(series.latest_claims, "#,##0") for series in model.series]
        rows.append([Cell("Claims in the latest point"), *claims])
    for span in model.spans:
        changes = [Cell(f"Annual change, {span} points")]
        r_squares = [Cell(f"R-squared, {span} points")]
        for k, series in enumerate(model.series):
            fit = series.fit(span)
            points = f"{{log{k}{support.tag}[-{span}:]}},{{years{support.tag}[-{span}:]}}"
            changes.append(Cell(fit.annual_change, "+0.0%", formula=f"EXP(SLOPE({points}))-1"))
            r_squares.append(Cell(fit.r_squared, "0.0000", formula=f"RSQ({points})"))
        rows += [changes, r_squares]
    return Grid(["Fit", *support.names], rows, title=f"{support.whose}Exponential fits")


def _logarithms_grid(support: _Support) -> Grid:
    tag = support.tag
    rows = []
    for n in range(len(support.quarters)):
        row = [Cell(n / 4, "0.00", name=f"years{tag}", formula=f"{n}/4")]
        for k, series in enumerate(support.model.series):
            log_cost = float(np.log(series.costs[n]))
            row.append(Cell(log_cost, "0.0000", name=f"log{k}{tag}", formula=f"LN({{cost{k}{tag}[{n}]}})"))
        rows.append(row)
    return Grid(["Years", *support.names], rows, title=f"{support.whose}Logarithms", workbook_only=True)


def _chart(series: "CostSeries", support: _Support) -> Chart:
    years = [in_years(quarter) for quarter in support.quarters]
    spans = support.model.spans
    lines = [Series("Actual", years, series.costs, "points")]
    for span in spans:
        fitted_costs = series.fit(span).costs.tolist()
        is_longest = span == spans[0]
        lines.append(Series(f"{span}-point fit", years[-span:], fitted_costs, "line" if is_longest else "dashed"))
    return Chart(title=f"{support.whose}{series.name}", series=lines, x_label="Year", y_label="Average cost")
