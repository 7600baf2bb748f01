"""The exhibits as a workbook of live formulas. Stored values are the engine's, so previews show numbers."""

import datetime
import io
import re
from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import xlsxwriter
from xlsxwriter.worksheet import Worksheet

from ilfkit.analysis.full_review import FullReview
from ilfkit.config.states import state_name
from ilfkit.documents.exhibits.numbering import NumberedExhibit
from ilfkit.documents.formats.excel.formula_check import FormulaFault, has_checker, malformed, recalculated
from ilfkit.documents.formats.excel.formulas import Formula, outside_models, workbook_formulas
from ilfkit.documents.formats.excel.page_layout import (
    column_widths,
    last_column_on_page,
    page_breaks,
    paragraph_height,
    set_print_area,
    set_row_heights,
)
from ilfkit.documents.formats.excel.sheets import FIRST_ROW, ExhibitSheet, Place, PlacedCell, PlacedGrid, exhibit_sheets
from ilfkit.documents.text import in_lines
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
_UNCHECKED_NOTE = (
    "Some formulas come from a plugin, and weren't checked against its values. "
    "After a recalculation, compare the factors with those filed."
)
_UNDATED = datetime.date(2000, 1, 1)
_LETTER_PAPER = 1


def to_xlsx(review: FullReview, exhibits: Sequence[NumberedExhibit]) -> tuple[bytes, list[FormulaFault]]:
    """The file, and what is amiss in outside plugins' formulas. In place of a wrong one, it holds the value."""
    sheets = exhibit_sheets(review, exhibits)
    formulas = workbook_formulas(review, sheets)
    faults = malformed(formulas)
    formulas = _without_wrong(formulas, faults)

    models = outside_models(review)
    if not models or not has_checker():
        has_unchecked = any(formula.sources for formula in formulas.values())
        return _written(review, sheets, formulas, has_unchecked), faults
    workbook = _written(review, sheets, formulas, has_unchecked=False)
    differences = recalculated(workbook, formulas, models)
    if differences:
        has_unchecked = any(not fault.wrong_cells for fault in differences)
        workbook = _written(review, sheets, _without_wrong(formulas, differences), has_unchecked)
    return workbook, faults + differences


def _without_wrong(formulas: Mapping[Place, Formula], faults: Sequence[FormulaFault]) -> dict[Place, Formula]:
    wrong = {place for fault in faults for place in fault.wrong_cells}
    return {place: formula for place, formula in formulas.items() if place not in wrong}


def _written(
    review: FullReview, sheets: Sequence[ExhibitSheet], formulas: Mapping[Place, Formula], has_unchecked: bool
) -> bytes:
    issued = review.filing.sections.filing.issued or _UNDATED
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        book.set_properties({"title": "Exhibits", "created": datetime.datetime.combine(issued, datetime.time())})
        writer = _WorkbookWriter(book, review, formulas)
        writer.contents(sheets, has_unchecked)
        for sheet in sheets:
            writer.exhibit(sheet)
    return file.getvalue()


class _Worksheet(Worksheet):  # type: ignore[misc]
    def _prepare_formula(self, formula: str, expand_future_functions: bool = False) -> str:
        """Ours have their prefixes already, and XlsxWriter would put more inside quotes."""
        return formula


@attrs.define
class _WorkbookWriter:
    book: Any
    review: FullReview
    formulas: Mapping[Place, Formula]
    _styles: dict[object, Any] = attrs.Factory(dict)

    @property
    def colour(self) -> str:
        return self.review.filing.sections.documents.colour

    def contents(self, sheets: Sequence[ExhibitSheet], has_unchecked: bool) -> None:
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
        notes = [_SELECTION_NOTE, self.review.filing.sections.filing.source, _UNCHECKED_NOTE if has_unchecked else None]
        for row, note in enumerate(filter(None, notes), notes_row):
            self.paragraph(page, row, note, widths)

    def exhibit(self, sheet: ExhibitSheet) -> None:
        widths = column_widths(sheet)
        page = self.page(sheet.name, f"{sheet.name}. {sheet.exhibit.title}", widths)
        for row, note in enumerate(sheet.exhibit.notes, FIRST_ROW):
            self.paragraph(page, row, str(note), widths, font_color=_GREY)
        for placed_grid in sheet.grids:
            self.title_and_heads(page, placed_grid)
            set_row_heights(page, placed_grid, widths)
        for placed_cell in sheet.cells:
            self.cell(page, sheet, placed_cell)
        page.set_h_pagebreaks(page_breaks(sheet))
        set_print_area(page, sheet, widths)

    def page(self, name: str, title: str, widths: list[float]) -> Any:
        """A new worksheet, under its title and a line that says whose filing this is."""
        page = self.book.add_worksheet(name, _Worksheet)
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
        page.merge_range(row, 0, row, last_column_on_page(widths), "", style)
        write_text(page, row, 0, text, style)
        page.set_row(row, paragraph_height(text, font_size))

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
        formula = self.formulas.get(Place(sheet.name, placed.row, placed.column))
        if value is None:
            page.write_blank(placed.row, placed.column, None, self.style(**emphasis))
        elif isinstance(value, datetime.date):
            page.write_datetime(placed.row, placed.column, value, self.style(num_format="yyyy-mm-dd", **emphasis))
        elif isinstance(value, str):
            self.text_cell(page, placed, value, formula, emphasis)
        else:
            self.number_cell(page, placed, value, formula, emphasis)

    def text_cell(
        self, page: Any, placed: PlacedCell, text: str, formula: Formula | None, emphasis: Mapping[str, object]
    ) -> None:
        if formula:
            _write_formula(page, placed, formula, self.style(align="right", **emphasis), in_lines(text))
        else:
            indent = 1 if placed.column else 0  # clear of the figures on its left
            write_text(page, placed.row, placed.column, text, self.style(text_wrap=True, indent=indent, **emphasis))

    def number_cell(
        self, page: Any, placed: PlacedCell, number: float, formula: Formula | None, emphasis: Mapping[str, object]
    ) -> None:
        cell = placed.cell
        properties = {**emphasis, "num_format": _excel_format(cell.format)}
        if not formula:
            is_result = cell.computed or cell.formula
            marking = _VALUE_STYLE if is_result else _INPUT_STYLE
            page.write_number(placed.row, placed.column, number, self.style(**properties, **marking))
        elif re.fullmatch(r"[\d.]+", formula.text):  # a constant, such as a row's label
            page.write_number(placed.row, placed.column, number, self.style(**properties))
        else:
            _write_formula(page, placed, formula, self.style(**properties), float(number))

    def style(self, **properties: Any) -> Any:
        key = tuple(sorted(properties.items()))
        if key not in self._styles:
            self._styles[key] = self.book.add_format({"valign": "top"} | properties)
        return self._styles[key]


def _write_formula(page: Any, placed: PlacedCell, formula: Formula, style: Any, value: float | str) -> None:
    if formula.is_array:
        page.write_array_formula(placed.row, placed.column, placed.row, placed.column, formula.text, style, value)
    else:
        page.write_formula(placed.row, placed.column, formula.text, style, value)


def _excel_format(number_format: str) -> str:
    """Excel wants a signed format three times: for a rise, a fall and no change."""
    if not number_format.startswith("+"):
        return number_format
    unsigned = number_format.removeprefix("+")
    return f"+{unsigned};-{unsigned};{unsigned}"


def _is_words(cell: Cell) -> bool:
    return isinstance(cell.value, str | None) and not cell.formula


def write_text(page: Any, row: int, column: int, text: str, style: Any) -> None:
    text = in_lines(text)
    if text.startswith("<r>") and text.endswith("</r>"):
        text += " "  # or XlsxWriter would take it for ready-made XML
    page.write_string(row, column, text, style)
