"""An option's help and range, declared once. Validation, `ilfkit plugins` and the schema all read it."""

import types
import typing
import weakref
from pathlib import Path
from typing import Annotated, Any, Literal

import attrs


@attrs.frozen
class Option:
    """Describes a model's option: `factor: Annotated[float, Option("Share of losses", minimum=0, unit="rate")]`.

    Args:
        help: What the option means, for `ilfkit plugins`, the schema and the exhibit.
        minimum, maximum: The lowest and the highest value that is allowed.
        above, below: Bounds that the value may not reach.
        unit: A "rate" may be written "8.5%", and is refused from 1 up. "dollars" may be written "250k".
        replaces: The inherited options that this one makes void. A table that names itself is replaced whole.
        describes_curve: Whether it is true of one severity curve only, and so is dropped with that curve.
    """

    help: str = ""
    minimum: float | None = attrs.field(default=None, kw_only=True)
    maximum: float | None = attrs.field(default=None, kw_only=True)
    above: float | None = attrs.field(default=None, kw_only=True)
    below: float | None = attrs.field(default=None, kw_only=True)
    unit: Literal["rate", "dollars"] | None = attrs.field(default=None, kw_only=True)
    replaces: tuple[str, ...] = attrs.field(default=(), kw_only=True)
    describes_curve: bool = attrs.field(default=False, kw_only=True)


@attrs.frozen
class NamedFile:
    """A file that an option names. Two are the same if their contents are."""

    path: Path = attrs.field(eq=False)
    sha256: str


@attrs.frozen
class Field:
    """One option, under its three spellings: in TOML, on the model, and in a call of the class."""

    key: str
    attribute: str
    argument: str
    hint: Any
    option: Option
    default: Any

    @property
    def required(self) -> bool:
        return self.default is attrs.NOTHING


# Kept by identity, since a plugin's hint needn't be hashable. The hint is held too, so that its id stays its own.
_UNWRAPPED: dict[int, tuple[Any, tuple[Any, Option]]] = {}


def unwrap(hint: Any) -> tuple[Any, Option]:
    """The bare type under `Annotated` and `| None`, and all that its Options say."""
    if id(hint) not in _UNWRAPPED:
        _UNWRAPPED[id(hint)] = (hint, _unwrap(hint))
    _, unwrapped = _UNWRAPPED[id(hint)]
    return unwrapped


def _unwrap(hint: Any) -> tuple[Any, Option]:
    settings: dict[str, Any] = {}
    while True:
        origin = typing.get_origin(hint)
        arguments = typing.get_args(hint)
        if origin is Annotated:
            hint, *notes = arguments
            for note in reversed(notes):
                if isinstance(note, Option):
                    settings = _settings(note) | settings  # the outer Option wins
        elif origin in (typing.Union, types.UnionType) and len(arguments) == 2 and type(None) in arguments:
            hint = next(argument for argument in arguments if argument is not type(None))
        else:
            return hint, Option(**settings)


def _settings(option: Option) -> dict[str, Any]:
    """What the Option says beyond the defaults."""
    defaults = attrs.fields_dict(Option)
    values = attrs.asdict(option, recurse=False)
    return {key: value for key, value in values.items() if value != defaults[key].default}


# The keys are weak, or every class from every run of a plugin's file would be kept, with its data.
_FIELDS: weakref.WeakKeyDictionary[type, dict[str, Field]] = weakref.WeakKeyDictionary()


def fields_of(cls: type) -> dict[str, Field]:
    """A class's fields by their TOML keys. `lambda_` is written `lambda`."""
    if cls not in _FIELDS:
        _FIELDS[cls] = _read_fields(cls)
    return _FIELDS[cls]


def _read_fields(cls: type) -> dict[str, Field]:
    hints = typing.get_type_hints(cls, include_extras=True)
    fields = {}
    for field in attrs.fields(cls):
        if field.init:
            key = field.alias.removesuffix("_")
            hint = hints.get(field.name, field.type or Any)
            _, option = unwrap(hint)
            fields[key] = Field(key, field.name, field.alias, hint, option, field.default)
    return fields


def values_of(instance: object) -> dict[str, Any]:
    return {key: getattr(instance, field.attribute) for key, field in fields_of(type(instance)).items()}
