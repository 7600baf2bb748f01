"""Reads a file of delimited text: its header and delimiter, and then its rows a block at a time."""

import itertools
import re
import statistics
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

import attrs

from ilfkit import size_limits
from ilfkit.plugin_api.errors import refuse
from ilfkit.plugin_api.findings import Finding
from ilfkit.tabular.blocks import Block
from ilfkit.tabular.header import SEARCHED_ROWS, Request, likeliest, read_header
from ilfkit.tabular.partitions import partitions_of, with_partitions
from ilfkit.tabular.quotes import Layout, records
from ilfkit.tabular.splitting import Split, split_by_row, split_rows
from ilfkit.tabular.text_stream import pieces
from ilfkit.text import counted

_DELIMITERS = ";,\t|"  # a lone column gets the first, so that commas stay inside its numbers
_MARKUP = re.compile(rb"\s*<(\?xml|!doctype|html|table|meta|head|style)\b", re.IGNORECASE)


@attrs.frozen
class _HeaderRow:
    names: list[str]
    #: From 0.
    first_line: int
    next_line: int
    layout: Layout


def read_delimited(file: BinaryIO, path: Path, request: Request, label: str) -> Iterator[Block]:
    file_size = max(path.stat().st_size, 1)
    source = pieces(file, request.encoding, label)
    first_piece = next(source, b"")
    if not first_piece.strip():
        raise refuse("is empty", request.missing_remedy, label)
    if _MARKUP.match(first_piece):  # some systems call such a report .xls
        raise refuse("is a web page or XML, not a table", "Open it in Excel, and save it as xlsx or CSV.", label)

    top_lines = [line.decode() + "\n" for line in first_piece.split(b"\n", 2 * SEARCHED_ROWS)[:-1]]
    header_row = _find_header(top_lines, request)
    partitions = partitions_of(path, header_row.names)
    header = read_header(header_row.names, request, label, header_row.first_line + 1, partitions)
    amount = header.amount if header.amount in range(header.own_width) else None
    layout = attrs.evolve(header_row.layout, used=frozenset(header.positions.values()), amount=amount)
    lines_done = header_row.next_line
    bytes_done = len("".join(top_lines[:lines_done]).encode())
    first_rows = first_piece[bytes_done:]
    # A lone column has quotes only if its writer would have parted fields with commas.
    commas = layout.delimiter == "," or (layout.named == 1 and b'"' in first_rows)

    for split in _splits(itertools.chain([first_rows], source), layout):
        yield Block(
            label=label,
            header=header,
            cells=with_partitions(split.cells, partitions),
            lines=split.starts + (lines_done + 1),
            faults=split.faults,
            commas=commas,
            done=file.tell() / file_size,
            findings=_swallowed_rows(split, lines_done + 1),
        )
        lines_done += split.line_count


def _swallowed_rows(split: Split, first_line: int) -> tuple[Finding, ...]:
    for start, rows in split.swallowed.items():
        if rows:
            finding = Finding(
                "rows_inside_quotes",
                f"a quoted note that starts on line {first_line + start} takes in {counted(rows, 'line')} "
                "with the look of a row.",
                advice="If they are rows, remove the quotes at the note's start and end.",
            )
            return (finding,)
    return ()


def _find_header(top_lines: list[str], request: Request) -> _HeaderRow:
    """The delimiter is the one that shows most of the wanted headers, and then most columns."""
    candidates = [_header_with(delimiter, top_lines, request) for delimiter in _DELIMITERS]
    return max(candidates, key=lambda row: (request.matches(row.names), len(row.names)))


def _header_with(delimiter: str, top_lines: list[str], request: Request) -> _HeaderRow:
    top_records = list(records(top_lines, Layout(delimiter, named=0, width=0), final=True))
    rows = [record.fields or [] for record in top_records]
    position = likeliest([row[: size_limits.COLUMNS] for row in rows[:SEARCHED_ROWS]], request)
    names = rows[position]
    layout = Layout(delimiter, named=len(names), width=_row_width(rows[position + 1 :], len(names)))
    return _HeaderRow(names, top_records[position].first_line, top_records[position].next_line, layout)


def _row_width(rows: list[list[str]], named: int) -> int:
    """Rows may be wider than their header, if all the further fields are blank."""
    for row in rows:
        if any(field.strip() for field in row[named:]):
            return named
    usual = statistics.median_low([len(row) for row in rows if row] or [0])
    return max(named, min(usual, size_limits.COLUMNS))


def _splits(source: Iterator[bytes], layout: Layout) -> Iterator[Split]:
    yield split_by_row(b"", layout, final=True)  # so that a table without rows still shows its header
    unsplit = b""
    for piece in source:
        unsplit += piece
        while unsplit:
            split = split_rows(unsplit, layout, final=False)
            if not split.byte_count:  # a quoted field goes on in the next piece
                break
            yield split
            unsplit = unsplit[split.byte_count :]
    while unsplit:
        split = split_rows(unsplit, layout, final=True)
        yield split
        unsplit = unsplit[split.byte_count :]
