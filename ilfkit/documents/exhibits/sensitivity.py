"""The exhibit of sensitivity: the indicated factors under each of the filing's scenarios."""

from collections.abc import Iterator

from ilfkit.analysis.full_review import FullReview
from ilfkit.analysis.scenarios import tables_not_reached
from ilfkit.config.source import Node
from ilfkit.config.structure import BAD, Structurer
from ilfkit.documents.exhibits.cells import computed_cell, row_label
from ilfkit.documents.numbers import decimals_format
from ilfkit.documents.words import input_name, model_words, value_words
from ilfkit.plugin_api.components import KINDS
from ilfkit.plugin_api.exhibits import Cell, Exhibit, Grid
from ilfkit.plugin_api.options import fields_of
from ilfkit.pricing.factors import PricedTable
from ilfkit.text import listing


def sensitivity_exhibit(review: FullReview) -> Exhibit | None:
    if not review.scenarios:
        return None
    grids = [_factors_grid(review, table) for table in review.tables.values()]
    notes = ["Each column gives the indicated factors with that one change made to the filing."]
    for name, scenario in review.scenarios.items():
        missed = [table.short_name for kind in KINDS for table in tables_not_reached(scenario, kind)]
        if missed:
            notes.append(f"In {name}, a change doesn't reach {listing(dict.fromkeys(missed))}, for want of that model.")
    return Exhibit("Sensitivity of the factors", [_scenarios_grid(review), *grids], notes=notes)


def _scenarios_grid(review: FullReview) -> Grid:
    rows = []
    for name, scenario in review.scenarios.items():
        changes = scenario.filing.changes or scenario.filing.place()
        for table in scenario.tables.values():
            rows += [[name, *row] for row in _changes(table, changes.at("tables", table.key), f", {table.short_name}")]
        rows += [[name, *row] for row in _changes(next(iter(scenario.tables.values())), changes, "")]
    return Grid(["Scenario", "Input", "Value"], rows, title="What each scenario changes")


def _changes(table: PricedTable, sections: Node, where: str) -> Iterator[list[str]]:
    """Each option that these sections set, with its value in the table's model's own units."""
    for kind in KINDS:
        component = table.filed.trend if kind == "trend" else table.filed.components.get(kind)
        fields = fields_of(component.supplied.cls) if component else {}
        for key, node in sections.at(kind).children.items():
            field = fields.get(key)
            value = Structurer().value(node, field.hint) if field else BAD
            words = value_words(node.plain() if value is BAD else value, field)
            yield [input_name(kind, key) + where, model_words(words) if key == "model" else words]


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
