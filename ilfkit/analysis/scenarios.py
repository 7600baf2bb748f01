"""Reviews each of a filing's sensitivity scenarios."""

from collections.abc import Callable, Iterator, Mapping

import attrs

from ilfkit.config.sections import Deductibles
from ilfkit.estimation.tail import is_suggested, truncation_point
from ilfkit.filing.model import Filing
from ilfkit.filing.table import FiledTable
from ilfkit.filing.table_findings import joined
from ilfkit.plugin_api.components import KINDS
from ilfkit.plugin_api.errors import InputError
from ilfkit.plugin_api.findings import Finding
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


def scenario_findings(base: Review, scenarios: Mapping[str, Review]) -> Iterator[Finding]:
    """None of them is grave, since the factors of a scenario aren't filed."""
    for name, scenario in scenarios.items():
        for finding in _new_findings(base, scenario):
            yield attrs.evolve(finding, text=f'In the scenario "{name}": {finding.text}', gravity="notable")


def _new_findings(base: Review, scenario: Review) -> Iterator[Finding]:
    """Those that the filing itself doesn't get. The same cause with another figure is no news."""
    of_tables = [finding for finding in scenario.table_findings if finding not in base.table_findings]
    yield from joined([finding for finding in of_tables if finding.disclosed], scenario.filing.tables)
    if scenario.counts and base.counts:
        yield from (finding for finding in scenario.counts.findings if finding not in base.counts.findings)
    for kind in KINDS:
        missed = tables_not_reached(scenario, kind)
        if missed:
            names = listing(table.short_name for table in missed)
            text = f"the change doesn't reach {names}, where the {KINDS[kind].title.lower()} has another model."
            yield Finding("scenario_misses_tables", text, tables=tuple(table.key for table in missed))


def tables_not_reached(scenario: Review, kind: str) -> list[PricedTable]:
    """Options for all tables are those of one model, and mean nothing to a table that has another."""
    changes = scenario.filing.changes
    if not changes or changes.get(kind, "model") or not changes.get(kind):
        return []
    missed = []
    for table in scenario.tables.values():
        component = table.filed.trend if kind == "trend" else table.filed.components.get(kind)
        options = component.node.children.values() if component else ()
        ran = kind in (model.kind for model in table.models_that_ran)
        if ran and not any(option.path[0] == "sensitivity" for option in options):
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
    layering: list[object] = [filing.unclassified.get("trend"), filing.counts_cover, filing.develops]
    for table in filing.tables.values():
        if table.estimated:
            tail = table.components["tail"]
            # Any option may hold the truncation point of a tail that has none of that name.
            layering += [table.components["trend"], tail.arguments.get("truncation", tail.arguments)]
    return layering
