"""Reads tables whose columns have types: Parquet files and DataFrames."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import attrs
import numpy as np
import polars as pl

from ilfkit.plugin_api.errors import refuse
from ilfkit.tabular.blocks import ROWS, Block
from ilfkit.tabular.header import Request, read_header
from ilfkit.tabular.numbers import EXACT
from ilfkit.tabular.text import excerpt

_PARQUET_ROWS = 4 * ROWS


def read_parquet(path: Path, request: Request, label: str) -> Iterator[Block]:
    try:
        scan = pl.scan_parquet(path, glob=False)
        names = scan.collect_schema().names()
        height = scan.select(pl.len()).collect().item()

        def parts(positions: list[int], sampled: set[int]) -> Iterator[pl.DataFrame]:
            for start in range(0, max(height, 1), _PARQUET_ROWS):
                yield scan.select(pl.nth(positions)).slice(start, _PARQUET_ROWS).collect()

        yield from _blocks(names, height, parts, request, label)
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException) as error:
        raise refuse("isn't a readable Parquet file", "Copy or export it again.", label) from error


def read_frame(frame: Any, request: Request, label: str) -> Iterator[Block]:
    if isinstance(frame, pl.DataFrame):
        return _blocks(frame.columns, frame.height, lambda positions, sampled: [frame[:, positions]], request, label)
    if not (hasattr(frame, "iloc") and hasattr(frame, "columns")):
        raise refuse(f"the claims are a {type(frame).__name__}", "Pass a polars or pandas DataFrame.")
    levels = [name for name in frame.index.names if name is not None and name not in frame.columns]
    if levels:
        frame = frame.reset_index(levels)  # a named index is a column to its owner
    names = [str(name) for name in frame.columns]

    def parts(positions: list[int], sampled: set[int]) -> list[pl.DataFrame]:
        columns = {}
        for position in positions:
            # Converting millions of claim numbers would take longer than the whole review.
            end = ROWS if position in sampled else None
            column = _from_pandas(frame.iloc[:end, position])
            columns[f"{names[position]} ({position})"] = column.extend_constant(None, len(frame) - len(column))
        return [pl.DataFrame(columns)]

    return _blocks(names, len(frame), parts, request, label)


def _from_pandas(column: Any) -> pl.Series:
    """By way of numpy, since polars' own conversion needs pyarrow."""
    if column.dtype.kind == "M":
        return pl.Series(column.dt.tz_localize(None).to_numpy("datetime64[us]"))
    if column.dtype.kind in "iuf" and isinstance(column.dtype, np.dtype):
        return pl.Series(column.to_numpy())
    try:
        codes, values = column.factorize()
    except TypeError:  # lists and the like
        codes, values = column.map(str).factorize()
    return pl.Series([*map(_text, values), None], dtype=pl.String).gather(codes)


def _text(value: object) -> str:
    """A cell of a mixed column. A true number must leave no doubt about its decimal mark."""
    text = str(value)
    is_number = not isinstance(value, str) and text.replace(".", "").lstrip("-").isdecimal()
    if not is_number or "." not in text:
        return text
    if text.endswith(".0"):
        return text.removesuffix(".0")
    return text + EXACT


def _blocks(
    names: Sequence[str],
    height: int,
    parts: Callable[[list[int], set[int]], Iterable[pl.DataFrame]],
    request: Request,
    label: str,
) -> Iterator[Block]:
    """`parts` gives the columns at these positions. Of the sampled ones, only the first block is looked at."""
    header = read_header(names, request, label, None)
    # The first column is where a total row says so.
    kept = sorted({0, *header.positions.values(), *header.watched.values()})
    sampled = {*header.watched.values()} - {0}
    positions = {name: kept.index(position) for name, position in header.positions.items()}
    watched = {name: kept.index(position) for name, position in header.watched.items()}
    header = attrs.evolve(header, positions=positions, watched=watched)
    rows_done = 0
    for part in parts(kept, sampled):
        columns = [_plain(column, needed=n in positions.values(), label=label) for n, column in enumerate(part)]
        plain = pl.DataFrame(columns)
        for offset in range(0, max(plain.height, 1), ROWS):  # a table without rows still shows its header
            cells = plain.slice(offset, ROWS)
            lines = np.arange(cells.height) + (rows_done + 1)
            rows_done += cells.height
            yield Block(label=label, header=header, cells=cells, lines=lines, done=rows_done / max(height, 1))


def _plain(column: pl.Series, needed: bool, label: str) -> pl.Series:
    """The column as numbers, dates or text."""
    kind = column.dtype
    if kind == pl.Datetime:
        return column.dt.date()
    if kind.is_numeric() or kind in (pl.Date, pl.String):
        return column
    if isinstance(kind, pl.Categorical | pl.Enum | pl.Boolean | pl.Null):
        return column.cast(pl.String)
    if needed:
        raise refuse(f'column "{excerpt(column.name)}" holds {kind}', "Give it numbers, dates or text.", label)
    return column.is_null()
