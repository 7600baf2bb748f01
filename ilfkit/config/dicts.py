"""A filing that comes from Python as a dict, as the nodes that its TOML file would give."""

import datetime
import decimal
import hashlib
import json
import numbers
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from ilfkit.config.key_lines import KeyPath
from ilfkit.config.scalars import shown
from ilfkit.config.sections import FORMAT
from ilfkit.config.source import DEEPEST, Node, Source, to_nodes
from ilfkit.plugin_api.errors import InputError
from ilfkit.text import excerpt


def read_dict(filing: Mapping[Any, Any]) -> Node:
    """It stands as a file in the current folder, from which its relative paths start."""
    values = {"format": FORMAT} | _plain(filing, ())
    text = json.dumps(values, default=datetime.date.isoformat)
    sha256 = hashlib.sha256(text.encode()).hexdigest()
    name = f"{_designation(values) or f'filing-{sha256[:8]}'}.dict"
    root = to_nodes(values, Source(Path(name), name, text=None, sha256=sha256))
    if type(values["format"]) is not int or not 1 <= values["format"] <= FORMAT:
        message = f"{shown(values['format'])} isn't a format that this ilfkit reads"
        raise InputError(root.at("format").problem(message, f"Give {FORMAT}, or upgrade ilfkit."))
    return root


def _designation(values: dict[str, Any]) -> str:
    """As a folder on any system may be called."""
    details = values.get("filing")
    designation = details.get("designation") if isinstance(details, dict) else None
    return re.sub(r"\W+", "-", str(designation or ""))[:60].strip("-")


def _refusal(path: KeyPath, message: str, remedy: str) -> InputError:
    unnamed = Source(Path(), "filing.dict", text=None, sha256="")
    return InputError(Node(None, unnamed, path).problem(message, remedy))


def _plain(value: Any, path: KeyPath) -> Any:
    """A copy, in the types that TOML has."""
    if len(path) > DEEPEST:
        raise _refusal(path[:3], "is nested too deeply", "Check that it doesn't hold itself.")
    if isinstance(value, Mapping):
        return _table(value.items(), path)
    if hasattr(value, "columns"):
        remedy = "Give one of its columns. Claims and policies go to run, as claims= and book=."
        raise _refusal(path, "is a DataFrame", remedy)
    if hasattr(value, "iloc") and list(value.index) != list(range(len(value))):  # a pandas Series with its own labels
        return _table(zip(value.index, value.to_numpy(), strict=True), path)
    if hasattr(value, "to_numpy") and hasattr(value, "__len__"):
        value = value.to_numpy()
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    if isinstance(value, Sequence | np.ndarray) and not isinstance(value, str | bytes):
        return [_plain(item, (*path, index)) for index, item in enumerate(value)]
    return _scalar(value, path)


def _table(items: Iterable[tuple[Any, Any]], path: KeyPath) -> dict[str, Any]:
    table = {}
    for given, value in items:
        key = _key(given, path)
        if key in table:
            raise _refusal((*path, key), "is given twice", "Remove one of them.")
        if value is None:  # it could mean either to inherit or to do without
            raise _refusal((*path, key), "is None", "Give it a value, or leave the key out.")
        table[key] = _plain(value, (*path, key))
    return table


def _key(key: Any, path: KeyPath) -> str:
    if isinstance(key, str):
        return str.__str__(key)
    if _is_number(key):
        return str(_number(key)).removesuffix(".0")
    remedy = 'Give text or a number. A pair of limits is text, like "1M/2M".'
    raise _refusal(path, f"has the key {excerpt(repr(key))}", remedy)


def _scalar(value: Any, path: KeyPath) -> Any:
    if isinstance(value, np.datetime64):
        value = value.astype("datetime64[D]").item()
    if isinstance(value, str):
        return str.__str__(value)  # an enum's own str() gives its name
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if _is_number(value):
        return _number(value)
    if isinstance(value, os.PathLike):
        return Path(os.fsdecode(value)).as_posix()
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        raise _refusal(path, "is blank", "Give it a value, or leave it out.")
    if isinstance(value, datetime.date):
        return datetime.date(value.year, value.month, value.day)
    remedy = "Give text, a number, a date, a path, a list or a dict."
    if isinstance(value, type) or attrs.has(type(value)):
        remedy = "Give the model's name and its options here, and pass its class to run in plugins=."
    raise _refusal(path, f"is given as a {type(value).__name__}", remedy)


def _is_number(value: Any) -> bool:
    return isinstance(value, numbers.Real | decimal.Decimal) and not isinstance(value, bool | np.timedelta64)


def _number(value: Any) -> float:
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, np.floating):
        return float(np.format_float_scientific(value))  # or a 32-bit 0.085 would be 0.08500000089
    return float(value)
