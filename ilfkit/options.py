"""An option's help and range, declared once. Validation, `ilfkit plugins` and the schema all read it."""

import functools
import types
import typing
from typing import Annotated, Any, Literal

import attrs

from ilfkit import caps


@attrs.frozen
class Option:
    """Describes a field: `factor: Annotated[float, Option("Share of losses", minimum=0, unit="rate")]`."""

    help: str = ""
    minimum: float | None = attrs.field(default=None, kw_only=True)
    maximum: float | None = attrs.field(default=None, kw_only=True)
    above: float | None = attrs.field(default=None, kw_only=True)
    below: float | None = attrs.field(default=None, kw_only=True)
    #: A rate of 1 or more is refused as a probable percentage. Dollars may be written "250k".
    unit: Literal["rate", "dollars"] | None = attrs.field(default=None, kw_only=True)
    #: Inherited options that this one makes void.
    replaces: tuple[str, ...] = attrs.field(default=(), kw_only=True)
    #: True of one severity curve only, so dropped when a later file replaces that curve.
    describes_curve: bool = attrs.field(default=False, kw_only=True)


Limit = Annotated[int, Option(above=0, maximum=caps.DOLLARS, unit="dollars")]


@attrs.frozen
class Field:
    key: str
    attribute: str
    argument: str
    hint: Any
    option: Option
    default: Any

    @property
    def required(self) -> bool:
        return self.default is attrs.NOTHING


def unwrap(hint: Any) -> tuple[Any, Option]:
    """The bare type under `Annotated` and `| None`, and all that its Options say."""
    if id(hint) not in _UNWRAPPED:  # by identity, since a plugin's hint needn't be hashable
        _UNWRAPPED[id(hint)] = hint, _unwrap(hint)
    return _UNWRAPPED[id(hint)][1]


def _unwrap(hint: Any) -> tuple[Any, Option]:
    said: dict[str, Any] = {}
    while True:
        origin, arguments = typing.get_origin(hint), typing.get_args(hint)
        if origin is Annotated:
            hint = arguments[0]
            for option in reversed(arguments[1:]):
                if isinstance(option, Option):
                    values = attrs.asdict(option, recurse=False)
                    said = {key: value for key, value in values.items() if value != getattr(_PLAIN, key)} | said
        elif origin in (typing.Union, types.UnionType) and len(arguments) == 2 and type(None) in arguments:
            hint = arguments[arguments[0] is type(None)]
        else:
            return hint, Option(**said)


_PLAIN = Option()
_UNWRAPPED: dict[int, tuple[Any, tuple[Any, Option]]] = {}


def fields_of(cls: type) -> dict[str, Field]:
    """A class's fields by their TOML keys. `lambda_` is written `lambda`."""
    return _fields_of(cls)


@functools.cache
def _fields_of(cls: type) -> dict[str, Field]:
    hints = typing.get_type_hints(cls, include_extras=True)
    fields = {}
    for field in attrs.fields(cls):
        if field.init:
            hint, key = hints.get(field.name, field.type or Any), field.alias.removesuffix("_")
            fields[key] = Field(key, field.name, field.alias, hint, unwrap(hint)[1], field.default)
    return fields


def values_of(instance: object) -> dict[str, Any]:
    return {key: getattr(instance, field.attribute) for key, field in fields_of(type(instance)).items()}
