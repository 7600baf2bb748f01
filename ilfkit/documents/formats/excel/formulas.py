"""Each formula of the workbook as it is written, and the outside plugins whose words are in it."""

import datetime
import re
from collections.abc import Mapping, Sequence

import attrs

from ilfkit.analysis.full_review import FullReview
from ilfkit.documents.exhibits.formulas import ENGINE_SCOPE, CostCell, scope_of
from ilfkit.documents.formats.excel.addresses import CellNames, CurveFormulas, NoFormula
from ilfkit.documents.formats.excel.sheets import ExhibitSheet, Place
from ilfkit.documents.formats.excel.syntax import Spelled, needs_arrays, spelled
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
    resolver = _Resolver(review, sheets)
    formulas = {}
    for sheet in sheets:
        for placed in sheet.cells:
            formula = resolver.formula(sheet, placed.cell)
            if formula:
                formulas[Place(sheet.name, placed.row, placed.column)] = formula
    return formulas


@attrs.frozen
class _Curve:
    owner: Component
    #: LAS's formula and SECM's, as the model gave them and as they are spelled.
    given: Mapping[str, str]
    spelled: Mapping[str, Spelled]
    #: Those that its LETs and LAMBDAs declare.
    names: frozenset[str]


def _curve(severity: Component) -> _Curve:
    given = {moment: text for moment, text in members.curve_formulas(severity).items() if text}
    spellings = {}
    names: frozenset[str] = frozenset()
    for moment, text in given.items():
        if not isinstance(text, str):
            raise guards.fault(severity, "returned a formula that isn't text")
        spellings[moment] = spelled(text, names)
        names |= spellings[moment].names
    return _Curve(severity, given, spellings, names)


class _Resolver:
    def __init__(self, review: FullReview, sheets: Sequence[ExhibitSheet]) -> None:
        self.models = _models_by_scope(review)
        self.curves: dict[str | None, _Curve] = {}
        curve_formulas = {}
        for key, table in review.tables.items():
            if "severity" in table.components:
                curve = _curve(table.components["severity"])
                moments = {moment: spelling.text for moment, spelling in curve.spelled.items()}
                self.curves[key] = curve
                curve_formulas[key] = CurveFormulas(scope_of(curve.owner), moments)

        self.names = CellNames(curve_formulas, sheets)

    def formula(self, sheet: ExhibitSheet, cell: Cell) -> Formula | None:
        if not cell.formula or isinstance(cell.value, datetime.date | None):
            return None
        scope = cell.scope if isinstance(cell, CostCell) else sheet.scope
        curve = self.curves.get(cell.table)
        spelling = spelled(cell.formula, curve.names if curve else frozenset())
        given = self.as_given(scope, cell, spelling)
        try:
            text = self.names.resolve(spelling.text, scope, cell, sheet.name)
        except NoFormula:
            return None
        except LookupError as error:
            if not given:
                raise
            raise _unusable(self.at_fault(given, cell, sheet), error) from error
        if len(text) >= _LONGEST_FORMULA:
            return None
        sources = tuple(source for source in given if not source.owner.supplied.supplier.shipped)
        return Formula(text, cell.value, sources, is_array=bool(sources) and needs_arrays(text))

    def as_given(self, scope: str, cell: Cell, spelling: Spelled) -> list[Source]:
        """The models' formulas that go into the cell's: its own, and those of the curve that it calls."""
        sources = []
        if scope != ENGINE_SCOPE:
            sources.append(Source(scope, _without_rounding(cell), self.models[scope]))
        curve = self.curves.get(cell.table)
        if curve and spelling.moments:
            called = spelling.moments & curve.given.keys()
            called_in_turn = {inner for moment in called for inner in curve.spelled[moment].moments}
            for moment, text in curve.given.items():
                if moment in called | called_in_turn:
                    sources.append(Source(scope_of(curve.owner), text, curve.owner))
        return sources

    def at_fault(self, given: Sequence[Source], cell: Cell, sheet: ExhibitSheet) -> Source:
        """The curve's formula if it fails on its own, and otherwise the one that calls it."""
        curve = self.curves.get(cell.table)
        for moment, text in curve.given.items() if curve else ():
            try:
                self.names.resolve(f"{moment}(1)", ENGINE_SCOPE, cell, sheet.name)
            except NoFormula:
                continue
            except LookupError:
                return next((source for source in given if source.text == text), given[0])
        return given[0]


def _without_rounding(cell: Cell) -> str:
    formula = cell.formula or ""
    rounded = isinstance(cell, CostCell) and _ENGINES_ROUNDING.fullmatch(formula)
    return rounded[1] if rounded else formula


def _unusable(source: Source, error: LookupError) -> Exception:
    message = f'has a workbook formula that can\'t be used, "{excerpt(source.text)}": {error}'
    remedy = "Check its brackets, and give a Cell in its exhibits that name. Options are named by their keys."
    return guards.fault(source.owner, message, remedy)
