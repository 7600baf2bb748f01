"""The exhibits of the data: the fit, the account of the claims, and credibility."""

import numpy as np

from ilfkit.analysis.full_review import FullReview
from ilfkit.claims.counts import Counts
from ilfkit.documents.exhibits.factors import label
from ilfkit.documents.numbers import fixed
from ilfkit.estimation.estimate import Estimate
from ilfkit.filing.guards import GuardedCurve
from ilfkit.plugin_api.exhibits import Cell, Chart, Exhibit, Grid, Series
from ilfkit.plugin_api.numerics import Array
from ilfkit.plugin_api.values import Empirical
from ilfkit.pricing.factors import PricedTable

_LAG_COLUMNS = 5


def value(number: float | None, excel_format: str = "#,##0") -> Cell:
    """A result of the estimation, which no formula can redo."""
    return Cell(None if number is None else float(number), excel_format, computed=True)


def _at(data: Empirical, values: Array) -> dict[float, float]:
    return dict(zip(data.boundaries.tolist(), values.tolist(), strict=True))


def fit(review: FullReview) -> Exhibit | None:
    sections, grids, charts = review.filing.sections, [], []
    digits = fixed(sections.rounding.costs)
    for key, table in review.tables.items():
        estimate, rows = table.estimate, []
        empirical = (
            _at(estimate.smoothed, estimate.smoothed.las)
            if estimate
            else dict(table.filed.declared.empirical_las.items())
        )
        for limit in (limit for limit in sections.limits.exhibit if limit in empirical):
            fitted = table.rows[limit].las
            miss = fitted / empirical[limit] - 1
            rows.append(
                [
                    label(limit),
                    Cell(empirical[limit], digits, name="empirical", table=key, limit=limit, computed=bool(estimate)),
                    Cell(fitted, digits, table=key, limit=limit, formula="{las}"),
                    Cell(miss, "+0.00%", table=key, limit=limit, formula="{las}/{empirical}-1"),
                ]
            )
        if rows:
            grids.append(Grid(["Limit", "Empirical", "Fitted", "Difference"], rows, title=table.short_name))
        if estimate:
            charts.append(_survival_chart(table, estimate))
    notes = ["Above the truncation point, the empirical figure of a table fitted here uses the smoothed tail."] * bool(
        charts
    )
    return Exhibit("Empirical and fitted limited average severity", [*grids, *charts], notes=notes) if grids else None


def _survival_chart(table: PricedTable, estimate: Estimate, *others: Series) -> Chart:
    own, sizes = estimate.own, _plotted(estimate)
    shown = (own.survival > 0) & (own.boundaries >= sizes[0]) & (own.boundaries <= sizes[-1])
    series = [Series("Claims", own.boundaries[shown].tolist(), own.survival[shown].tolist(), "points")]
    series += others or [Series("Fitted", sizes.tolist(), table.costs.basis.curve.survival(sizes).clip(1e-12).tolist())]
    marks = {"Truncation point": estimate.truncation} if estimate.truncation else {}
    title = table.short_name
    return Chart(title=title, series=series, x_label="Size", y_label="Survival", log_x=True, log_y=True, marks=marks)


def _plotted(estimate: Estimate) -> Array:
    sizes = estimate.smoothed.boundaries
    inside = (sizes >= estimate.own.lowest_limit / 100) & (
        sizes <= max(estimate.own.highest_limit, estimate.truncation or 0)
    )
    return np.asarray(sizes[inside] if inside.any() else sizes)


def account(review: FullReview) -> Exhibit | None:
    if not (counts := review.counts):
        return None
    rows: list[list[Cell | str]] = [["Read", value(counts.rows_read)]]
    rows += [[f"Left out: {reason}", value(number)] for reason, number in review.left_out.items()]
    rows.append(["Used", value(review.rows_used)])
    parts = [Grid(["Claim file", "Rows"], rows, title="Rows", totals=1)]
    names = [*(table.short_name for table in review.filing.tables.values()), "Unclassified"]
    for index, name in enumerate(names):
        if (counts.cells.table == index).any():
            parts.append(_by_year_and_lag(counts, index, name))
    estimates = {table.short_name: e for table in review.tables.values() if (e := table.estimate)}
    if estimates:
        claims = [_at(estimate.own, estimate.own.claims) for estimate in estimates.values()]
        layers = [
            [label(round(low)), label(round(high)), *(value(table.get(high, 0)) for table in claims)]
            for low, high in zip([0, *counts.boundaries], counts.boundaries, strict=False)
            if any(high in table for table in claims)
        ]
        parts.append(Grid(["From", "To", *estimates], layers, title="Claims that each layer rests on"))
    notes = [
        "The occurrences by year and lag are all those inside the windows, as classified in the file.",
        "The claims behind a layer are those that its table uses, with its fractions of unclassified ones.",
    ]
    return Exhibit("Account of the data", parts, notes=notes)


def _by_year_and_lag(counts: Counts, table: int, name: str) -> Grid:
    cells = counts.cells
    own, lag = cells.table == table, cells.lag.clip(0, _LAG_COLUMNS)
    lags = {n: f"Lag {n}" + " and later" * (n == _LAG_COLUMNS) for n in range(1, _LAG_COLUMNS + 1) if cells.lag.any()}
    years = {str(year): cells.year == year for year in np.unique(cells.year[own]).tolist() if year} | {"All": own}
    rows: list[list[Cell | str]] = [
        [
            year,
            *(value(cells.count[own & chosen & (lag == n)].sum()) for n in lags),
            value(cells.count[own & chosen].sum()),
        ]
        for year, chosen in years.items()
    ]
    return Grid(["Accident year", *lags.values(), "Occurrences"], rows, title=name, totals=1)


def credibility(review: FullReview) -> Exhibit | None:
    parts: list[Grid | Chart] = []
    for table in review.tables.values():
        estimate = table.estimate
        if not estimate or not estimate.blended or estimate.z is None:
            continue
        own, blended, sizes = estimate.own, estimate.blended, _plotted(estimate)
        benchmark = GuardedCurve(table.filed.benchmark["severity"])
        columns = [
            ("Claims", "#,##0", _at(own, own.claims)),
            ("Z", "0.000", _at(blended, estimate.z)),
            ("Own survival", "0.000000", _at(own, own.survival)),
            ("Benchmark survival", "0.000000", _at(blended, benchmark.survival(blended.boundaries))),
            ("Blended survival", "0.000000", _at(blended, blended.survival)),
            ("Own LAS", "#,##0", _at(own, own.las)),
            ("Benchmark LAS", "#,##0", _at(blended, benchmark.las(blended.boundaries))),
            ("Blended LAS", "#,##0", _at(blended, blended.las)),
        ]
        rows = [
            [label(round(size)), *(value(figures.get(size), digits) for _, digits, figures in columns)]
            for size in sizes
        ]
        parts.append(Grid(["Layer to", *(head for head, _, _ in columns)], rows, title=table.name))
        curves = (("Benchmark", columns[3][2]), ("Blended", columns[4][2]))
        lines = [
            Series(name, sizes.tolist(), [curve[size] for size in sizes], "line" if n else "dashed")
            for n, (name, curve) in enumerate(curves)
        ]
        parts.append(_survival_chart(table, estimate, *lines))
    parts.sort(key=lambda part: isinstance(part, Chart))
    notes = [
        "Layers below a hundredth of the lowest limit, or above the highest, are blended too. The JSON result has them."
    ]
    return Exhibit("Own, benchmark and blended curves", parts, notes=notes) if parts else None
