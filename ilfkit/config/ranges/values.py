"""The cells of one range as the list, the table or the number that its key takes."""

from collections.abc import Sequence
from typing import Any

import attrs

from ilfkit.config.declared_types import (
    alternatives,
    bare_type,
    has_fixed_length,
    is_figure,
    is_limit,
    is_list,
    is_mapping,
    is_number,
    is_record,
    item_hint,
    key_and_value_hints,
)
from ilfkit.config.ranges.cells import CellReader, in_thousands, is_dollars
from ilfkit.config.ranges.layout import Entry, RangeLayout
from ilfkit.config.scalars import shown
from ilfkit.config.source import Node
from ilfkit.config.structure import BAD, Structurer
from ilfkit.plugin_api.cover import Cover
from ilfkit.plugin_api.options import fields_of
from ilfkit.tabular.areas import Area, parse_areas
from ilfkit.tabular.cell_book import Sheet
from ilfkit.tabular.cell_values import BadCell, CellValues
from ilfkit.tabular.grid import Cell
from ilfkit.text import fold, listing

#: Limits that start below the first and end by the second are more likely in thousands than in dollars.
_LIKE_THOUSANDS = (1_000, 100_000)
#: No table starts at this many thousands.
_LIKE_DOLLARS = 25_000


def read_range(node: Node, hint: Any, sheet: Sheet, cells: str, limits_in: str | None, structurer: Structurer) -> Any:
    """A node in place of this one, or BAD."""
    areas = parse_areas(cells)
    if areas is None:
        remedy = 'Write it like "B5:B13", or "B5:B" to the column\'s end. The sheet goes under the key sheet.'
        return structurer.fault(node.at("cells"), f"{shown(cells)} isn't a range of cells", remedy)
    layout = RangeLayout(sheet, areas)
    try:
        values = CellValues(sheet, [cell for area in areas for cell in layout.cells_of(area)])
        return _Range(node, layout, CellReader(values, limits_in), structurer).read(hint)
    except BadCell as bad:
        return structurer.fault(attrs.evolve(node, cells=_place(sheet, bad.place)), bad.message, bad.remedy)


def _place(sheet: Sheet, cells: object) -> str:
    noun = "cells" if ":" in str(cells) or " " in str(cells) else "cell"
    return f"{sheet.label}, {noun} {cells}"


@attrs.frozen(repr=False)
class _Range:
    node: Node
    layout: RangeLayout
    reader: CellReader
    structurer: Structurer

    def read(self, hint: Any) -> Node:
        possible_types = alternatives(hint)
        lists = list(filter(is_list, possible_types))
        mappings = list(filter(is_mapping, possible_types))
        is_one_cell = len(self._areas) == 1 and self._areas[0].is_row and self._areas[0].is_column
        value: Any
        if mappings and (len(self._areas) > 1 or not lists):
            value = self._mapping(*key_and_value_hints(mappings[0]))
        elif lists and not (is_one_cell and any(map(is_figure, possible_types))):
            value = self._list(lists[0])
        elif is_one_cell and self._areas[0].first not in self.layout.sheet.texts:
            raise BadCell(self._address, "is blank", "Fill it in, or remove this key.")
        elif is_one_cell:
            value = self._limits_or_values([(self._areas[0].first,)], hint)[0]
        else:
            raise BadCell(self._address, "are several, where one value belongs", 'Name one cell: "B5".')
        self._warn_of_hidden_rows()
        return self._node(value, self._address)

    @property
    def _areas(self) -> Sequence[Area]:
        return self.layout.areas

    @property
    def _address(self) -> str:
        return ", ".join(map(str, self._areas))

    def _node(self, value: Any, cells: object, *keys: str | int) -> Node:
        return Node(value, self.node.source, (*self.node.path, *keys), _place(self.layout.sheet, cells))

    def _mapping(self, key_hint: Any, value_hint: Any) -> dict[str, Node]:
        if _is_compound(value_hint):
            raise BadCell(self._address, "can't fill a table of lists or tables", "Give each key a range of its own.")
        if len(self._areas) not in ((2, 3) if bare_type(key_hint) == Cover else (2,)):
            remedy = 'Name the limits or other keys, and then their values: "A5:A18,C5:C18".'
            raise BadCell(self._address, "isn't a range of keys and one of values", remedy)
        entries = self._entries()
        entries = [entry for entry in entries if not self.reader.values.is_dash(entry[-1])]
        for entry in entries:
            if entry[-1] not in self.layout.sheet.texts:
                raise BadCell(entry[-1], "is blank", "Fill it in, or put a dash where there is no figure.")
        keys = self._limits([entry[:-1] for entry in entries], key_hint)
        mapping = {}
        for key, (*_, cell) in zip(map(str, keys), entries, strict=True):
            mapping[key] = self._node(self.reader.value(cell, value_hint), cell, key)
        self._warn_if_cut_short(are_keys=True)
        return mapping

    def _list(self, hint: Any) -> list[Node]:
        entry_hint = item_hint(hint)
        if len(self._areas) not in ((1, 2, 3) if bare_type(entry_hint) == Cover else (1,)):
            raise BadCell(self._address, "are several ranges, where a list belongs", 'Name one: "B5:B13".')
        if _is_compound(entry_hint):
            return self._rows(entry_hint)
        entries = self._entries()
        if len(self._areas) == 3:  # the pairs at which a table has a factor
            entries = [entry[:2] for entry in entries if not self.reader.values.is_dash(entry[2])]
        if has_fixed_length(hint):
            items = [self._limits_or_values([entry], item_hint(hint, n))[0] for n, entry in enumerate(entries)]
        else:
            items = self._limits_or_values(entries, entry_hint)
            if is_number(entry_hint):
                self._warn_if_cut_short(are_keys=is_limit(entry_hint))
        return [self._node(item, listing(entries[index]), index) for index, item in enumerate(items)]

    def _rows(self, row_hint: Any) -> list[Node]:
        """A list of lists has one in each row. So has a list of tables, below a row of their keys."""
        rows = self.layout.without_blank_end(list(map(tuple, self.layout.rows_of(self._areas[0]))))
        if not rows or not (is_list(row_hint) or is_record(row_hint)):
            raise BadCell(self._address, "can't fill this list", "Correct cells, or type the list in the filing.")
        if is_record(row_hint):
            return [self._record(rows[0], row, index, row_hint) for index, row in enumerate(rows[1:])]
        nodes = []
        for index, row in enumerate(rows):
            items = []
            for position, (cell,) in enumerate(self.layout.without_blank_end([(cell,) for cell in row]) or [row[:1]]):
                value = self.reader.value(cell, item_hint(row_hint, position))
                items.append(self._node(value, cell, index, position))
            nodes.append(self._node(items, f"{row[0]}:{row[-1]}", index))
        return nodes

    def _record(self, headings: Entry, row: Entry, index: int, hint: Any) -> Node:
        fields = {fold(key): field for key, field in fields_of(bare_type(hint)).items()}
        record = {}
        for heading, cell in zip(headings, row, strict=True):
            if cell not in self.layout.sheet.texts:
                continue
            field = fields.get(fold(self.reader.values.text(heading)))
            if field is None or field.key in record:
                remedy = f"Head each column with one of these keys: {', '.join(one.key for one in fields.values())}."
                raise BadCell(heading, "isn't a key, or repeats one", remedy)
            read = self.reader.limit if bare_type(field.hint) == Cover else self.reader.value
            record[field.key] = self._node(read(cell, field.hint), cell, index, field.key)
        return self._node(record, f"{row[0]}:{row[-1]}", index)

    def _entries(self) -> list[Entry]:
        entries = self.layout.entries()
        if any(entry[-1] in self.layout.sheet.texts for entry in entries):
            return entries
        # Published columns share their limits, and a bureau needn't print them all.
        has_keys_alone = bool(entries) and self.node.path[2:3] != ("printed",)
        if has_keys_alone or not self.layout.has_heading:
            raise BadCell(self._areas[-1], "is blank", "Fill it in, or correct sheet and cells.")
        return []

    def _limits_or_values(self, entries: Sequence[Entry], hint: Any) -> list[Any]:
        if is_limit(hint):
            return self._limits(entries, hint)
        if self.reader.limits_in and not is_dollars(hint):
            raise BadCell(self._address, "holds no limits", "Remove limits_in.")
        return [self.reader.limit(cell, hint) for (cell,) in entries]

    def _limits(self, entries: Sequence[Entry], hint: Any) -> list[Any]:
        """Or other keys. They are checked here, where the cell of each is known."""
        spelled = [self._limit(entry, hint) for entry in entries]
        may_be_small = self.reader.limits_in == "dollars" and bare_type(hint) != Cover  # as deductibles are
        if is_limit(hint) and not may_be_small:
            self._check_unit([cell for entry in entries for cell in entry if self.reader.is_bare_number(cell)])
        places: dict[Any, Entry] = {}
        for entry, spelling in zip(entries, spelled, strict=True):
            trial = Structurer()
            limit = trial.value(Node(spelling, self.node.source), hint)
            if limit is BAD:
                raise BadCell(listing(entry), trial.problems[0].message, trial.problems[0].remedy)
            if limit in places:
                raise BadCell(listing(entry), f"repeats {listing(places[limit])}", "Give each one once.")
            places[limit] = entry
        singles = [entry for limit, entry in places.items() if not getattr(limit, "aggregate", 0)]
        if 0 < len(singles) < len(places):
            remedy = 'Write it as a pair, like "1M/1M". If you typed a pair, Excel may have taken it for a date.'
            raise BadCell(listing(singles[0]), "is a single limit among pairs", remedy)
        return spelled

    def _limit(self, entry: Entry, hint: Any) -> Any:
        if len(entry) == 1:
            return self.reader.limit(entry[0], hint)
        first, second = map(self.reader.single_limit, entry)
        if second < first:
            message = f"the second limit, {second:,}, is below the first, {first:,}"
            raise BadCell(listing(entry), message, "In cells, name the first limits before the second limits.")
        return f"{in_thousands(first)}/{in_thousands(second)}"

    def _check_unit(self, cells: Sequence[Cell]) -> None:
        amounts = {cell: self.reader.values.number(cell, is_dollars=True) or 0 for cell in cells}
        if not amounts:
            return
        lowest = min(amounts, key=lambda cell: amounts[cell])
        starts_below, ends_by = _LIKE_THOUSANDS
        is_thousands = self.reader.limits_in == "thousands"
        if not is_thousands and amounts[lowest] < starts_below and max(amounts.values()) <= ends_by:
            remedy = 'Set limits_in = "thousands". For a deductible, set "dollars". Write so small a limit like 0.5k.'
            raise BadCell(lowest, f"{amounts[lowest]:,} looks like thousands", remedy)
        if is_thousands and amounts[lowest] >= _LIKE_DOLLARS:
            raise BadCell(lowest, f"{amounts[lowest]:,} looks like a limit in dollars", 'Set limits_in = "dollars".')

    def _warn_if_cut_short(self, are_keys: bool) -> None:
        for cell in self.layout.cells_left_out(are_keys):
            message = f"holds one more figure, which {self._address} leaves out"
            remedy = "Take it into cells. If it is no part of them, put an empty row or column between."
            self.structurer.warn("range_cut_short", self._node({}, cell), message, remedy)

    def _warn_of_hidden_rows(self) -> None:
        sheet = self.layout.sheet
        hidden = [cell for cell in self.layout.cells_of(self._areas[-1]) if cell.row in sheet.hidden_rows]
        hidden = [cell for cell in hidden if cell in sheet.texts]
        if hidden:
            message = "is in a hidden row, and is read"
            self.structurer.warn("hidden_cell", self._node({}, hidden[0]), message, "Unhide it to check it.")


def _is_compound(hint: Any) -> bool:
    return is_list(hint) or is_mapping(hint) or is_record(hint)
