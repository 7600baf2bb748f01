"""Lays a later file's values over an earlier one's."""

import functools
from collections.abc import Sequence

import attrs

from ilfkit.config.limits import parse_limit
from ilfkit.config.scalars import Unfit, to_number
from ilfkit.config.sections import WEIGHT_TOLERANCE
from ilfkit.config.source import Node
from ilfkit.plugin_api.options import Option


def merged(files: Sequence[Node]) -> Node:
    return functools.reduce(merge, files)


def merge(old: Node | None, new: Node) -> Node:
    """Tables merge key by key. Anything else is replaced."""
    if old is None or not isinstance(old.value, dict) or not isinstance(new.value, dict) or _is_whole(new):
        return new
    merged = dict(old.children)
    # The keys of a filing's tables are names, even if they look like amounts: table 01 isn't table 1.
    meaning = str if new.path[-1:] in (("tables",), ("classes",)) else as_limit
    old_spellings = {meaning(key): key for key in old.children}
    for key, node in new.children.items():
        spelling = old_spellings.pop(meaning(key), key)
        merged[spelling] = merge(old.children.get(spelling), node)
    return attrs.evolve(new, value=merged)


def as_limit(key: str) -> object:
    """So that "1M" and 1_000_000 are one key. Any other key stays as it is."""
    return parse_limit(key) or key


def _is_whole(node: Node) -> bool:
    """Limit weights that sum to 1 by themselves can only mean the whole mix. A revision or a person is one record."""
    if node.path == ("filing", "prior"):
        return "designation" in node.children
    if node.path == ("filing", "actuary"):
        return "name" in node.children
    if node.path[-1:] != ("limit_weights",):
        return False
    try:
        weights = [to_number(child.value, Option(), whole=False) for child in node.children.values()]
    except Unfit:  # it is reported when the merged weights are read
        return False
    return abs(sum(weights) - 1) <= WEIGHT_TOLERANCE
