"""The exhibit of the fit: each table's empirical limited average severity beside the fitted one."""

import attrs
import numpy as np

from ilfkit.analysis.full_review import FullReview
from ilfkit.documents.exhibits.cells import by_boundary, row_label
from ilfkit.documents.exhibits.formulas import rounding
from ilfkit.documents.exhibits.survival_chart import plotted_sizes, survival_chart
from ilfkit.documents.numbers import decimals_format
from ilfkit.estimation.estimate import Estimate
from ilfkit.filing.guards import GuardedCurve
from ilfkit.filing.sections import Sections
from ilfkit.plugin_api.exhibits import Cell, Chart, Exhibit, Grid, Series
from ilfkit.plugin_api.numerics import rounded
from ilfkit.pricing.factors import PricedTable

_LEAST_SURVIVAL = 1e-12  # a log scale has no zero


def fit_exhibit(review: FullReview) -> Exhibit | None:
    grids = []
    charts = []
    for table in review.tables.values():
        grid = _las_grid(review.filing.sections, table)
        if grid.rows:
            grids.append(grid)
        if table.estimate:
            charts.append(_fit_chart(table, table.estimate))
    if not grids:
        return None

    notes = []
    if charts:
        notes.append("Above the truncation point, the empirical figure of a table fitted here uses the smoothed tail.")
    if any(table.inputs.is_projected and not table.estimate for table in review.tables.values()):
        notes.append("A declared curve is shown here as it was declared, before its projection.")
    return Exhibit("Empirical and fitted limited average severity", [*grids, *charts], notes=notes)


def _las_grid(sections: Sections, table: PricedTable) -> Grid:
    cost_format = decimals_format(sections.rounding.costs)
    empirical_las = _empirical_las(table)
    estimated = table.estimate is not None
    rows = []
    for limit in sections.limits.exhibit:
        if limit not in empirical_las:
            continue
        empirical = empirical_las[limit]
        fitted, formula = _fitted_las(sections, table, limit)
        rows.append(
            [
                row_label(limit),
                Cell(empirical, cost_format, name="empirical", table=table.key, limit=limit, computed=estimated),
                Cell(fitted, cost_format, table=table.key, limit=limit, name="fitted", formula=formula),
                Cell(fitted / empirical - 1, "+0.00%", table=table.key, limit=limit, formula="{fitted}/{empirical}-1"),
            ]
        )
    return Grid(["Limit", "Empirical", "Fitted", "Difference"], rows, title=table.short_name)


def _fitted_las(sections: Sections, table: PricedTable, limit: int) -> tuple[float, str]:
    """The figure and its formula. A declared empirical LAS is at the cost level of the curve as it was declared."""
    severity = table.components["severity"]
    as_declared = GuardedCurve(attrs.evolve(severity, projection=1.0))
    las = rounded(as_declared.las(np.array([float(limit)]))[0], sections.rounding.costs)
    if severity.projection == 1:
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
