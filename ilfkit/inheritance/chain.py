"""Questions about a chain of files. A file's depth is its place in it, from 0 for the one that extends nothing."""

from collections.abc import Sequence

from ilfkit.config.source import Node, Source


def depth_of(chain: Sequence[Node], node: Node) -> int:
    """The file in which this value was written."""
    return next(depth for depth, file in enumerate(chain) if file.source is node.source)


def first_to_set(chain: Sequence[Node], *keys: str) -> int:
    """The first file that sets this key, or one past the last."""
    return min((depth for depth, file in enumerate(chain) if file.get(*keys)), default=len(chain))


def last_to_set(chain: Sequence[Node], *keys: str) -> int:
    """The last file that sets this key, or -1."""
    return max((depth for depth, file in enumerate(chain) if file.get(*keys)), default=-1)


def lineage(chain: Sequence[Node], depth: int) -> list[Node]:
    """The chain that this file would have as a filing by itself. With several parents, that is not all before it."""
    if depth == len(chain) - 1:
        return list(chain)
    files = {file.source: file for file in chain}
    return [*(files[source] for source in chain[depth].source.ancestors), chain[depth]]


def setting(chain: Sequence[Node], *keys: str) -> Node | None:
    """The value that the last file to set this key gives it."""
    depth = last_to_set(chain, *keys)
    return chain[depth].get(*keys) if depth >= 0 else None


def files_before_pairs(chain: Sequence[Node]) -> list[Source]:
    return [file.source for file in chain[: first_to_set(chain, "limits", "pairs")]]
