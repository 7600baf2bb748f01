"""Turns the names in an exhibit's formulas into workbook addresses."""

import collections
import re
from collections.abc import Mapping

import attrs

from ilfkit.plugin_api.exhibits import Cell
from ilfkit.plugin_api.numerics import NOISE_DECIMALS

#: A model's cells are named within "kind:model". The engine's own are named within this.
ENGINE = ""

_REFERENCE = re.compile(r"\{(?P<name>\w+)(?:@(?P<limit>\d+))?(?:\[(?P<first>-?\d*)(?P<colon>:)?(?P<last>-?\d*)\])?\}")
_MOMENT = re.compile(r"\b(LAS|SECM)\(")


@attrs.frozen
class CostCell(Cell):
    """A cell of the engine's whose formula is a model's, and so uses that model's names."""

    scope: str = attrs.field(default=ENGINE, kw_only=True)


@attrs.frozen
class Address:
    sheet: str
    row: int
    column: str


class NoFormula(Exception):
    """The cell rests on a curve that has no formulas."""


def rounding(formula: str, decimals: int) -> str:
    """Rounds twice, as the engine does, so that float noise can't decide a tie."""
    return f"ROUND(ROUND({formula},{decimals + NOISE_DECIMALS}),{decimals})"


@attrs.define
class Names:
    #: Each table's curve: its scope, and its formulas for LAS and SECM.
    curves: Mapping[str, tuple[str, Mapping[str, str | None]]]
    _cells: dict[tuple[str, str], list[tuple[Cell, Address]]] = attrs.Factory(lambda: collections.defaultdict(list))
    _found: dict[object, list[Address]] = attrs.Factory(dict)

    def add(self, scope: str, cell: Cell, address: Address) -> None:
        if cell.name:
            self._cells[scope, cell.name].append((cell, address))

    def resolve(self, formula: str, scope: str, cell: Cell, sheet: str) -> str:
        """Raises LookupError for a name that no cell has."""
        text = _REFERENCE.sub(lambda match: self._reference(match, scope, cell, sheet), formula)
        while match := _MOMENT.search(text):
            end, depth = match.end(), 1
            while depth:
                depth += {"(": 1, ")": -1}.get(text[end], 0)
                end += 1
            curve_scope, moments = self.curves[cell.table or ""]
            if not (moment := moments[match[1]]):
                raise NoFormula
            pieces = [self.resolve(piece, curve_scope, cell, sheet) for piece in moment.split("{x}")]
            text = f"{text[: match.start()]}({text[match.end() - 1 : end].join(pieces)}){text[end:]}"
        return text

    def _reference(self, match: re.Match[str], scope: str, cell: Cell, sheet: str) -> str:
        key = (scope, match["name"], cell.table, int(match["limit"]) if match["limit"] else cell.limit)
        if key not in self._found:
            self._found[key] = self._find(*key)
        found = self._found[key]
        if match["colon"]:
            found = found[int(match["first"] or 0) : int(match["last"] or len(found))]
        elif match["first"]:
            found = [found[int(match["first"])]]
        first, last = found[0], found[-1]
        if first.sheet != last.sheet or (first.row != last.row and first.column != last.column):
            raise LookupError(f"the cells named {match['name']} aren't in one row or column")
        span = ":".join(dict.fromkeys(f"${end.column}${end.row}" for end in (first, last)))
        return span if first.sheet == sheet else f"'{first.sheet}'!{span}"

    def _find(self, scope: str, name: str, table: str | None, limit: float | None) -> list[Address]:
        for within in (scope, ENGINE):
            named = self._cells[within, name]
            for owner in ((table, limit), (table, None), (None, None)):
                if found := [address for cell, address in named if (cell.table, cell.limit) == owner]:
                    return found
            # Asked for without a limit or a table, a name is the range over them.
            if limit is None and (found := [address for cell, address in named if table in (None, cell.table)]):
                return found
        raise LookupError(f"no cell is named {name}")
