"""Decides which tables and charts stand side by side on a page."""

import itertools
import math
from collections.abc import Iterable, Sequence

import attrs
from markdown_it.tree import SyntaxTreeNode

from ilfkit.documents.tables import LINE_WIDTH, LONG_TABLE_LINES, PrintedTable, grid_tables, written_table
from ilfkit.plugin_api.exhibits import Chart, Grid

_GUTTER = 2.0

BandItem = PrintedTable | Chart


@attrs.frozen
class Band:
    """Tables or charts side by side, each in one of `slots` equal places across the page."""

    items: Sequence[BandItem]
    slots: int
    #: The long table whose two halves the items are, if they are.
    whole: PrintedTable | None = None

    @property
    def room(self) -> float:
        """The width that each item has."""
        first = self.items[0]
        if self.slots == 1 and isinstance(first, PrintedTable) and first.wanted_width < 0.45 * LINE_WIDTH:
            return 0.6 * LINE_WIDTH  # figures spread over a whole line are hard to follow
        return _slot_width(self.slots)


def in_bands(parts: Iterable[Grid | Chart]) -> list[Band]:
    """The parts in order. Neighbouring charts, and narrow tables with the same heads, share a band."""
    bands = []
    for _, neighbours in itertools.groupby(_printed_items(parts), key=_heads):
        bands += _side_by_side(list(neighbours))
    return bands


def written_band(table: SyntaxTreeNode) -> Band:
    """A table that a template writes in Markdown stands alone."""
    return Band([written_table(table)], slots=1)


def _printed_items(parts: Iterable[Grid | Chart]) -> list[BandItem]:
    items: list[BandItem] = []
    for part in parts:
        if isinstance(part, Chart):
            items.append(part)
        elif part.columns and not part.workbook_only:
            items += grid_tables(part)
    return items


def _heads(item: BandItem) -> list[str] | None:
    if isinstance(item, Chart):
        return None
    return [head.text for head in item.heads]


def _side_by_side(items: Sequence[BandItem]) -> list[Band]:
    widest = max(_wanted_width(item) for item in items)
    first = items[0]
    is_alone_and_narrow = len(items) == 1 and widest <= _slot_width(2)
    if is_alone_and_narrow and isinstance(first, PrintedTable) and len(first.rows) > LONG_TABLE_LINES:
        return [Band(_halves(first), slots=2, whole=first)]

    slots = 1
    for more_slots in (2, 3):
        if len(items) >= more_slots and widest <= _slot_width(more_slots):
            slots = more_slots
    return [Band(items[start : start + slots], slots) for start in range(0, len(items), slots)]


def _wanted_width(item: BandItem) -> float:
    if isinstance(item, Chart):
        return _slot_width(2)
    return item.wanted_width


def _slot_width(slots: int) -> float:
    return (LINE_WIDTH - _GUTTER * (slots - 1)) / slots


def _halves(table: PrintedTable) -> list[PrintedTable]:
    middle = math.ceil(len(table.rows) / 2)
    upper = [attrs.evolve(column, entries=column.entries[:middle]) for column in table.columns]
    lower = [attrs.evolve(column, entries=column.entries[middle:]) for column in table.columns]
    second_title = "Continued" if table.title else ""
    return [PrintedTable(upper, table.title), PrintedTable(lower, second_title, table.totals)]
