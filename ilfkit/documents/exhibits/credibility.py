"""The exhibit of credibility: each table's own curve, its benchmark and their blend, by limit and by layer."""

from collections.abc import Iterator, Sequence

from ilfkit.analysis.full_review import FullReview
from ilfkit.analysis.provenance import curve_origin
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
from ilfkit.pricing.weight_in_effect import SAME_FACTOR, WeightInEffect, weights_in_effect

_REMARKS = {
    "none so high": '"None so high" marks a limit above the highest layer in which a claim counts.',
    "they agree": f'"They agree" means that the three ratios are within {SAME_FACTOR:.1%}, so no weight stands out.',
}


def credibility_exhibit(review: FullReview) -> Exhibit | None:
    limits = first_limits(review.filing.sections.limits.exhibit)
    weights = {table: weights_in_effect(table, limits) for table in review.tables.values() if table.blend_kind}
    if not weights:
        return None
    all_weights = [row for rows in weights.values() for row in rows]
    is_adjusted = any(row.is_adjusted for row in all_weights)
    by_limit = [_limits_grid(table, rows, is_adjusted) for table, rows in weights.items()]
    by_layer = []
    charts = []
    for table in weights:
        estimate = table.estimate
        if estimate and estimate.blended and estimate.z is not None:
            by_layer.append(_layers_grid(table, estimate, estimate.blended, estimate.z))
            charts.append(_blend_chart(table, estimate, estimate.blended))

    origins = [curve_origin(review.filing, table) for table in weights]
    notes = [f"The benchmark is the curve of {origins_words(origins)}."]
    if any(table.inputs.is_projected for table in weights):
        notes.append("It is shown after its projection.")
    notes += _weight_notes(all_weights, is_adjusted)
    if "by_layer" in review.kinds_of_blend:
        notes.append(
            "Layers below a hundredth of the lowest limit, or above the highest, are blended too, but not shown."
        )
    if "whole" in review.kinds_of_blend:
        notes.append("Where the whole curve is blended at once, the figures by layer are in the workbook.")
    if counted_from(review):
        notes.append(f"Up to {counted_from_words(review)} no claims count, so their own curve is the benchmark's.")
    return Exhibit("Own, benchmark and blended curves", [*by_limit, *by_layer, *charts], notes=notes)


def _weight_notes(weights: Sequence[WeightInEffect], is_adjusted: bool) -> Iterator[str]:
    yield "A ratio is LAS over that at the basic limit, before the tail, the fit, expenses and risk load."
    complement = "benchmark's"
    if is_adjusted:
        complement = "adjusted benchmark's"
        yield "The adjusted benchmark allows for what the other tables' claims show of the company."
    yield f"The weight is the one that gives the blend's ratio from the claims' and the {complement}."
    yield (
        "The blend can lie outside those two, where the claims of some sizes point another way than their total does. "
        f"If it is less than {SAME_FACTOR:.1%} outside, the weight is shown as 0% or 100%."
    )
    yield from dict.fromkeys(_REMARKS[row.remark] for row in weights if row.remark in _REMARKS)


def _limits_grid(table: PricedTable, weights: Sequence[WeightInEffect], is_adjusted: bool) -> Grid:
    las_heads = {"own": "LAS, claims", "benchmark": "LAS, benchmark", "blend": "LAS, blend"}
    ratio_heads = {"own": "Ratio, claims", "benchmark": "Ratio, benchmark"}
    if is_adjusted:
        ratio_heads["complement"] = "Ratio, adjusted"
    ratio_heads["blend"] = "Ratio, blend"
    rows = []
    for row in weights:
        las = [computed_cell(row.las[key]) for key in las_heads]
        ratios = [computed_cell(row.factor[key], "0.000") for key in ratio_heads]
        weight = Cell(row.remark) if row.weight is None else computed_cell(row.weight, "0%")
        rows.append([row_label(row.limit), *las, *ratios, weight])
    return Grid(["Limit", *las_heads.values(), *ratio_heads.values(), "Weight of the claims"], rows, title=table.name)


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
    return Grid(
        ["Layer to", *columns], rows, title=f"{table.name}, by layer", workbook_only=table.blend_kind == "whole"
    )


def _blend_chart(table: PricedTable, estimate: Estimate, blended: Empirical) -> Chart:
    sizes = plotted_sizes(estimate)
    benchmark = curve_of(table.filed.benchmark["severity"]).survival(sizes)
    survival = by_boundary(blended, blended.survival)
    curves = [
        Series("Benchmark", sizes.tolist(), benchmark.tolist(), "dashed"),
        Series("Blended", sizes.tolist(), [survival[size] for size in sizes]),
    ]
    return survival_chart(table.short_name, estimate, curves)
