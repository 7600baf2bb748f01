"""The exhibit for choosing the truncation point: the tail and the top factors against the point."""

from collections.abc import Sequence

from ilfkit.analysis.full_review import FullReview
from ilfkit.analysis.truncation_points import TailAtPoint, tails_by_point
from ilfkit.documents.exhibits.cells import GridRow, computed_cell
from ilfkit.documents.words import option_words
from ilfkit.plugin_api.cover import Cover, widest_covers
from ilfkit.plugin_api.exhibits import Cell, Chart, Exhibit, Grid, Series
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
        "Each row starts the tail at that point, and fits again all that the filing doesn't declare. The factors are "
        "indicated ones. A point at which the tail can't be fitted is left out.",
        "The claims above a point are counted after trend and any development, with no weights by payment lag.",
    ]
    blends = {bool(table.blend_kind) for table in review.tables.values() if table.estimate}
    if False in blends:
        notes.append("A good point has claims above it, and is high enough that raising it changes the factors little.")
    if True in blends:
        notes.append(
            "With credibility the tail is fitted to the blend, so it needs no claims above the point. A higher point "
            "leaves more of the blend as it is."
        )
    return Exhibit("Choice of the truncation point", [*parts, *charts], notes=notes)


def _filed_point(table: PricedTable) -> float:
    return (table.estimate and table.estimate.truncation) or 0


def _grid(table: PricedTable, tails: Sequence[TailAtPoint], covers: Sequence[Cover]) -> Grid:
    keys = dict.fromkeys(key for tail in tails for key in tail.parameters)
    largest = {key: max(abs(tail.parameters.get(key, 0)) for tail in tails) for key in keys}
    rows: list[GridRow] = []
    for tail in tails:
        parameters = [_parameter_cell(tail.parameters.get(key), largest[key]) for key in keys]
        factors = [computed_cell(factor, "0.000") for factor in tail.factors]
        remark = "Filed" if tail.point == _filed_point(table) else ""
        rows.append([computed_cell(tail.point), computed_cell(tail.claims_above), *parameters, *factors, remark])
    parameter_heads = [option_words("tail", key).capitalize() for key in keys]
    heads = ["Point", "Claims above", *parameter_heads, *(f"Factor at {cover:,}" for cover in covers), "Remark"]
    return Grid(heads, rows, title=table.name)


def _parameter_cell(value: float | None, largest: float) -> Cell:
    """In the format that suits the largest of its column, unless that would print it as 0."""
    smallest_shown, number_format = (1, "#,##0") if largest >= 100 else (0.01, "0.000")
    if value and abs(value) < smallest_shown:
        return computed_cell(float(f"{value:.3g}"), "General")
    return computed_cell(value, number_format)


def _chart(table: PricedTable, tails: Sequence[TailAtPoint], covers: Sequence[Cover]) -> Chart:
    points = [tail.point for tail in tails]
    series = [Series(f"Factor at {covers[-1]:,}", points, [tail.factors[-1] for tail in tails])]
    marks = {"Filed": _filed_point(table)}
    return Chart(
        title=table.short_name, series=series, x_label="Truncation point", y_label="Factor", log_x=True, marks=marks
    )
