"""Turns the names in an exhibit's formulas into workbook addresses."""

import collections
import re
from collections.abc import Callable, Mapping, Sequence

import attrs
from xlsxwriter.utility import xl_range_abs

from ilfkit.documents.exhibits.formulas import ENGINE_SCOPE, projection_name
from ilfkit.documents.formats.excel.sheets import ExhibitSheet, Place
from ilfkit.plugin_api.exhibits import Cell
from ilfkit.plugin_api.pairs import Pair
from ilfkit.text import counted

_REFERENCE = re.compile(
    r"\{(?P<name>\w+)"
    r"(?:@(?P<limit>\d+)(?:/(?P<aggregate>\d+))?)?"  # {las@100000} or {las@100000/200000}
    r"(?:\[(?P<first>-?\d*)(?P<colon>:)?(?P<last>-?\d*)\])?"  # {means[0]} or {means[1:]}
    r"\}"
)
# Text in quotes is matched so as to be stepped over.
_QUOTED = r'"[^"]*"'
_REFERENCE_OR_TEXT = re.compile(f"{_QUOTED}|{_REFERENCE.pattern}")
_MOMENT_CALL_OR_TEXT = re.compile(rf"{_QUOTED}|(?<![\w.])(?P<moment>LAS|SECM)\(")
_BRACKET_OR_TEXT = re.compile(f"{_QUOTED}|[()]")


@attrs.frozen
class CurveFormulas:
    scope: str
    #: Those for LAS and for SECM, in which {x} is the limit.
    moments: Mapping[str, str | None]


class NoFormula(Exception):
    """The cell rests on a curve that has no formulas."""


class CellNames:
    def __init__(self, curves: Mapping[str, CurveFormulas], sheets: Sequence[ExhibitSheet]) -> None:
        #: By the table's key.
        self._curves = curves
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
                    self._owned[sheet.scope, cell.name, cell.table, cell.limit].append(address)

    def resolve(self, formula: str, scope: str, cell: Cell, sheet: str) -> str:
        """The formula as Excel takes it, in this cell of this sheet. Raises LookupError if it can't be made."""
        text = self._with_addresses(formula, scope, cell, sheet)
        return _with_calls_replaced(text, lambda moment, at: self._projected(moment, at, cell, sheet))

    def _with_addresses(self, formula: str, scope: str, cell: Cell, sheet: str, argument: str = "") -> str:
        """In a curve's formula, {x} is the `argument`."""

        def address(reference: re.Match[str]) -> str:
            if not reference["name"]:
                return reference[0]
            if argument and reference[0] == "{x}":
                return argument
            return self._range(reference, scope, cell, sheet)

        return _REFERENCE_OR_TEXT.sub(address, formula)

    def _projected(self, moment: str, argument: str, cell: Cell, sheet: str) -> str:
        """LAS or SECM of the cell's table, at this argument and at the filing's cost level."""
        projection = self._with_addresses("{projection}", ENGINE_SCOPE, cell, sheet)
        if projection == "1":
            return self._declared(moment, argument, cell, sheet)
        at_declared_level = self._declared(moment, f"({argument}/{projection})", cell, sheet)
        power = "^2" if moment == "SECM" else ""
        return f"{projection}{power}*({at_declared_level})"

    def _declared(self, moment: str, argument: str, cell: Cell, sheet: str, callers: tuple[str, ...] = ()) -> str:
        """The curve's own formula, which may call its other one."""
        if moment in callers:
            raise LookupError(f"the formula of {moment} calls itself")
        if cell.table is None or cell.table not in self._curves:
            raise LookupError(f"{moment} needs a cell whose table has a curve")
        curve = self._curves[cell.table]
        formula = curve.moments.get(moment)
        if not formula:
            raise NoFormula
        text = self._with_addresses(formula, curve.scope, cell, sheet, argument)
        return _with_calls_replaced(text, lambda inner, at: self._declared(inner, at, cell, sheet, (*callers, moment)))

    def _range(self, reference: re.Match[str], scope: str, cell: Cell, sheet: str) -> str:
        name = reference["name"]
        if name == "projection" and not self._cells[scope, name]:
            name = projection_name(scope)
            if not any(named.table == cell.table for named, _ in self._cells[ENGINE_SCOPE, name]):
                return "1"
        limit = cell.limit
        if reference["aggregate"]:
            limit = Pair(int(reference["limit"]), int(reference["aggregate"]))
        elif reference["limit"]:
            limit = int(reference["limit"])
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

    def _look_up(self, scope: str, name: str, table: str | None, limit: float | Pair | None) -> list[Place]:
        """The nearest cells of that name: the model's before the engine's, and the limit's before the table's."""
        first_limit = limit.limit if isinstance(limit, Pair) else limit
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
            of_single_limits = [address for cell, address in ranged if not isinstance(cell.limit, Pair)]
            if ranged:
                return of_single_limits or [address for _, address in ranged]
        raise LookupError(f"no cell is named {name}")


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


def _with_calls_replaced(text: str, written_out: Callable[[str, str], str]) -> str:
    """`written_out` is given LAS or SECM, and the argument in its brackets."""
    for call in _MOMENT_CALL_OR_TEXT.finditer(text):
        if call["moment"]:
            opening = call.end() - 1
            after_closing = _after_closing_bracket(text, opening)
            if after_closing is None:
                raise LookupError(f"the bracket after {call['moment']} is never closed")
            argument = _with_calls_replaced(text[opening:after_closing], written_out)
            rest = _with_calls_replaced(text[after_closing:], written_out)
            return f"{text[: call.start()]}({written_out(call['moment'], argument)}){rest}"
    return text


def _after_closing_bracket(text: str, opening: int) -> int | None:
    depth = 0
    for sign in _BRACKET_OR_TEXT.finditer(text, opening):
        if sign[0] == "(":
            depth += 1
        elif sign[0] == ")":
            depth -= 1
        if not depth:
            return sign.end()
    return None
