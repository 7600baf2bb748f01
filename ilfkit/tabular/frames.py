"""Reads tables whose columns have types: DataFrames, and the parts of Parquet files."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import attrs
import numpy as np
import polars as pl

from ilfkit.plugin_api.errors import refuse
from ilfkit.tabular.blocks import ROWS, Block
from ilfkit.tabular.header import Header, Request, read_header
from ilfkit.tabular.numbers import cell_text
from ilfkit.tabular.partitions import Partitions, with_partitions
from ilfkit.text import excerpt

#: From 1970. Databases write "infinity" as the largest number, which no calendar can show.
_FARTHEST_DAY = 700_000
_TICKS_A_SECOND = {"ms": 10**3, "us": 10**6, "ns": 10**9}


def read_frame(frame: Any, request: Request, label: str) -> Iterator[Block]:
    if isinstance(frame, pl.DataFrame):
        return typed_blocks(frame.columns, frame.height, lambda positions: [frame[:, positions]], request, label, {})
    if not (hasattr(frame, "iloc") and hasattr(frame, "columns")):
        raise refuse(f"the claims are a {type(frame).__name__}", "Pass a polars or pandas DataFrame.")
    levels = [name for name in frame.index.names if name is not None and name not in frame.columns]
    if levels:
        frame = frame.reset_index(levels)  # a named index is a column to its owner
    names = [str(name) for name in frame.columns]

    def parts(positions: list[int]) -> list[pl.DataFrame]:
        columns = {f"{names[position]} ({position})": _from_pandas(frame.iloc[:, position]) for position in positions}
        return [pl.DataFrame(columns)]

    return typed_blocks(names, len(frame), parts, request, label, {})


def _from_pandas(column: Any) -> pl.Series:
    """By way of numpy, since polars' own conversion fails on mixed columns."""
    if hasattr(column.dtype, "pyarrow_dtype"):  # pandas would take these times for those of UTC
        from ilfkit.tabular.arrow import from_arrow

        return from_arrow(column.array.__arrow_array__())
    if column.dtype.kind == "M":
        return pl.Series(column.dt.tz_localize(None).to_numpy("datetime64[us]"))
    if column.dtype.kind in "iuf" and isinstance(column.dtype, np.dtype):
        return pl.Series(column.to_numpy())
    try:
        codes, values = column.factorize()
    except (TypeError, NotImplementedError):  # lists and the like
        codes, values = column.astype(object).map(str).factorize()
    return pl.Series([*map(cell_text, values), None], dtype=pl.String).gather(codes)


def typed_blocks(
    names: Sequence[str],
    height: int,
    parts: Callable[[list[int]], Iterable[pl.DataFrame]],
    request: Request,
    label: str,
    partitions: Partitions,
) -> Iterator[Block]:
    """`parts` gives the columns at these positions."""
    header = read_header(names, request, label, None, partitions)
    # The first column is where a total row says so.
    own = sorted({0, *header.positions.values(), *header.watched.values()} & {*range(len(names))})
    if height <= ROWS:  # it may be a report, whose totals show by their gaps in any column
        own = list(range(len(names)))
    kept = [*own, *range(len(names), len(header.texts))]
    header = _narrowed(header, kept, len(own))
    used = header.positions.values()
    rows_done = 0
    for part in parts(own):
        columns = [_plain(column, needed=n in used, label=label) for n, column in enumerate(part)]
        plain = with_partitions(pl.DataFrame(columns), partitions)
        for offset in range(0, max(plain.height, 1), ROWS):  # a table without rows still shows its header
            cells = plain.slice(offset, ROWS)
            lines = np.arange(cells.height) + (rows_done + 1)
            rows_done += cells.height
            done = rows_done / max(height, 1)
            yield Block(label=label, header=header, cells=cells, lines=lines, done=done, partial=len(own) < len(names))


def _narrowed(header: Header, kept: list[int], own_width: int) -> Header:
    """The header of just these columns."""
    return attrs.evolve(
        header,
        positions={name: kept.index(position) for name, position in header.positions.items()},
        watched={name: kept.index(position) for name, position in header.watched.items()},
        texts=tuple(header.texts[position] for position in kept),
        own_width=own_width,
        amount=None if header.amount is None else kept.index(header.amount),
    )


def _plain(column: pl.Series, needed: bool, label: str) -> pl.Series:
    """The column as numbers, dates or text."""
    kind = column.dtype
    if isinstance(kind, pl.Datetime):
        most = min(_FARTHEST_DAY * 86_400 * _TICKS_A_SECOND[kind.time_unit], 2**63 - 1)
        return column.to_physical().clip(-most, most).cast(kind).dt.date()
    if kind == pl.Date:
        return column.to_physical().clip(-_FARTHEST_DAY, _FARTHEST_DAY).cast(pl.Date)
    if kind.is_numeric() or kind == pl.String:
        return column
    if isinstance(kind, pl.Categorical | pl.Enum | pl.Boolean | pl.Null):
        return column.cast(pl.String)
    if kind == pl.Binary and not needed:
        return column.bin.encode("hex")
    if isinstance(kind, pl.Binary | pl.Object):
        texts = [None if value is None else cell_text(value) for value in column]
        return pl.Series(column.name, texts, pl.String)
    if needed:
        raise refuse(f'column "{excerpt(column.name)}" holds {kind}', "Give it numbers, dates or text.", label)
    return column.is_not_null().replace(False, None)  # only its blanks matter
