"""The exhibits as a workbook of live formulas. Stored values are the engine's, so previews show numbers."""

import datetime
import io
import re
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import xlsxwriter
from xlsxwriter.utility import xl_col_to_name

from ilfkit.analysis.full_review import FullReview
from ilfkit.documents.exhibits.formulas import CostCell, scope_of
from ilfkit.documents.exhibits.numbering import NumberedExhibit
from ilfkit.documents.formats.addresses import Address, CellNames, CurveFormulas, NoFormula
from ilfkit.documents.formats.sheets import FIRST_ROW, ExhibitSheet, PlacedCell, PlacedGrid, exhibit_sheets
from ilfkit.documents.numbers import formatted
from ilfkit.filing import guards, members
from ilfkit.filing.model import Component
from ilfkit.filing.states import state_name
from ilfkit.plugin_api.exhibits import Cell

_INPUT_STYLE = {"font_color": "#0000c0", "bg_color": "#fff8dc"}
_VALUE_STYLE = {"italic": True, "bg_color": "#e8e8e8"}
_TOTAL_STYLE = {"bold": True, "top": 1}
_GREY = "#555555"
_LEGEND: list[tuple[str, Mapping[str, object], str]] = [
    ("Input", _INPUT_STYLE, "Change it, and the formulas follow."),
    ("Formula", {}, "Recalculated from the inputs."),
    ("Value", _VALUE_STYLE, "Computed by ilfkit, with no formula. It doesn't follow the inputs."),
]
_SELECTION_NOTE = (
    "A selected factor follows the indicated one, unless a selection moved it and that indication "
    "still stands. After a change, see the consistency test under each table's calculation."
)
_UNDATED = datetime.date(2000, 1, 1)
_LETTER_PAPER = 1
_ROWS_ON_A_PAGE = 46

# Excel's own limits.
_LONGEST_FORMULA = 8192
_TALLEST_ROW = 409

# Widths are in characters.
_PAGE_WIDTH = 84
_UNSET_COLUMN_WIDTH = 8.5
_NARROWEST_COLUMN = 14.5
_WIDEST_COLUMN = 28


def to_xlsx(review: FullReview, exhibits: Sequence[NumberedExhibit]) -> bytes:
    sheets = exhibit_sheets(review, exhibits)
    names = _cell_names(review, sheets)
    issued = review.filing.sections.filing.issued or _UNDATED

    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        book.set_properties({"title": "Exhibits", "created": datetime.datetime.combine(issued, datetime.time())})
        writer = _WorkbookWriter(book, review, names)
        writer.contents(sheets)
        for sheet in sheets:
            writer.exhibit(sheet)
    return file.getvalue()


def _cell_names(review: FullReview, sheets: Sequence[ExhibitSheet]) -> CellNames:
    curves = {}
    for key, table in review.tables.items():
        severity = table.components.get("severity")
        if severity:
            curves[key] = CurveFormulas(scope_of(severity), members.curve_formulas(severity))
    names = CellNames(curves)
    for sheet in sheets:
        for placed in sheet.cells:
            address = Address(sheet.name, placed.row + 1, xl_col_to_name(placed.column))
            names.add(sheet.scope, placed.cell, address)
    return names


@attrs.define
class _WorkbookWriter:
    book: Any
    review: FullReview
    names: CellNames
    _styles: dict[object, Any] = attrs.Factory(dict)

    @property
    def colour(self) -> str:
        return self.review.filing.sections.documents.colour

    def contents(self, sheets: Sequence[ExhibitSheet]) -> None:
        widths = [14.0, 76.0]
        page = self.page("Contents", "Increased limit factors: exhibits", widths)
        for row, sheet in enumerate(sheets, FIRST_ROW):
            page.write_url(row, 0, f"internal:'{sheet.name}'!A1", string=sheet.name)
            write_text(page, row, 1, sheet.exhibit.title, self.style(text_wrap=True))

        legend_row = FIRST_ROW + len(sheets) + 1
        for row, (word, properties, meaning) in enumerate(_LEGEND, legend_row):
            write_text(page, row, 0, word, self.style(**properties))
            write_text(page, row, 1, meaning, self.style())

        notes_row = legend_row + len(_LEGEND) + 1
        self.paragraph(page, notes_row, _SELECTION_NOTE, widths)
        source = self.review.filing.sections.filing.source
        if source:
            self.paragraph(page, notes_row + 1, source, widths)

    def exhibit(self, sheet: ExhibitSheet) -> None:
        widths = _column_widths(sheet)
        page = self.page(sheet.name, f"{sheet.name}. {sheet.exhibit.title}", widths)
        for row, note in enumerate(sheet.exhibit.notes, FIRST_ROW):
            self.paragraph(page, row, str(note), widths, font_color=_GREY)
        for placed_grid in sheet.grids:
            self.title_and_heads(page, placed_grid)
            _set_row_heights(page, placed_grid, widths)
        for placed_cell in sheet.cells:
            self.cell(page, sheet, placed_cell)
        page.set_h_pagebreaks(_page_breaks(sheet))
        _set_print_area(page, sheet, widths)

    def page(self, name: str, title: str, widths: list[float]) -> Any:
        """A new worksheet, under its title and a line that says whose filing this is."""
        page = self.book.add_worksheet(name)
        page.hide_gridlines(2)  # on screen and in print
        page.set_paper(_LETTER_PAPER)
        page.fit_to_pages(1, 0)  # one page wide, and as long as it takes
        page.set_footer("&L&A&RPage &P of &N")
        for column, width in enumerate(widths):
            page.set_column(column, column, width)

        details = self.review.filing.sections.filing
        state = state_name(details.state) if details.state else None
        about = [text for text in (details.publisher, state, details.line, details.designation) if text]
        self.paragraph(page, 0, title, widths, bold=True, font_size=13, font_color=self.colour)
        self.paragraph(page, 1, " · ".join(about), widths, font_color=_GREY)
        return page

    def paragraph(
        self, page: Any, row: int, text: str, widths: list[float], font_size: int = 11, **properties: Any
    ) -> None:
        """Text that wraps across the sheet. Excel doesn't fit a merged row's height by itself."""
        style = self.style(text_wrap=True, font_size=font_size, **properties)
        page.merge_range(row, 0, row, _last_column_on_page(widths), "", style)
        write_text(page, row, 0, text, style)
        lines = 1 + int(len(text) * font_size / 11 / _PAGE_WIDTH)
        page.set_row(row, min(_TALLEST_ROW, (font_size + 4) * lines))

    def title_and_heads(self, page: Any, placed: PlacedGrid) -> None:
        grid = placed.grid
        if grid.title:
            write_text(page, placed.first_row, 0, grid.title, self.style(bold=True, font_color=self.colour))
        for column, head in enumerate(grid.columns):
            holds_words = all(_is_words(row[column]) for row in grid.rows)
            align = "left" if holds_words else "right"
            style = self.style(bold=True, bottom=1, text_wrap=True, valign="bottom", align=align)
            write_text(page, placed.head_row, column, head, style)

    def cell(self, page: Any, sheet: ExhibitSheet, placed: PlacedCell) -> None:
        value = placed.cell.value
        emphasis = _TOTAL_STYLE if placed.in_total else {}
        if value is None:
            page.write_blank(placed.row, placed.column, None, self.style(**emphasis))
        elif isinstance(value, datetime.date):
            page.write_datetime(placed.row, placed.column, value, self.style(num_format="yyyy-mm-dd", **emphasis))
        elif isinstance(value, str):
            self.text_cell(page, placed, value, self.formula(sheet, placed.cell), emphasis)
        else:
            self.number_cell(page, placed, value, self.formula(sheet, placed.cell), emphasis)

    def text_cell(
        self, page: Any, placed: PlacedCell, text: str, formula: str | None, emphasis: Mapping[str, object]
    ) -> None:
        if formula:
            page.write_formula(placed.row, placed.column, formula, self.style(align="right", **emphasis), text)
        else:
            indent = 1 if placed.column else 0  # clear of the figures on its left
            write_text(page, placed.row, placed.column, text, self.style(text_wrap=True, indent=indent, **emphasis))

    def number_cell(
        self, page: Any, placed: PlacedCell, number: float, formula: str | None, emphasis: Mapping[str, object]
    ) -> None:
        cell = placed.cell
        properties = {**emphasis, "num_format": _excel_format(cell.format)}
        if not formula:
            is_result = cell.computed or cell.formula
            marking = _VALUE_STYLE if is_result else _INPUT_STYLE
            page.write_number(placed.row, placed.column, number, self.style(**properties, **marking))
        elif re.fullmatch(r"[\d.]+", formula):  # a constant, such as a row's label
            page.write_number(placed.row, placed.column, number, self.style(**properties))
        else:
            page.write_formula(placed.row, placed.column, formula, self.style(**properties), float(number))

    def formula(self, sheet: ExhibitSheet, cell: Cell) -> str | None:
        """None where the cell must be written as a value."""
        if not cell.formula:
            return None
        scope = cell.scope if isinstance(cell, CostCell) else sheet.scope
        try:
            formula = self.names.resolve(cell.formula, scope, cell, sheet.name)
        except NoFormula:
            return None
        except LookupError as error:
            owner = _owner_of_formula(self.review, scope, cell)
            remedy = "Check its brackets, and give a Cell in its exhibits that name. Options are named by their keys."
            raise guards.fault(owner, f"has a workbook formula that can't be used: {error}", remedy) from error
        if len(formula) >= _LONGEST_FORMULA:
            return None
        return formula

    def style(self, **properties: Any) -> Any:
        key = tuple(sorted(properties.items()))
        if key not in self._styles:
            self._styles[key] = self.book.add_format({"valign": "top"} | properties)
        return self._styles[key]


def _owner_of_formula(review: FullReview, scope: str, cell: Cell) -> Component:
    for table in review.tables.values():
        for component in table.components.values():
            if scope_of(component) == scope:
                return component
    # A formula of the engine's can fail only in the curve's formula that it calls.
    return review.tables[cell.table or ""].components["severity"]


def _excel_format(number_format: str) -> str:
    """Excel wants a signed format three times: for a rise, a fall and no change."""
    if not number_format.startswith("+"):
        return number_format
    unsigned = number_format.removeprefix("+")
    return f"+{unsigned};-{unsigned};{unsigned}"


def _is_words(cell: Cell) -> bool:
    return isinstance(cell.value, str | None) and not cell.formula


def write_text(page: Any, row: int, column: int, text: str, style: Any) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):
        text += " "  # or XlsxWriter would take it for ready-made XML
    page.write_string(row, column, text, style)


def _column_widths(sheet: ExhibitSheet) -> list[float]:
    columns = max((len(placed.grid.columns) for placed in sheet.grids), default=1)
    widths = [_NARROWEST_COLUMN] * columns
    for placed in sheet.cells:
        text = formatted(placed.cell.value, placed.cell.format)
        wanted = min(len(text) + 2, _WIDEST_COLUMN)
        widths[placed.column] = max(widths[placed.column], wanted)
    return widths


def _set_row_heights(page: Any, placed: PlacedGrid, widths: list[float]) -> None:
    texts_by_row = [placed.grid.columns]
    for cells in placed.grid.rows:
        texts_by_row.append([cell.value if isinstance(cell.value, str) else "" for cell in cells])
    for row, texts in enumerate(texts_by_row, placed.head_row):
        lines = max(len(textwrap.wrap(text, int(widths[column]) - 2)) for column, text in enumerate(texts))
        page.set_row(row, min(_TALLEST_ROW, 15 * max(lines, 1)))


def _page_breaks(sheet: ExhibitSheet) -> list[int]:
    """A grid that would run over a page's end starts the next, unless that would leave the title almost alone."""
    breaks = []
    top_of_page = 0
    for placed in sheet.grids:
        runs_over = placed.last_row - top_of_page > _ROWS_ON_A_PAGE
        if runs_over and placed.head_row > FIRST_ROW + 6:
            top_of_page = placed.first_row
            breaks.append(top_of_page)
    return breaks


def _set_print_area(page: Any, sheet: ExhibitSheet, widths: list[float]) -> None:
    """The workings aren't printed."""
    printed = [placed for placed in sheet.grids if not placed.grid.workbook_only]
    if printed:
        most_columns = max(len(placed.grid.columns) for placed in printed)
        last_column = max(_last_column_on_page(widths), most_columns - 1)
        page.print_area(0, 0, printed[-1].last_row, last_column)


def _last_column_on_page(widths: list[float]) -> int:
    """The column at which a printed page's width is reached."""
    column = 0
    total = widths[0]
    while total < _PAGE_WIDTH:
        column += 1
        total += widths[column] if column < len(widths) else _UNSET_COLUMN_WIDTH
    return column
