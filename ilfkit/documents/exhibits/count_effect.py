"""The exhibit of how far the factors of pairs depend on the claim count that was assumed."""

from ilfkit.analysis.count_effect import factors_by_count
from ilfkit.analysis.full_review import FullReview
from ilfkit.config.sections import Sections
from ilfkit.documents.exhibits.cells import GridRow, computed_cell, row_label
from ilfkit.documents.numbers import decimals_format
from ilfkit.models.frequency_guard import GuardedFrequency
from ilfkit.plugin_api.exhibits import Cell, Exhibit, Grid
from ilfkit.pricing.factors import PricedTable


def count_effect_exhibit(review: FullReview) -> Exhibit | None:
    sections = review.filing.sections
    tables = [table for table in review.tables.values() if "frequency" in table.components]
    if not tables:
        return None
    notes = [
        "Each column gives the indicated factors with only the claim count changed. The risk load's parameters stay.",
        "The second limit never cuts a single claim, so that column has the factors of the first limit alone.",
    ]
    return Exhibit("Effect of the claim count", [_grid(sections, table) for table in tables], notes=notes)


def _grid(sections: Sections, table: PricedTable) -> Grid:
    factor_format = decimals_format(sections.rounding.factors)
    limits = sections.limits.exhibit
    others = factors_by_count(table.inputs, limits, sections)
    mean = GuardedFrequency(table.components["frequency"]).mean
    heads = ["Exactly one claim" if other is None else f"Mean of {other:,.6g}" for other in others]

    rows: list[GridRow] = []
    for n, limit in enumerate(limits):
        as_filed = Cell(table.rows[limit].indicated, factor_format, table=table.key, limit=limit, formula="{indicated}")
        rows.append([row_label(limit), as_filed, *(computed_cell(case[n], factor_format) for case in others.values())])
    return Grid(["Limit", f"As filed: mean of {mean:,.6g}", *heads], rows, title=table.name)
