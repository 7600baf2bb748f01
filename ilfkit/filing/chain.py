"""Questions about a chain of files. A file's depth is its place in it, from 0 for the one that extends nothing."""

from collections.abc import Sequence

from ilfkit.filing.source import Node


def depth_of(chain: Sequence[Node], node: Node) -> int:
    """The file in which this value was written."""
    return next(depth for depth, file in enumerate(chain) if file.source is node.source)


def first_to_set(chain: Sequence[Node], *keys: str) -> int:
    """The first file that sets this key, or one past the last."""
    return min((depth for depth, file in enumerate(chain) if file.get(*keys)), default=len(chain))


def last_to_set(chain: Sequence[Node], *keys: str) -> int:
    """The last file that sets this key, or -1."""
    return max((depth for depth, file in enumerate(chain) if file.get(*keys)), default=-1)
