"""Finds a filing and the files that it extends, and merges them."""

import os
from collections.abc import Sequence
from pathlib import Path

import attrs

import ilfkit_filings
from ilfkit.filing.scalars import parse_dollars, shown
from ilfkit.filing.sections import FORMAT
from ilfkit.filing.source import Node, read_toml
from ilfkit.plugin_api.errors import InputError, refuse, suggest
from ilfkit.tabular import caps

SHIPPED = Path(ilfkit_filings.__file__).resolve().parent

#: How far from 1 a set of weights may sum, since published ones are rounded.
WEIGHT_TOLERANCE = 5e-4


def _shipped_names() -> list[str]:
    return sorted(path.relative_to(SHIPPED).with_suffix("").as_posix() for path in SHIPPED.rglob("*.toml"))


def read_chain(filing: str | os.PathLike[str]) -> list[Node]:
    """The filing's files, from the one that extends nothing to its own."""
    name = os.fspath(filing)
    if not (path := find(name, Path())):
        raise refuse("no such filing", _unknown_remedy(name), name)
    chain = [_read(path)]
    while link := chain[0].get("extends"):
        if not isinstance(link.value, str):
            raise InputError(link.problem(f"{shown(link.value)} isn't text", 'Write extends = "wisconsin-2020".'))
        if not (path := find(link.value, link.source.path.parent)):
            raise InputError(link.problem(f"no filing {shown(link.value)}", _unknown_remedy(link.value)))
        if any(path.samefile(file.source.path) for file in chain):
            circle = " -> ".join([*(file.source.path.name for file in reversed(chain)), path.name])
            remedy = "Extend another file. If you meant the shipped filing of that name, rename your file."
            raise InputError(link.problem(f"the filing extends itself: {circle}", remedy))
        if len(chain) == caps.INHERITANCE_DEPTH:
            message = f"inheritance is deeper than the limit of {caps.INHERITANCE_DEPTH} files"
            raise InputError(link.problem(message, "Merge some of the files."))
        chain.insert(0, _read(path))
    return chain


def find(name: str, folder: Path) -> Path | None:
    name = name.replace("\\", "/")
    for base in (folder, SHIPPED):
        for spelling in (name, f"{name}.toml"):
            if os.path.isfile(base / spelling):  # noqa: PTH113 (Path.is_file raises on a name that is too long)
                return base / spelling
    return None


def _unknown_remedy(name: str) -> str:
    return f"Check the path. {suggest(name, _shipped_names(), 'shipped filings')}"


def _read(path: Path) -> Node:
    root = read_toml(path, str(path))
    version = root.at("format")
    if type(version.value) is int and version.value > FORMAT:
        message = f"this is format {shown(version.value)}, and this ilfkit reads up to format {FORMAT}"
        raise InputError(version.problem(message, "Upgrade ilfkit."))
    if type(version.value) is not int or version.value < 1:
        message = "isn't a format number" if root.get("format") else "is missing"
        raise InputError(version.problem(message, f"Start the file with the line: format = {FORMAT}"))
    return root


def last_to_set(chain: Sequence[Node], *keys: str) -> int:
    """The position of the last file that sets this key, or -1."""
    return max((depth for depth, file in enumerate(chain) if file.get(*keys)), default=-1)


def merge(old: Node | None, new: Node) -> Node:
    """Tables merge key by key. Anything else is replaced."""
    if old is None or not (isinstance(old.value, dict) and isinstance(new.value, dict)) or _is_whole(new):
        return new
    merged = dict(old.value)
    # "1M" and 1_000_000 are one key.
    spellings = {parse_dollars(key) or key: key for key in old.value}
    for key, node in new.value.items():
        known = spellings.pop(parse_dollars(key) or key, key)
        merged[known] = merge(old.value.get(known), node)
    return attrs.evolve(new, value=merged)


def _is_whole(node: Node) -> bool:
    """Limit weights that sum to 1 by themselves can only mean the whole mix. A prior revision is one record."""
    if node.path == ("filing", "prior"):
        return "designation" in node.value
    weights = [child.value for child in node.children.values()]
    return (
        node.path[-1:] == ("limit_weights",)
        and all(isinstance(weight, int | float) and abs(weight) <= 1 for weight in weights)
        and abs(sum(weights) - 1) <= WEIGHT_TOLERANCE
    )
