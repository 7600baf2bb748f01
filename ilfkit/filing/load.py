"""Loads a filing: every file, merged, typed and checked."""

import functools
from collections.abc import Sequence

import attrs

from ilfkit.filing.checks import check_filing
from ilfkit.filing.choices import choose
from ilfkit.filing.inherit import SHIPPED, merge
from ilfkit.filing.model import Component, Filing
from ilfkit.filing.registry import Registry
from ilfkit.filing.scalars import shown
from ilfkit.filing.sections import Scenario, Sections
from ilfkit.filing.source import Node, Source
from ilfkit.filing.structure import BAD, Structurer
from ilfkit.filing.tables import TableBuilder
from ilfkit.plugin_api.components import ESTIMATION, KINDS
from ilfkit.plugin_api.errors import InputError, suggest
from ilfkit.plugin_api.options import fields_of
from ilfkit.tabular import caps
from ilfkit.tabular.text import fold


def load(chain: Sequence[Node], registry: Registry, claims_given: bool = False) -> Filing:
    """`claims_given` says that the claims come from Python, so that the filing needs no [claims]."""
    if claims_given:
        chain = _with_claims(chain)
    structurer = Structurer()
    filing = _load(chain, registry, structurer, scenario=False)
    if filing.sections.claims and not claims_given and not filing.sections.claims.file:
        structurer.fault(filing.root.at("claims", "file"), "is missing", 'Name the claim file: file = "claims.csv".')
    scenarios, lapsed = {}, []
    for name, layer in _scenario_layers(filing, structurer).items():
        try:
            scenarios[name] = _load([*chain, layer], registry, Structurer(files=structurer.files), scenario=True)
        except InputError as error:
            if filing.owns(filing.root.at("sensitivity")):
                raise
            lapsed.append(
                f'The inherited scenario "{name}" lapses: {error.problems[0].key}: {error.problems[0].message}.'
            )
    structurer.stop_if_faulty()
    return attrs.evolve(filing, scenarios=scenarios, warnings=(*filing.warnings, *lapsed))


def _with_claims(chain: Sequence[Node]) -> list[Node]:
    own = chain[-1]
    if own.source.path.is_relative_to(SHIPPED) and not own.get("claims"):
        # Nobody can edit a shipped filing, so the claims extend it, and what was judged on its curves lapses.
        own = Node({}, attrs.evolve(own.source))
        chain = [*chain, own]
    return [*chain[:-1], attrs.evolve(own, value=own.children | {"claims": own.at("claims")})]


def _load(chain: Sequence[Node], registry: Registry, structurer: Structurer, scenario: bool) -> Filing:
    root = functools.reduce(merge, chain)
    # Section by section, so that the checks between sections can still run on the sound ones.
    fields = fields_of(Sections)
    structurer.arguments(root, {}, also=("format", "extends", *fields, "tables", *KINDS, "sensitivity"))
    sections = {
        key: structurer.value(root.at(key), field.hint) if root.get(key) or field.required else field.default
        for key, field in fields.items()
    }
    _check_shapes(chain, root, structurer)

    builder = TableBuilder(chain, registry, structurer, root.get("claims") is not None, scenario)
    nodes = list(root.at("tables").children.items())[: caps.TABLES]
    tables = {key: builder.table(key, node) for key, node in nodes if isinstance(node.value, dict)}
    unclassified = {}
    for kind in KINDS:
        shared = choose(kind, None, chain, registry)
        if kind in ("trend", "allocation") and any(table.estimated for table in tables.values()):
            if kind == "allocation" or root.get(kind):
                unclassified[kind] = builder.component(kind, "", shared)
        elif shared.model in registry[kind]:  # a slip here must show even if every table goes its own way
            optional = {key: attrs.evolve(field, default=None) for key, field in shared.fields.items()}
            if not any(_uses(table.components.get(kind), shared.model) for table in tables.values()):
                structurer.arguments(shared.node, optional, ("model",))
        else:
            builder.component(kind, "", shared)

    filing = Filing(Sections(**sections), tables, unclassified, {}, tuple(chain), root, (), ())
    check_filing(filing, structurer)
    structurer.stop_if_faulty()
    warnings = tuple(dict.fromkeys(structurer.warnings))
    return attrs.evolve(filing, data_files=tuple(structurer.files.values()), warnings=warnings)


def _uses(component: object, model: str) -> bool:
    return component is BAD or (isinstance(component, Component) and component.supplied.name == model)


def _check_shapes(chain: Sequence[Node], root: Node, structurer: Structurer) -> None:
    for file in chain:
        tables = list(file.at("tables").children.values())
        holders = [node for holder in (file, *tables) for kind in KINDS if (node := holder.get(kind))]
        for node in (file.at("tables"), *tables, *holders):
            if not isinstance(node.value, dict):
                example = '{ model = "name" }' if node in holders else "[tables.NAME]"
                structurer.fault(node, f"{shown(node.value)} isn't a table", f"Write it like {example}.")
        for node in filter(None, (table.get("allocation") for table in tables)):
            remedy = "Move it to [allocation]. To keep composite-rated claims out, set composite_rated = false."
            structurer.fault(node, "one allocation serves all tables", remedy)
    spellings: dict[str, Node] = {}
    for key, node in root.at("tables").children.items():
        if (first := spellings.setdefault(fold(key), node)) is not node and first.source is not node.source:
            structurer.fault(node, "would be a new table", f"To change the inherited one, write {first.path[-1]}.")
            structurer.stop_if_faulty()
    count = len(root.at("tables").children)
    if not count:
        structurer.fault(root.at("tables"), "the filing has no table", "Add one: [tables.NAME].")
    if count > caps.TABLES:
        structurer.fault(
            root.at("tables"), f"{count:,} tables are above the limit of {caps.TABLES}", "Split the filing."
        )
        structurer.stop_if_faulty()


def _scenario_layers(filing: Filing, structurer: Structurer) -> dict[str, Node]:
    """Each [[sensitivity]] entry, as one more file on top of the filing."""
    entries = filing.root.get("sensitivity")
    if entries is None:
        return {}
    if not isinstance(entries.value, list) or len(entries.value) > caps.SCENARIOS:
        structurer.fault(
            entries, f"isn't a list of up to {caps.SCENARIOS} scenarios", "Start each with [[sensitivity]]."
        )
        return {}
    layers = {}
    for entry in entries.value:
        named = structurer.arguments(entry, fields_of(Scenario), also=(*KINDS, "tables"))
        if named is BAD:
            continue
        changes = {key: node for key, node in entry.children.items() if key != "name"}
        if named["name"] in layers or not changes:
            remedy = "Give each scenario its own name and a change, such as trend = { rate = 0.07 }."
            structurer.fault(entry, "repeats a name, or changes nothing", remedy)
        for key, table in entry.at("tables").children.items():
            structurer.arguments(table, {}, also=tuple(KINDS))
            if key not in filing.tables:
                structurer.fault(table, "unknown table", suggest(key, filing.tables, "tables"))
        if not filing.uses_claims:
            for kind in set(changes) & set(ESTIMATION):
                remedy = "Add [claims], or vary the expenses, the risk load or the curve's parameters."
                structurer.fault(changes[kind], "can't change a declared curve", remedy)
        layers[named["name"]] = _resourced(attrs.evolve(entry, value=changes), attrs.evolve(entry.source))
    structurer.stop_if_faulty()
    return layers


def _resourced(node: Node, source: Source) -> Node:
    """The same values under a source of their own, which is how one layer is told from another."""
    value = {key: _resourced(child, source) for key, child in node.children.items()} or node.value
    return Node(value, source, node.path)
