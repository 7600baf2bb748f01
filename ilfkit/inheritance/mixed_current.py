"""Notices current factors that are left over from another set, since tables merge limit by limit."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from ilfkit.config.source import Node
from ilfkit.config.structure import Structurer
from ilfkit.filing.in_force import InForce
from ilfkit.filing.model import Filing
from ilfkit.filing.table import FiledTable
from ilfkit.filing.table_findings import FIGURE, FindingWithFigure
from ilfkit.inheritance.chain import depth_of, last_to_set
from ilfkit.inheritance.merge import as_limit
from ilfkit.plugin_api.cover import Cover
from ilfkit.plugin_api.findings import Finding
from ilfkit.text import listing


def mixed_current_factors(
    filing: Filing, chain: Sequence[Node], table: FiledTable, in_force: InForce | None
) -> Iterator[Finding]:
    limits = filing.sections.limits
    in_use = {*limits.filed, *table.declared.limit_weights} - {limits.basic}
    standing = {as_limit(key): node for key, node in table.node.at("current").children.items()}
    begun_at = _start_of_latest_set(filing, chain, table.key)
    left = [limit for limit in sorted(in_use) if limit in standing and depth_of(chain, standing[limit]) < begun_at]
    if in_force and in_force.has_basis_of(limits) and not left:
        left = sorted(in_use & _left_of_replaced(chain, in_force.factors.get(table.key, {}), standing))
    if left:
        text = f"the current factors at {FIGURE} are an earlier filing's, though those at other limits were given anew."
        advice = "Changes and caps are measured from them. Give current at every filed limit."
        yield FindingWithFigure("mixed_current_factors", text, listing(f"{limit:,}" for limit in left), advice=advice)


def _left_of_replaced(chain: Sequence[Node], in_force: Mapping[Cover, float], given: Mapping[Any, Node]) -> set[Cover]:
    """The limits that keep the factors of an inherited `replaces`, where a later file has changed others."""
    replaces_at = last_to_set(chain, "replaces")
    later = {limit: node for limit, node in given.items() if depth_of(chain, node) > replaces_at}
    disagrees = any(_factor(node) != in_force[limit] for limit, node in later.items() if limit in in_force)
    return in_force.keys() - given.keys() if disagrees else set()


def _start_of_latest_set(filing: Filing, chain: Sequence[Node], table: str) -> int:
    """A file starts a set if it changes a factor of the last set, or is a company's first to give any.

    Any other file only adds limits to the set, as a bureau's state file does to its review's.
    """
    begun_at = 0
    in_the_set: dict[object, Node] = {}
    for depth, file in enumerate(chain):
        given = {as_limit(key): node for key, node in file.at("tables", table, "current").children.items()}
        disagrees = any(
            _factor(node) != _factor(in_the_set[limit]) for limit, node in given.items() if limit in in_the_set
        )
        follows_another = not all(filing.origin_of(node).own for node in in_the_set.values())
        if disagrees or (given and follows_another and filing.is_companys and filing.origin_of(file).own):
            begun_at = depth
            in_the_set = {}
        in_the_set |= given
    return begun_at


def _factor(node: Node) -> object:
    return Structurer().value(node, float)
