"""Several files of a filing as one, in plain values."""

import functools
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import attrs

from ilfkit.config.declared_types import alternatives, bare_type
from ilfkit.config.source import Node
from ilfkit.inheritance.choices import choose
from ilfkit.inheritance.merge import merge
from ilfkit.inheritance.parents import linked_path, name_from, path_from
from ilfkit.inheritance.typed_values import hinted_values
from ilfkit.models.registry import Registry
from ilfkit.plugin_api.components import KINDS
from ilfkit.tabular.datafile import DataFile


def seen_from(folder: Path, chain: Sequence[Node], registry: Registry) -> list[Node]:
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


def as_one_file(files: Sequence[Node], registry: Registry) -> dict[str, Any]:
    """What lapses from one file to the next is kept, so the caller has to check that the result means the same."""
    merged: dict[str, Any] = functools.reduce(merge, files).plain()
    merged.pop("extends", None)
    for kind in KINDS.keys() & merged.keys():
        merged[kind] = _options(kind, None, files, registry)
    for key, table in merged.get("tables", {}).items():
        for kind in KINDS.keys() & table.keys():
            table[kind] = _options(kind, key, files, registry)
    return merged


def _options(kind: str, table: str | None, files: Sequence[Node], registry: Registry) -> dict[str, Any]:
    """Those that still stand: for all tables, or of this table's own."""
    choice = choose(kind, table, files, registry)
    settings = {"model": choice.named, **choice.node.children}
    return {key: node.plain() for key, node in settings.items() if node and (not table or node.path[0] == "tables")}
