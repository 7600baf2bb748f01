"""Questions about the type that a key is declared to have, such as whether it is a list of limits."""

import datetime
import types
import typing
from typing import Any

import attrs

from ilfkit.config.structure import MAPPINGS, NUMERIC, SEQUENCES, is_fixed_tuple
from ilfkit.plugin_api.cover import Cover
from ilfkit.plugin_api.options import unwrap


def alternatives(hint: Any) -> list[Any]:
    """The members of a union, or else the hint alone."""
    bare, _ = unwrap(hint)
    if typing.get_origin(bare) in (typing.Union, types.UnionType):
        return [part for part in typing.get_args(bare) if part is not type(None)]
    return [hint]


def bare_type(hint: Any) -> Any:
    bare, _ = unwrap(hint)
    return typing.get_origin(bare) or bare


def is_number(hint: Any) -> bool:
    return bare_type(hint) in NUMERIC


def is_limit(hint: Any) -> bool:
    """Or a deductible or a layer boundary: a whole number of dollars that a list has only once."""
    bare, option = unwrap(hint)
    return bool(bare == Cover or (bare is int and option.unit == "dollars"))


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
