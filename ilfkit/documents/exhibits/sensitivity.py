"""The exhibit of sensitivity: the indicated factors under each of the filing's scenarios."""

from ilfkit.analysis.full_review import FullReview
from ilfkit.documents.exhibits.cells import computed_cell, row_label
from ilfkit.documents.numbers import decimals_format
from ilfkit.plugin_api.exhibits import Cell, Exhibit, Grid
from ilfkit.pricing.factors import PricedTable


def sensitivity_exhibit(review: FullReview) -> Exhibit | None:
    if not review.scenarios:
        return None
    grids = [_factors_grid(review, table) for table in review.tables.values()]
    notes = ["Each column gives the indicated factors with that one change made to the filing."]
    return Exhibit("Sensitivity of the factors", [_scenarios_grid(review), *grids], notes=notes)


def _scenarios_grid(review: FullReview) -> Grid:
    rows = []
    for name, scenario in review.scenarios.items():
        for key, setting in scenario.filing.own_settings.items():
            rows.append([name, key, setting])
    return Grid(["Scenario", "Input", "Value"], rows, title="What each scenario changes")


def _factors_grid(review: FullReview, table: PricedTable) -> Grid:
    sections = review.filing.sections
    factor_format = decimals_format(sections.rounding.factors)
    rows = []
    for limit in sections.limits.exhibit:
        as_filed = Cell(table.rows[limit].indicated, factor_format, table=table.key, limit=limit, formula="{indicated}")
        row = [row_label(limit), as_filed]
        for scenario in review.scenarios.values():
            row.append(computed_cell(scenario.tables[table.key].rows[limit].indicated, factor_format))
        rows.append(row)
    return Grid(["Limit", "As filed", *review.scenarios], rows, title=table.name)
