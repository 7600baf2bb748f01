"""Splits lines into fields, even if a note holds a quote that was never meant to open or close a field."""

import csv
import functools
import inspect
import re
from collections.abc import Iterator
from typing import NamedTuple

import attrs

_AMOUNT = re.compile(r"[-+($€£\s]*\d[\d.,' ]*(e[-+]?\d+|k|mm?)?[-)€\s]*", re.IGNORECASE)


@attrs.frozen
class Layout:
    delimiter: str
    #: The header's fields, and a row's. They differ where only the rows end with a delimiter.
    named: int
    width: int
    #: The positions of the columns in use, and of the one that holds the amounts.
    used: frozenset[int] = frozenset()
    amount: int | None = None

    def fits(self, fields: list[str]) -> bool:
        return len(fields) in (self.named, self.width)


class Record(NamedTuple):
    first_line: int
    next_line: int
    #: None if the row's quotes make no sense.
    fields: list[str] | None


def records(lines: list[str], layout: Layout, final: bool) -> Iterator[Record]:
    """The rows. After one with a stray quote, reading starts afresh on its second line."""
    line = 0
    while line < len(lines):
        reader_start = line
        remaining = (lines[n] for n in range(reader_start, len(lines)))
        reader = csv.reader(remaining, delimiter=layout.delimiter, skipinitialspace=True, strict=True)
        try:
            for fields in reader:
                next_line = reader_start + reader.line_num
                if next_line > line + 1 and _are_two_rows(lines[line], lines[next_line - 1], layout):
                    break
                if len(fields) < layout.named and next_line == line + 1 and '"' in lines[line]:
                    fields = _unjoined(lines[line], layout) or fields
                yield Record(line, next_line, fields)
                line = next_line
            else:
                return
        except csv.Error:
            ends_inside_quotes = inspect.getgeneratorstate(remaining) == inspect.GEN_CLOSED
            if ends_inside_quotes and not final:
                return
        yield Record(line, line + 1, _mended(lines[line], layout))
        line += 1


def has_escaped_quote(data: bytes) -> bool:
    return b"\\" in data and b'\\"' in data  # one byte is much quicker to look for


def is_plain_row(lines: list[str], layout: Layout) -> bool:
    """Whether the lines are one row with all its fields, with nothing to mend or to warn of."""
    try:
        fields, *further_rows = csv.reader(lines, delimiter=layout.delimiter, skipinitialspace=True, strict=True)
    except csv.Error:
        return False
    if further_rows or not layout.fits(fields):
        return False
    return len(lines) == 1 or not (_are_two_rows(lines[0], lines[-1], layout) or rows_inside(lines, layout))


def rows_inside(lines: list[str], layout: Layout) -> int:
    """How many of a row's lines, between its first and its last, would pass for rows themselves."""
    inner_rows = [_split(line, layout) for line in lines[1:-1]]
    return sum(layout.fits(fields) and _has_amount(fields, layout) for fields in inner_rows)


def _are_two_rows(first_line: str, last_line: str, layout: Layout) -> bool:
    """Whether the lines that open and close a quoted field are each a row, if the quotes are mere marks."""
    if layout.amount is None:
        return False
    first = _mended(first_line, layout, anywhere=True) or _split(first_line, layout)
    last = _mended(last_line, layout, anywhere=True) or _split(last_line, layout)
    amounts = [_has_amount(fields, layout) for fields in (first, last)]
    if all(amounts):
        same_column = any('"' in above and '"' in below for above, below in zip(first[1:], last[1:], strict=False))
        return same_column or (layout.fits(last) and layout.named > 1)
    # An open claim may have no amount yet.
    if layout.fits(first) and layout.fits(last) and layout.named > 2:
        return all(_has_amount(fields, layout) or not fields[layout.amount].strip() for fields in (first, last))
    return False


def _has_amount(fields: list[str], layout: Layout) -> bool:
    if layout.amount is None or layout.amount >= len(fields):
        return False
    return _AMOUNT.fullmatch(fields[layout.amount]) is not None


def _unjoined(line: str, layout: Layout) -> list[str] | None:
    """The fields of a row that only seems short, since a ditto mark or an escaped quote hides its delimiters."""
    fields = _mended(line, layout)
    return fields if fields and ('"' in fields or '\\"' in line) else None


def _mended(line: str, layout: Layout, anywhere: bool = False) -> list[str] | None:
    """The line's fields, if they come to the right number and the columns in use are free of quotes."""
    for loose in (False, True):
        fields = _split(line, layout, loose)
        is_clean = not any('"' in field for position, field in enumerate(fields) if position in layout.used)
        if layout.fits(fields) and (is_clean or anywhere):
            return fields
    return None


def _split(line: str, layout: Layout, loose: bool = False) -> list[str]:
    parts = _field(layout.delimiter, loose).findall(layout.delimiter + line.rstrip("\n"))
    return [ditto or quoted.replace('""', '"') or bare for ditto, quoted, bare in parts]


@functools.cache
def _field(delimiter: str, loose: bool) -> re.Pattern[str]:
    """A field is a ditto mark, or quoted, or else taken as it stands. A loosely quoted one may hold any quotes."""
    mark = re.escape(delimiter)
    end = f"(?= *(?:{mark}|$))"
    inside = r".{0,2000}?(?<!\\)" if loose else r'(?:[^"]|"")*+'
    return re.compile(f'{mark} *(?:("){end}|"({inside})"{end}|([^{mark}]*))')
