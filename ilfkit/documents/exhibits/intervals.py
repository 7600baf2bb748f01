"""The exhibit of the bootstrap's intervals for limited average severity and for the factors."""

from ilfkit.analysis.full_review import FullReview
from ilfkit.analysis.intervals import Intervals, draws_benchmarks
from ilfkit.config.sections import Sections
from ilfkit.documents.exhibits.cells import computed_cell, limit_row
from ilfkit.documents.numbers import decimals_format
from ilfkit.documents.words import limit_axis
from ilfkit.plugin_api.cover import widest_covers
from ilfkit.plugin_api.exhibits import Cell, Chart, Exhibit, Grid, Series
from ilfkit.pricing.factors import PricedTable
from ilfkit.text import listing


def intervals_exhibit(review: FullReview) -> Exhibit | None:
    sections = review.filing.sections
    if not review.intervals or not sections.bootstrap:
        return None
    grids = []
    charts = []
    for key, intervals in review.intervals.items():
        grids.append(_intervals_grid(sections, review.tables[key], intervals))
        charts.append(_intervals_chart(sections, review.tables[key], intervals))
    if draws_benchmarks(review, sections.bootstrap):
        shown = "sampling error and, where there is credibility, the uncertainty that it implies in the benchmark"
        of_credibility = (
            "the standard of credibility" if "by_layer" in review.kinds_of_blend else "the assumptions of credibility"
        )
    else:
        shown = "sampling error alone"
        of_credibility = "any benchmark"
    count = "the claim count, " if sections.limits.pairs else ""
    notes = [
        f"Each resample redoes the steps from claims to a curve. The random seed is {sections.bootstrap.seed}.",
        f"The intervals show {shown}. They leave out error in the trend, the truncation point, the choice of tail "
        f"family, {of_credibility}, {count}the weights, the expense ratios and the risk load's parameters.",
    ]
    notes += [finding.text for finding in review.findings if finding.code == "layer_intervals"]
    quickly = [review.tables[key].short_name for key, intervals in review.intervals.items() if intervals.quickly]
    if quickly:
        notes.append(
            f"For {listing(quickly)}, the first resamples were fitted both in full and by a quicker fit. "
            "The two agreed closely, and the rest had the quicker one."
        )
    return Exhibit(f"{sections.bootstrap.level * 100:g}% intervals", [*grids, *charts], notes=notes)


def _intervals_grid(sections: Sections, table: PricedTable, intervals: Intervals) -> Grid:
    cost_format = decimals_format(sections.rounding.costs)
    factor_format = decimals_format(sections.rounding.factors)
    rows = []
    for limit in sections.limits.exhibit:
        position = sections.limits.filed.index(limit)
        las_low, las_high = intervals.las[:, position]
        factor_low, factor_high = intervals.factor[:, position]
        cells = [
            Cell(table.rows[limit].las, cost_format, formula="{las}"),
            computed_cell(las_low, cost_format),
            computed_cell(las_high, cost_format),
            Cell(table.rows[limit].indicated, factor_format, formula="{indicated}"),
            computed_cell(factor_low, factor_format),
            computed_cell(factor_high, factor_format),
        ]
        rows.append(limit_row(table.key, limit, cells))
    columns = ["Limit", "LAS", "LAS, low", "LAS, high", "Indicated factor", "Factor, low", "Factor, high"]
    return Grid(columns, rows, title=f"{table.name}: {intervals.replicates:,} resamples")


def _intervals_chart(sections: Sections, table: PricedTable, intervals: Intervals) -> Chart:
    limits = widest_covers(sections.limits.exhibit)
    positions = [sections.limits.filed.index(limit) for limit in limits.values()]
    low, high = intervals.factor[:, positions].tolist()
    series = [
        Series("Indicated", list(limits), [table.rows[limit].unrounded for limit in limits.values()]),
        Series("High", list(limits), high, "dashed"),
        Series("Low", list(limits), low, "dotted"),
    ]
    return Chart(
        title=table.short_name, series=series, x_label=limit_axis(sections.limits), y_label="Factor", log_x=True
    )
