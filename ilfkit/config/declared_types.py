"""Questions about the type that a key is declared to have, such as whether it is a list of limits."""

import collections.abc
import datetime
import enum
import types
import typing
from typing import Any, Literal

import attrs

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
    return bare_type(hint) in (int, float, Cover)


def is_limit(hint: Any) -> bool:
    """Or a deductible or a layer boundary: a whole number of dollars that a list has only once."""
    bare, option = unwrap(hint)
    return bool(bare == Cover or (bare is int and option.unit == "dollars"))


def is_figure(hint: Any) -> bool:
    """Whether it is what one cell may hold: a number or a date."""
    return is_number(hint) or bare_type(hint) is datetime.date


def is_list(hint: Any) -> bool:
    return bare_type(hint) in (tuple, list, collections.abc.Sequence)


def is_mapping(hint: Any) -> bool:
    return bare_type(hint) in (dict, collections.abc.Mapping)


def is_record(hint: Any) -> bool:
    return attrs.has(bare_type(hint))


def has_fixed_length(hint: Any) -> bool:
    parts = typing.get_args(unwrap(hint)[0])
    return bare_type(hint) is tuple and bool(parts) and parts[-1] is not Ellipsis


def item_hint(list_hint: Any, index: int = 0) -> Any:
    parts = typing.get_args(unwrap(list_hint)[0])
    if has_fixed_length(list_hint):
        return parts[min(index, len(parts) - 1)]
    return parts[0] if parts else Any


def key_and_value_hints(mapping_hint: Any) -> tuple[Any, ...]:
    return typing.get_args(unwrap(mapping_hint)[0]) or (str, Any)


def is_choice(hint: Any) -> bool:
    return typing.get_origin(hint) is Literal or isinstance(hint, enum.EnumType)


def choices_of(hint: Any) -> dict[Any, Any]:
    if isinstance(hint, enum.EnumType):
        return {choice.value: choice for choice in list[Any](hint)}
    return {choice: choice for choice in typing.get_args(hint)}
