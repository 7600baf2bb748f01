"""Takes a filing's current factors and its prior revision from the filing that it replaces."""

from collections.abc import Sequence

import attrs

from ilfkit.config.source import Node
from ilfkit.config.structure import Structurer
from ilfkit.filing.in_force import InForce
from ilfkit.filing.model import Filing
from ilfkit.inheritance.chain import last_to_set, lineage
from ilfkit.inheritance.related import state_of
from ilfkit.text import fold, listing


def replacing(filing: Filing, chain: Sequence[Node], in_force: InForce, structurer: Structurer) -> Filing:
    """What the file with `replaces`, or a later one, gives as `current` or `prior` still wins."""
    _check(filing, in_force, structurer)
    if not in_force.has_basis_of(filing.sections.limits):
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
    if not in_force.has_basis_of(filing.sections.limits):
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
