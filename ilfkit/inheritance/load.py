"""Loads a filing: every file, merged, typed and checked."""

import functools
from collections.abc import Mapping, Sequence

import attrs

from ilfkit.config.printed import printed_files
from ilfkit.config.ranges.reading import has_keys_of_range, read_ranges
from ilfkit.config.sections import Sections
from ilfkit.config.source import Node
from ilfkit.config.structure import BAD, Structurer
from ilfkit.filing.checks import check_filing
from ilfkit.filing.in_force import InForce
from ilfkit.filing.model import FiledTable, Filing
from ilfkit.filing.pair_rules import with_pairs_in_claims, without_single_limits
from ilfkit.inheritance.choices import choose
from ilfkit.inheritance.components import ComponentBuilder
from ilfkit.inheritance.data_frames import with_claims_frame
from ilfkit.inheritance.merge import merge
from ilfkit.inheritance.own_details import with_own_details
from ilfkit.inheritance.replacing import replacing
from ilfkit.inheritance.scenarios import scenario_files
from ilfkit.inheritance.shapes import check_shapes
from ilfkit.inheritance.tables import TableBuilder
from ilfkit.inheritance.typed_values import hinted_values
from ilfkit.models.component import Component
from ilfkit.models.registry import Registry
from ilfkit.plugin_api.components import KINDS
from ilfkit.plugin_api.errors import InputError
from ilfkit.plugin_api.options import fields_of


def load(
    chain: Sequence[Node], registry: Registry, claims_given: bool = False, in_force: InForce | None = None
) -> Filing:
    """`claims_given` says that the claims come from Python. `in_force` is what the filing's `replaces` names."""
    if claims_given:
        chain = with_claims_frame(chain)
    structurer = Structurer()
    chain = _with_ranges_read(chain, registry, structurer)
    filing = _load(chain, registry, structurer, in_force, is_scenario=False)
    if filing.sections.claims and not claims_given and not filing.sections.claims.file:
        structurer.fault(filing.root.at("claims", "file"), "is missing", 'Name the claim file: file = "claims.csv".')
    filing = _with_scenarios(filing, registry, structurer, in_force)
    structurer.stop_if_faulty()
    return filing


def _with_ranges_read(chain: Sequence[Node], registry: Registry, structurer: Structurer) -> list[Node]:
    values: list[tuple[Node, object]] = []
    for depth, file in enumerate(chain):
        if any(map(has_keys_of_range, file.walk())):
            values += hinted_values(chain, depth, registry)
    read = read_ranges(values, structurer)
    return [file.replacing(read) for file in chain] if read else list(chain)


def _with_scenarios(filing: Filing, registry: Registry, structurer: Structurer, in_force: InForce | None) -> Filing:
    scenarios = {}
    warnings = list(filing.warnings)
    for name, file in scenario_files(filing, structurer).items():
        own_faults = Structurer(files=structurer.files)
        try:
            scenarios[name] = _load([*filing.chain, file], registry, own_faults, in_force, is_scenario=True)
        except InputError as error:
            if filing.owns(filing.root.at("sensitivity")):
                raise
            cause = error.problems[0]
            warnings.append(f'The inherited scenario "{name}" lapses: {cause.key}: {cause.message}.')
    return attrs.evolve(filing, scenarios=scenarios, warnings=tuple(warnings))


def _load(
    chain: Sequence[Node], registry: Registry, structurer: Structurer, in_force: InForce | None, is_scenario: bool
) -> Filing:
    root = without_single_limits(chain, functools.reduce(merge, chain))
    sections = _sections(root, structurer)
    check_shapes(chain, root, structurer)

    builder = TableBuilder(chain, registry, structurer, is_scenario)
    nodes = root.at("tables").children
    tables = {key: builder.build(key, node) for key, node in nodes.items() if isinstance(node.value, dict)}
    unclassified = _shared_components(root, tables, ComponentBuilder(chain, registry, structurer))

    filing = Filing(sections=sections, tables=tables, unclassified=unclassified, chain=tuple(chain), root=root)
    if not is_scenario:
        filing = attrs.evolve(filing, printed=printed_files(chain, structurer))
    check_filing(filing, structurer)
    structurer.stop_if_faulty()
    filing = with_pairs_in_claims(with_own_details(filing))
    if in_force:
        filing = replacing(filing, in_force, structurer)
    warnings = tuple(dict.fromkeys(structurer.warnings))
    return attrs.evolve(filing, data_files=tuple(structurer.files.values()), warnings=warnings)


def _sections(root: Node, structurer: Structurer) -> Sections:
    """Section by section, so that the checks between sections can still run on the sound ones."""
    fields = fields_of(Sections)
    structurer.arguments(root, {}, also=("format", "extends", "replaces", *fields, "tables", *KINDS, "sensitivity"))
    sections = {}
    for key, field in fields.items():
        if root.get(key) or field.required:
            sections[key] = structurer.value(root.at(key), field.hint)
    return Sections(**sections)


def _shared_components(root: Node, tables: Mapping[str, FiledTable], builder: ComponentBuilder) -> dict[str, Component]:
    """Checks the sections for all tables, and returns those that claims of unknown table use."""
    uses_claims = any(table.estimated for table in tables.values())
    unclassified = {}
    for kind in KINDS:
        choice = choose(kind, None, builder.chain, builder.registry)
        if uses_claims and kind in ("trend", "allocation"):
            if kind == "allocation" or root.get(kind):
                unclassified[kind] = builder.build(kind, "", choice)
        elif choice.model not in builder.registry[kind]:
            builder.build(kind, "", choice)  # which reports the unknown model
        elif not any(_uses(table.components.get(kind), choice.model) for table in tables.values()):
            # A slip here must show even if every table goes its own way.
            optional = {key: attrs.evolve(field, default=None) for key, field in choice.fields.items()}
            builder.structurer.arguments(choice.node, optional, ("model",))
    return unclassified


def _uses(component: object, model: str) -> bool:
    return component is BAD or (isinstance(component, Component) and component.supplied.name == model)
