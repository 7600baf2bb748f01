"""Values as a filing would have them, for advice and starting points that must work when pasted."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

_LONG_LIST = 100


def quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else quoted(name)


def array(values: Sequence[Any]) -> str:
    return f"[{', '.join(map(_value, values))}]"


def inline_table(values: Mapping[str, Any]) -> str:
    entries = ", ".join(f"{key(name)} = {_value(value)}" for name, value in values.items())
    return f"{{ {entries} }}"


def document(filing: Mapping[str, Any]) -> str:
    """A whole filing, with a heading for each section and each table."""
    lines = [f"{key(name)} = {_value(value)}" for name, value in filing.items() if not isinstance(value, Mapping)]
    for name, section in filing.items():
        if name == "tables":
            for table, keys in section.items():
                lines += ["", f"[tables.{key(table)}]", *_dotted_lines(keys, "")]
        elif isinstance(section, Mapping):
            lines += ["", f"[{key(name)}]", *_dotted_lines(section, "")]
    return "\n".join(lines) + "\n"


def _dotted_lines(table: Mapping[str, Any], prefix: str) -> Iterator[str]:
    """A table that holds tables gets a line for each of its keys."""
    for name, value in table.items():
        if isinstance(value, Mapping) and any(isinstance(part, Mapping) for part in value.values()):
            yield from _dotted_lines(value, f"{prefix}{key(name)}.")
        elif isinstance(value, list) and len(_value(value)) > _LONG_LIST:
            yield from (f"{prefix}{key(name)} = [", *(f"    {_value(item)}," for item in value), "]")
        else:
            yield f"{prefix}{key(name)} = {_value(value)}"


def _value(value: Any) -> str:
    if isinstance(value, Mapping):
        return inline_table(value)
    if isinstance(value, list):
        return array(value)
    if isinstance(value, bool):
        return str(value).lower()
    return quoted(value) if isinstance(value, str) else str(value)
