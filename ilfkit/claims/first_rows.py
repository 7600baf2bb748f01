"""A table's first rows, with every column, wanted or not."""

from contextlib import closing

import attrs

from ilfkit.tabular.blocks import Block, Shaped
from ilfkit.tabular.header import Request


def with_every_column(request: Request) -> Request:
    return attrs.evolve(request, watches_unused=True)


def first_rows(blocks: Shaped) -> Block | None:
    with closing(blocks):
        return next((block for block, shape in blocks if not shape.empty.all()), None)
