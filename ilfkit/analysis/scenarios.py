"""Reviews each of a filing's sensitivity scenarios."""

from collections.abc import Callable, Mapping

import attrs

from ilfkit.config.sections import Deductibles
from ilfkit.estimation.tail import is_suggested, truncation_point
from ilfkit.filing.model import FiledTable, Filing
from ilfkit.plugin_api.components import KINDS
from ilfkit.plugin_api.errors import InputError
from ilfkit.pricing.caution import joined
from ilfkit.pricing.factors import PricedTable
from ilfkit.pricing.review import Review, review_filing
from ilfkit.text import listing


def review_scenarios(base: Review, count_and_review: Callable[[Filing], Review]) -> dict[str, Review]:
    scenarios = {}
    for name, filing in base.filing.scenarios.items():
        tables = {key: _as_scenario(table, base.tables[key]) for key, table in filing.tables.items()}
        without_deductibles = attrs.evolve(filing.sections, deductibles=Deductibles())  # which no scenario shows
        filing = attrs.evolve(filing, tables=tables, sections=without_deductibles)
        try:
            if _layering(filing) == _layering(base.filing):
                scenarios[name] = review_filing(filing, base.counts)
            else:
                scenarios[name] = count_and_review(filing)
        except InputError as error:
            problems = [
                attrs.evolve(problem, message=f'in the scenario "{name}": {problem.message}')
                for problem in error.problems
            ]
            raise InputError(*problems) from error
    return scenarios


def scenario_warnings(base: Review, scenarios: Mapping[str, Review]) -> list[str]:
    """Those that the filing itself doesn't get. The same cause with another figure is no news."""
    warnings = []
    for name, scenario in scenarios.items():
        new = joined(caution for caution in scenario.cautions if caution not in base.cautions)
        accounted_for = {*base.warnings, *scenario.filing.warnings, *joined(scenario.cautions)}
        new += [warning for warning in scenario.warnings if warning not in accounted_for]
        for kind in scenario.filing.chain[-1].children:
            names = listing(table.short_name for table in tables_not_reached(scenario, kind))
            if names:
                new.append(
                    f"the change doesn't reach {names}, where the {KINDS[kind].title.lower()} has another model."
                )
        warnings += [f'In the scenario "{name}": {warning}' for warning in new]
    return warnings


def tables_not_reached(scenario: Review, kind: str) -> list[PricedTable]:
    """Options for all tables are those of one model, and mean nothing to a table that has another."""
    changes = scenario.filing.chain[-1]
    if kind not in KINDS or changes.get(kind, "model") or not changes.get(kind):
        return []
    missed = []
    for table in scenario.tables.values():
        component = table.filed.trend if kind == "trend" else table.filed.components.get(kind)
        options = component.node.children.values() if component else ()
        ran = kind in (model.kind for model in table.models_that_ran)
        if ran and not any(option.source is changes.source for option in options):
            missed.append(table)
    return missed


def _as_scenario(table: FiledTable, base: PricedTable) -> FiledTable:
    # An override was judged on the filing's own factors, and a scenario shows indications.
    table = attrs.evolve(table, declared=attrs.evolve(table.declared, overrides=()))
    if not table.estimated:
        return table
    # Another family of tail starts where the filing's does, or the scenario would change two things.
    tail = table.components["tail"]
    base_tail = base.filed.components["tail"]
    if "fit_from" not in tail.arguments and tail.supplied.supplier.shipped and base_tail.supplied.supplier.shipped:
        table = table.with_tail_option("fit_from", base_tail.arguments.get("fit_from"))
    if "truncation" in tail.arguments:
        return table
    if base.estimate and not is_suggested(base.components["tail"]):
        return table.truncated_at(truncation_point(base.components["tail"]))
    return table.truncated_at(base_tail.arguments.get("truncation"))


def _layering(filing: Filing) -> list[object]:
    """What decides the layer that a claim is counted in."""
    layering: list[object] = [filing.unclassified.get("trend"), filing.counts_cover]
    for table in filing.tables.values():
        if table.estimated:
            tail = table.components["tail"]
            # Any option may hold the truncation point of a tail that has none of that name.
            layering += [table.components["trend"], tail.arguments.get("truncation", tail.arguments)]
    return layering
