"""Loads a filing: every file, merged, typed and checked. What follows from inheritance is settled here, once."""

import functools
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

import attrs

from ilfkit.config.sections import Sections
from ilfkit.config.source import Node
from ilfkit.config.structure import BAD, Structurer
from ilfkit.filing.checks import check_filing
from ilfkit.filing.in_force import InForce
from ilfkit.filing.model import Filing
from ilfkit.filing.pair_rules import with_pairs_in_claims
from ilfkit.filing.table import FiledTable
from ilfkit.inheritance.chain import depth_of, files_before_pairs, last_to_set, setting
from ilfkit.inheritance.choices import choose
from ilfkit.inheritance.components import ComponentBuilder
from ilfkit.inheritance.data_frames import with_claims_frame
from ilfkit.inheritance.merge import merged
from ilfkit.inheritance.mixed_current import mixed_current_factors
from ilfkit.inheritance.origins import origins_of
from ilfkit.inheritance.outdated_keys import without_earlier_payment_window, without_single_limits
from ilfkit.inheritance.own_details import with_own_details
from ilfkit.inheritance.projecting import Projector, check_projection
from ilfkit.inheritance.related import Load, printed_figures, with_related_filings
from ilfkit.inheritance.replacing import replacing
from ilfkit.inheritance.scenarios import scenario_files
from ilfkit.inheritance.shapes import check_shapes
from ilfkit.inheritance.tables import TableBuilder
from ilfkit.inheritance.typed_values import with_ranges_read
from ilfkit.models.component import Component
from ilfkit.models.registry import Registry
from ilfkit.plugin_api.components import KINDS
from ilfkit.plugin_api.errors import InputError
from ilfkit.plugin_api.findings import Finding
from ilfkit.plugin_api.options import fields_of

#: Takes the value of `replaces` and the path of the filing that has it, and gives the filing that it names.
FindInForce = Callable[[Node, Path], InForce]


def load(
    chain: Sequence[Node], registry: Registry, claims_given: bool = False, find_in_force: FindInForce | None = None
) -> Filing:
    """`claims_given` says that the claims come from Python. Without `find_in_force`, `replaces` isn't followed."""
    link = setting(chain, "replaces")
    in_force = find_in_force(link, chain[-1].source.path) if link and find_in_force else None
    if claims_given:
        chain = with_claims_frame(chain)
    structurer = Structurer()
    chain = with_ranges_read(chain, registry, structurer)
    load_related = functools.cache(lambda files: load(files, registry, find_in_force=find_in_force))
    filing = _load(chain, registry, structurer, in_force, load_related)
    if filing.sections.claims and not claims_given and not filing.sections.claims.file:
        structurer.fault(filing.root.at("claims", "file"), "is missing", 'Name the claim file: file = "claims.csv".')
    filing = _with_scenarios(filing, chain, registry, structurer, in_force)
    structurer.stop_if_faulty()
    return with_related_filings(filing, chain, load_related)


def _with_scenarios(
    filing: Filing, chain: Sequence[Node], registry: Registry, structurer: Structurer, in_force: InForce | None
) -> Filing:
    scenarios = {}
    findings = list(filing.findings)
    for name, file in scenario_files(filing, structurer).items():
        own_faults = Structurer(files=structurer.files)
        try:
            scenarios[name] = _load([*chain, file], registry, own_faults, in_force, load_related=None)
        except InputError as error:
            if filing.owns(filing.root.at("sensitivity")):
                raise
            cause = error.problems[0]
            text = f'The inherited scenario "{name}" lapses: {cause.key}: {cause.message}.'
            findings.append(Finding("lapsed_scenario", text, gravity="notable", disclosed=False))
    return attrs.evolve(filing, scenarios=scenarios, findings=tuple(findings))


def _load(
    chain: Sequence[Node],
    registry: Registry,
    structurer: Structurer,
    in_force: InForce | None,
    load_related: Load | None,
) -> Filing:
    """A scenario has no related filings, and its changes are the last file."""
    is_scenario = load_related is None
    root = without_single_limits(chain, merged(chain))
    root = without_earlier_payment_window(chain, root)
    sections = _sections(root, structurer)
    check_shapes(chain, root, structurer)

    origins = origins_of(chain)
    builder = TableBuilder(chain, registry, structurer, is_scenario, origins)
    nodes = {key: node for key, node in root.at("tables").children.items() if isinstance(node.value, dict)}
    timelines = {key: builder.timeline(key) for key in nodes}
    tables = {key: builder.build(key, node, timelines[key]) for key, node in nodes.items()}
    filing = Filing(
        source=chain[-1].source,
        root=root,
        sections=sections,
        tables=tables,
        unclassified=_shared_components(root, tables, ComponentBuilder(chain, registry, structurer)),
        origins=origins,
        experience_of_claims=_experience_of_claims(chain, root),
        changes=chain[-1] if is_scenario else None,
        printed=tuple(printed_figures(chain, load_related, structurer)) if load_related else (),
    )
    check_filing(filing, structurer, files_before_pairs(chain))
    structurer.stop_if_faulty()

    projected = {}
    for key, table in tables.items():
        table = attrs.evolve(table, findings=tuple(mixed_current_factors(filing, chain, table, in_force)))
        projected[key] = Projector(filing, table, timelines[key]).projected_table()
    filing = with_pairs_in_claims(attrs.evolve(filing, tables=projected))
    if in_force:
        filing = replacing(filing, chain, in_force, structurer)
    filing = with_own_details(filing, chain, structurer)
    findings = dict.fromkeys([*check_projection(filing), *structurer.findings])
    return attrs.evolve(filing, data_files=tuple(structurer.files.values()), findings=tuple(findings))


def _experience_of_claims(chain: Sequence[Node], root: Node) -> frozenset[str]:
    """What an earlier file says of its data isn't true of claims that a later file names."""
    given = root.at("experience").children
    return frozenset(key for key, node in given.items() if depth_of(chain, node) >= last_to_set(chain, "claims"))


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
        if uses_claims and kind in ("trend", "development", "allocation"):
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
