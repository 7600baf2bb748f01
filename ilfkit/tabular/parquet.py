"""Reads a Parquet file: with polars, which is the quicker, unless a column has a type that only pyarrow knows."""

import contextlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq

from ilfkit.plugin_api.errors import refuse
from ilfkit.tabular.arrow import from_arrow
from ilfkit.tabular.blocks import ROWS, Block
from ilfkit.tabular.frames import typed_blocks
from ilfkit.tabular.header import Request
from ilfkit.tabular.partitions import partitions_of

_PART_ROWS = 4 * ROWS
_MOST_DIGITS = 38  # of a decimal in polars
_DAMAGE = (pl.exceptions.PolarsError, pl.exceptions.PanicException, pa.ArrowException, OSError, ValueError)


def read_parquet(path: Path, request: Request, label: str) -> Iterator[Block]:
    try:
        with contextlib.closing(pq.ParquetFile(path)) as file:
            schema = file.schema_arrow
            height = file.metadata.num_rows
            is_usual = all(_is_usual(kind) for kind in schema.types) and len(set(schema.names)) == len(schema)

            def parts(positions: list[int]) -> Iterator[pl.DataFrame]:
                return _by_polars(path, positions, height) if is_usual else _by_pyarrow(file, positions)

            partitions = partitions_of(path, schema.names)
            yield from typed_blocks(schema.names, height, parts, request, label, partitions)
    except _DAMAGE as error:
        raise refuse("isn't a readable Parquet file", "Copy or export it again.", label) from error


def _is_usual(kind: Any) -> bool:
    if pa.types.is_timestamp(kind):
        return kind.tz in (None, "UTC")
    if pa.types.is_decimal(kind):
        return bool(kind.precision <= _MOST_DIGITS)
    if pa.types.is_dictionary(kind):
        return _is_usual(kind.value_type)
    return not pa.types.is_nested(kind) and not isinstance(kind, pa.BaseExtensionType)


def _by_polars(path: Path, positions: list[int], height: int) -> Iterator[pl.DataFrame]:
    scan = pl.scan_parquet(path, glob=False, hive_partitioning=False)
    for start in range(0, max(height, 1), _PART_ROWS):
        yield scan.select(pl.nth(positions)).slice(start, _PART_ROWS).collect()


def _by_pyarrow(file: Any, positions: list[int]) -> Iterator[pl.DataFrame]:
    names = [file.schema_arrow.names[position] for position in positions]
    batches = file.iter_batches(_PART_ROWS, columns=list(dict.fromkeys(names)))
    if not file.metadata.num_rows:
        batches = [pa.RecordBatch.from_pylist([], file.schema_arrow)]
    for batch in batches:
        columns = [from_arrow(batch.column(batch.schema.names.index(name))) for name in names]
        titles = [f"{name} ({position})" for name, position in zip(names, positions, strict=True)]  # names may repeat
        yield pl.DataFrame(dict(zip(titles, columns, strict=True)))
