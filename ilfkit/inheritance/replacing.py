"""Settles a filing's current factors and its prior revision, most often from the filing that it replaces."""

from collections.abc import Iterator, Sequence

import attrs

from ilfkit.config.source import Node
from ilfkit.config.structure import Structurer
from ilfkit.filing.in_force import InForce
from ilfkit.filing.model import Filing
from ilfkit.filing.table import FiledTable
from ilfkit.filing.table_findings import FIGURE, FindingWithFigure
from ilfkit.inheritance.chain import depth_of, last_to_set, lineage
from ilfkit.inheritance.merge import as_limit, merge
from ilfkit.inheritance.related import state_of
from ilfkit.plugin_api.findings import Finding, Gravity
from ilfkit.text import fold, listing


def replacing(filing: Filing, chain: Sequence[Node], in_force: InForce, structurer: Structurer) -> Filing:
    """What the file with `replaces`, or a later one, gives as `current` or `prior` still wins."""
    _check(filing, in_force, structurer)
    if not _has_same_basis(filing, in_force):
        in_force = attrs.evolve(in_force, factors={})

    tables = {}
    for key, table in filing.tables.items():
        current = {cover: factor for cover, factor in in_force.factors.get(key, {}).items() if not cover.deductible}
        current |= table.declared.current
        declared = attrs.evolve(table.declared, current=dict(sorted(current.items())))
        tables[key] = attrs.evolve(table, declared=declared)

    filing = attrs.evolve(filing, tables=tables, in_force=in_force, inherits_book=_inherits_book(chain, in_force))
    if last_to_set(chain, "filing", "prior", "designation") >= last_to_set(chain, "replaces"):
        return filing
    sections = attrs.evolve(filing.sections, filing=attrs.evolve(filing.sections.filing, prior=in_force.prior))
    root = filing.root.with_key("filing", filing.root.at("filing").without("prior"))
    return attrs.evolve(filing, sections=sections, root=root)


def _inherits_book(chain: Sequence[Node], in_force: InForce) -> bool:
    named_at = last_to_set(chain, "book", "file")
    if not 0 <= named_at < last_to_set(chain, "replaces"):
        return False
    return chain[named_at].source.sha256 in in_force.inputs or state_of(lineage(chain, named_at)) is not None


def _has_same_basis(filing: Filing, in_force: InForce) -> bool:
    limits = filing.sections.limits
    return in_force.basic_limit == limits.basic and in_force.pairs == limits.pairs


def _check(filing: Filing, in_force: InForce, structurer: Structurer) -> None:
    link = filing.root.at("replaces")
    details = filing.sections.filing
    if details.state and in_force.state and fold(details.state) != fold(in_force.state):
        message = f"names a filing of {in_force.state}, and this one is of {details.state}"
        structurer.fault(link, message, "Name the filing that is in force in this state.")
    if not set(filing.tables) & set(in_force.factors):
        remedy = f"Give the tables the same keys. It has {listing(in_force.factors)}."
        structurer.fault(link, "names a filing that has none of these tables", remedy)
    structurer.stop_if_faulty()

    took_effect = in_force.prior.implemented
    if took_effect and details.effective and took_effect >= details.effective:
        message = f"names a filing that takes effect on {took_effect}, no earlier than this one"
        structurer.warn("replaces_later_filing", link, message, "Set effective under [filing].")
    if not _has_same_basis(filing, in_force):
        basis = f"{in_force.basic_limit:,} {in_force.pairs or ''}".strip()
        message = f"names a filing whose basic limit is {basis}, so its factors aren't current ones"
        remedy = "To show changes, give each table's current factors on the new basic limit."
        structurer.warn("replaces_other_basic_limit", link, message, remedy)
        return

    is_stored = str(link.value).lower().endswith(".json")
    if not is_stored and any(method.get("curve") in ("estimated", "blended") for method in in_force.methods.values()):
        message = "names a filing that is estimated again from its claims, so its factors may not be those filed"
        remedy = "Name the result.json that was built when it was filed."
        structurer.warn("replaces_estimated_filing", link, message, remedy)

    new_tables = [key for key in filing.tables if key not in in_force.factors]
    if new_tables:
        message = f"has no factors for {listing(new_tables)}"
        structurer.warn("replaces_other_tables", link, message, "Check the keys, if the table isn't new.")
    dropped_tables = [key for key in in_force.factors if key not in filing.tables]
    if dropped_tables:
        message = f"also has {listing(dropped_tables)}, which this filing lacks"
        structurer.warn("replaces_other_tables", link, message, "Check the keys.")


def mixed_current_factors(filing: Filing, chain: Sequence[Node], table: FiledTable) -> Iterator[Finding]:
    """Tables merge key by key, so a file that gives some current factors anew leaves the old ones at other limits."""
    current = table.node.at("current")
    if not current.children or all(node.source is current.source for node in current.children.values()):
        return
    depth = depth_of(chain, current)
    inherited = attrs.evolve(current, value={})
    for file in chain[:depth]:
        inherited = merge(inherited, file.at("tables", table.key, "current"))
    old = _by_limit(inherited)
    given = _by_limit(chain[depth].at("tables", table.key, "current"))
    limits = filing.sections.limits
    in_use = {*limits.filed, *table.declared.limit_weights} - {limits.basic}
    standing = _by_limit(current)
    left = {limit: standing[limit] for limit in sorted(in_use) if limit in standing and limit not in given}

    # A bureau's state file may simply add limits to those of its review.
    disagrees = any(_factor(given[limit]) != _factor(old[limit]) for limit in given if limit in old)
    owners = {filing.origin_of(node).own for node in (current, *left.values())}
    if given and left and (disagrees or (filing.is_companys and len(owners) > 1)):
        text = f"the current factors at {FIGURE} are an earlier filing's, though those at other limits were given anew."
        advice = "Changes and caps are measured from them. Give current at every filed limit."
        figure = listing(f"{limit:,}" for limit in left)
        gravity: Gravity = "grave" if disagrees else "doubtful"
        yield FindingWithFigure("mixed_current_factors", text, figure, advice=advice, gravity=gravity)


def _by_limit(current: Node) -> dict[object, Node]:
    return {as_limit(key): node for key, node in current.children.items()}


def _factor(node: Node) -> object:
    return Structurer().value(node, float)
