"""Tables as they are printed: their text, and the widths of their columns."""

import datetime
import functools
import math
from collections.abc import Sequence

import attrs
from markdown_it.tree import SyntaxTreeNode

from ilfkit.documents.numbers import formatted
from ilfkit.documents.text import plain_text, printable
from ilfkit.plugin_api.exhibits import Cell, Grid, Revised

#: Widths are in ems of a table's type. The frames give a line of text this many.
LINE_WIDTH = 54.0
#: A table of more lines than this may run over a page's end.
LONG_TABLE_LINES = 34
_PADDING = 1.1
_LONGEST_WORD = 13.0  # a longer one is broken
_BOLD_WIDENING = 1.08
_SMALLEST_TYPE = 0.82
_MOST_LETTERS_AMONG_NUMBERS = 16


@attrs.frozen
class Entry:
    text: str
    #: On a marked page, what the text replaces. It is empty for a new factor, as the text is for a withdrawn one.
    old: str | None = None
    #: The Markdown of a table written in a template.
    node: SyntaxTreeNode | None = None


@attrs.frozen
class PrintedColumn:
    head: Entry
    entries: Sequence[Entry]
    numeric: bool

    @functools.cached_property
    def least_width(self) -> float:
        """The width at which no word or number is broken."""
        widths = [_BOLD_WIDENING * _text_width(word) for word in self.head.text.split()]
        for entry in self.entries:
            text = f"{entry.old} {entry.text}" if entry.old else entry.text
            unbroken = [text] if self.numeric else text.split()
            widths += [_text_width(piece) for piece in unbroken]
        return min(max(widths, default=0), _LONGEST_WORD) + _PADDING

    @functools.cached_property
    def wanted_width(self) -> float:
        """The width at which the entries take one line, and the head about two."""
        for_head = min(0.65 * _text_width(self.head.text), 8)
        for_entries = max((_text_width(entry.text) for entry in self.entries), default=0)
        width = min(max(for_head, for_entries), 0.7 * LINE_WIDTH)
        return max(width + _PADDING, self.least_width)


@attrs.frozen
class PrintedTable:
    columns: Sequence[PrintedColumn]
    title: str = ""
    #: How many of the last rows are totals.
    totals: int = 0

    @property
    def heads(self) -> tuple[Entry, ...]:
        return tuple(column.head for column in self.columns)

    @property
    def rows(self) -> list[tuple[Entry, ...]]:
        entries_by_column = [column.entries for column in self.columns]
        return list(zip(*entries_by_column, strict=True))

    @property
    def wanted_width(self) -> float:
        return sum(column.wanted_width for column in self.columns)

    def column_widths(self, room: float) -> list[float]:
        """They fill the room, and pass it only where smaller type is needed."""
        wanted = [column.wanted_width for column in self.columns]
        if sum(wanted) <= room:
            return _widened(wanted, room)
        least = [column.least_width for column in self.columns]
        spare_room = max(room - sum(least), 0)
        share = spare_room / max(sum(wanted) - sum(least), 1e-9)
        return [low + share * (high - low) for low, high in zip(least, wanted, strict=True)]

    def lines(self, room: float) -> int:
        """About how many lines of text its rows take."""
        widths = self.column_widths(room)
        total = 0
        for row in self.rows:
            total += max(_entry_lines(entry, width) for entry, width in zip(row, widths, strict=True))
        return total


def _widened(widths: list[float], room: float) -> list[float]:
    """The narrowest grow first, so that the columns come out as even as they can."""
    ascending = sorted(widths)
    # The width that the n narrowest would each have if they alone took up the spare room.
    levels = [(room - sum(ascending[n:])) / n for n in range(1, len(widths) + 1)]
    return [max(width, min(levels)) for width in widths]


def _entry_lines(entry: Entry, column_width: float) -> int:
    room = column_width - _PADDING + 0.1  # the slack keeps an exact fit on one line
    return max(1, math.ceil(_text_width(entry.text) / room))


@functools.lru_cache(maxsize=10_000)
def _text_width(text: str) -> float:
    return sum(_letter_width(letter) for letter in text)


def _letter_width(letter: str) -> float:
    if letter in " ,.:;'()ijlt":
        return 0.3
    if letter in "%MWmw":
        return 0.8
    if letter.isupper():
        return 0.66
    return 0.5


def grid_tables(grid: Grid) -> list[PrintedTable]:
    """The grid, in pieces that each repeat the first column if it is too wide for a page."""
    first, *others = [_grid_column(grid, n) for n in range(len(grid.columns))]
    tables = []
    columns = [first]
    title = printable(grid.title)
    for column in others:
        least_width = sum(each.least_width for each in [*columns, column])
        if len(columns) > 1 and least_width > LINE_WIDTH / _SMALLEST_TYPE:
            tables.append(PrintedTable(columns, title, grid.totals))
            columns = [first]
            title = printable(f"{grid.title} (continued)" if grid.title else "Continued")
        columns.append(column)
    tables.append(PrintedTable(columns, title, grid.totals))
    return tables


def _grid_column(grid: Grid, position: int) -> PrintedColumn:
    cells = [row[position] for row in grid.rows]
    above_totals = cells[: len(cells) - grid.totals]
    head = Entry(printable(str(grid.columns[position])))
    entries = [_cell_entry(cell) for cell in cells]
    return PrintedColumn(head, entries, _is_numeric(above_totals, heads_the_rows=position == 0))


def _is_numeric(cells: Sequence[Cell], heads_the_rows: bool) -> bool:
    """Whether a column is set as figures are, to the right. A few short words among them don't change that."""
    values = [cell.value for cell in cells if cell.value not in (None, "")]
    if not values:
        return True
    if heads_the_rows:
        return not any(isinstance(value, str | datetime.date) for value in values)
    words = [value for value in values if isinstance(value, str)]
    return len(words) < len(values) and all(len(word) <= _MOST_LETTERS_AMONG_NUMBERS for word in words)


def _cell_entry(cell: Cell) -> Entry:
    text = printable(formatted(cell.value, cell.format))
    if isinstance(cell, Revised) and cell.old != cell.value:
        return Entry(text, old=formatted(cell.old, cell.format))
    return Entry(text)


def written_table(node: SyntaxTreeNode) -> PrintedTable:
    """A table that a template writes in Markdown."""
    heads, *rows = [row.children for head_or_body in node.children for row in head_or_body.children]
    columns = []
    for position, head in enumerate(heads):
        entries = [_written_entry(row[position]) for row in rows]
        numeric = "right" in str(head.attrs.get("style"))
        columns.append(PrintedColumn(_written_entry(head), entries, numeric))
    return PrintedTable(columns)


def _written_entry(cell: SyntaxTreeNode) -> Entry:
    return Entry(plain_text(cell), node=cell.children[0])
