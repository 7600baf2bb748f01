"""The exhibit of the fit: each table's empirical limited average severity beside the fitted one."""

import numpy as np

from ilfkit.analysis.full_review import FullReview
from ilfkit.analysis.provenance import curve_origin
from ilfkit.config.sections import Sections
from ilfkit.documents.exhibits.cells import by_boundary, computed_cell, limit_row
from ilfkit.documents.exhibits.formulas import rounding
from ilfkit.documents.exhibits.survival_chart import plotted_sizes, survival_chart
from ilfkit.documents.numbers import decimals_format
from ilfkit.documents.words import origins_words
from ilfkit.estimation.estimate import Estimate, known_las
from ilfkit.models.guards import curve_of
from ilfkit.plugin_api.cover import first_limits
from ilfkit.plugin_api.exhibits import Cell, Chart, Exhibit, Grid, Series
from ilfkit.plugin_api.numerics import rounded
from ilfkit.pricing.factors import PricedTable

_LEAST_SURVIVAL = 1e-12  # a log scale has no zero


def fit_exhibit(review: FullReview) -> Exhibit | None:
    grids = []
    charts = []
    shown = []
    for table in review.tables.values():
        if review.filing.is_companys and not table.estimate:  # its owner fitted it
            continue
        if table.estimate and not table.estimate.is_fitted:
            continue
        grid = _las_grid(review.filing.sections, table)
        if grid.rows:
            shown.append(table)
            grids.append(grid)
        if table.estimate:
            charts.append(_fit_chart(table, table.estimate))
    if not grids:
        return None

    notes = []
    if charts:
        notes.append("Above its truncation point, what a curve is fitted to here is the smoothed tail.")
    if any(table.estimate and table.estimate.blended for table in shown):
        notes.append("Where there is credibility, the curve is fitted to the blend, and not to the claims alone.")
    origins = [curve_origin(review.filing, table) for table in shown if not table.estimate]
    if origins:
        notes.append(f"A declared curve's empirical LAS is from {origins_words(origins)}.")
    if any(table.inputs.is_projected and not table.estimate for table in shown):
        notes.append("A declared curve is shown here as it was declared, before its projection.")
    return Exhibit("Fit of the limited average severity", [*grids, *charts], notes=notes)


def _las_grid(sections: Sections, table: PricedTable) -> Grid:
    cost_format = decimals_format(sections.rounding.costs)
    empirical_las = _empirical_las(table)
    estimated = table.estimate is not None
    rows = []
    limits = [limit for limit in first_limits(sections.limits.exhibit) if limit in empirical_las]
    for limit in limits:
        empirical = empirical_las[limit]
        fitted, formula = _fitted_las(sections, table, limit)
        cells = [
            Cell(empirical, cost_format, name="empirical", computed=estimated),
            Cell(fitted, cost_format, name="fitted", formula=formula),
            Cell(fitted / empirical - 1, "+0.00%", formula="{fitted}/{empirical}-1"),
        ]
        rows.append(limit_row(table.key, limit, cells))
    estimate = table.estimate
    if not estimate or not (estimate.blended or _has_tail_at(estimate, limits)):
        return Grid(["Limit", "Empirical", "Fitted", "Difference"], rows, title=table.short_name)

    own_las = known_las(estimate.own, limits)
    for limit, row in zip(limits, rows, strict=True):
        row.insert(1, computed_cell(own_las.get(limit), cost_format))
    fitted_to = "Blend" if estimate.blended else "With the tail"
    return Grid(["Limit", "Claims alone", fitted_to, "Fitted", "Difference"], rows, title=table.short_name)


def _has_tail_at(estimate: Estimate, limits: list[float]) -> bool:
    return any(limit > (estimate.truncation or np.inf) for limit in limits)


def _fitted_las(sections: Sections, table: PricedTable, limit: float) -> tuple[float, str]:
    """The figure and its formula. A declared empirical LAS is at the cost level of the curve as it was declared."""
    severity = table.components["severity"]
    as_declared = curve_of(severity.projected_by(1))
    las = rounded(as_declared.las(np.array([float(limit)]))[0], sections.rounding.costs)
    if severity.projection.factor == 1:
        return las, "{las}"
    return las, rounding("LAS({limit}*{projection})/{projection}", sections.rounding.costs)


def _empirical_las(table: PricedTable) -> dict[float, float]:
    if table.estimate:
        return by_boundary(table.estimate.smoothed, table.estimate.smoothed.las)
    return dict(table.filed.declared.empirical_las.items())


def _fit_chart(table: PricedTable, estimate: Estimate) -> Chart:
    sizes = plotted_sizes(estimate)
    survival = table.basis.curve.survival(sizes).clip(_LEAST_SURVIVAL)
    return survival_chart(table.short_name, estimate, [Series("Fitted", sizes.tolist(), survival.tolist())])
