"""Tables as they are printed: their text, the widths of their columns, and which stand side by side."""

import datetime
import math
import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence

import attrs
from markdown_it.tree import SyntaxTreeNode

from ilfkit.documents.numbers import formatted
from ilfkit.plugin_api.exhibits import Cell, Chart, Grid, Revised

# Widths are in ems of a table's type. The frames give a line of text this many.
LINE = 54.0
#: A table of more lines than this may run over a page's end.
LONG = 34
_GUTTER = 2.0
_PADDING = 1.1
_LONGEST_WORD = 13.0  # a longer one is broken
_SMALLEST_TYPE = 0.82


@attrs.frozen
class Entry:
    text: str
    #: On a marked page, what the text replaces. Empty where there was nothing before.
    old: str | None = None
    #: The Markdown of a table written in a template.
    node: SyntaxTreeNode | None = None


@attrs.frozen
class Column:
    head: Entry
    entries: Sequence[Entry]
    numeric: bool

    @property
    def least(self) -> float:
        """The width at which no word or number is broken."""
        texts = [f"{entry.old} {entry.text}" if entry.old else entry.text for entry in self.entries]
        pieces = texts if self.numeric else [word for text in texts for word in text.split()]
        widths = [*map(_width, pieces), *(1.08 * _width(word) for word in self.head.text.split())]
        return min(max(widths, default=0), _LONGEST_WORD) + _PADDING

    @property
    def wanted(self) -> float:
        """The width at which the entries take one line, and the head about two."""
        widths = [min(0.65 * _width(self.head.text), 8), *(_width(entry.text) for entry in self.entries)]
        return max(min(max(widths), 0.7 * LINE) + _PADDING, self.least)


@attrs.frozen
class Table:
    columns: Sequence[Column]
    title: str = ""
    totals: int = 0

    @property
    def rows(self) -> list[tuple[Entry, ...]]:
        return list(zip(*(column.entries for column in self.columns), strict=True))

    @property
    def wanted(self) -> float:
        return sum(column.wanted for column in self.columns)

    def widths(self, room: float) -> list[float]:
        """Each column's width. They fill the room, and pass it only where smaller type is needed."""
        least = sum(column.least for column in self.columns)
        if self.wanted <= room:
            # The narrowest grow first, so that the columns come out as even as they can.
            wanted = sorted(column.wanted for column in self.columns)
            level = min((room - sum(wanted[n:])) / n for n in range(1, len(wanted) + 1))
            return [max(column.wanted, level) for column in self.columns]
        share = max(room - least, 0) / max(self.wanted - least, 1e-9)
        return [column.least + share * (column.wanted - column.least) for column in self.columns]

    def lines(self, room: float) -> int:
        """About how many lines of text its rows take."""
        widths = self.widths(room)
        return sum(
            max(
                1,
                *(
                    math.ceil(_width(entry.text) / (width - _PADDING + 0.1))
                    for entry, width in zip(row, widths, strict=True)
                ),
            )
            for row in self.rows
        )


@attrs.frozen
class Band:
    """Tables or charts side by side, each in one of `slots` equal places across the page."""

    items: Sequence[Table | Chart]
    slots: int

    @property
    def room(self) -> float:
        first = self.items[0]
        if self.slots == 1 and isinstance(first, Table) and first.wanted < 0.45 * LINE:
            return 0.6 * LINE  # figures spread over a whole line are hard to follow
        return _room(self.slots)


def _room(slots: int) -> float:
    return (LINE - _GUTTER * (slots - 1)) / slots


def _width(text: str) -> float:
    return sum(0.3 if c in " ,.:;'()ijlt" else 0.8 if c in "%MWmw" else 0.66 if c.isupper() else 0.5 for c in text)


def printable(text: str) -> str:
    """The text on one line, without the characters that XML and PDF can't hold."""
    return re.sub("[\x00-\x08\x0a-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]+", " ", text)


def unprintable(text: str) -> list[str]:
    """The letters of scripts without capitals, and the emoji. The PDF's fonts lack them, and Typst doesn't say so."""
    return sorted(c for c in set(text) if (c > "\u0600" and unicodedata.category(c) == "Lo") or c >= "\U0001f000")


def _entry(cell: Cell) -> Entry:
    value = cell.value
    if value is None or isinstance(value, str):
        return Entry(printable(value or ""))
    if isinstance(value, datetime.date):
        return Entry(value.isoformat())
    text = formatted(value, cell.format)
    if isinstance(cell, Revised) and cell.old != value:
        return Entry(text, "" if cell.old is None else formatted(cell.old, cell.format))
    return Entry(text)


def _tables(grid: Grid) -> Iterator[Table]:
    """The grid, in pieces that each repeat the first column if it is too wide for a page."""
    columns = []
    for n, head in enumerate(grid.columns):
        cells = [row[n] for row in grid.rows]
        body = [cell.value for cell in cells[: len(cells) - grid.totals] if cell.value not in (None, "")]
        words = [value for value in body if isinstance(value, str)]
        numeric = (len(words) < len(body) or not body) and all(len(word) <= 16 for word in words)
        if n == 0 and (words or any(isinstance(value, datetime.date) for value in body)):
            numeric = False
        columns.append(Column(Entry(printable(str(head))), [_entry(cell) for cell in cells], numeric))
    first, *others = columns
    piece, title = [first], printable(grid.title)
    for column in others:
        if len(piece) > 1 and sum(c.least for c in (*piece, column)) > LINE / _SMALLEST_TYPE:
            yield Table(piece, title, grid.totals)
            piece, title = [first], printable(f"{grid.title} (continued)" if grid.title else "Continued")
        piece.append(column)
    yield Table(piece, title, grid.totals)


def bands(parts: Iterable[Grid | Chart]) -> list[Band]:
    """The parts in order. Neighbouring charts, and narrow tables with the same heads, share a band."""
    runs: list[list[Table | Chart]] = []
    for part in parts:
        shown = [part] if isinstance(part, Chart) else [] if part.workbook_only or not part.columns else _tables(part)
        for item in shown:
            if runs and _likeness(runs[-1][0]) == _likeness(item):
                runs[-1].append(item)
            else:
                runs.append([item])
    found = []
    for run in runs:
        widest = max(item.wanted if isinstance(item, Table) else _room(2) for item in run)
        slots = max((n for n in (2, 3) if widest <= _room(n) and n <= len(run)), default=1)
        if len(run) == 1 and isinstance(run[0], Table) and len(run[0].rows) > LONG and widest <= _room(2):
            run, slots = [*_halves(run[0])], 2
        found += [Band(run[start : start + slots], slots) for start in range(0, len(run), slots)]
    return found


def _halves(table: Table) -> Iterator[Table]:
    """A long, narrow table in two, to stand side by side."""
    middle = math.ceil(len(table.rows) / 2)
    first, second = (
        [attrs.evolve(column, entries=column.entries[part]) for column in table.columns]
        for part in (slice(middle), slice(middle, None))
    )
    yield Table(first, table.title)
    yield Table(second, table.title and "Continued", table.totals)


def _likeness(item: Table | Chart) -> list[str] | None:
    return [column.head.text for column in item.columns] if isinstance(item, Table) else None


def written_table(node: SyntaxTreeNode) -> Table:
    """A pipe table."""
    head, *rows = (row.children for part in node.children for row in part.children)

    def entry(cell: SyntaxTreeNode) -> Entry:
        return Entry(plain_text(cell), node=cell.children[0])

    return Table(
        [
            Column(entry(cell), [entry(row[n]) for row in rows], "right" in str(cell.attrs.get("style")))
            for n, cell in enumerate(head)
        ]
    )


def plain_text(node: SyntaxTreeNode) -> str:
    if node.type in ("softbreak", "hardbreak"):
        return " "
    return "".join(map(plain_text, node.children)) if node.children or node.is_nested else node.content
