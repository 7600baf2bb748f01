"""Reads a small table of numbers whole."""

import re
import unicodedata
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import polars as pl

from ilfkit import size_limits
from ilfkit.plugin_api.errors import refuse
from ilfkit.plugin_api.numerics import Array
from ilfkit.plugin_api.values import Indices
from ilfkit.tabular import numbers
from ilfkit.tabular.blocks import Block, Shape
from ilfkit.tabular.cells import BAD, Convention, as_text
from ilfkit.tabular.header import Request
from ilfkit.tabular.table import read_table
from ilfkit.text import excerpt

Rows = dict[int, dict[str, float | None]]


def read_small_table(path: Path, required: Sequence[str]) -> Rows:
    """Each row by its line, without empty rows and the total. A blank is None."""
    request = Request(headers={name: name for name in required}, required=required, others=True, every_digit=True)
    mark = numbers.decimal_mark(None, "Write the numbers without thousands separators, and with one decimal mark.")
    rows = _read(path, request, mark)
    misread = mark.settle(str(path))
    if misread:
        rows = _read(path, request, mark)
    return rows


def _read(path: Path, request: Request, mark: Convention) -> Rows:
    rows: Rows = {}
    for block, shape in read_table(path, request):
        _require_sound_rows(block, shape)
        kept = np.flatnonzero(~shape.empty & ~shape.total)
        if len(rows) + len(kept) > size_limits.SMALL_TABLE_ROWS:
            message = f"has more than the limit of {size_limits.SMALL_TABLE_ROWS:,} rows"
            raise refuse(message, "Check that this is the file that you meant.", block.label)
        lines = block.lines[kept]
        _require_headers(block, kept)
        for name, tidy_name in _tidy_names(block).items():
            cells = block.column(name).gather(kept)
            values = _numbers(cells, mark, block, lines)
            if name not in request.required and not re.search(r"\d", name) and _is_remarks(values):
                continue
            for line, cell, value in zip(lines.tolist(), cells, values.tolist(), strict=True):
                if abs(value) > 1e30:
                    message = f'"{excerpt(cell)}" in column "{excerpt(name)}" isn\'t a number'
                    raise refuse(message, "Write a number, or leave the cell blank.", block.label, line)
                rows.setdefault(line, {})[tidy_name] = None if np.isnan(value) else value
    return dict(sorted(rows.items()))


def _require_sound_rows(block: Block, shape: Shape) -> None:
    for row, fault in shape.faults.items():
        if not shape.total[row]:
            raise refuse(f"the row has {fault.value}", "Correct or remove it.", block.label, int(block.lines[row]))


def _tidy_names(block: Block) -> dict[str, str]:
    """A spreadsheet may write the header 15 as 15.0."""
    names = {}
    for name in block.header.positions:
        names[name] = re.sub(r"^(\d+)[.,]0+$", r"\1", unicodedata.normalize("NFKC", name))
    if len(set(names.values())) < len(names):
        raise refuse("has two columns for one number", "Remove one of them.", block.label)
    return names


def _numbers(cells: pl.Series, mark: Convention, block: Block, lines: Indices) -> Array:
    percent = np.zeros(len(cells), bool)
    if cells.dtype == pl.String:
        percent = cells.str.contains(r"\d\s*%\s*$").fill_null(False).to_numpy()
        cells = cells.str.replace(r"(\d)\s*%\s*$", "$1")
    values = numbers.read_numbers(cells, mark, block.label, lines, block.commas)
    return np.where(percent, values / 100, values)


def _is_remarks(values: Array) -> bool:
    return bool((values == BAD).any() and not np.isfinite(values).any())


def _require_headers(block: Block, rows: Indices) -> None:
    """Numbers to the left of the table are row numbers. Anywhere else they would be lost without a word."""
    named = block.header.positions.values()
    for n in range(min(named), block.cells.width):
        if n not in named and as_text(block.cells[rows, n]).str.contains(r"^[\s\d.,$()-]*\d[\s.,)]*$").any():
            raise refuse("has a column of numbers without a header", "Give it one, or remove it.", block.label)
