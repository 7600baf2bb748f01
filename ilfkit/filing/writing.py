"""Values as a filing would have them, for advice and starting points that must work when pasted."""

import json
import re
from collections.abc import Mapping, Sequence


def quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else quoted(name)


def array(values: Sequence[str | float]) -> str:
    entries = [quoted(value) if isinstance(value, str) else str(value) for value in values]
    return f"[{', '.join(entries)}]"


def inline_table(texts: Mapping[str, str]) -> str:
    entries = ", ".join(f"{key(name)} = {quoted(text)}" for name, text in texts.items())
    return f"{{ {entries} }}"
