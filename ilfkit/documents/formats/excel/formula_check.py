"""Holds an outside plugin's formulas against its own values, with the ironcalc spreadsheet engine."""

import functools
import importlib
import importlib.util
import math
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs
from xlsxwriter.utility import xl_cell_to_rowcol

from ilfkit.documents.formats.excel.formulas import Formula, Source
from ilfkit.documents.formats.excel.sheets import Place
from ilfkit.documents.formats.excel.syntax import functions_in, references_in, unmatched
from ilfkit.models.component import Component
from ilfkit.plugin_api.findings import Finding
from ilfkit.text import counted, excerpt, listing

_TOLERANCE = 1e-6
_LONGEST_QUOTATION = 120
#: The checker's errors that mean more in Excel's or in plain words.
_MEANINGS = {"#ERROR!": "an error of syntax", "#CIRC!": "a circular reference"}


@attrs.frozen
class FormulaFault:
    #: The models that it may be laid to.
    owners: Sequence[Component]
    detail: str
    #: The cells to write as values. There are none if the formula only couldn't be checked.
    wrong_cells: frozenset[Place] = frozenset()

    @property
    def message(self) -> str:
        """To follow the model's name."""
        if self.wrong_cells:
            return f"disagrees with its workbook formulas: {self.detail}"
        return f"has a workbook formula that wasn't checked: {self.detail}"

    @property
    def who(self) -> str:
        return listing(dict.fromkeys(owner.label for owner in self.owners), "or")


def formula_findings(stem: str, faults: Sequence[FormulaFault]) -> list[Finding]:
    """For each model, its first wrong formula and its first unchecked one."""
    findings: dict[tuple[str, str], Finding] = {}
    for fault in faults:
        text = f"{stem}: {fault.who} {fault.message}."
        if fault.wrong_cells:
            cells = counted(sum(len(other.wrong_cells) for other in faults if other.who == fault.who), "cell")
            text += f" The workbook has the right values in place of the formulas of {cells},"
            text += " so these don't follow the inputs."
            finding = Finding("wrong_formula", text, advice="Mend the plugin.")
        else:
            text += " The workbook has the formula as it was given."
            finding = Finding("unchecked_formula", text, advice="Recalculate it in Excel, and compare the figures.")
        findings.setdefault((fault.who, finding.code), finding)
    return list(findings.values())


def has_checker() -> bool:
    return importlib.util.find_spec("ironcalc") is not None


def malformed(formulas: Mapping[Place, Formula]) -> list[FormulaFault]:
    """These need no checker."""
    faults: dict[Source, FormulaFault] = {}
    for place, formula in formulas.items():
        for source in formula.sources:
            fault = unmatched(source.text)
            if fault and source not in faults:
                detail = f"in {place}, {fault}{_quoted([source])}"
                faults[source] = FormulaFault([source.owner], detail, _cells_with([source], formulas))
    return list(faults.values())


def recalculated(workbook: bytes, formulas: Mapping[Place, Formula], models: Sequence[Component]) -> list[FormulaFault]:
    """What a recalculation shows. `models` are the outside ones, which answer for the engine's own cells too."""
    try:
        return _Check(workbook, formulas, models).faults()
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a failure inside the checker isn't an Exception
        return [FormulaFault(models, f"the checker failed with {excerpt(error)}")]


class _Check:
    """A cell that is wrong, or can't be checked, is given its stored value. Those that rest on it are then judged."""

    def __init__(self, workbook: bytes, formulas: Mapping[Place, Formula], models: Sequence[Component]) -> None:
        self.live = dict(formulas)
        self.models = models
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "exhibits.xlsx")
            path.write_bytes(workbook)
            self.book = _checker().load_from_xlsx(str(path), "en", "UTC")
        self.sheets = {sheet["name"]: n for n, sheet in enumerate(self.book.get_worksheets_properties())}

    def faults(self) -> list[FormulaFault]:
        faults = self.with_unknown_functions()
        while True:
            self.book.evaluate()
            results = {place: self.book.get_cell_value(*self.position(place)) for place in self.live}
            differing = {
                place: result for place, result in results.items() if not _same(result, self.live[place].value)
            }
            if not differing:
                return faults
            for place in self.causes(differing):
                if place in self.live:
                    faults.append(self.judge(place, differing[place]))

    def with_unknown_functions(self) -> list[FormulaFault]:
        """Found by name, since IFERROR would turn the checker's ignorance into a figure."""
        faults = []
        for place, formula in list(self.live.items()):
            names = functions_in(formula.text) if formula.sources else set()
            unknown = sorted(name for name in names if not _checker_has(name))
            if unknown:
                calling = [source for source in formula.sources if functions_in(source.text) & set(unknown)]
                detail = f"{place} calls {listing(unknown)}, which the checker lacks"
                faults.append(FormulaFault([source.owner for source in calling], detail))
                self.settle(place)
        return faults

    def causes(self, differing: Mapping[Place, object]) -> list[Place]:
        """Those that rest on no other differing cell. A formula of one plugin's comes before a mix of two."""
        causes = [
            place for place in differing if not (_precedents(place, self.live[place]) - {place}) & differing.keys()
        ]
        if not causes:  # a circle, which only a plugin's formula can have closed
            circling = [place for place in differing if self.live[place].sources]
            causes = (circling or list(differing))[:1]
        return sorted(causes, key=lambda place: len(self.live[place].sources))

    def judge(self, place: Place, result: object) -> FormulaFault:
        formula = self.live[place]
        owners = [source.owner for source in formula.sources] or self.models
        # Excel applies any function to each cell of a range. The checker does so only for some.
        is_beyond_checker = result == "#N/IMPL!" or (result == "#VALUE!" and formula.is_array)
        if is_beyond_checker:
            self.settle(place)
            return FormulaFault(owners, f"{place} uses a function in a way that the checker lacks")

        cells = _cells_with(formula.sources, self.live) if formula.sources else frozenset([place])
        for cell in cells:
            self.settle(cell)
        detail = f"{place} gives {_shown(result)}, where the model gave {_shown(formula.value)}"
        return FormulaFault(owners, detail + _quoted(formula.sources), cells)

    def settle(self, place: Place) -> None:
        value = self.live.pop(place).value
        self.book.clear_cell_contents(*self.position(place))
        if isinstance(value, str):
            self.book.update_cell_with_text(*self.position(place), value)
        else:
            self.book.update_cell_with_number(*self.position(place), float(value))

    def position(self, place: Place) -> tuple[int, int, int]:
        return self.sheets[place.sheet], place.row + 1, place.column + 1


def _checker() -> Any:
    return importlib.import_module("ironcalc")


@functools.cache
def _checker_has(function: str) -> bool:
    book = _checker().create("trial", "en", "UTC")
    book.update_cell_with_formula(0, 1, 1, f"={function}()")
    book.evaluate()
    return bool(book.get_cell_value(0, 1, 1) != "#NAME?")


def _same(result: object, value: float | str) -> bool:
    if isinstance(result, int | float) and not isinstance(value, str):
        return math.isclose(result, value, rel_tol=_TOLERANCE, abs_tol=1e-9)
    return result == value


def _cells_with(sources: Sequence[Source], formulas: Mapping[Place, Formula]) -> frozenset[Place]:
    """A formula that is wrong in one cell can't be trusted in the others, once an input changes."""
    return frozenset(place for place, formula in formulas.items() if set(sources) <= set(formula.sources))


def _precedents(place: Place, formula: Formula) -> set[Place]:
    precedents = set()
    for reference in references_in(formula.text):
        sheet, _, cells = reference.rpartition("!")
        first, _, last = cells.partition(":")
        top, left = xl_cell_to_rowcol(first)
        bottom, right = xl_cell_to_rowcol(last or first)
        for row in range(top, bottom + 1):
            precedents |= {Place(sheet.strip("'") or place.sheet, row, column) for column in range(left, right + 1)}
    return precedents


def _shown(value: object) -> str:
    if isinstance(value, int | float):
        return f"{value:,.10g}"
    return _MEANINGS.get(str(value), excerpt(value))


def _quoted(sources: Sequence[Source]) -> str:
    if not sources:
        return ""
    return ". It comes from " + listing(f'"{excerpt(source.text, _LONGEST_QUOTATION)}"' for source in sources)
