"""A table's first rows, with every column, wanted or not."""

from collections.abc import Container
from contextlib import closing
from pathlib import Path

import attrs

from ilfkit.tabular.blocks import Block, Shaped
from ilfkit.tabular.header import Request
from ilfkit.tabular.table import PARQUET_MARK


class _AnyHeader(Container[str]):
    def __contains__(self, header: object) -> bool:
        return True


def with_every_column(request: Request) -> Request:
    return attrs.evolve(request, watched=_AnyHeader())


def is_read_by_column(path: Path) -> bool:
    """Text and workbooks come with every column anyway. In Parquet, each takes its own time."""
    with path.open("rb") as file:
        return file.read(len(PARQUET_MARK)) == PARQUET_MARK


def first_rows(blocks: Shaped) -> Block | None:
    with closing(blocks):
        return next((block for block, shape in blocks if not shape.empty.all()), None)
