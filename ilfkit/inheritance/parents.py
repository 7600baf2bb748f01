"""Finds a filing and the files that it extends."""

import itertools
import os
from pathlib import Path

from ilfkit import size_limits
from ilfkit.config.paths import find
from ilfkit.config.scalars import shown
from ilfkit.config.sections import FORMAT
from ilfkit.config.source import SHIPPED, Node, Source, read_toml
from ilfkit.plugin_api.errors import InputError, refuse, suggest
from ilfkit.text import listing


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
    files: dict[Source, Node] = {}
    _add_with_parents(file, files, heirs=[])
    return [*(files[source] for source in file.source.ancestors), file]


def _add_with_parents(file: Node, files: dict[Source, Node], heirs: list[Node]) -> None:
    """`heirs` are the files that are waiting for this one, from the filing's own down."""
    waiting = [*heirs, file]
    parents: list[Source] = []
    for link in _links(file):
        path = linked_path(link)
        if any(heir.source.path.exists() and path.samefile(heir.source.path) for heir in waiting):
            circle = " -> ".join([*(heir.source.path.name for heir in waiting), path.name])
            remedy = "Extend another file. If you meant the shipped filing of that name, rename your file."
            raise InputError(link.problem(f"the filing extends itself: {circle}", remedy))
        parent = next((files[source] for source in files if path.samefile(source.path)), None)
        if parent is None:
            if len(files) + len(waiting) == size_limits.INHERITANCE_DEPTH:
                message = f"inheritance is deeper than the limit of {size_limits.INHERITANCE_DEPTH} files"
                raise InputError(link.problem(message, "Merge some of the files."))
            parent = _read(path)
            _add_with_parents(parent, files, waiting)
        elif any(parent.source in (*listed.ancestors, listed) for listed in parents):
            message = f"{shown(link.value)} can't win over an earlier parent, which is that file or extends it"
            raise InputError(link.problem(message, "Remove it from the list."))
        parents.append(parent.source)
    file.source.ancestors.extend(_in_order(parents, file))
    files[file.source] = file


def _in_order(parents: list[Source], heir: Node) -> list[Source]:
    """The parents and all that they extend, in an order that keeps the heir's list and each parent's own order."""
    orders = {parent: [*parent.ancestors, parent] for parent in parents}
    waiting = list(dict.fromkeys(source for order in orders.values() for source in order))
    orders[heir.source] = parents
    # Each file that must come before another, with the file that puts them so.
    demands = {pair: owner for owner, order in orders.items() for pair in itertools.pairwise(order)}

    placed = []
    while waiting:
        held_back = {later for earlier, later in demands if earlier in waiting}
        ready = [source for source in waiting if source not in held_back]
        if not ready:
            raise _conflict(demands, waiting, heir)
        placed.append(ready[0])
        waiting.remove(ready[0])
    return placed


def _conflict(demands: dict[tuple[Source, Source], Source], waiting: list[Source], heir: Node) -> InputError:
    """Each waiting file must follow another, so going back from any of them leads round a circle."""
    must_follow = {later: earlier for earlier, later in demands if earlier in waiting}
    path = [waiting[0]]
    while must_follow[path[-1]] not in path:
        path.append(must_follow[path[-1]])
    clauses = []
    for later in path[path.index(must_follow[path[-1]]) :]:
        earlier = must_follow[later]
        clauses.append(f"{demands[earlier, later].path.name} lets {later.path.name} win over {earlier.path.name}")
    remedy = "List those files in the same order wherever they are extended, or extend only one of these parents."
    return InputError(heir.at("extends").problem(f"the parents' orders conflict: {listing(clauses)}", remedy))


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
