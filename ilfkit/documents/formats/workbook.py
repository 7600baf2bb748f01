"""The exhibits as a workbook of live formulas. Stored values are the engine's, so previews show numbers."""

import datetime
import io
import itertools
import re
import textwrap
from collections.abc import Iterator, Mapping
from typing import Any

import attrs
import xlsxwriter
from xlsxwriter.utility import xl_col_to_name

from ilfkit.analysis.full_review import FullReview
from ilfkit.documents.exhibits.factors import scope_of
from ilfkit.documents.exhibits.numbering import Numbered, manual_grids
from ilfkit.documents.formulas import ENGINE, Address, CostCell, Names, NoFormula
from ilfkit.documents.numbers import formatted
from ilfkit.filing import guards, members
from ilfkit.filing.model import Component
from ilfkit.filing.states import state_name
from ilfkit.plugin_api.exhibits import Cell, Exhibit, Grid

_INPUT = {"font_color": "#0000c0", "bg_color": "#fff8dc"}
_VALUE = {"italic": True, "bg_color": "#e8e8e8"}
_LONGEST_FORMULA = 8192
_FIRST_ROW = 3
_PAGE_WIDTH = 84  # in characters


@attrs.frozen
class _Sheet:
    name: str
    scope: str
    exhibit: Exhibit

    def grids(self) -> Iterator[tuple[int, Grid]]:
        """Each grid with the row of its column heads, counted from 0. Workings come last."""
        grids = [part for part in self.exhibit.parts if isinstance(part, Grid) and part.rows]
        row = _FIRST_ROW + len(self.exhibit.notes) + bool(self.exhibit.notes)
        for grid in sorted(grids, key=lambda grid: grid.workbook_only):
            row += bool(grid.title)
            yield row, grid
            row += len(grid.rows) + 2

    def cells(self) -> Iterator[tuple[int, int, Cell, bool]]:
        """Row, column, cell, and whether it is in a total."""
        for top, grid in self.grids():
            for n, row in enumerate(grid.rows):
                for column, cell in enumerate(row):
                    yield top + 1 + n, column, cell, n >= len(grid.rows) - grid.totals


def workbook(review: FullReview, exhibits: Mapping[str, Numbered]) -> bytes:
    sheets = [
        _Sheet(f"Exhibit {n.number}", f"{n.kind}:{key.split(':')[1]}" if n.kind else ENGINE, n.exhibit)
        for key, n in exhibits.items()
    ]
    sheets.append(_Sheet("Manual page", ENGINE, Exhibit("Selected factors", manual_grids(review, marked=False))))
    names = Names({key: _curve(table.components["severity"]) for key, table in review.inputs.items()})
    for sheet in sheets:
        for row, column, cell, _ in sheet.cells():
            names.add(sheet.scope, cell, Address(sheet.name, row + 1, xl_col_to_name(column)))

    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        issued = review.filing.sections.filing.issued or datetime.date(2000, 1, 1)
        book.set_properties({"title": "Exhibits", "created": datetime.datetime(issued.year, issued.month, issued.day)})
        writer = _Writer(book, review, names)
        writer.contents(sheets)
        for sheet in sheets:
            writer.exhibit(sheet)
    return file.getvalue()


def _curve(component: Component) -> tuple[str, dict[str, str | None]]:
    return scope_of(component), members.curve_formulas(component)


@attrs.define
class _Writer:
    book: Any
    review: FullReview
    names: Names
    _styles: dict[object, Any] = attrs.Factory(dict)

    def style(self, **properties: Any) -> Any:
        key = tuple(sorted(properties.items()))
        if key not in self._styles:
            self._styles[key] = self.book.add_format({"valign": "top"} | properties)
        return self._styles[key]

    def page(self, name: str, title: str, widths: list[float]) -> Any:
        sections, page = self.review.filing.sections, self.book.add_worksheet(name)
        page.hide_gridlines(2)
        page.set_paper(1)
        page.fit_to_pages(1, 0)
        page.set_footer("&L&A&RPage &P of &N")
        for column, width in enumerate(widths):
            page.set_column(column, column, width)
        heading = sections.filing
        about = [heading.publisher, heading.state and state_name(heading.state), heading.line, heading.designation]
        self.paragraph(page, 0, title, widths, bold=True, font_size=13, font_color=sections.documents.colour)
        self.paragraph(page, 1, " · ".join(filter(None, about)), widths, font_color="#555555")
        return page

    def paragraph(
        self, page: Any, row: int, text: str, widths: list[float], font_size: int = 11, **properties: Any
    ) -> None:
        """Text that wraps across the sheet. Excel doesn't fit a merged row's height by itself."""
        style = self.style(text_wrap=True, font_size=font_size, **properties)
        page.merge_range(row, 0, row, _last_column(widths), "", style)
        _text(page, row, 0, text, style)
        page.set_row(row, min(409, (font_size + 4) * (1 + int(len(text) * font_size / 11 / _PAGE_WIDTH))))

    def contents(self, sheets: list[_Sheet]) -> None:
        widths = [14.0, 76.0]
        page = self.page("Contents", "Increased limit factors: exhibits", widths)
        for row, sheet in enumerate(sheets, _FIRST_ROW):
            page.write_url(row, 0, f"internal:'{sheet.name}'!A1", string=sheet.name)
            _text(page, row, 1, sheet.exhibit.title, self.style(text_wrap=True))
        key: list[tuple[str, Mapping[str, object], str]] = [
            ("Input", _INPUT, "Change it, and the formulas follow."),
            ("Formula", {}, "Recalculated from the inputs."),
            ("Value", _VALUE, "Computed by ilfkit, with no formula. It doesn't follow the inputs."),
        ]
        for row, (word, look, meaning) in enumerate(key, _FIRST_ROW + len(sheets) + 1):
            _text(page, row, 0, word, self.style(**look))
            _text(page, row, 1, meaning, self.style())
        notes = [
            "A selected factor follows the indicated one, unless a selection moved it and that indication "
            "still stands. After a change, see the consistency test under each table's calculation.",
            self.review.filing.sections.filing.source,
        ]
        for row, note in enumerate(filter(None, notes), _FIRST_ROW + len(sheets) + len(key) + 2):
            self.paragraph(page, row, note, widths)

    def exhibit(self, sheet: _Sheet) -> None:
        widths = [14.5] * max((len(grid.columns) for _, grid in sheet.grids()), default=1)
        for _, column, cell, _ in sheet.cells():
            widths[column] = max(widths[column], min(len(formatted(cell.value, cell.format)) + 2, 28))
        page = self.page(sheet.name, f"{sheet.name}. {sheet.exhibit.title}", widths)
        for row, note in enumerate(sheet.exhibit.notes, _FIRST_ROW):
            self.paragraph(page, row, str(note), widths, font_color="#555555")
        colour, breaks = self.review.filing.sections.documents.colour, [0]
        for top, grid in sheet.grids():
            if top + len(grid.rows) - breaks[-1] > 46 and top > _FIRST_ROW + 6:
                breaks.append(top - bool(grid.title))
            if grid.title:
                _text(page, top - 1, 0, grid.title, self.style(bold=True, font_color=colour))
            texts = [[cell.value if isinstance(cell.value, str) else "" for cell in row] for row in grid.rows]
            for row, line in enumerate([grid.columns, *texts], top):
                lines = max(len(textwrap.wrap(text, int(widths[n]) - 2)) for n, text in enumerate(line))
                page.set_row(row, min(409, 15 * max(lines, 1)))
            for column, head in enumerate(grid.columns):
                words = all(isinstance(row[column].value, str | None) and not row[column].formula for row in grid.rows)
                look = self.style(
                    bold=True, bottom=1, text_wrap=True, valign="bottom", align="left" if words else "right"
                )
                _text(page, top, column, head, look)
        page.set_h_pagebreaks(breaks[1:])
        if printed := [
            (top + len(grid.rows), len(grid.columns)) for top, grid in sheet.grids() if not grid.workbook_only
        ]:
            page.print_area(0, 0, printed[-1][0], max(_last_column(widths), *(columns - 1 for _, columns in printed)))
        for row, column, cell, total in sheet.cells():
            self.cell(page, sheet, row, column, cell, {"bold": True, "top": 1} if total else {})

    def cell(self, page: Any, sheet: _Sheet, row: int, column: int, cell: Cell, look: dict[str, Any]) -> None:
        if cell.value is None:
            page.write_blank(row, column, None, self.style(**look))
            return
        if isinstance(cell.value, datetime.date):
            page.write_datetime(row, column, cell.value, self.style(num_format="yyyy-mm-dd", **look))
            return
        formula = self.formula(sheet, cell)
        if isinstance(cell.value, str):
            if formula:
                page.write_formula(row, column, formula, self.style(align="right", **look), cell.value)
            else:
                _text(page, row, column, cell.value, self.style(text_wrap=True, indent=min(column, 1), **look))
            return
        plain = cell.format.removeprefix("+")
        look = look | {"num_format": f"+{plain};-{plain};{plain}" if plain != cell.format else plain}
        if not formula:
            marked = _VALUE if cell.computed or cell.formula else _INPUT
            page.write_number(row, column, cell.value, self.style(**look, **marked))
        elif re.fullmatch(r"[\d.]+", formula):
            page.write_number(row, column, cell.value, self.style(**look))
        else:
            page.write_formula(row, column, formula, self.style(**look), float(cell.value))

    def formula(self, sheet: _Sheet, cell: Cell) -> str | None:
        scope = cell.scope if isinstance(cell, CostCell) else sheet.scope
        try:
            formula = cell.formula and self.names.resolve(cell.formula, scope, cell, sheet.name)
        except NoFormula:
            return None
        except LookupError as error:
            components = [c for table in self.review.inputs.values() for c in table.components.values()]
            owner = next((c for c in components if scope_of(c) == scope), None)
            owner = owner or self.review.inputs[cell.table or ""].components["severity"]
            remedy = "Check its brackets, and give a Cell in its exhibits that name. Options are named by their keys."
            raise guards.fault(owner, f"has a workbook formula that can't be used: {error}", remedy) from error
        return formula if formula and len(formula) < _LONGEST_FORMULA else None


def _last_column(widths: list[float]) -> int:
    """The column at which a printed page's width is reached."""
    totals = itertools.accumulate(itertools.chain(widths, itertools.repeat(8.5)))
    return next(column for column, total in enumerate(totals) if total >= _PAGE_WIDTH)


def _text(page: Any, row: int, column: int, text: str, style: Any) -> None:
    # XlsxWriter would take a string between these tags for ready-made XML.
    page.write_string(row, column, text + " " * (text.startswith("<r>") and text.endswith("</r>")), style)
