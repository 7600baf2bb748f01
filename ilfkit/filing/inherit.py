"""Finds a filing and the files that it extends."""

import os
from pathlib import Path

import ilfkit_filings
from ilfkit.filing.scalars import shown
from ilfkit.filing.sections import FORMAT
from ilfkit.filing.source import Node, read_toml
from ilfkit.plugin_api.errors import InputError, refuse, suggest
from ilfkit.tabular import caps

SHIPPED = Path(ilfkit_filings.__file__).resolve().parent


def _shipped_names() -> list[str]:
    return sorted(path.relative_to(SHIPPED).with_suffix("").as_posix() for path in SHIPPED.rglob("*.toml"))


def read_chain(filing: str | os.PathLike[str]) -> list[Node]:
    """The filing's files, from the one that extends nothing to its own."""
    name = os.fspath(filing)
    path = find(name, Path())
    if not path:
        raise refuse("no such filing", _unknown_remedy(name), name)
    chain = [_read(path)]
    while chain[0].get("extends"):
        chain.insert(0, _read(_parent(chain)))
    return chain


def _parent(chain: list[Node]) -> Path:
    """The file that the first of these extends."""
    link = chain[0].at("extends")
    if not isinstance(link.value, str):
        raise InputError(link.problem(f"{shown(link.value)} isn't text", 'Write extends = "wisconsin-2020".'))
    path = find(link.value, link.source.path.parent)
    if not path:
        raise InputError(link.problem(f"no filing {shown(link.value)}", _unknown_remedy(link.value)))
    if any(path.samefile(file.source.path) for file in chain):
        circle = " -> ".join([*(file.source.path.name for file in reversed(chain)), path.name])
        remedy = "Extend another file. If you meant the shipped filing of that name, rename your file."
        raise InputError(link.problem(f"the filing extends itself: {circle}", remedy))
    if len(chain) == caps.INHERITANCE_DEPTH:
        message = f"inheritance is deeper than the limit of {caps.INHERITANCE_DEPTH} files"
        raise InputError(link.problem(message, "Merge some of the files."))
    return path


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
