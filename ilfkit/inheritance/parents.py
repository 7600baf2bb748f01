"""Finds a filing and the files that it extends."""

import os
from pathlib import Path

import ilfkit_filings
from ilfkit import size_limits
from ilfkit.config.scalars import shown
from ilfkit.config.sections import FORMAT
from ilfkit.config.source import Node, read_toml
from ilfkit.inheritance.chain import ancestry
from ilfkit.plugin_api.errors import InputError, refuse, suggest

SHIPPED = Path(ilfkit_filings.__file__).resolve().parent


def is_shipped(file: Node) -> bool:
    """Nobody can edit such a file."""
    return file.source.path.is_relative_to(SHIPPED)


def _shipped_names() -> list[str]:
    return sorted(path.relative_to(SHIPPED).with_suffix("").as_posix() for path in SHIPPED.rglob("*.toml"))


def read_chain(filing: str | os.PathLike[str]) -> list[Node]:
    """The filing's files, each once and after all that it extends. Its own is the last."""
    name = os.fspath(filing)
    path = find(name, Path())
    if not path:
        raise refuse("no such filing", _unknown_remedy(name), name)
    return chain_of(_read(path))


def chain_of(file: Node) -> list[Node]:
    chain: list[Node] = []
    _add_with_parents(file, chain, heirs=[])
    return chain


def _add_with_parents(file: Node, chain: list[Node], heirs: list[Node]) -> None:
    """`heirs` are the files that are waiting for this one, from the filing's own down."""
    waiting = [*heirs, file]
    for link in _links(file):
        path = linked_path(link)
        if any(heir.source.path.exists() and path.samefile(heir.source.path) for heir in waiting):
            circle = " -> ".join([*(heir.source.path.name for heir in waiting), path.name])
            remedy = "Extend another file. If you meant the shipped filing of that name, rename your file."
            raise InputError(link.problem(f"the filing extends itself: {circle}", remedy))
        parent = next((earlier for earlier in chain if path.samefile(earlier.source.path)), None)
        if parent is None:
            if len(chain) + len(waiting) == size_limits.INHERITANCE_DEPTH:
                message = f"inheritance is deeper than the limit of {size_limits.INHERITANCE_DEPTH} files"
                raise InputError(link.problem(message, "Merge some of the files."))
            parent = _read(path)
            _add_with_parents(parent, chain, waiting)
        elif any(parent.source in ancestry(listed) for listed in file.source.parents):
            message = f"{shown(link.value)} can't win over an earlier parent, which is that file or extends it"
            raise InputError(link.problem(message, "Remove it from the list."))
        file.source.parents.append(parent.source)
    chain.append(file)


def _links(file: Node) -> list[Node]:
    extends = file.get("extends")
    if extends is None:
        return []
    return extends.value if isinstance(extends.value, list) else [extends]


def linked_path(link: Node) -> Path:
    """The filing that a value of `extends` or `replaces` names."""
    if not isinstance(link.value, str):
        raise InputError(link.problem(f"{shown(link.value)} isn't text", f'Write {link.path[0]} = "wisconsin-2020".'))
    path = find(link.value, link.source.path.parent)
    if not path:
        raise InputError(link.problem(f"no filing {shown(link.value)}", _unknown_remedy(link.value)))
    return path


def name_from(folder: Path, filing: Path) -> str:
    """How a file in this folder names that filing."""
    if filing.is_relative_to(SHIPPED):
        return filing.relative_to(SHIPPED).with_suffix("").as_posix()
    return path_from(folder, filing)


def path_from(folder: Path, file: Path) -> str:
    try:
        return Path(os.path.relpath(file.resolve(), folder.resolve())).as_posix()
    except ValueError:  # another drive
        return file.resolve().as_posix()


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
