"""Lays a filing's figures out on sheets. Each list has a column with nothing below it, so that it may grow."""

import datetime
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import attrs

from ilfkit.config.declared_types import (
    alternatives,
    bare_type,
    is_figure,
    is_limit,
    is_list,
    is_mapping,
    is_number,
    item_hint,
    key_and_value_hints,
)
from ilfkit.config.key_lines import KeyPath
from ilfkit.config.source import Node
from ilfkit.config.structure import Structurer
from ilfkit.documents.words import input_name
from ilfkit.inheritance.typed_values import hinted_values
from ilfkit.models.registry import Registry
from ilfkit.plugin_api.components import KINDS
from ilfkit.plugin_api.cover import Cover
from ilfkit.plugin_api.options import unwrap
from ilfkit.tabular.grid import Cell
from ilfkit.text import fold

INSTRUCTIONS = "Read me"
ALL_TABLES = "All tables"
FIRST_SINGLE_ROW = 3

_SECTIONS = ("limits", "curves", "tables", *KINDS)
_NO_FIGURE = "-"
_WORDS = {
    "limits": "Limits",
    "curves": "Curves",
    "printed": "As published, to tie out",
    "las": "LAS",
    "empirical_las": "Empirical LAS",
    "alae": "ALAE",
    "ulae": "ULAE",
    "exhibit": "In the exhibits",
    "manual": "On the manual page",
    "current": "Current factor",
    "indicated": "Indicated factor",
    "selected": "Selected factor",
    "limit_weights": "Limit weight",
}
_SHEET_NAME = re.compile(r"(?!')[^\[\]:*?/\\\x00-\x1f]{1,31}(?<!')")


@attrs.frozen
class Figure:
    """A number, a date, a list of numbers or a table of them."""

    node: Node
    hint: Any
    value: Any

    @property
    def path(self) -> KeyPath:
        """Within its table, if it is a table's."""
        return self.node.path[2:] if self.node.path[0] == "tables" else self.node.path


@attrs.frozen
class Single:
    value: Any
    label: str


@attrs.frozen
class Column:
    number: int
    heading: str
    values: list[Any]
    holds_pairs: bool


@attrs.define
class InputSheet:
    name: str
    #: The key of its table, if it is a table's.
    table: str | None
    singles: list[Single] = attrs.Factory(list)
    #: The columns that belong together, each lot with its title.
    groups: list[tuple[str, list[Column]]] = attrs.Factory(list)
    #: What to write in place of each figure, but for the file and the sheet.
    ranges: dict[Node, dict[str, str]] = attrs.Factory(dict)

    @property
    def first_row(self) -> int:
        """Of the columns' values. A blank row, the titles and the headings come before."""
        return FIRST_SINGLE_ROW + len(self.singles) + 3


def input_sheets(file: Node, registry: Registry, has_pairs: bool) -> list[InputSheet]:
    sheets: dict[str | None, InputSheet] = {None: InputSheet(ALL_TABLES, None)}
    sheets.update(_table_sheets(file).items())
    figures: dict[str | None, list[Figure]] = {table: [] for table in sheets}
    for figure in _figures(file, registry):
        figures[str(figure.node.path[1]) if figure.node.path[0] == "tables" else None].append(figure)

    for table, sheet in sheets.items():
        holder = file.at("tables", table) if table else file
        groups: dict[KeyPath, list[Figure]] = {}
        for figure in sorted(figures[table], key=_order):
            if isinstance(figure.value, tuple | list | dict) and not isinstance(figure.value, Cover):
                groups.setdefault(_group_of(figure), []).append(figure)
            else:
                _add_single(sheet, figure, _title(holder, figure))
        for group in groups.values():
            _add_columns(sheet, group, _title(holder, group[0]), has_pairs)
    return list(sheets.values())


def _table_sheets(file: Node) -> dict[str, InputSheet]:
    sheets = {}
    taken = {fold(INSTRUCTIONS), fold(ALL_TABLES), "history"}  # Excel keeps the last for itself
    for number, key in enumerate(file.at("tables").children, 1):
        name = key if _SHEET_NAME.fullmatch(key) else f"Table {number}"
        while fold(name) in taken:
            name = f"{name[:26]} ({number})"
        taken.add(fold(name))
        sheets[key] = InputSheet(name, key)
    return sheets


def _figures(file: Node, registry: Registry) -> Iterator[Figure]:
    """A judgment stays beside its reason, and a short record such as a change of rate stays whole."""
    taken: list[KeyPath] = []
    for node, hint in hinted_values([file], 0, registry):
        if node.path[0] not in _SECTIONS or any(node.path[: len(path)] == path for path in taken):
            continue
        value = Structurer().value(node, hint) if _may_be_figure(hint) else None
        if _is_figure(value):
            yield Figure(node, hint, value)
        if _is_figure(value) or node.path[-1] == "explained" or _is_short_record(node):
            taken.append(node.path)


def _may_be_figure(hint: Any) -> bool:
    for one in alternatives(hint):
        if is_figure(one) or (is_list(one) and is_number(item_hint(one))):
            return True
        if is_mapping(one) and all(map(is_number, key_and_value_hints(one))):
            return True
    return False


def _is_figure(value: Any) -> bool:
    if isinstance(value, dict):
        return all(map(_is_figure, [*value, *value.values()]))
    if isinstance(value, tuple | list):
        return all(map(_is_figure, value))
    return isinstance(value, int | float | datetime.date) and not isinstance(value, bool)


def _is_short_record(node: Node) -> bool:
    is_in_list = isinstance(node.path[-1], int)
    return is_in_list and not any(isinstance(child.value, list) for child in node.children.values())


def _order(figure: Figure) -> tuple[bool, bool]:
    return figure.path[0] not in ("limits", "severity"), figure.path[0] == "printed"


def _group_of(figure: Figure) -> KeyPath:
    """Lists of one model stand side by side, and so do the columns that an exhibit prints."""
    is_exhibit = figure.path[0] == "printed" and figure.path[-1] != "selected"
    return figure.path[:-1] if is_exhibit or not isinstance(figure.value, dict) else figure.path


def _title(holder: Node, figure: Figure) -> str:
    section = str(figure.path[0])
    for part in figure.path[:-1]:
        holder = holder.value[part]
    title = input_name(section) if section in KINDS else _words(section)
    return f"{title}: {holder.at('name').value}" if len(figure.path) > 2 and holder.get("name") else title


def _words(key: object) -> str:
    return _WORDS.get(str(key), str(key).replace("_", " ").capitalize())


def _add_single(sheet: InputSheet, figure: Figure, title: str) -> None:
    _, option = unwrap(figure.hint)
    name = f"{title}, {str(figure.path[-1]).replace('_', ' ')}" if len(figure.path) > 1 else title
    unit = _unit(figure.hint) if bare_type(figure.hint) == Cover else {}
    if option.unit == "dollars" and not unit:
        name += ", in dollars"
    sheet.ranges[figure.node] = {"cells": str(Cell(FIRST_SINGLE_ROW + len(sheet.singles), 0)), **unit}
    about = option.help.removeprefix("Or ")
    label = f"{name}. {about[0].upper()}{about[1:]}" if about else name
    sheet.singles.append(Single(_for_cell(figure.value, figure.hint), label))


def _add_columns(sheet: InputSheet, figures: Sequence[Figure], title: str, has_pairs: bool) -> None:
    start = sum(len(earlier) + 1 for _, earlier in sheet.groups)  # a gap follows each
    columns: list[Column] = []

    def add(heading: str, values: Iterable[Any], hint: Any) -> str:
        cells = [_for_cell(value, hint) for value in values]
        holds_pairs = has_pairs and bare_type(hint) == Cover
        columns.append(Column(start + len(columns), heading, cells, holds_pairs))
        first = Cell(sheet.first_row, columns[-1].number)
        return f"{first}:{first.letters}"

    if isinstance(figures[0].value, dict):
        hint = next(filter(is_mapping, alternatives(figures[0].hint)))
        key_hint, value_hint = key_and_value_hints(hint)
        keys = sorted({key for figure in figures for key in figure.value})
        key_cells = add(_key_heading(keys, key_hint), keys, key_hint)
        for figure in figures:
            values = [figure.value.get(key, _NO_FIGURE) for key in keys]
            cells = add(_words(figure.path[-1]), values if figure.value else [], value_hint)
            sheet.ranges[figure.node] = {"cells": f"{key_cells},{cells}", **_unit(key_hint)}
    else:
        for figure in figures:
            hint = item_hint(next(filter(is_list, alternatives(figure.hint))))
            cells = add(_words(figure.path[-1]), figure.value, hint)
            sheet.ranges[figure.node] = {"cells": cells, **_unit(hint)}
    sheet.groups.append((title, columns))


def _key_heading(keys: Sequence[Any], hint: Any) -> str:
    if unwrap(hint)[1].unit == "dollars":
        return "Limit"
    return "Year" if all(1900 < key < 2200 for key in keys) else "Key"


def _unit(hint: Any) -> dict[str, str]:
    """Spelt out, so that one Replace All turns a filing to limits in thousands."""
    return {"limits_in": "dollars"} if is_limit(hint) else {}


def _for_cell(value: Any, hint: Any) -> Any:
    if isinstance(value, Cover):
        parts = [f"{part / 1e6:.12g}M" if part >= 1e6 else f"{part / 1e3:.12g}k" for part in value[:2]]
        return "/".join(parts) if value.aggregate else value.limit
    if unwrap(hint)[1].unit == "rate" and isinstance(value, float) and abs(value) >= 1:
        return f"{value * 100:.12g}%"  # as a bare number it would be refused
    return value
