"""Splits a stretch of delimited text into cells: with polars if it is regular, and otherwise row by row."""

import attrs
import numpy as np
import polars as pl

from ilfkit.plugin_api.values import Flags, Indices
from ilfkit.tabular.blocks import CELLS, Fault
from ilfkit.tabular.quotes import Layout, has_escaped_quote, is_plain_row, records, rows_inside

_BLOCK_CELLS = CELLS
_LINES_SEARCHED_FOR_QUOTE = 100


@attrs.frozen(eq=False)
class Split:
    """The first rows of some text."""

    cells: pl.DataFrame
    #: Each row's first line, from 0.
    starts: Indices
    faults: dict[int, Fault]
    #: How much of the text the rows take up.
    line_count: int
    byte_count: int
    #: By a row's first line, how many lines inside its quoted fields look like rows themselves.
    swallowed: dict[int, int] = attrs.Factory(dict)


def split_rows(data: bytes, layout: Layout, final: bool) -> Split:
    """No rows are split if a quoted field goes on beyond the data, unless the data is the file's last."""
    part = _first_lines(data, layout.width)
    is_all = len(part) == len(data)
    split = _at_once(part, layout)
    if split is None:
        split = split_by_row(part, layout, final and is_all)
    if split.byte_count or is_all:
        return split
    return split_by_row(data, layout, final)  # the first row is longer than the part


def split_by_row(data: bytes, layout: Layout, final: bool) -> Split:
    lines = [line + "\n" for line in data.decode().split("\n")[:-1]]
    rows: list[list[str]] = []
    starts = []
    faults = {}
    swallowed = {}
    line_count = 0
    for record in records(lines, layout, final):
        fields = record.fields
        if record.next_line > record.first_line + 1:
            swallowed[record.first_line] = rows_inside(lines[record.first_line : record.next_line], layout)
        if fields is None:
            faults[len(rows)] = Fault.STRAY_QUOTE
            # Its cells may still say which occurrence it spoils.
            fields = lines[record.first_line].replace('"', "").rstrip("\n").split(layout.delimiter)
        elif len(fields) > layout.named and _overflows(fields, layout):
            faults[len(rows)] = Fault.TOO_MANY_FIELDS
        row = fields[: layout.named]
        missing = layout.named - len(row)
        rows.append(row + [""] * missing)
        starts.append(record.first_line)
        line_count = record.next_line
        if len(rows) * layout.named > _BLOCK_CELLS:
            break
    cells = pl.DataFrame(rows, schema={str(n): pl.String for n in range(layout.named)}, orient="row")
    byte_count = len("".join(lines[:line_count]).encode())
    return Split(cells, np.array(starts, np.intp), faults, line_count, byte_count, swallowed)


def _overflows(fields: list[str], layout: Layout) -> bool:
    if not any(field.strip() for field in fields):
        return False
    # Even an empty extra field counts: an unquoted 1,234 before a blank last column leaves one.
    return len(fields) > layout.width or any(field.strip() for field in fields[layout.named :])


def _first_lines(data: bytes, width: int) -> bytes:
    """The first lines: few enough to hold, and if possible not ending inside quotes."""
    while _count(data, "\n") * width > _BLOCK_CELLS:
        data = _first_half(data)
    if not _has_open_quote(data):
        return data
    end = len(data)
    for _ in range(_LINES_SEARCHED_FOR_QUOTE):
        start = data.rfind(b"\n", 0, end - 1) + 1
        if not start:
            break
        if _has_open_quote(data[start:end]):
            return data[:start]
        end = start
    return data


def _first_half(data: bytes) -> bytes:
    """Up to the first line end after the middle, but always without the last line."""
    end = data.find(b"\n", len(data) // 2, -1)
    if end < 0:
        end = data.rindex(b"\n", 0, -1)
    return data[: end + 1]


def _has_open_quote(data: bytes) -> bool:
    return b'"' in data and _count(data, '"') % 2 == 1  # looking is much quicker than counting


def _count(data: bytes, character: str) -> int:
    """Several times quicker than `bytes.count`."""
    return int(np.count_nonzero(np.frombuffer(data, np.uint8) == ord(character)))


def _at_once(data: bytes, layout: Layout) -> Split | None:
    """None if polars might not split the lines as `split_by_row` would."""
    spaced_quote = f'{layout.delimiter} "'.encode()
    if _has_open_quote(data) or (b'"' in data and spaced_quote in data):
        return None
    if has_escaped_quote(data):
        return None
    cells = _named_cells(data, layout)
    if cells is None:
        return None
    line_count = _count(data, "\n")
    starts = np.arange(cells.height)
    extra_lines = np.zeros_like(starts)
    if cells.height != line_count:  # some rows span lines, which only their text can show
        newlines = pl.sum_horizontal(pl.all().str.count_matches("\n"))
        extra_lines = cells.select(newlines).to_series().to_numpy().astype(int)
        if cells.height + extra_lines.sum() != line_count:
            return None
        starts += np.cumsum(extra_lines) - extra_lines
    if b'"' in data:
        doubtful = np.flatnonzero((extra_lines > 0) | _may_be_joined(cells, layout))
        if not _are_sound(data, starts[doubtful], extra_lines[doubtful], layout):
            return None
    return Split(cells, starts, {}, line_count, len(data))


def _may_be_joined(cells: pl.DataFrame, layout: Layout) -> Flags:
    """Two stray quotes on one line put its delimiters into a cell, and leave the row short."""
    last = cells.to_series(-1)
    if not last.has_nulls():
        return np.zeros(cells.height, bool)
    has_delimiter = pl.any_horizontal(pl.all().str.contains(layout.delimiter, literal=True))
    return cells.select(has_delimiter.fill_null(False) & last.is_null()).to_series().to_numpy()


def _are_sound(data: bytes, starts: Indices, extra_lines: Indices, layout: Layout) -> bool:
    """Whether these rows are plain CSV, and whole. polars joins whatever lies between two quotes."""
    all_lines = data.split(b"\n") if len(starts) else []
    for start, extra in zip(starts.tolist(), extra_lines.tolist(), strict=True):
        lines = [line.decode() + "\n" for line in all_lines[start : start + extra + 1]]
        if not is_plain_row(lines, layout):
            return False
    return True


def _named_cells(data: bytes, layout: Layout) -> pl.DataFrame | None:
    """The columns that have a header. None if a row doesn't fit, or a cell beyond them isn't blank."""
    schema = {str(position): pl.String for position in range(layout.width)}
    # With a header of our own, the first row can't decide how many fields there are.
    headed = f"{layout.delimiter.join(schema)}\n".encode() + data
    try:
        cells = pl.scan_csv(headed, separator=layout.delimiter, schema=schema).collect(engine="streaming")
    except pl.exceptions.PolarsError:
        return None
    for unnamed in range(layout.named, layout.width):
        if (cells.to_series(unnamed).str.strip_chars() != "").any():
            return None
    return cells[:, : layout.named]
