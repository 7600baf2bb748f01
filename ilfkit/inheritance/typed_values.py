"""The type that each value of a filing is declared to have, before the files are merged."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from ilfkit.config.declared_types import (
    alternatives,
    bare_type,
    is_list,
    is_mapping,
    is_record,
    item_hint,
    key_and_value_hints,
)
from ilfkit.config.printed import Printed
from ilfkit.config.ranges.reading import has_keys_of_range, read_ranges
from ilfkit.config.sections import DeclaredTable, Sections
from ilfkit.config.source import Node
from ilfkit.config.structure import Structurer
from ilfkit.inheritance.choices import choose
from ilfkit.models.registry import Registry
from ilfkit.plugin_api.components import KINDS
from ilfkit.plugin_api.options import Field, fields_of


def with_ranges_read(chain: Sequence[Node], registry: Registry, structurer: Structurer) -> list[Node]:
    """The files, with the values of each { file, sheet, cells } in its place."""
    values: list[tuple[Node, object]] = []
    for depth, file in enumerate(chain):
        if any(map(has_keys_of_range, file.walk())):
            values += hinted_values(chain, depth, registry)
    read = read_ranges(values, structurer)
    return [file.replacing(read) for file in chain] if read else list(chain)


def hinted_values(chain: Sequence[Node], depth: int, registry: Registry) -> Iterator[tuple[Node, Any]]:
    """Each value of this file under a known key, with its type, and after it the values inside it."""
    file = chain[depth]
    yield from _of_fields(file, fields_of(Sections))
    for table in file.at("tables").children.values():
        yield from _of_fields(table, fields_of(DeclaredTable))
        yield from _of_fields(table.at("printed"), fields_of(Printed))
    yield from _of_components(chain[: depth + 1], registry, prevail_from=None)
    for scenario in file.at("sensitivity").items:
        yield from _of_components([*chain, scenario], registry, prevail_from=len(chain))


def _of_components(files: Sequence[Node], registry: Registry, prevail_from: int | None) -> Iterator[tuple[Node, Any]]:
    """The options in the last file, as those of the model that is in use there."""
    holders: dict[str | None, Node] = {None: files[-1]}
    holders.update(files[-1].at("tables").children.items())
    for table, holder in holders.items():
        for kind in KINDS:
            if holder.get(kind):
                yield from _of_fields(holder.at(kind), choose(kind, table, files, registry, prevail_from).fields)


def _of_fields(node: Node, fields: Mapping[str, Field]) -> Iterator[tuple[Node, Any]]:
    for key, child in node.children.items():
        if key in fields:
            yield from _with_parts(child, fields[key].hint)


def _with_parts(node: Node, hint: Any) -> Iterator[tuple[Node, Any]]:
    yield node, hint
    for alternative in alternatives(hint):
        if is_list(alternative):
            for index, item in enumerate(node.items):
                yield from _with_parts(item, item_hint(alternative, index))
        elif is_mapping(alternative):
            _, value_hint = key_and_value_hints(alternative)
            for child in node.children.values():
                yield from _with_parts(child, value_hint)
        elif is_record(alternative):
            yield from _of_fields(node, fields_of(bare_type(alternative)))
