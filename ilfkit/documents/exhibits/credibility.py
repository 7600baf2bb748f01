"""The exhibit of credibility: each table's own curve, its benchmark and their blend, layer by layer."""

from ilfkit.analysis.full_review import FullReview
from ilfkit.analysis.provenance import curve_origin
from ilfkit.documents.exhibits.cells import by_boundary, computed_cell, row_label
from ilfkit.documents.exhibits.survival_chart import plotted_sizes, survival_chart
from ilfkit.documents.words import origins_words
from ilfkit.estimation.estimate import Estimate
from ilfkit.models.guards import curve_of
from ilfkit.plugin_api.exhibits import Chart, Exhibit, Grid, Series
from ilfkit.plugin_api.numerics import Array
from ilfkit.plugin_api.values import Empirical
from ilfkit.pricing.factors import PricedTable

_COLUMN_FORMATS = {
    "Claims": "#,##0",
    "Z": "0.000",
    "Own survival": "0.000000",
    "Benchmark survival": "0.000000",
    "Blended survival": "0.000000",
    "Own LAS": "#,##0",
    "Benchmark LAS": "#,##0",
    "Blended LAS": "#,##0",
}

#: By a column's head, and then by a layer's upper boundary.
_Figures = dict[str, dict[float, float]]


def credibility_exhibit(review: FullReview) -> Exhibit | None:
    grids = []
    origins = []
    charts = []
    for table in review.tables.values():
        estimate = table.estimate
        if not estimate or not estimate.blended or estimate.z is None:
            continue
        figures = _figures(table, estimate.own, estimate.blended, estimate.z)
        origins.append(curve_origin(review.filing, table))
        grids.append(_layers_grid(table, estimate, figures))
        charts.append(_blend_chart(table, estimate, figures))
    if not grids:
        return None
    notes = [
        f"The benchmark is the curve of {origins_words(origins)}.",
        "Layers below a hundredth of the lowest limit, or above the highest, are blended too, but not shown.",
    ]
    if any(table.estimate and table.inputs.is_projected for table in review.tables.values()):
        notes.insert(1, "It is shown as projected to the claims' cost level.")
    if review.counts and review.counts.counted_from:
        notes.append(f"Up to {review.counts.counted_from:,.0f} no claims count, so their own curve is the benchmark's.")
    return Exhibit("Own, benchmark and blended curves", [*grids, *charts], notes=notes)


def _figures(table: PricedTable, own: Empirical, blended: Empirical, z: Array) -> _Figures:
    benchmark = curve_of(table.filed.benchmark["severity"])
    return {
        "Claims": by_boundary(own, own.claims),
        "Z": by_boundary(blended, z),
        "Own survival": by_boundary(own, own.survival),
        "Benchmark survival": by_boundary(blended, benchmark.survival(blended.boundaries)),
        "Blended survival": by_boundary(blended, blended.survival),
        "Own LAS": by_boundary(own, own.las),
        "Benchmark LAS": by_boundary(blended, benchmark.las(blended.boundaries)),
        "Blended LAS": by_boundary(blended, blended.las),
    }


def _layers_grid(table: PricedTable, estimate: Estimate, figures: _Figures) -> Grid:
    rows = []
    for size in plotted_sizes(estimate):
        row = [row_label(round(size))]
        for head, number_format in _COLUMN_FORMATS.items():
            row.append(computed_cell(figures[head].get(size), number_format))
        rows.append(row)
    return Grid(["Layer to", *_COLUMN_FORMATS], rows, title=table.name)


def _blend_chart(table: PricedTable, estimate: Estimate, figures: _Figures) -> Chart:
    sizes = plotted_sizes(estimate).tolist()
    benchmark = [figures["Benchmark survival"][size] for size in sizes]
    blended = [figures["Blended survival"][size] for size in sizes]
    curves = [Series("Benchmark", sizes, benchmark, "dashed"), Series("Blended", sizes, blended)]
    return survival_chart(table.short_name, estimate, curves)
