"""The exhibits of credibility: each table's own curve, its benchmark and their blend, by limit and by layer."""

from collections.abc import Sequence

from ilfkit.analysis.full_review import FullReview
from ilfkit.analysis.provenance import curve_origin
from ilfkit.analysis.weight_in_effect import SAME_LAS, WeightInEffect, weights_in_effect
from ilfkit.documents.exhibits.cells import by_boundary, computed_cell, row_label
from ilfkit.documents.exhibits.survival_chart import plotted_sizes, survival_chart
from ilfkit.documents.words import counted_from, counted_from_words, origins_words
from ilfkit.estimation.estimate import Estimate
from ilfkit.models.guards import curve_of
from ilfkit.plugin_api.cover import first_limits
from ilfkit.plugin_api.exhibits import Cell, Chart, Exhibit, Grid, Series
from ilfkit.plugin_api.numerics import Array
from ilfkit.plugin_api.values import Empirical
from ilfkit.pricing.factors import PricedTable

_REMARKS = {
    "no claims": '"No claims" marks a limit above the layers in which any claim can count.',
    "they agree": f'"They agree" means that the claims and the benchmark are within {SAME_LAS:.0%} of each other.',
    "past": (
        "A blend can lie past the claims or the benchmark, and then no weight gives it. That happens where the claims "
        "of other sizes, or of other tables, point another way than the total at this limit. One that is less than "
        f"{SAME_LAS:.0%} past is shown as a weight of 0% or 100%."
    ),
}


def claims_weight_exhibit(review: FullReview) -> Exhibit | None:
    limits = first_limits(review.filing.sections.limits.exhibit)
    by_table = {table: weights_in_effect(table, limits) for table in review.tables.values()}
    grids = [_weights_grid(table, rows) for table, rows in by_table.items() if rows]
    if not grids:
        return None
    notes = [
        "The figures are limited average severities, before the tail and the fit. The weight is the one that gives the "
        "blend from the other two: the blend less the benchmark, over the claims less the benchmark."
    ]
    remarks = {row.remark for rows in by_table.values() for row in rows}
    notes += [note for remark, note in _REMARKS.items() if any(each.startswith(remark) for each in remarks)]
    return Exhibit("Weight of the claims at each limit", grids, notes=notes)


def _weights_grid(table: PricedTable, weights: Sequence[WeightInEffect]) -> Grid:
    rows = []
    for row in weights:
        weight = Cell(row.remark) if row.weight is None else computed_cell(row.weight, "0%")
        rows.append([row_label(row.limit), *map(computed_cell, (row.own, row.benchmark, row.blend)), weight])
    return Grid(["Limit", "Claims", "Benchmark", "Blend", "Weight"], rows, title=table.short_name)


def credibility_exhibit(review: FullReview) -> Exhibit | None:
    grids = []
    origins = []
    charts = []
    for table in review.tables.values():
        estimate = table.estimate
        if not estimate or not estimate.blended or estimate.z is None:
            continue
        origins.append(curve_origin(review.filing, table))
        grids.append(_layers_grid(table, estimate, estimate.blended, estimate.z))
        charts.append(_blend_chart(table, estimate, estimate.blended))
    if not grids:
        return None
    notes = [
        f"The benchmark is the curve of {origins_words(origins)}.",
        "Layers below a hundredth of the lowest limit, or above the highest, are blended too, but not shown.",
    ]
    if any(table.estimate and table.inputs.is_projected for table in review.tables.values()):
        notes.insert(1, "It is shown as projected to the claims' cost level.")
    if "whole" in review.kinds_of_blend:
        notes.append(
            "Where the whole curve is blended at once, Z is the share of the uncertainty about a layer that the "
            "claims remove. It describes the blend, and is no step in making it."
        )
    if counted_from(review):
        notes.append(f"Up to {counted_from_words(review)} no claims count, so their own curve is the benchmark's.")
    return Exhibit("Own, benchmark and blended curves", [*grids, *charts], notes=notes)


def _layers_grid(table: PricedTable, estimate: Estimate, blended: Empirical, z: Array) -> Grid:
    own = estimate.own
    benchmark = curve_of(table.filed.benchmark["severity"])
    columns = {
        "Claims": (by_boundary(own, own.claims), "#,##0"),
        "Z": (by_boundary(blended, z), "0.000"),
        "Own survival": (by_boundary(own, own.survival), "0.000000"),
        "Benchmark survival": (by_boundary(blended, benchmark.survival(blended.boundaries)), "0.000000"),
        "Blended survival": (by_boundary(blended, blended.survival), "0.000000"),
        "Own LAS": (by_boundary(own, own.las), "#,##0"),
        "Benchmark LAS": (by_boundary(blended, benchmark.las(blended.boundaries)), "#,##0"),
        "Blended LAS": (by_boundary(blended, blended.las), "#,##0"),
    }
    rows = []
    for size in plotted_sizes(estimate):
        cells = [computed_cell(figures.get(size), number_format) for figures, number_format in columns.values()]
        rows.append([row_label(round(size)), *cells])
    return Grid(["Layer to", *columns], rows, title=table.name)


def _blend_chart(table: PricedTable, estimate: Estimate, blended: Empirical) -> Chart:
    sizes = plotted_sizes(estimate)
    benchmark = curve_of(table.filed.benchmark["severity"]).survival(sizes)
    survival = by_boundary(blended, blended.survival)
    curves = [
        Series("Benchmark", sizes.tolist(), benchmark.tolist(), "dashed"),
        Series("Blended", sizes.tolist(), [survival[size] for size in sizes]),
    ]
    return survival_chart(table.short_name, estimate, curves)
