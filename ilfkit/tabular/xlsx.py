"""Reads the sheets of an xlsx workbook."""

import contextlib
import io
import posixpath
import re
import zipfile
import zlib
from collections.abc import Mapping, Sequence
from xml.etree import ElementTree

import fastexcel
import numpy as np
import polars as pl

from ilfkit import size_limits
from ilfkit.plugin_api.errors import refuse
from ilfkit.tabular.cells import UNCALCULATED
from ilfkit.tabular.grid import ERROR, Cell, Grid, Workbook, too_large
from ilfkit.tabular.header import SEARCHED_ROWS, Row, too_wide
from ilfkit.tabular.numbers import EXACT, as_excel_shows, cell_text
from ilfkit.tabular.sheet_xml import Scan, closed_up, filled_cells, pieces, scan_sheet

#: The members of the archive that every sheet needs.
_SHARED = re.compile(r"(?i)\[content_types\]\.xml|_rels/.*|xl/(_rels/)?(workbook|styles|sharedstrings)\.xml(\.rels)?")
#: A grid of more cells than this is loaded only if a fair share of them is filled.
_SMALL_GRID = 2_000_000
_LAST_ROW = 1_048_576
_TRUE = ("1", "true")


class Xlsx(Workbook):
    kind = "xlsx"
    damage = (
        *(zipfile.BadZipFile, zlib.error, EOFError, KeyError, ValueError, RuntimeError, ElementTree.ParseError),
        *(fastexcel.FastExcelError, pl.exceptions.PolarsError, pl.exceptions.PanicException),
    )

    def __init__(self, data: bytes, label: str, every_digit: bool = False) -> None:
        self._label = label
        self._data = data
        self._every_digit = every_digit
        self._archive = zipfile.ZipFile(io.BytesIO(self._data))
        self._shared = [name for name in self._archive.namelist() if _SHARED.fullmatch(name)]
        self._bytes_allowed = size_limits.WORKBOOK_BYTES
        self._cells_allowed = size_limits.WORKBOOK_CELLS
        self._spend_bytes(self._shared)
        workbook = ElementTree.fromstring(self._archive.read("xl/workbook.xml"))
        self._members = _sheet_members(self._archive, workbook)
        self.names = list(self._members)
        sheets = workbook.iterfind(".//{*}sheet")
        self.hidden_sheets = {sheet.attrib["name"] for sheet in sheets if sheet.get("state", "visible") != "visible"}
        self.from_1904 = any(tag.get("date1904") in _TRUE for tag in workbook.iterfind("{*}workbookPr"))
        # That is how a program that can't calculate asks Excel to do so.
        self._wants_calculating = any(tag.get("fullCalcOnLoad") in _TRUE for tag in workbook.iterfind("{*}calcPr"))
        self._reader: fastexcel.ExcelReader | None = None
        self._tops: fastexcel.ExcelReader | None = None

    def top_rows(self, name: str) -> Sequence[Row]:
        if self._tops is None:
            tops = {}
            for sheet in self.names:
                with contextlib.suppress(*self.damage):  # it then fails in its own turn
                    tops[sheet] = self._top_xml(sheet)
            self._tops = self._with_sheets(tops)
        return _texts(self._tops, name)[0].rows()

    def grid(self, name: str) -> Grid:
        member = self._members[name]
        self._spend_bytes([member])
        with self._archive.open(member) as xml:
            scan = scan_sheet(xml)
        self._check_size(scan, f"{self._label}[{name}]")

        # fastexcel makes room for every cell up to the farthest, so one stray cell could take gigabytes.
        if scan.cell_count and _is_sparse((scan.rows[-1] + 1) * (scan.columns[-1] + 1), scan.cell_count):
            with self._archive.open(member) as xml:
                compact = closed_up(map(filled_cells, pieces(xml)), scan.rows, scan.columns)
            cells, positions = _texts(self._with_sheets({name: compact}), name, self._every_digit)
            rows = scan.rows[: cells.height]
            columns = scan.columns[positions].tolist()
        else:
            self._reader = self._reader or fastexcel.read_excel(self._data)
            cells, columns = _texts(self._reader, name, self._every_digit)
            rows = np.arange(cells.height)

        unsaved, doubtful = self._zeros(scan)
        grid = Grid(
            cells=cells,
            rows=rows,
            columns=columns,
            merges=scan.merges,
            hidden_rows=scan.hidden_rows,
            sums=scan.sums,
            doubtful_zeros=doubtful,
        )
        return grid.marked(scan.errors, ERROR).marked([*scan.uncalculated, *unsaved], UNCALCULATED)

    def _zeros(self, scan: Scan) -> tuple[list[Cell], list[Cell]]:
        """The formulas whose 0 only holds the place of a value, and those whose 0 may."""
        zeros = [cell for cell in scan.zeros if cell.column not in scan.calculated]
        if self._wants_calculating:
            return ([], zeros) if scan.calculated else (zeros, [])
        is_from_excel = "xl/calcChain.xml" in self._archive.namelist()
        return [], [] if scan.calculated or is_from_excel else zeros

    def _spend_bytes(self, members: list[str]) -> None:
        self._bytes_allowed -= sum(self._archive.getinfo(member).file_size for member in members)
        if self._bytes_allowed < 0:
            raise too_large(self._label)

    def _check_size(self, scan: Scan, label: str) -> None:
        if len(scan.columns) > size_limits.COLUMNS:
            raise too_wide(label)
        if scan.cell_count and not 0 <= scan.rows[0] <= scan.rows[-1] < _LAST_ROW:
            raise ValueError("a row that no sheet has")
        size = len(scan.rows) * len(scan.columns)
        self._cells_allowed -= size
        if self._cells_allowed < 0:
            message = f"takes the workbook past the limit of {size_limits.WORKBOOK_CELLS:,} cells"
            raise refuse(message, "Keep only the columns needed, or save the table as CSV.", label)
        if _is_sparse(size // 10, scan.cell_count) and size > _SMALL_GRID:
            corner = Cell(int(scan.rows[-1]), int(scan.columns[-1]))
            raise refuse(f"has cells strewn as far as {corner}", "Clear those that aren't in the table.", label)

    def _top_xml(self, name: str) -> str:
        with self._archive.open(self._members[name]) as xml:
            cells = filled_cells(next(pieces(xml), ""))
        rows = np.unique(cells["row"])[:SEARCHED_ROWS]
        return closed_up([cells], rows, np.unique(cells["column"])[: size_limits.COLUMNS])

    def _with_sheets(self, sheets: Mapping[str, str]) -> fastexcel.ExcelReader:
        """A copy of the workbook in which these sheets have this XML."""
        copy = io.BytesIO()
        with zipfile.ZipFile(copy, "w") as archive:
            for member in self._shared:
                archive.writestr(member, self._archive.read(member))
            for name, xml in sheets.items():
                archive.writestr(self._members[name], xml)
        return fastexcel.read_excel(copy.getvalue())


def _is_sparse(size: int, cell_count: int) -> bool:
    return bool(size > max(_SMALL_GRID // 10, 4 * cell_count))


def _sheet_members(archive: zipfile.ZipFile, workbook: ElementTree.Element) -> dict[str, str]:
    """Each worksheet's name, with the member of the archive that holds it."""
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.attrib["Target"] for link in links if link.attrib["Type"].endswith("/worksheet")}
    members = {}
    for sheet in workbook.iterfind(".//{*}sheet"):
        for attribute, link_id in sheet.items():
            if attribute.endswith("}id") and link_id in targets:
                path = posixpath.normpath(posixpath.join("/xl", targets[link_id]))
                members[sheet.attrib["name"]] = path.removeprefix("/")
    if not members:
        raise ValueError("no worksheet")
    return members


def _texts(book: fastexcel.ExcelReader, name: str, every_digit: bool = False) -> tuple[pl.DataFrame, list[int]]:
    """The sheet as text, from its first row, and the position of each column."""
    sheet = book.load_sheet(name, header_row=None, skip_rows=0, dtypes="string")
    texts = sheet.to_polars()
    if texts.is_empty():
        return pl.DataFrame(), []
    positions = [info.absolute_index for info in sheet.selected_columns]
    del sheet  # it holds the whole grid
    # Read as booleans, only true numbers have a value. Unlike text, they leave no doubt about their decimal mark.
    numbers = book.load_sheet(name, header_row=None, skip_rows=0, dtypes="boolean").to_polars()
    if every_digit:
        floats = book.load_sheet(name, header_row=None, skip_rows=0, dtypes="float").to_polars()
        return pl.DataFrame(list(map(_with_every_digit, texts, numbers, floats))), positions
    columns = []
    for text, number in zip(texts, numbers, strict=True):
        has_decimals = number.is_not_null() & text.str.contains(".", literal=True)
        columns.append((text + EXACT).zip_with(has_decimals, text))
    return pl.DataFrame(columns), positions


def _with_every_digit(texts: pl.Series, numbers: pl.Series, floats: pl.Series) -> pl.Series:
    """As text, fastexcel gives a number with nine decimals at most."""
    spelled = []
    for text, number, value in zip(texts, numbers, floats, strict=True):
        is_number = number is not None and not text.isalpha()  # not true or false
        spelled.append(cell_text(as_excel_shows(value)) if is_number else text)
    return pl.Series(texts.name, spelled, pl.String)
