"""The columns that a file's folders stand for, as in claims/policy_limit=100000/part-0.parquet."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from urllib.parse import unquote

import polars as pl

from ilfkit.text import fold

Partitions = Mapping[str, str | None]

_BLANK = "__HIVE_DEFAULT_PARTITION__"


def partition_folders(path: Path) -> list[str]:
    """The names of the folders just above the file that have the form COLUMN=VALUE, the outermost first."""
    names: list[str] = []
    for folder in path.absolute().parents:
        if "=" not in folder.name[1:]:
            break
        names.insert(0, folder.name)
    return names


def partitions_of(path: Path, headers: Sequence[str]) -> Partitions:
    """Without those among the file's own `headers`, since some programs write the column into the file as well."""
    values: dict[str, str | None] = {}
    for name in partition_folders(path):
        column, _, value = name.partition("=")
        values[unquote(column)] = None if value == _BLANK else unquote(value)
    taken = set(map(fold, headers))
    return {column: value for column, value in values.items() if fold(column) not in taken}


def with_partitions(cells: pl.DataFrame, partitions: Partitions) -> pl.DataFrame:
    columns = [
        pl.repeat(value, cells.height, dtype=pl.String, eager=True).alias(f"{column}=")
        for column, value in partitions.items()
    ]
    return cells.hstack(columns) if columns else cells
