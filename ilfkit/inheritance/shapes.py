"""Checks that tables and components are TOML tables, and in their places, before anything is built from them."""

from collections.abc import Sequence

from ilfkit import size_limits
from ilfkit.config.scalars import shown
from ilfkit.config.source import Node
from ilfkit.config.structure import Structurer
from ilfkit.plugin_api.components import KINDS
from ilfkit.text import fold


def check_shapes(chain: Sequence[Node], root: Node, structurer: Structurer) -> None:
    for file in chain:
        _check_file(file, structurer)
    _check_table_keys(root.at("tables"), structurer)


def _check_file(file: Node, structurer: Structurer) -> None:
    def require_table(node: Node, example: str) -> None:
        if not isinstance(node.value, dict):
            structurer.fault(node, f"{shown(node.value)} isn't a table", f"Write it like {example}.")

    tables = list(file.at("tables").children.values())
    for node in (file.at("tables"), *tables):
        require_table(node, "[tables.NAME]")
    for holder in (file, *tables):
        for kind in KINDS:
            require_table(holder.at(kind), '{ model = "name" }')
    for table in tables:
        if table.get("allocation"):
            remedy = "Move it to [allocation]. To keep composite-rated claims out, set composite_rated = false."
            structurer.fault(table.at("allocation"), "one allocation serves all tables", remedy)


def _check_table_keys(tables: Node, structurer: Structurer) -> None:
    by_spelling: dict[str, Node] = {}
    for key, table in tables.children.items():
        first = by_spelling.setdefault(fold(key), table)
        if first.source is not table.source:
            structurer.fault(table, "would be a new table", f"To change the inherited one, write {first.path[-1]}.")
            structurer.stop_if_faulty()
    count = len(tables.children)
    if not count:
        structurer.fault(tables, "the filing has no table", "Add one: [tables.NAME].")
    if count > size_limits.TABLES:
        structurer.fault(tables, f"{count:,} tables are above the limit of {size_limits.TABLES}", "Split the filing.")
        structurer.stop_if_faulty()
