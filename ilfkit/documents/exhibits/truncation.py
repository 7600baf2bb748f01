"""The exhibit for choosing the truncation point: the tail and the top factors against the point."""

from collections.abc import Sequence

from ilfkit.analysis.full_review import FullReview
from ilfkit.analysis.truncation_points import TailAtPoint, tails_by_point
from ilfkit.documents.exhibits.cells import GridRow, computed_cell
from ilfkit.documents.words import option_words
from ilfkit.plugin_api.cover import Cover, widest_covers
from ilfkit.plugin_api.exhibits import Chart, Exhibit, Grid, Series
from ilfkit.plugin_api.options import fields_of
from ilfkit.pricing.factors import PricedTable


def truncation_exhibit(review: FullReview) -> Exhibit | None:
    if not review.counts:
        return None
    limits = review.filing.sections.limits
    highest = list(widest_covers(limits.exhibit).values())[-1]
    parts: list[Grid | Chart] = []
    charts = []
    for table in review.tables.values():
        covers = sorted({table.main_limit(limits) or highest, highest})
        tails = tails_by_point(table, review.counts.boundaries, covers)
        if tails:
            parts.append(_grid(table, tails, covers))
            charts.append(_chart(table, tails, covers))
    if not parts:
        return None
    notes = [
        "Each row fits the tail and the curve again from that point, with everything else as filed. The factors are "
        "indicated ones. A point at which the tail can't be fitted is left out.",
        "A good point is low enough to have claims above it, and high enough that the factors change little when it "
        "is raised. The claims above it are counted after trend and any development.",
    ]
    if any(table.estimate and table.estimate.blended for table in review.tables.values()):
        notes.append("With credibility the tail is fitted to the blend, so the benchmark steadies it at high points.")
    return Exhibit("Choice of the truncation point", [*parts, *charts], notes=notes)


def _filed_point(table: PricedTable) -> float:
    return (table.estimate and table.estimate.truncation) or 0


def _grid(table: PricedTable, tails: Sequence[TailAtPoint], covers: Sequence[Cover]) -> Grid:
    fields = fields_of(table.components["tail"].supplied.cls)
    keys = dict.fromkeys(key for tail in tails for key in tail.parameters)
    formats = {key: "#,##0" if fields[key].option.unit == "dollars" else "#,##0.000" for key in keys}
    rows: list[GridRow] = []
    for tail in tails:
        parameters = [computed_cell(tail.parameters.get(key), number_format) for key, number_format in formats.items()]
        factors = [computed_cell(factor, "0.000") for factor in tail.factors]
        remark = "Filed" if tail.point == _filed_point(table) else ""
        rows.append([computed_cell(tail.point), computed_cell(tail.claims_above), *parameters, *factors, remark])
    parameter_heads = [option_words("tail", key).capitalize() for key in keys]
    heads = ["Point", "Claims above", *parameter_heads, *(f"Factor at {cover:,}" for cover in covers), "Remark"]
    return Grid(heads, rows, title=table.name)


def _chart(table: PricedTable, tails: Sequence[TailAtPoint], covers: Sequence[Cover]) -> Chart:
    points = [tail.point for tail in tails]
    series = [Series(f"Factor at {covers[-1]:,}", points, [tail.factors[-1] for tail in tails])]
    marks = {"Filed": _filed_point(table)}
    return Chart(
        title=table.short_name, series=series, x_label="Truncation point", y_label="Factor", log_x=True, marks=marks
    )
