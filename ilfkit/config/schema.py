"""The filing format as JSON Schema, from the same declarations that validation reads.

A file may inherit any key and its model, so the schema requires next to nothing. It is there to catch misspellings.
"""

import datetime
import typing
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs

from ilfkit.config import declared_types
from ilfkit.config.printed import Printed
from ilfkit.config.ranges.reading import CellRange
from ilfkit.config.sections import FORMAT, DeclaredTable, Scenario, Sections
from ilfkit.plugin_api.components import KINDS
from ilfkit.plugin_api.cover import Cover
from ilfkit.plugin_api.options import Field, Option, fields_of, unwrap
from ilfkit.tabular.datafile import DataFile

Schema = dict[str, Any]

_AMOUNT = r"\s*\$?\s*[0-9][0-9,_]*(\.[0-9]+)?\s*([kK]|[mM]{1,2})?\s*"
_DOLLARS = f"^{_AMOUNT}$"
_LIMIT = f"^{_AMOUNT}(/{_AMOUNT})?$"
_PERCENT = r"^\s*[+-]?[0-9.]+\s*%\s*$"
_RANGE = {"$ref": "#/$defs/range"}
_SCALARS: dict[Any, Schema] = {
    str: {"type": ["string", "integer"]},
    bool: {"type": "boolean"},
    Path: {"type": "string"},
    DataFile: {"type": "string"},
    # JSON has no dates, and TOML readers differ in what they hand over for one.
    datetime.date: {"not": {"type": ["number", "boolean", "array"]}},
}


def filing_schema(classes: Mapping[str, Mapping[str, type]]) -> Schema:
    """`classes` holds each component's model classes, by their names."""
    components = {kind: {"$ref": f"#/definitions/{kind}"} for kind in KINDS}
    by_table = {kind: schema for kind, schema in components.items() if kind != "allocation"}

    def tables(keys: Schema) -> Schema:
        return {
            "description": "Each table, under a key of your choice",
            "additionalProperties": _table(keys | by_table),
        }

    printed = {"description": "Published figures to tie out", **_value(Printed)}
    scenario = _table(_keys(Scenario) | components | {"tables": tables({})}) | {"required": ["name"]}
    keys = {
        "format": {"description": "The version of the format", "const": FORMAT},
        "extends": {
            "description": "A path relative to this file or a shipped filing, or several, of which the later wins",
            "type": ["string", "array"],
            "items": {"type": "string"},
        },
        "replaces": {
            "description": "The filing in force: a TOML file, a shipped name or a result.json",
            "type": "string",
        },
        **_keys(Sections),
        **components,
        "tables": tables(_keys(DeclaredTable) | {"printed": printed}) | {"type": "object"},
        "sensitivity": {"description": "Scenarios to show beside the factors", "type": "array", "items": scenario},
    }
    cell_range = _table(_keys(CellRange)) | {"description": "Cells of a workbook", "required": ["file", "cells"]}
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "ilfkit filing",
        **_table(keys),
        "required": ["format"],
        "definitions": {kind: _component(kind, models) for kind, models in classes.items()},
        "$defs": {"range": cell_range},
    }


def _component(kind: str, models: Mapping[str, type]) -> Schema:
    """With `model`, that model's options. Without it the model may be inherited, so any model's."""
    options = {name: _keys(cls) for name, cls in models.items()}
    meanings: dict[str, list[Schema]] = {}
    for keys in options.values():
        for key, schema in keys.items():
            meanings.setdefault(key, []).append(schema)
    named = {"description": "The model", "enum": list(models), "default": KINDS[kind].default}
    return {
        "description": KINDS[kind].title,
        **_table({"model": named} | {key: _any_of(schemas) for key, schemas in meanings.items()}),
        "allOf": [
            {
                "if": {"properties": {"model": {"const": name}}, "required": ["model"]},
                "then": _table({"model": {}} | keys),
            }
            for name, keys in options.items()
        ],
    }


def _table(keys: Schema) -> Schema:
    return {"type": "object", "properties": keys, "additionalProperties": False}


def _any_of(schemas: list[Schema]) -> Schema:
    return schemas[0] if len(schemas) == 1 else {"anyOf": schemas}


def _keys(cls: type) -> Schema:
    return {key: _field(field) for key, field in fields_of(cls).items()}


def _field(field: Field) -> Schema:
    described = {"description": field.option.help} if field.option.help else {}
    default = {"default": field.default} if type(field.default) in (str, int, float, bool) else {}
    return described | _value(field.hint) | default


def _value(hint: Any) -> Schema:
    """A list, a table of numbers or a number may also be a range of cells."""
    schema = _as_typed(hint)
    if declared_types.is_list(hint) or declared_types.is_number(hint):
        kinds = schema["type"] if isinstance(schema["type"], list) else [schema["type"]]
        return schema | {"type": [*kinds, "object"], "if": {"type": "object"}, "then": _RANGE}
    if declared_types.is_mapping(hint) and any(map(declared_types.is_number, declared_types.key_and_value_hints(hint))):
        typed = {key: schema[key] for key in ("propertyNames", "additionalProperties")}
        names_cells = {"properties": {"cells": {"type": "string", "pattern": "[:,;]"}}, "required": ["cells"]}
        return {
            "type": "object",
            "properties": {key: {} for key in fields_of(CellRange)},
            "additionalProperties": schema["additionalProperties"],
            "if": names_cells,
            "then": _RANGE,
            "else": typed,
        }
    return schema


def _as_typed(hint: Any) -> Schema:
    hint, option = unwrap(hint)
    if hint in (int, float):
        return _number(option, whole=hint is int)
    if hint == Cover:
        return _number(option, whole=True) | {"pattern": _LIMIT}
    if hint in _SCALARS:
        return _SCALARS[hint]
    if declared_types.is_choice(hint):
        return {"enum": list(declared_types.choices_of(hint))}
    if declared_types.has_fixed_length(hint):
        parts = typing.get_args(hint)
        return {"type": "array", "items": list(map(_value, parts)), "minItems": len(parts), "maxItems": len(parts)}
    if declared_types.is_list(hint):
        return {"type": "array", "items": _value(declared_types.item_hint(hint))}
    if declared_types.is_mapping(hint):
        key, value = declared_types.key_and_value_hints(hint)
        names = _as_typed(key)
        if declared_types.is_number(key):
            names = {"pattern": _LIMIT if declared_types.bare_type(key) == Cover else _DOLLARS}
        return {"type": "object", "propertyNames": names, "additionalProperties": _value(value)}
    if len(declared_types.alternatives(hint)) > 1:
        return {"anyOf": list(map(_value, declared_types.alternatives(hint)))}
    return _table(_keys(hint)) if attrs.has(hint) else {}


def _number(option: Option, whole: bool) -> Schema:
    below = 1 if option.unit == "rate" and option.below is None else option.below
    bounds = {
        "minimum": option.minimum,
        "maximum": option.maximum,
        "exclusiveMinimum": option.above,
        "exclusiveMaximum": below,
    }
    kind = "integer" if whole else "number"
    spelling: Schema = {"type": kind}
    if option.unit == "dollars":
        spelling = {"type": [kind, "string"], "pattern": _DOLLARS}
    elif not whole:
        spelling = {"type": [kind, "string"], "pattern": _PERCENT}
    return spelling | {key: bound for key, bound in bounds.items() if bound is not None}
