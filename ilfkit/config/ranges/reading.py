"""Puts the values of each { file, sheet, cells } in its place, so that the rest sees them as if typed there."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import attrs

from ilfkit.config.declared_types import (
    alternatives,
    bare_type,
    is_figure,
    is_list,
    is_mapping,
    is_number,
    is_record,
    key_and_value_hints,
)
from ilfkit.config.source import Node
from ilfkit.config.structure import BAD, Structurer
from ilfkit.plugin_api.errors import InputError, refuse
from ilfkit.plugin_api.options import Option, fields_of
from ilfkit.tabular.datafile import DataFile
from ilfkit.text import fold, listing

if TYPE_CHECKING:
    from ilfkit.tabular.cell_book import CellBook, Sheet


@attrs.frozen(repr=False, kw_only=True)
class CellRange:
    file: Annotated[Path, Option("A workbook or a CSV file, relative to the filing")]
    sheet: Annotated[str | None, Option("The sheet, if not the only one or the one named by the table's key")] = None
    cells: Annotated[str, Option('A range like "B5:B13", or those of limits and values, like "A5:A18,C5:C18"')]
    limits_in: Annotated[Literal["dollars", "thousands"] | None, Option("The unit of the limits in those cells")] = None


def read_ranges(values: Iterable[tuple[Node, Any]], structurer: Structurer) -> dict[Node, Node]:
    """Takes values with their declared types. Returns what the cells hold, for each value that is a range."""
    reader = _Reader(structurer)
    read = {}
    for node, hint in values:
        if node not in read and _is_range(node, hint):
            read[node] = reader.read(node, hint)
    structurer.stop_if_faulty()
    reader.warn_of_unread_tables()
    return read


def has_keys_of_range(node: Node) -> bool:
    return isinstance(node.value, dict) and len(node.path) > 1 and ("cells" in node.value or "file" in node.value)


def _is_range(node: Node, hint: Any) -> bool:
    if not has_keys_of_range(node):
        return False
    possible_types = alternatives(hint)
    if any(_takes_as_written(alternative, node) for alternative in possible_types):
        return False
    return any(is_list(one) or is_mapping(one) or is_figure(one) for one in possible_types)


def _takes_as_written(hint: Any, node: Node) -> bool:
    """A plugin's option may have keys of these names for reasons of its own."""
    if is_record(hint):
        return node.children.keys() <= fields_of(bare_type(hint)).keys()
    if not is_mapping(hint):
        return Structurer().value(node, hint) is not BAD
    key_hint, value_hint = key_and_value_hints(hint)
    if is_number(key_hint):
        return False
    cells = node.at("cells")
    return not isinstance(cells.value, str) or Structurer().value(cells, value_hint) is not BAD


@attrs.define
class _Reader:
    structurer: Structurer
    _books: dict[Path, "CellBook"] = attrs.Factory(dict)
    #: The files and sheets that can't be read, so that each is reported once.
    _failures: set[str] = attrs.Factory(set)
    _sheets_read: set[tuple[Path, str]] = attrs.Factory(set)
    #: For each workbook with a sheet that was found by its table's key: one such range, and the key.
    _by_table_key: dict[Path, tuple[Node, str]] = attrs.Factory(dict)

    def read(self, node: Node, hint: Any) -> Any:
        from ilfkit.config.ranges.values import read_range  # polars is slow to import

        wanted = self.structurer.value(node, CellRange)
        if wanted is BAD:
            return BAD
        try:
            sheet = self._sheet(node, wanted)
        except InputError as error:
            problem = error.problems[0]
            message = f"{problem.file} {problem.message}"
            if message not in self._failures:
                self._failures.add(message)
                self.structurer.fault(node, message, problem.remedy)
            return BAD
        return read_range(node, hint, sheet, wanted.cells, wanted.limits_in, self.structurer)

    def _sheet(self, node: Node, wanted: CellRange) -> "Sheet":
        from ilfkit.tabular.cell_book import open_cells

        path = Path(os.path.normpath(wanted.file))
        if path not in self._books:
            self._books[path] = open_cells(wanted.file)
            self.structurer.files[path] = DataFile(path, self._books[path].sha256)
        book = self._books[path]
        name = wanted.sheet
        if name is None and len(book.names) > 1 and node.path[0] == "tables":
            name = str(node.path[1])
            if fold(name) not in map(fold, book.names):
                remedy = f'Say which to read, sheet = "NAME", of these: {listing(book.names)}.'
                raise refuse(f'has no sheet called "{name}", as the table is', remedy, book.label)
            self._by_table_key.setdefault(path, (node, name))
        sheet = book.sheet(name)
        self._sheets_read.add((path, fold(name or "")))
        return sheet

    def warn_of_unread_tables(self) -> None:
        """A table's sheet may have been copied for one more table, which the filing was never told of."""
        for path, (node, key) in self._by_table_key.items():
            book = self._books[path]
            original = next(name for name in book.names if fold(name) == fold(key))
            for name in book.names:
                if (path, fold(name)) not in self._sheets_read and book.title_of(name) == book.title_of(original):
                    message = f'{book.label} has a sheet "{name}" that starts like "{original}", and nothing reads it'
                    remedy = f"If it is a table, copy [tables.{key}] under that name. If not, change its first cell."
                    self.structurer.warn("unread_sheet", Node({}, node.source, ("tables",)), message, remedy)
