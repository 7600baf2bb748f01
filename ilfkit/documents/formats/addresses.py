"""Turns the names in an exhibit's formulas into workbook addresses."""

import collections
import re
from collections.abc import Mapping

import attrs

from ilfkit.documents.exhibits.formulas import ENGINE_SCOPE, projection_name
from ilfkit.plugin_api.exhibits import Cell
from ilfkit.plugin_api.pairs import Pair

_REFERENCE = re.compile(
    r"\{(?P<name>\w+)"
    r"(?:@(?P<limit>\d+)(?:/(?P<aggregate>\d+))?)?"  # {las@100000} or {las@100000/200000}
    r"(?:\[(?P<first>-?\d*)(?P<colon>:)?(?P<last>-?\d*)\])?"  # {means[0]} or {means[1:]}
    r"\}"
)
_MOMENT_CALL = re.compile(r"\b(?P<moment>LAS|SECM)\(")


@attrs.frozen
class Address:
    sheet: str
    row: int
    column: str

    @property
    def absolute(self) -> str:
        return f"${self.column}${self.row}"


@attrs.frozen
class CurveFormulas:
    scope: str
    #: Those for LAS and for SECM, in which {x} is the limit.
    moments: Mapping[str, str | None]


class NoFormula(Exception):
    """The cell rests on a curve that has no formulas."""


class CellNames:
    def __init__(self, curves: Mapping[str, CurveFormulas]) -> None:
        #: By the table's key.
        self._curves = curves
        #: By scope and name.
        self._cells: dict[tuple[str, str], list[tuple[Cell, Address]]] = collections.defaultdict(list)
        self._looked_up: dict[object, list[Address]] = {}

    def add(self, scope: str, cell: Cell, address: Address) -> None:
        if cell.name:
            self._cells[scope, cell.name].append((cell, address))

    def resolve(self, formula: str, scope: str, cell: Cell, sheet: str) -> str:
        """The formula as Excel takes it, in this cell of this sheet. Raises LookupError for a name that no cell has."""
        text = _REFERENCE.sub(lambda reference: self._range(reference, scope, cell, sheet), formula)
        call = _MOMENT_CALL.search(text)
        while call:
            opening = call.end() - 1
            after_closing = _after_closing_bracket(text, opening)
            argument = text[opening:after_closing]
            written_out = self._moment(call["moment"], argument, cell, sheet)
            text = f"{text[: call.start()]}({written_out}){text[after_closing:]}"
            call = _MOMENT_CALL.search(text)
        return text

    def _moment(self, moment: str, argument: str, cell: Cell, sheet: str) -> str:
        """LAS or SECM of the cell's table, at this argument."""
        curve = self._curves[cell.table or ""]
        formula = curve.moments[moment]
        if not formula:
            raise NoFormula
        pieces = [self.resolve(piece, curve.scope, cell, sheet) for piece in formula.split("{x}")]
        projection = self.resolve("{projection}", ENGINE_SCOPE, cell, sheet)
        if projection == "1":
            return argument.join(pieces)
        at_declared_level = f"({argument}/{projection})".join(pieces)
        power = "^2" if moment == "SECM" else ""
        return f"{projection}{power}*({at_declared_level})"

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
        key = (scope, name, cell.table, limit)
        if key not in self._looked_up:
            self._looked_up[key] = self._look_up(*key)
        addresses = _subscripted(self._looked_up[key], reference)

        first = addresses[0]
        last = addresses[-1]
        in_line = first.row == last.row or first.column == last.column
        if first.sheet != last.sheet or not in_line:
            raise LookupError(f"the cells named {name} aren't in one row or column")
        span = first.absolute if first == last else f"{first.absolute}:{last.absolute}"
        if first.sheet == sheet:
            return span
        return f"'{first.sheet}'!{span}"

    def _look_up(self, scope: str, name: str, table: str | None, limit: float | Pair | None) -> list[Address]:
        """The nearest cells of that name: the model's before the engine's, and the limit's before the table's."""
        first_limit = limit.limit if isinstance(limit, Pair) else limit
        for within in (scope, ENGINE_SCOPE):
            named = self._cells[within, name]
            for owner in ((table, limit), (table, first_limit), (table, None), (None, None)):
                addresses = [address for cell, address in named if (cell.table, cell.limit) == owner]
                if addresses:
                    return addresses
            # Asked for without a limit or a table, a name is the range over them.
            ranged = [(cell, address) for cell, address in named if table in (None, cell.table)]
            of_single_limits = [address for cell, address in ranged if not isinstance(cell.limit, Pair)]
            if ranged and limit is None:
                return of_single_limits or [address for _, address in ranged]
        raise LookupError(f"no cell is named {name}")


def _subscripted(addresses: list[Address], reference: re.Match[str]) -> list[Address]:
    if reference["colon"]:
        start = int(reference["first"] or 0)
        stop = int(reference["last"] or len(addresses))
        return addresses[start:stop]
    if reference["first"]:
        return [addresses[int(reference["first"])]]
    return addresses


def _after_closing_bracket(text: str, opening: int) -> int:
    """Raises IndexError, which is a LookupError, if the bracket is never closed."""
    position = opening + 1
    depth = 1
    while depth:
        if text[position] == "(":
            depth += 1
        elif text[position] == ")":
            depth -= 1
        position += 1
    return position
