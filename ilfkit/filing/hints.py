"""The type that each value of a filing is declared to have, before the files are merged."""

import datetime
import types
import typing
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import attrs

from ilfkit.filing.printed import Printed
from ilfkit.filing.registry import Registry
from ilfkit.filing.sections import DeclaredTable, Sections
from ilfkit.filing.source import Node
from ilfkit.filing.structure import MAPPINGS, NUMERIC, SEQUENCES, is_fixed_tuple
from ilfkit.filing.tables.choices import choose
from ilfkit.plugin_api.components import KINDS
from ilfkit.plugin_api.options import Field, fields_of, unwrap
from ilfkit.plugin_api.pairs import Limit


def alternatives(hint: Any) -> list[Any]:
    """The members of a union, or else the hint alone."""
    bare, _ = unwrap(hint)
    if bare != Limit and typing.get_origin(bare) in (typing.Union, types.UnionType):
        return [part for part in typing.get_args(bare) if part is not type(None)]
    return [hint]


def bare_type(hint: Any) -> Any:
    bare, _ = unwrap(hint)
    return bare if bare == Limit else typing.get_origin(bare) or bare


def is_number(hint: Any) -> bool:
    return bare_type(hint) in NUMERIC


def is_limit(hint: Any) -> bool:
    """Or a deductible or a layer boundary: a whole number of dollars that a list has only once."""
    bare, option = unwrap(hint)
    return bool(bare == Limit or (bare is int and option.unit == "dollars"))


def is_figure(hint: Any) -> bool:
    """Whether it is what one cell may hold: a number or a date."""
    return is_number(hint) or bare_type(hint) is datetime.date


def is_list(hint: Any) -> bool:
    return bare_type(hint) in SEQUENCES


def is_mapping(hint: Any) -> bool:
    return bare_type(hint) in MAPPINGS


def is_record(hint: Any) -> bool:
    return attrs.has(bare_type(hint))


def has_fixed_length(hint: Any) -> bool:
    return is_fixed_tuple(bare_type(hint), typing.get_args(unwrap(hint)[0]))


def item_hint(list_hint: Any, index: int = 0) -> Any:
    parts = typing.get_args(unwrap(list_hint)[0])
    if has_fixed_length(list_hint):
        return parts[min(index, len(parts) - 1)]
    return parts[0] if parts else Any


def key_and_value_hints(mapping_hint: Any) -> tuple[Any, ...]:
    return typing.get_args(unwrap(mapping_hint)[0]) or (str, Any)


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
