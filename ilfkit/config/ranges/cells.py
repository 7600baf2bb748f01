"""One cell, or the two of a pair of limits, as a filing would spell its value."""

import datetime
from decimal import Decimal
from pathlib import Path
from typing import Any

import attrs

from ilfkit.config.declared_types import alternatives, bare_type, choices_of, is_choice, is_number
from ilfkit.config.scalars import parse_dollars
from ilfkit.plugin_api.cover import Cover
from ilfkit.plugin_api.options import unwrap
from ilfkit.tabular.cell_values import BadCell, CellValues
from ilfkit.tabular.datafile import DataFile
from ilfkit.tabular.grid import Cell
from ilfkit.text import excerpt

_UNITS = {"dollars": 1, "thousands": 1000}
_DATE_REMEDY = 'Excel turns 1/2 or 10/20 into a date. Format the cells as Text, and type it again like "1M/2M".'


def is_dollars(hint: Any) -> bool:
    bare, option = unwrap(hint)
    return bare == Cover or option.unit == "dollars"


@attrs.frozen(repr=False)
class CellReader:
    values: CellValues
    limits_in: str | None

    def value(self, cell: Cell, hint: Any) -> Any:
        text = self.values.text(cell)
        kinds = [bare_type(one) for one in alternatives(hint)]
        if all(kind in (str, Path, DataFile) for kind in kinds):
            return text
        if kinds == [bool]:
            return {"true": True, "false": False}.get(text.lower(), text)
        if text in _words(hint):
            return text
        number = self.values.number(cell, is_dollars(hint))
        if number is not None and datetime.date not in kinds:
            return f"{Decimal(str(number)).scaleb(2):f}%" if text.endswith("%") and kinds == [float] else number
        if all(map(is_number, alternatives(hint))):
            raise self._no_number(cell, hint)
        return self.values.date(cell) or text

    def limit(self, cell: Cell, hint: Any) -> Any:
        """As `value`, in dollars. A limit with a unit of its own keeps it."""
        text = self.values.text(cell)
        if bare_type(hint) == Cover and _is_pair(text):
            first, second = text.split("/")
            return f"{self._with_unit(first)}/{self._with_unit(second)}"
        value = self.value(cell, hint)
        if self.limits_in and isinstance(value, int | float) and _is_bare(text):
            scaled = Decimal(str(value)) * _UNITS[self.limits_in]
            return int(scaled) if scaled == int(scaled) else float(scaled)
        return value

    def single_limit(self, cell: Cell) -> int:
        """One of the two limits of a pair."""
        if _is_pair(self.values.text(cell)):
            raise BadCell(cell, "holds a whole pair of limits", "Pairs like 1M/2M take one range, and not two.")
        amount = self.limit(cell, Cover)
        if not isinstance(amount, int) or amount <= 0:
            raise BadCell(cell, f"{amount:g} isn't a limit", "Name the first limits, and then the second limits.")
        return amount

    def is_bare_number(self, cell: Cell) -> bool:
        text = self.values.text(cell)
        return _is_bare(text) and "/" not in text

    def _with_unit(self, part: str) -> str:
        amount = parse_dollars(part)
        if self.limits_in and amount and _is_bare(part):
            return in_thousands(amount * _UNITS[self.limits_in])
        return part.strip()

    def _no_number(self, cell: Cell, hint: Any) -> BadCell:
        text = excerpt(self.values.text(cell))
        if self.values.looks_like_date(cell):
            remedy = _DATE_REMEDY if bare_type(hint) == Cover else "Format it as a number, and type it again."
            return BadCell(cell, f"holds a date, {self.values.date(cell) or text}", remedy)
        if self.values.is_dash(cell):
            return BadCell(cell, f'"{text}" isn\'t a number', "Write 0 if that is what it means, or else take it out.")
        remedy = "Correct it. If it is a heading or a note, leave it out of cells."
        return BadCell(cell, f'"{text}" isn\'t a number', remedy)


def in_thousands(dollars: float) -> str:
    """With its unit, since a pair of bare numbers may be in dollars or in thousands."""
    return f"{Decimal(round(dollars)).scaleb(-3).normalize():f}k"


def _is_pair(text: str) -> bool:
    return text.count("/") == 1 and all(any(map(str.isdigit, part)) for part in text.split("/"))


def _is_bare(amount: str) -> bool:
    return not amount.strip().lower().endswith(("k", "m"))


def _words(hint: Any) -> list[Any]:
    """The choices that an option offers."""
    bare_hints = [unwrap(one)[0] for one in alternatives(hint)]
    return [choice for bare in bare_hints if is_choice(bare) for choice in choices_of(bare)]
