"""Reads one TOML file into nodes that remember where they were written."""

import functools
import hashlib
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import attrs
import tomli

import ilfkit_filings
from ilfkit import size_limits
from ilfkit.config.key_lines import KeyPath, key_lines
from ilfkit.plugin_api.errors import InputError, Problem, refuse
from ilfkit.text import decode, excerpt

SHIPPED = Path(ilfkit_filings.__file__).resolve().parent

_WINDOWS_PATH = (
    "In double quotes, a backslash starts a code. "
    "Write a Windows path in single quotes, 'C:\\data\\claims.csv', or with forward slashes."
)
_KEYS_OF_PATHS = ("file", "path", "extends", "replaces", "triangle", "templates", "logo")
#: The most levels of tables and arrays within one another.
DEEPEST = 20


@attrs.frozen(repr=False, eq=False)
class Source:
    path: Path
    #: The file as messages name it.
    label: str
    #: None for a filing that came from Python as a dict.
    text: str | None
    sha256: str
    #: The files that it extends, directly or not, of which the later wins. They are filled in as they are read.
    ancestors: list["Source"] = attrs.Factory(list)

    @property
    def is_shipped(self) -> bool:
        """Whether the file comes with ilfkit, so that nobody can edit it."""
        return self.path.is_relative_to(SHIPPED)

    @functools.cached_property
    def lines(self) -> dict[KeyPath, int]:
        return key_lines(self.text or "")

    def extending(self, parent: "Source") -> "Source":
        """Stands for a made-up file that extends this parent. Messages still name the real one."""
        return attrs.evolve(self, ancestors=[*parent.ancestors, parent])


@attrs.frozen(repr=False, eq=False)
class Node:
    """A value. A table holds a dict of nodes, and an array a list of them."""

    value: Any
    source: Source
    path: KeyPath = ()
    #: The workbook, the sheet and the cells, for a value that was read from there.
    cells: str | None = None

    @property
    def children(self) -> dict[str, "Node"]:
        return self.value if isinstance(self.value, dict) else {}

    @property
    def items(self) -> list["Node"]:
        return self.value if isinstance(self.value, list) else []

    def get(self, *keys: str) -> "Node | None":
        node: Node | None = self
        for key in keys:
            node = node.children.get(key) if node else None
        return node

    def at(self, *keys: str) -> "Node":
        """The node at these keys, or an empty table in its place to hang a message on."""
        node = self
        for key in keys:
            node = node.children.get(key) or Node({}, node.source, (*node.path, key))
        return node

    def with_key(self, key: str, node: "Node") -> "Node":
        return attrs.evolve(self, value=self.children | {key: node})

    def without(self, key: str) -> "Node":
        return attrs.evolve(self, value={name: node for name, node in self.children.items() if name != key})

    def replacing(self, replacements: Mapping["Node", "Node"]) -> "Node":
        """A copy with other nodes in place of these, at any depth."""
        if self in replacements:
            return replacements[self]
        if isinstance(self.value, dict):
            return attrs.evolve(self, value={key: node.replacing(replacements) for key, node in self.value.items()})
        if isinstance(self.value, list):
            return attrs.evolve(self, value=[node.replacing(replacements) for node in self.value])
        return self

    def walk(self) -> Iterator["Node"]:
        """This node, and all those within it."""
        yield self
        for node in self.items or self.children.values():
            yield from node.walk()

    def plain(self) -> Any:
        if isinstance(self.value, dict):
            return {key: node.plain() for key, node in self.value.items()}
        if isinstance(self.value, list):
            return [node.plain() for node in self.value]
        return self.value

    def problem(self, message: str, remedy: str) -> Problem:
        key = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in self.path)
        if self.cells:
            message = f"{self.cells}: {message}"
        return Problem(message, remedy, self.source.label, self._line(), key.removeprefix(".") or None)

    def _line(self) -> int | None:
        """Where the value was written, or else the nearest table that would hold it."""
        if self.source.text is None:
            return None
        path = self.path
        while path and path not in self.source.lines:
            path = path[:-1]
        return self.source.lines[path] if path else 1


def read_toml(path: Path, label: str) -> Node:
    try:
        with path.open("rb") as file:
            data = file.read(size_limits.FILING_BYTES + 1)
    except OSError as error:
        raise refuse(f"can't be read: {error.strerror}", "Give the path of a TOML filing.", label) from error
    if len(data) > size_limits.FILING_BYTES:
        message = f"is larger than the limit of {size_limits.FILING_BYTES:,} bytes for a filing"
        raise refuse(message, "Claims belong in a file of their own, named under [claims].", label)
    return parse_toml(data, path, label)


def parse_toml(data: bytes, path: Path, label: str) -> Node:
    text = decode(data)
    source = Source(path, label, text, hashlib.sha256(data).hexdigest())
    try:
        root = to_nodes(tomli.loads(text), source)
    except tomli.TOMLDecodeError as error:
        line = text.split("\n")[error.lineno - 1]
        message = f"isn't valid TOML: {error.msg} (column {error.colno})"
        raise refuse(message, _syntax_remedy(line), label, error.lineno) from error
    except (RecursionError, ValueError) as error:
        message = "holds a number too long, or tables nested too deeply, to read"
        raise refuse(message, "Check that this is the filing that you meant.", label) from error
    for node in root.walk():
        if isinstance(node.value, str) and _is_spoiled_path(node.value, node.path):
            raise InputError(node.problem(f'is read as "{excerpt(node.value)}", which is no path', _WINDOWS_PATH))
    return root


def _syntax_remedy(line: str) -> str:
    if re.search("[\u201c\u201d\u2018\u2019]", line):
        return 'Replace the curly quotation marks by straight ones: "text".'
    if "\u00a0" in line:
        return "Replace the non-breaking spaces on this line by ordinary ones."
    if "\\" in line:
        return _WINDOWS_PATH
    if re.search(r"=.*\d(\s*%|,\d{3}|[kKmM]\b|/\d)", line):
        return 'Put such a value in quotes ("8.5%", "1,000,000", "1M"). A date is written 2021-04-01.'
    return "Write key = value, with text in quotes, and give each key and each [table] only once."


def to_nodes(value: Any, source: Source, path: KeyPath = ()) -> Node:
    if len(path) > DEEPEST:
        raise RecursionError
    if isinstance(value, dict):
        value = {key: to_nodes(item, source, (*path, key)) for key, item in value.items()}
    elif isinstance(value, list):
        value = [to_nodes(item, source, (*path, index)) for index, item in enumerate(value)]
    return Node(value, source, path)


def _is_spoiled_path(text: str, path: KeyPath) -> bool:
    r"""As "data\new.csv" is, whose \n is valid TOML for a line break."""
    key = next(part for part in reversed(path) if isinstance(part, str))
    if key in _KEYS_OF_PATHS and re.search(r"[\x00-\x1f]", text):
        return True
    return re.fullmatch(r"(?s)[A-Za-z]:[\x00-\x1f].*\.[A-Za-z]{2,7}", text) is not None  # under a plugin's key
