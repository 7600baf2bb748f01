"""Splits a stretch of delimited text into cells: with polars if it is regular, and otherwise row by row."""

import csv
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import attrs
import numpy as np
import polars as pl

from ilfkit.plugin_api.values import Indices
from ilfkit.tabular.blocks import STRAY_QUOTE, TOO_MANY_FIELDS
from ilfkit.tabular.typed import read_cells

_BLOCK_CELLS = 4_000_000
_LINES_SEARCHED_FOR_QUOTE = 100

#: By position, for the columns that needn't be text.
Types = Mapping[int, pl.DataType]


@attrs.frozen
class Layout:
    delimiter: str
    #: The header's fields, and a row's. They differ where only the rows end with a delimiter.
    named: int
    width: int


@attrs.frozen(eq=False)
class Split:
    """The first rows of some text."""

    cells: pl.DataFrame
    #: Each row's first line, from 0.
    starts: Indices
    faults: dict[int, str]
    #: How much of the text the rows take up.
    line_count: int
    byte_count: int


@attrs.frozen
class _Lines:
    data: bytes
    count: int
    ends_inside_quotes: bool = False


class Record(NamedTuple):
    first_line: int
    next_line: int
    #: None if the row's quotes make no sense.
    fields: list[str] | None


def split_as_types(data: bytes, layout: Layout, types: Types) -> Split | None:
    """None unless every row is regular and every cell fits its type."""
    if b'"' not in data:  # then each line is a row, so the lines needn't be counted
        most_rows = _BLOCK_CELLS // layout.width
        cells = _named_cells(data, layout, types, most_rows + 1)
        if cells is None:
            return None
        if cells.height <= most_rows:
            return Split(cells, np.arange(cells.height), {}, cells.height, len(data))
    return _at_once(_first_lines(data, layout.width), layout, types)


def split_as_text(data: bytes, layout: Layout, final: bool) -> Split:
    """No rows are split if a quoted field goes on beyond the data, unless the data is the file's last."""
    part = _first_lines(data, layout.width)
    is_all = len(part.data) == len(data)
    split = _at_once(part, layout, {})
    if split is None:
        split = split_by_row(part.data, layout, final and is_all)
    if split.byte_count or is_all:
        return split
    return split_by_row(data, layout, final)  # the first row is longer than the part


def split_by_row(data: bytes, layout: Layout, final: bool) -> Split:
    lines = [line + "\n" for line in data.decode().split("\n")[:-1]]
    rows: list[list[str]] = []
    starts = []
    faults = {}
    line_count = 0
    for record in records(lines, layout.delimiter, final):
        fields = record.fields
        if fields is None:
            faults[len(rows)] = STRAY_QUOTE
            # Its cells may still say which occurrence it spoils.
            fields = lines[record.first_line].replace('"', "").rstrip("\n").split(layout.delimiter)
        elif len(fields) > layout.named and _overflows(fields, layout):
            faults[len(rows)] = TOO_MANY_FIELDS
        row = fields[: layout.named]
        missing = layout.named - len(row)
        rows.append(row + [""] * missing)
        starts.append(record.first_line)
        line_count = record.next_line
        if len(rows) * layout.named > _BLOCK_CELLS:
            break
    cells = pl.DataFrame(rows, schema={str(n): pl.String for n in range(layout.named)}, orient="row")
    byte_count = len("".join(lines[:line_count]).encode())
    return Split(cells, np.array(starts, np.intp), faults, line_count, byte_count)


def records(lines: list[str], delimiter: str, final: bool) -> Iterator[Record]:
    """The rows. After one whose quotes make no sense, reading starts afresh on its second line."""
    line = 0
    while line < len(lines):
        reader_start = line
        remaining = (lines[n] for n in range(reader_start, len(lines)))
        reader = csv.reader(remaining, delimiter=delimiter, skipinitialspace=True, strict=True)
        try:
            for fields in reader:
                next_line = reader_start + reader.line_num
                yield Record(line, next_line, fields)
                line = next_line
        except csv.Error as error:
            if "end of data" in str(error) and not final:
                return
            yield Record(line, line + 1, None)
            line += 1


def _overflows(fields: list[str], layout: Layout) -> bool:
    if not any(field.strip() for field in fields):
        return False
    # Even an empty extra field counts: an unquoted 1,234 before a blank last column leaves one.
    return len(fields) > layout.width or any(field.strip() for field in fields[layout.named :])


def _first_lines(data: bytes, width: int) -> _Lines:
    """The first lines: few enough to hold, and if possible not ending inside quotes."""
    line_count = data.count(b"\n")
    while line_count * width > _BLOCK_CELLS:
        data = _first_half(data)
        line_count = data.count(b"\n")
    if not _has_open_quote(data):
        return _Lines(data, line_count)
    end = len(data)
    for dropped in range(1, _LINES_SEARCHED_FOR_QUOTE + 1):
        start = data.rfind(b"\n", 0, end - 1) + 1
        if not start:
            break
        if _has_open_quote(data[start:end]):
            return _Lines(data[:start], line_count - dropped)
        end = start
    return _Lines(data, line_count, ends_inside_quotes=True)


def _first_half(data: bytes) -> bytes:
    """Up to the first line end after the middle, but always without the last line."""
    end = data.find(b"\n", len(data) // 2, -1)
    if end < 0:
        end = data.rindex(b"\n", 0, -1)
    return data[: end + 1]


def _has_open_quote(data: bytes) -> bool:
    return b'"' in data and data.count(b'"') % 2 == 1  # looking is much quicker than counting


def _at_once(lines: _Lines, layout: Layout, types: Types) -> Split | None:
    """None if polars might not split the lines as `split_by_row` would."""
    spaced_quote = f'{layout.delimiter} "'.encode()
    if lines.ends_inside_quotes or (b'"' in lines.data and spaced_quote in lines.data):
        return None
    cells = _named_cells(lines.data, layout, types)
    if cells is None:
        return None
    starts = np.arange(cells.height)
    if cells.height != lines.count:  # some rows span lines, which only their text can show
        if types:
            return None
        newlines = pl.sum_horizontal(pl.all().str.count_matches("\n"))
        extra_lines = cells.select(newlines).to_series().to_numpy().astype(int)
        if cells.height + extra_lines.sum() != lines.count:
            return None
        starts += np.cumsum(extra_lines) - extra_lines
    return Split(cells, starts, {}, lines.count, len(lines.data))


def _named_cells(data: bytes, layout: Layout, types: Types, most_rows: int | None = None) -> pl.DataFrame | None:
    """The columns that have a header. None if a cell doesn't fit its type, or one beyond them isn't blank."""
    cells = read_cells(data, layout.delimiter, [types.get(n, pl.String()) for n in range(layout.width)], most_rows)
    if cells is None:
        return None
    for unnamed in range(layout.named, layout.width):
        if (cells.to_series(unnamed).str.strip_chars() != "").any():
            return None
    return cells[:, : layout.named]
