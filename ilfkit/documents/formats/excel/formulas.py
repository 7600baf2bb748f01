"""Each formula of the workbook as it is written, and the outside plugins whose words are in it."""

import datetime
import re
from collections.abc import Mapping, Sequence

import attrs

from ilfkit.analysis.full_review import FullReview
from ilfkit.documents.exhibits.formulas import ENGINE_SCOPE, CostCell, scope_of
from ilfkit.documents.formats.excel.addresses import CellNames
from ilfkit.documents.formats.excel.sheets import ExhibitSheet, Place
from ilfkit.documents.formats.excel.syntax import needs_arrays, spelled, with_calls_replaced
from ilfkit.models import guards, members
from ilfkit.models.component import Component
from ilfkit.plugin_api.exhibits import Cell
from ilfkit.text import excerpt

#: Excel's own limit.
_LONGEST_FORMULA = 8192
_ENGINES_ROUNDING = re.compile(r"ROUND\(ROUND\((.*),\d+\),\d+\)", re.DOTALL)


@attrs.frozen
class Source:
    """A formula as an outside plugin gave it."""

    scope: str
    text: str
    owner: Component = attrs.field(eq=False)


@attrs.frozen
class Formula:
    text: str
    #: What the engine or the model computed for the cell.
    value: float | str
    sources: tuple[Source, ...] = ()
    is_array: bool = False


def outside_models(review: FullReview) -> list[Component]:
    """One component for each model in use that doesn't come with ilfkit."""
    by_scope = _models_by_scope(review)
    return [component for component in by_scope.values() if not component.supplied.supplier.shipped]


def _models_by_scope(review: FullReview) -> dict[str, Component]:
    by_scope: dict[str, Component] = {}
    for table in review.tables.values():
        for component in [*table.components.values(), *table.models_that_ran]:
            by_scope.setdefault(scope_of(component), component)
    return by_scope


def workbook_formulas(review: FullReview, sheets: Sequence[ExhibitSheet]) -> dict[Place, Formula]:
    """A cell that isn't here is written as a value."""
    models = _models_by_scope(review)
    names = CellNames(sheets)
    curves: dict[str | None, _Curve] = {}
    for key, table in review.tables.items():
        if "severity" in table.components:
            curves[key] = _curve(table.components["severity"])

    formulas = {}
    for sheet in sheets:
        for placed in sheet.cells:
            cell = placed.cell
            scope = cell.scope if isinstance(cell, CostCell) else sheet.scope
            formula = _CellWriter(cell, sheet.name, names, curves.get(cell.table)).formula(scope, models)
            if formula:
                formulas[Place(sheet.name, placed.row, placed.column)] = formula
    return formulas


@attrs.frozen
class _Curve:
    #: LAS's formula and SECM's, as the model gave them and as they are spelled.
    given: Mapping[str, Source]
    spelled: Mapping[str, str]
    #: Those that its LETs and LAMBDAs declare.
    names: frozenset[str]


def _curve(severity: Component) -> _Curve:
    texts = {moment: text for moment, text in members.curve_formulas(severity).items() if text}
    given = {}
    spellings = {}
    names: frozenset[str] = frozenset()
    for moment, text in texts.items():
        if not isinstance(text, str):
            raise guards.fault(severity, "returned a formula that isn't text")
        spelling = spelled(text, names)
        given[moment] = Source(scope_of(severity), text, severity)
        spellings[moment] = spelling.text
        names |= spelling.names
    return _Curve(given, spellings, names)


class _NoFormula(Exception):
    """The cell rests on a curve that has no formulas."""


@attrs.frozen
class _CellWriter:
    """Writes out one cell's formula, with addresses for its names and the curve's formulas for LAS and SECM."""

    cell: Cell
    sheet: str
    names: CellNames
    curve: _Curve | None
    #: The curve's formulas that went into the cell's, by LAS or SECM.
    called: dict[str, Source] = attrs.Factory(dict)

    def formula(self, scope: str, models: Mapping[str, Component]) -> Formula | None:
        cell = self.cell
        if not cell.formula or isinstance(cell.value, datetime.date | None):
            return None
        own = [] if scope == ENGINE_SCOPE else [Source(scope, _without_rounding(cell), models[scope])]
        spelling = spelled(cell.formula, self.curve.names if self.curve else frozenset())
        try:
            text = self.names.with_addresses(spelling.text, scope, cell, self.sheet)
            text = with_calls_replaced(text, self.projected)
        except _NoFormula:
            return None
        except LookupError as error:
            if not own:
                raise
            raise _unusable(own[0], error) from error
        if len(text) >= _LONGEST_FORMULA:
            return None
        given = own + [self.called[moment] for moment in sorted(self.called)]
        sources = tuple(source for source in given if not source.owner.supplied.supplier.shipped)
        return Formula(text, cell.value, sources, is_array=bool(sources) and needs_arrays(text))

    def projected(self, moment: str, argument: str) -> str:
        """LAS or SECM of the cell's table, at this argument and at the filing's cost level."""
        projection = self.names.with_addresses("{projection}", ENGINE_SCOPE, self.cell, self.sheet)
        if projection == "1":
            return self.declared(moment, argument)
        at_declared_level = self.declared(moment, f"({argument}/{projection})")
        power = "^2" if moment == "SECM" else ""
        return f"{projection}{power}*({at_declared_level})"

    def declared(self, moment: str, argument: str, callers: tuple[str, ...] = ()) -> str:
        """The curve's own formula, which may call its other one. A fault in it is the curve's, not the caller's."""
        if moment in callers:
            raise LookupError(f"the formula of {moment} calls itself")
        if self.curve is None:
            raise LookupError(f"{moment} needs a cell whose table has a curve")
        if moment not in self.curve.given:
            raise _NoFormula
        source = self.curve.given[moment]
        self.called[moment] = source
        try:
            text = self.names.with_addresses(self.curve.spelled[moment], source.scope, self.cell, self.sheet, argument)
            return with_calls_replaced(text, lambda inner, at: self.declared(inner, at, (*callers, moment)))
        except LookupError as error:
            raise _unusable(source, error) from error


def _without_rounding(cell: Cell) -> str:
    formula = cell.formula or ""
    rounded = isinstance(cell, CostCell) and _ENGINES_ROUNDING.fullmatch(formula)
    return rounded[1] if rounded else formula


def _unusable(source: Source, error: LookupError) -> Exception:
    message = f'has a workbook formula that can\'t be used, "{excerpt(source.text)}": {error}'
    remedy = "Check its brackets, and give a Cell in its exhibits that name. Options are named by their keys."
    return guards.fault(source.owner, message, remedy)
