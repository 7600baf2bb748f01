"""Any value of the engine's or a plugin's, as plain data or in words."""

import datetime
import math
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from ilfkit.plugin_api.cover import Cover, Pair
from ilfkit.plugin_api.options import NamedFile, values_of


def plain(value: Any, json: bool = False) -> Any:
    """The value as lists, dicts, text, numbers and dates, which is all that a template may hold.

    For `json`, dates and keys are text too, and a number that isn't finite is None.
    """
    if type(value) in (str, int, bool) or (type(value) is float and math.isfinite(value)):
        return value  # as most are
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    elif isinstance(value, Cover):
        value = value.for_plugins()
    elif _has_options(value):
        value = values_of(value)
    if isinstance(value, Mapping):
        return {_plain_key(key, json): plain(item, json) for key, item in value.items()}
    if isinstance(value, Pair):
        return str(value) if json else value
    if isinstance(value, list | tuple):
        return [plain(item, json) for item in value]
    if isinstance(value, datetime.date):
        return value.isoformat() if json else value
    if json and isinstance(value, float) and not math.isfinite(value):
        return None
    if value is None or isinstance(value, str | int | float):
        return value
    return in_words(value)


def _plain_key(key: Any, json: bool) -> Any:
    if isinstance(key, Cover):
        key = key.for_plugins()
    if json or not np.isscalar(key):
        return str(key)
    return plain(key)


def _has_options(value: Any) -> bool:
    return attrs.has(type(value)) and not isinstance(value, NamedFile)


def in_words(value: Any) -> str:
    if isinstance(value, Mapping):
        return ", ".join(f"{key}: {in_words(item)}" for key, item in value.items())
    if isinstance(value, Cover | Pair):
        return str(value)
    if isinstance(value, list | tuple):
        return ", ".join(map(in_words, value))
    if isinstance(value, NamedFile):
        return f"{value.path.name} ({value.sha256[:8]})"
    if attrs.has(type(value)):
        return f"({in_words(values_of(value))})"
    if isinstance(value, float):
        return f"{value:.10g}"
    if isinstance(value, Path):
        return value.name
    if isinstance(value, bool):
        return str(value).lower()
    return str(value)


def flattened(prefix: str, value: Any) -> Iterator[tuple[str, str]]:
    """Each setting under its dotted key, in words."""
    if _has_options(value):
        value = values_of(value)
    if isinstance(value, Mapping) and all(isinstance(key, str) for key in value):
        for key, item in value.items():
            yield from flattened(f"{prefix}.{key}".lstrip("."), item)
    elif value is not None and value != ():
        yield prefix, in_words(value)
