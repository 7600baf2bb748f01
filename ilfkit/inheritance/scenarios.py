"""Reads each [[sensitivity]] entry as one more file on top of the filing."""

import attrs

from ilfkit import size_limits
from ilfkit.config.sections import Scenario
from ilfkit.config.source import Node, Source
from ilfkit.config.structure import BAD, Structurer
from ilfkit.filing.model import Filing
from ilfkit.plugin_api.components import ESTIMATION, KINDS
from ilfkit.plugin_api.errors import suggest
from ilfkit.plugin_api.options import fields_of


def scenario_files(filing: Filing, structurer: Structurer) -> dict[str, Node]:
    entries = filing.root.get("sensitivity")
    if entries is None:
        return {}
    if not isinstance(entries.value, list) or len(entries.value) > size_limits.SCENARIOS:
        message = f"isn't a list of up to {size_limits.SCENARIOS} scenarios"
        structurer.fault(entries, message, "Start each with [[sensitivity]].")
        return {}
    files = {}
    for entry in entries.value:
        arguments = structurer.arguments(entry, fields_of(Scenario), also=(*KINDS, "tables"))
        if arguments is BAD:
            continue
        name = arguments["name"]
        changes = entry.without("name")
        if name in files or not changes.children:
            remedy = "Give each scenario its own name and a change, such as trend = { rate = 0.07 }."
            structurer.fault(entry, "repeats a name, or changes nothing", remedy)
        _check_changes(filing, changes, structurer)
        files[name] = _from_source(changes, entry.source.extending(filing.source))
    structurer.stop_if_faulty()
    return files


def _check_changes(filing: Filing, changes: Node, structurer: Structurer) -> None:
    for key, table in changes.at("tables").children.items():
        structurer.arguments(table, {}, also=tuple(KINDS))
        if key not in filing.tables:
            structurer.fault(table, "unknown table", suggest(key, filing.tables, "tables"))
    for kind, change in changes.children.items():
        moves_curves = kind == "trend" and filing.sections.curves.project
        if kind in ESTIMATION and not filing.uses_claims and not moves_curves:
            remedy = "Add [claims], or vary the expenses, the risk load or the curve's parameters."
            structurer.fault(change, "can't change a declared curve", remedy)


def _from_source(node: Node, source: Source) -> Node:
    """The same values under a source of their own, which is how one file of a chain is told from another."""
    children = {key: _from_source(child, source) for key, child in node.children.items()}
    return attrs.evolve(node, value=children or node.value, source=source)
