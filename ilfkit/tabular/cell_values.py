"""What the cells of a range hold: numbers in any spelling, or something that is no value."""

import datetime
import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import polars as pl

from ilfkit.tabular.cell_book import Sheet
from ilfkit.tabular.cells import UNCALCULATED, UNCALCULATED_REMEDY
from ilfkit.tabular.grid import Cell
from ilfkit.tabular.numbers import EXACT, as_excel_shows, readings_of
from ilfkit.text import excerpt

#: As a workbook hands over a true number. It leaves no doubt about its decimal mark.
_TRUE_NUMBER = re.compile(r"-?[0-9]{1,30}|-?[0-9]{1,30}(\.[0-9]+)?e[-+]?[0-9]{1,2}")
_STORED_DATE = re.compile(r"(\d{4}-\d\d-\d\d)[ T][\d:.]+")
_MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
_SHOWN_DATE = re.compile(rf"(?i)\d+-{_MONTH}(-\d+)?|{_MONTH}-\d+|\d\d?[/.]\d\d?[/.]\d\d(\d\d)?|\d{{4}}-\d\d-\d\d")
_ERROR = re.compile(r"#N/A|#[A-Z/0]+[!?]|Err:\d+")
_DASH = re.compile(r"(?i)\$? *[-–—−]+|n/?a|n\.a\.")
_PERCENT_SIGN = re.compile(r"\s*%$")


class BadCell(Exception):
    def __init__(self, place: object, message: str, remedy: str) -> None:
        super().__init__(place, message, remedy)
        #: A cell or a range.
        self.place = place
        self.message = message
        self.remedy = remedy


class _Reading(NamedTuple):
    """A text's value with a decimal point and with a decimal comma, or None where it has none."""

    with_point: float | None
    with_comma: float | None


class CellValues:
    """These cells of a sheet. They share one decimal mark, which any of them may give away."""

    def __init__(self, sheet: Sheet, cells: Iterable[Cell]) -> None:
        self._sheet = sheet
        texts = {sheet.texts[cell] for cell in cells if cell in sheet.texts}
        self._readings = _readings(texts)
        self._marks = _marks_shown(self._readings)
        if sheet.has_semicolons and not self._marks:
            self._marks = _marks_shown(_readings(set(sheet.texts.values())))

    def text(self, cell: Cell) -> str:
        text = self._sheet.texts.get(cell)
        if text is None:
            raise BadCell(cell, "is blank", "Fill it in, or correct the range. A list can't have a gap.")
        if text == UNCALCULATED:
            raise BadCell(cell, "has no value", UNCALCULATED_REMEDY)
        if _ERROR.fullmatch(text):
            raise BadCell(cell, "holds an error, such as #N/A or #DIV/0!", "Mend its formula, or type the value.")
        return text.removesuffix(EXACT) if _TRUE_NUMBER.fullmatch(text) else text

    def number(self, cell: Cell, is_dollars: bool = False) -> float | None:
        """None if the cell holds something else."""
        text = self.text(cell)
        reading = self._readings.get(self._sheet.texts[cell])
        if reading is None:
            return None
        if reading.with_point is None or reading.with_comma is None or reading.with_point == reading.with_comma:
            return reading.with_comma if reading.with_point is None else reading.with_point
        if self._marks == {","}:
            return reading.with_comma
        # No cell shows the mark. As in a filing, it is then a point, but $3.990 is more likely a European's thousands.
        is_plain = not self._marks and not self._sheet.has_semicolons and not (is_dollars and "." in text)
        if self._marks == {"."} or is_plain:
            return reading.with_point
        message = f'"{excerpt(text)}" could be {reading.with_point:g} or {reading.with_comma:g}'
        raise BadCell(cell, message, "Write the numbers without thousands separators, and with one decimal mark.")

    def date(self, cell: Cell) -> datetime.date | None:
        stored = _STORED_DATE.fullmatch(self.text(cell))
        try:
            return datetime.date.fromisoformat(stored[1]) if stored else None
        except ValueError:
            return None

    def looks_like_date(self, cell: Cell) -> bool:
        return self.date(cell) is not None or _SHOWN_DATE.fullmatch(self.text(cell)) is not None

    def is_dash(self, cell: Cell) -> bool:
        """As a printed table marks a place that has no figure."""
        return _DASH.fullmatch(self._sheet.texts.get(cell, "")) is not None


def _readings(texts: set[str]) -> dict[str, _Reading]:
    """Of the texts that are numbers."""
    readings = {}
    spelled = []
    for text in texts:
        if _TRUE_NUMBER.fullmatch(text):
            number = as_excel_shows(float(text))
            readings[text] = _Reading(number, number)
        elif re.search(r"\d", text) and "/" not in text:
            spelled.append(text)
    if not spelled:
        return readings
    both_ways = readings_of(pl.Series([_PERCENT_SIGN.sub("", text) for text in spelled]))
    for text, values in zip(spelled, both_ways.select("with_point", "with_comma").rows(), strict=True):
        scale = 100 if _PERCENT_SIGN.search(text) else 1
        reading = _Reading(*(_usable(value, scale) for value in values))
        if reading != (None, None):
            readings[text] = reading
    return readings


def _usable(value: float | None, scale: int) -> float | None:
    if value is None or not np.isfinite(value):
        return None
    return as_excel_shows(value / scale)


def _marks_shown(readings: dict[str, _Reading]) -> set[str]:
    marks = set()
    for reading in readings.values():
        if reading.with_comma is None:
            marks.add(".")
        if reading.with_point is None:
            marks.add(",")
    return marks
