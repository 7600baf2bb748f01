"""Several files of a filing as one, in plain values."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import attrs

from ilfkit.config.declared_types import alternatives, bare_type
from ilfkit.config.paths import name_from, path_from
from ilfkit.config.source import Node
from ilfkit.config.structure import Structurer
from ilfkit.inheritance.choices import choose
from ilfkit.inheritance.merge import merged
from ilfkit.inheritance.origins import origins_of
from ilfkit.inheritance.parents import linked_path
from ilfkit.inheritance.typed_values import hinted_values, with_ranges_read
from ilfkit.models.registry import Registry
from ilfkit.plugin_api.components import KINDS
from ilfkit.tabular.datafile import DataFile


@attrs.frozen(repr=False)
class Flattened:
    """A filing as one file, or as a review and one file that adds to it."""

    review: dict[str, Any]
    rest: dict[str, Any] | None


def flattenings(chain: Sequence[Node], folder: Path, registry: Registry) -> Iterator[Flattened]:
    """Ways to write the filing in this folder, with ever fewer of its files in the review."""
    files = _seen_from(folder, with_ranges_read(chain, registry, Structurer()), registry)
    for count in range(_files_of_one_owner(chain), 0, -1):
        rest = _as_one_file(files[count:], registry) if files[count:] else None
        yield Flattened(_as_one_file(files[:count], registry), rest)


def _files_of_one_owner(chain: Sequence[Node]) -> int:
    """From the first on, up to any that makes a benchmark of their curves."""
    owners = [origin.owner for origin in origins_of(chain).values()]
    for depth in range(1, len(chain)):
        if owners[depth] != owners[0] or chain[depth].get("claims"):
            return depth
    return len(chain)


def _seen_from(folder: Path, chain: Sequence[Node], registry: Registry) -> list[Node]:
    """With each path as a file in this folder would write it."""
    moved = {}
    for depth, file in enumerate(chain):
        for node, hint in hinted_values(chain, depth, registry):
            is_path = any(bare_type(one) in (Path, DataFile) for one in alternatives(hint))
            if is_path and isinstance(node.value, str):
                path = file.source.path.parent / node.value.replace("\\", "/")
                moved[node] = attrs.evolve(node, value=path_from(folder, path))
        link = file.get("replaces")
        if link:
            moved[link] = attrs.evolve(link, value=name_from(folder, linked_path(link)))
    return [file.replacing(moved) for file in chain]


def _as_one_file(files: Sequence[Node], registry: Registry) -> dict[str, Any]:
    """What lapses from one file to the next is kept, so the caller has to check that the result means the same."""
    flat: dict[str, Any] = merged(files).plain()
    flat.pop("extends", None)
    for kind in KINDS.keys() & flat.keys():
        flat[kind] = _options(kind, None, files, registry)
    for key, table in flat.get("tables", {}).items():
        for kind in KINDS.keys() & table.keys():
            table[kind] = _options(kind, key, files, registry)
    return flat


def _options(kind: str, table: str | None, files: Sequence[Node], registry: Registry) -> dict[str, Any]:
    """Those that still stand: for all tables, or of this table's own."""
    choice = choose(kind, table, files, registry)
    settings = {"model": choice.named, **choice.node.children}
    return {key: node.plain() for key, node in settings.items() if node and (not table or node.path[0] == "tables")}
