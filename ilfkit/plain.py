"""Any value of the engine's or a plugin's, as plain data or in words."""

import datetime
import math
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from ilfkit.datafile import DataFile
from ilfkit.options import values_of


def plain(value: Any, json: bool = False) -> Any:
    """The value as lists, dicts, text, numbers and dates, which is all that a template may hold.

    For `json`, dates and keys are text too, and a number that isn't finite is None.
    """
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    elif attrs.has(type(value)) and not isinstance(value, DataFile):
        value = values_of(value)
    if isinstance(value, Mapping):
        return {plain(k) if np.isscalar(k) and not json else str(k): plain(item, json) for k, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item, json) for item in value]
    if isinstance(value, datetime.date):
        return value.isoformat() if json else value
    if json and isinstance(value, float) and not math.isfinite(value):
        return None
    return value if value is None or isinstance(value, str | int | float) else in_words(value)


def in_words(value: Any) -> str:
    if isinstance(value, Mapping):
        return ", ".join(f"{key}: {in_words(item)}" for key, item in value.items())
    if isinstance(value, list | tuple):
        return ", ".join(map(in_words, value))
    if isinstance(value, DataFile):
        return f"{value.path.name} ({value.sha256[:8]})"
    if attrs.has(type(value)):
        return f"({in_words(values_of(value))})"
    if isinstance(value, float):
        return f"{value:.10g}"
    return value.name if isinstance(value, Path) else str(value).lower() if isinstance(value, bool) else str(value)


def flattened(prefix: str, value: Any) -> Iterator[tuple[str, str]]:
    """Each setting under its dotted key, in words."""
    if attrs.has(type(value)) and not isinstance(value, DataFile):
        value = values_of(value)
    if isinstance(value, Mapping) and all(isinstance(key, str) for key in value):
        for key, item in value.items():
            yield from flattened(f"{prefix}.{key}".lstrip("."), item)
    elif value is not None and value != ():
        yield prefix, in_words(value)
