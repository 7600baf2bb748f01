"""Turns the names in an exhibit's formulas into workbook addresses."""

import collections
import re
from collections.abc import Sequence

from xlsxwriter.utility import xl_range_abs

from ilfkit.documents.exhibits.formulas import ENGINE_SCOPE, projection_name
from ilfkit.documents.formats.excel.sheets import ExhibitSheet, Place
from ilfkit.documents.formats.excel.syntax import QUOTED
from ilfkit.plugin_api.cover import Cover
from ilfkit.plugin_api.exhibits import Cell
from ilfkit.text import counted

_REFERENCE = re.compile(
    r"\{(?P<name>\w+)"
    r"(?:@(?P<limit>\d+)(?:/(?P<aggregate>\d+))?)?"  # {las@100000} or {las@100000/200000}
    r"(?:\[(?P<first>-?\d*)(?P<colon>:)?(?P<last>-?\d*)\])?"  # {means[0]} or {means[1:]}
    r"\}"
)
# Text in quotes is matched so as to be stepped over.
_REFERENCE_OR_TEXT = re.compile(f"{QUOTED}|{_REFERENCE.pattern}")


class CellNames:
    def __init__(self, sheets: Sequence[ExhibitSheet]) -> None:
        #: By scope and name.
        self._cells: dict[tuple[str, str], list[tuple[Cell, Place]]] = collections.defaultdict(list)
        #: By scope, name, table and limit.
        self._owned: dict[object, list[Place]] = collections.defaultdict(list)
        for sheet in sheets:
            for placed in sheet.cells:
                cell = placed.cell
                if cell.name:
                    address = Place(sheet.name, placed.row, placed.column)
                    self._cells[sheet.scope, cell.name].append((cell, address))
                    self._owned[sheet.scope, cell.name, cell.table, _cover_of(cell)].append(address)

    def with_addresses(self, formula: str, scope: str, cell: Cell, sheet: str, argument: str = "") -> str:
        """In a curve's formula, {x} is the `argument`. Raises LookupError for a name that has no cells."""

        def address(reference: re.Match[str]) -> str:
            if not reference["name"]:
                return reference[0]
            if argument and reference[0] == "{x}":
                return argument
            return self._range(reference, scope, cell, sheet)

        return _REFERENCE_OR_TEXT.sub(address, formula)

    def _range(self, reference: re.Match[str], scope: str, cell: Cell, sheet: str) -> str:
        name = reference["name"]
        if name == "projection" and not self._cells[scope, name]:
            name = projection_name(scope)
            if not any(named.table == cell.table for named, _ in self._cells[ENGINE_SCOPE, name]):
                return "1"
        limit = (
            Cover(int(reference["limit"]), int(reference["aggregate"] or 0)) if reference["limit"] else _cover_of(cell)
        )
        addresses = _subscripted(self._look_up(scope, name, cell.table, limit), reference)

        first = addresses[0]
        last = addresses[-1]
        in_line = first.row == last.row or first.column == last.column
        if first.sheet != last.sheet or not in_line:
            raise LookupError(f"the cells named {name} aren't in one row or column")
        span: str = xl_range_abs(first.row, first.column, last.row, last.column)
        if first.sheet == sheet:
            return span
        return f"'{first.sheet}'!{span}"

    def _look_up(self, scope: str, name: str, table: str | None, limit: Cover | None) -> list[Place]:
        """The nearest cells of that name: the model's before the engine's, and the limit's before the table's."""
        first_limit = limit and Cover(limit.limit)
        for within in (scope, ENGINE_SCOPE):
            named = self._cells[within, name]
            for owner in ((table, limit), (table, first_limit), (table, None), (None, None)):
                addresses = self._owned.get((within, name, *owner))
                if addresses:
                    return addresses
            if limit is not None:
                continue
            # Asked for without a limit or a table, a name is the range over them.
            ranged = [(cell, address) for cell, address in named if table in (None, cell.table)]
            of_single_limits = [address for cell, address in ranged if not Cover.of(cell.limit or 0).aggregate]
            if ranged:
                return of_single_limits or [address for _, address in ranged]
        raise LookupError(f"no cell is named {name}")


def _cover_of(cell: Cell) -> Cover | None:
    return None if cell.limit is None else Cover.of(cell.limit)


def _subscripted(addresses: list[Place], reference: re.Match[str]) -> list[Place]:
    if reference["colon"]:
        start = int(reference["first"] or 0)
        stop = int(reference["last"] or len(addresses))
        chosen = addresses[start:stop]
    elif reference["first"]:
        position = int(reference["first"])
        chosen = [addresses[position]] if -len(addresses) <= position < len(addresses) else []
    else:
        chosen = addresses
    if not chosen:
        cells = counted(len(addresses), "cell")
        raise LookupError(f"{reference[0]} lies outside the {cells} of that name, which count from 0")
    return chosen
