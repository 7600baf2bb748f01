"""The exhibits of the indicated factors under other assumptions: the filing's scenarios, and other claim counts."""

from collections.abc import Iterator

from ilfkit.analysis.count_effect import factors_by_count
from ilfkit.analysis.full_review import FullReview
from ilfkit.analysis.scenarios import tables_not_reached
from ilfkit.config.sections import Sections
from ilfkit.config.source import Node
from ilfkit.config.structure import BAD, Structurer
from ilfkit.documents.exhibits.cells import computed_cell, limit_row
from ilfkit.documents.exhibits.projection import periods_of, projection_words
from ilfkit.documents.numbers import decimals_format
from ilfkit.documents.words import input_name, model_words, value_words
from ilfkit.models.frequency_guard import GuardedFrequency
from ilfkit.plugin_api.components import KINDS
from ilfkit.plugin_api.exhibits import Cell, Exhibit, Grid
from ilfkit.plugin_api.options import fields_of
from ilfkit.pricing.factors import PricedTable
from ilfkit.pricing.review import Review
from ilfkit.text import listing, long_date


def sensitivity_exhibit(review: FullReview) -> Exhibit | None:
    if not review.scenarios:
        return None
    grids = [_by_scenario(review, table) for table in review.tables.values()]
    notes = ["Each column gives the indicated factors with that one change made to the filing."]
    for name, scenario in review.scenarios.items():
        missed = [table.short_name for kind in KINDS for table in tables_not_reached(scenario, kind)]
        if missed:
            notes.append(f"In {name}, a change doesn't reach {listing(dict.fromkeys(missed))}, for want of that model.")
        for words, names in _other_projections(review, scenario).items():
            notes.append(f"In {name}, the projection for {listing(names)} is {words}.")
    return Exhibit("Sensitivity of the factors", [_scenarios_grid(review), *grids], notes=notes)


def _other_projections(review: Review, scenario: Review) -> dict[str, list[str]]:
    """A scenario's trend stands in for the last step alone, so where there are several the whole is spelled out."""
    projections = [table.inputs.projection for table in review.tables.values()]
    if not any(projection and len(projection.steps) > 1 for projection in projections):
        return {}
    names: dict[str, list[str]] = {}
    for key, table in scenario.tables.items():
        periods = periods_of(table.inputs.projection)
        if periods != periods_of(review.tables[key].inputs.projection):
            end = f", up to {long_date(periods[-1].end)}" if periods and periods[-1].end else ""
            names.setdefault(projection_words(table) + end, []).append(table.short_name)
    return names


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


def _by_scenario(review: FullReview, table: PricedTable) -> Grid:
    sections = review.filing.sections
    cases = []
    for scenario in review.scenarios.values():
        cases.append([scenario.tables[table.key].rows[limit].indicated for limit in sections.limits.exhibit])
    return _factors_grid(sections, table, ["As filed", *review.scenarios], cases)


def count_effect_exhibit(review: FullReview) -> Exhibit | None:
    """How far the factors of pairs depend on the claim count that was assumed."""
    tables = [table for table in review.tables.values() if "frequency" in table.components]
    if not tables:
        return None
    grids = [_by_count(review.filing.sections, table) for table in tables]
    notes = [
        "Each column gives the indicated factors with only the claim count changed. The risk load's parameters stay.",
        "The second limit never cuts a single claim, so that column has the factors of the first limit alone.",
    ]
    return Exhibit("Effect of the claim count", grids, notes=notes)


def _by_count(sections: Sections, table: PricedTable) -> Grid:
    others = factors_by_count(table.inputs, sections.limits.exhibit, sections)
    mean = GuardedFrequency(table.components["frequency"]).mean
    heads = ["Exactly one claim" if other is None else f"Mean of {other:,.6g}" for other in others]
    cases = [factors.tolist() for factors in others.values()]
    return _factors_grid(sections, table, [f"As filed: mean of {mean:,.6g}", *heads], cases)


def _factors_grid(sections: Sections, table: PricedTable, heads: list[str], cases: list[list[float]]) -> Grid:
    """At each limit of the exhibits, the factor as filed and then that of each other case."""
    factor_format = decimals_format(sections.rounding.factors)
    rows = []
    for n, limit in enumerate(sections.limits.exhibit):
        as_filed = Cell(table.rows[limit].indicated, factor_format, formula="{indicated}")
        others = [computed_cell(case[n], factor_format) for case in cases]
        rows.append(limit_row(table.key, limit, [as_filed, *others]))
    return Grid(["Limit", *heads], rows, title=table.name)
