"""Splits delimited text into cells: regular stretches with polars, and the others row by row."""

import csv
import itertools
import os
import statistics
from collections.abc import Callable, Iterator, Mapping
from typing import BinaryIO

import attrs
import numpy as np
import polars as pl

from ilfkit.plugin_api.errors import refuse
from ilfkit.plugin_api.values import Indices
from ilfkit.tabular import caps
from ilfkit.tabular.ahead import mapped
from ilfkit.tabular.blocks import STRAY_QUOTE, TOO_MANY_FIELDS, Block
from ilfkit.tabular.header import SEARCHED_ROWS, Request, likeliest, read_header
from ilfkit.tabular.stream import pieces
from ilfkit.tabular.typed import read_cells

_BLOCK_CELLS = 4_000_000
_MISSES = 3

#: By position, for the columns that needn't be text.
_Types = Mapping[int, pl.DataType]


@attrs.frozen
class _Layout:
    delimiter: str
    #: The header's fields, and a row's. They differ where only the rows end with a delimiter.
    named: int
    width: int


@attrs.frozen(eq=False)
class _Split:
    cells: pl.DataFrame
    #: Each row's first line, from 0.
    starts: Indices
    faults: dict[int, str]
    lines: int
    size: int


def read_delimited(file: BinaryIO, request: Request, label: str) -> Iterator[Block]:
    size, source = os.fstat(file.fileno()).st_size, pieces(file, request.encoding, label)
    data = next(source, b"")
    if not data.strip():
        raise refuse("is empty", request.missing_remedy, label)
    head = [line.decode() + "\n" for line in data.split(b"\n", 2 * SEARCHED_ROWS)[:-1]]
    names, first, line, layout = _find_header(head, request)
    header = read_header(names, request, label, first + 1)
    data = data[len("".join(head[:line]).encode()) :]
    commas = layout.delimiter == "," or (layout.named == 1 and b'"' in data)

    def types() -> _Types:
        return {header.positions[name]: kind for name, kind in request.types(label).items()}

    for split in _splits(data, source, layout, types):
        lines, done = split.starts + line + 1, file.tell() / max(size, 1)
        yield Block(
            label=label, header=header, cells=split.cells, lines=lines, faults=split.faults, commas=commas, done=done
        )
        line += split.lines


def _splits(first: bytes, source: Iterator[bytes], layout: _Layout, types: Callable[[], _Types]) -> Iterator[_Split]:
    """All the rows of the first piece and the rest. Other threads try the rest as types beforehand."""
    missed: list[_Types] = []

    def typed(piece: bytes) -> tuple[bytes, _Split | None]:
        wanted = types()
        if not wanted or missed[-_MISSES:] == [wanted] * _MISSES:  # a file that keeps straying isn't read twice over
            return piece, None
        split = _at_once(*_part(piece, layout.width), layout, wanted)
        missed[:] = [] if split else [*missed, wanted]
        return piece, split

    yield _by_row(b"", layout, True)  # so that a table without rows still shows its header
    data = b""
    for piece, quick in itertools.chain([(first, None)], mapped(typed, source)):
        if quick and not data:  # otherwise the piece starts inside a row
            yield quick
            piece = piece[quick.size :]
        data += piece
        while data and (split := _as_text(data, layout, final=False)).size:
            yield split
            data = data[split.size :]
    while data:
        yield (split := _as_text(data, layout, final=True))
        data = data[split.size :]


def _as_text(data: bytes, layout: _Layout, final: bool) -> _Split:
    """The first rows. None are split if a quoted field goes on beyond the data."""
    part, lines = _part(data, layout.width)
    split = _at_once(part, lines, layout, {}) or _by_row(part, layout, final and len(part) == len(data))
    return split if split.size or len(part) == len(data) else _by_row(data, layout, final)


def _records(lines: list[str], delimiter: str, final: bool) -> Iterator[tuple[int, int, list[str] | None]]:
    """Each row's first line, the line after it, and its fields, which are None if its quotes make no sense."""
    start = 0
    while start < len(lines):
        base = start
        source = (lines[n] for n in range(base, len(lines)))
        reader = csv.reader(source, delimiter=delimiter, skipinitialspace=True, strict=True)
        try:
            for fields in reader:
                yield start, base + reader.line_num, fields
                start = base + reader.line_num
        except csv.Error as error:
            if "end of data" in str(error) and not final:
                return
            yield start, start + 1, None
            start += 1


def _find_header(head: list[str], request: Request) -> tuple[list[str], int, int, _Layout]:
    found = []
    for delimiter in ";,\t|":  # a lone column gets the first, so that commas stay inside its numbers
        records = list(_records(head, delimiter, True))
        rows = [fields or [] for _, _, fields in records]
        at = likeliest([row[: caps.COLUMNS] for row in rows[:SEARCHED_ROWS]], request)
        usual = statistics.median_low([len(row) for row in rows[at + 1 :] if row] or [0])
        padded = not any(field.strip() for row in rows[at + 1 :] for field in row[len(rows[at]) :])
        width = max(len(rows[at]), min(usual, caps.COLUMNS) if padded else 0)
        found.append((rows[at], *records[at][:2], _Layout(delimiter, len(rows[at]), width)))
    return max(found, key=lambda entry: (request.matches(entry[0]), len(entry[0])))


def _count(data: bytes, character: str) -> int:
    """Several times quicker than bytes.count, in stretches that stay in the processor's cache."""
    codes, step = np.frombuffer(data, np.uint8), 500_000
    return sum(int(np.count_nonzero(codes[n : n + step] == ord(character))) for n in range(0, len(codes), step))


def _part(data: bytes, width: int) -> tuple[bytes, int]:
    """The first lines and their number: few enough to hold, and if possible not ending inside quotes."""
    while (lines := _count(data, "\n")) * width > _BLOCK_CELLS:
        data = data[: data.index(b"\n", len(data) // 2) + 1] if b"\n" in data[len(data) // 2 : -1] else _less(data)
    if b'"' in data and _count(data, '"') % 2:
        end = len(data)
        for left in range(1, 101):
            start = data.rfind(b"\n", 0, end - 1) + 1
            if not start:
                break
            if data.count(b'"', start, end) % 2:
                return data[:start], lines - left
            end = start
    return data, lines


def _less(data: bytes) -> bytes:
    return data[: data.rindex(b"\n", 0, -1) + 1]


def _at_once(data: bytes, lines: int, layout: _Layout, types: _Types) -> _Split | None:
    if b'"' in data and (_count(data, '"') % 2 or f'{layout.delimiter} "'.encode() in data):
        return None
    cells = read_cells(data, layout.delimiter, [types.get(n, pl.String()) for n in range(layout.width)])
    if cells is None or (types and cells.height != lines):
        return None
    if any((cells.to_series(n).str.strip_chars() != "").any() for n in range(layout.named, layout.width)):
        return None
    starts = np.arange(cells.height)
    if cells.height != lines:
        inner = cells.select(pl.sum_horizontal(pl.all().str.count_matches("\n"))).to_series().to_numpy().astype(int)
        if cells.height + inner.sum() != lines:
            return None
        starts += np.cumsum(inner) - inner
    return _Split(cells[:, : layout.named], starts, {}, lines, len(data))


def _by_row(data: bytes, layout: _Layout, final: bool) -> _Split:
    lines = [line + "\n" for line in data.decode().split("\n")[:-1]]
    rows: list[list[str]] = []
    starts, faults, end = [], {}, 0
    for start, after, fields in _records(lines, layout.delimiter, final):
        if fields is None:
            faults[len(rows)] = STRAY_QUOTE
            # Its cells may still say which occurrence it spoils.
            fields = lines[start].replace('"', "").rstrip("\n").split(layout.delimiter)
        elif len(fields) > layout.named and _overflows(fields, layout):
            faults[len(rows)] = TOO_MANY_FIELDS
        row = fields[: layout.named]
        rows.append(row + [""] * (layout.named - len(row)))
        starts.append(start)
        end = after
        if len(rows) * layout.named > _BLOCK_CELLS:
            break
    cells = pl.DataFrame(rows, schema={str(n): pl.String for n in range(layout.named)}, orient="row")
    return _Split(cells, np.array(starts, np.intp), faults, end, len("".join(lines[:end]).encode()))


def _overflows(fields: list[str], layout: _Layout) -> bool:
    # Even an empty extra field counts: an unquoted 1,234 before a blank last column leaves one.
    extra = len(fields) > layout.width or any(field.strip() for field in fields[layout.named :])
    return extra and any(field.strip() for field in fields)
