"""How each file or sheet writes its numbers, dates and totals. That may show only at its end, so it is read again."""

from pathlib import Path
from typing import NamedTuple

from ilfkit.tabular import dates
from ilfkit.tabular.blocks import Block
from ilfkit.tabular.cells import Convention
from ilfkit.tabular.numbers import decimal_mark
from ilfkit.tabular.totals import Totals


class Conventions(NamedTuple):
    decimal: Convention
    date_order: Convention
    totals: Totals


class ConventionsByFile:
    """What one reading learns is there for the next."""

    def __init__(self, section: str, decimal: str | None, date_order: str | None = None) -> None:
        self._section = section
        self._decimal = decimal
        self._date_order = date_order
        self._by_label: dict[str, Conventions] = {}
        self._warnings: list[tuple[str, str]] = []

    def see(self, block: Block) -> Conventions:
        """Keeps the block's warnings, and returns the conventions of its file."""
        self._warnings += [(block.label, warning) for warning in block.warnings]
        if block.label not in self._by_label:
            under = f"under [{self._section}]"
            self._by_label[block.label] = Conventions(
                decimal_mark(self._decimal, f'Set decimal = "." or "," {under}.'),
                dates.date_order(self._date_order, f'Set date_order = "month_first" or "day_first" {under}.'),
                Totals(),
            )
        return self._by_label[block.label]

    def must_read_again(self) -> bool:
        """Whether a late cell showed that a file's earlier numbers or dates were misread, or totals were found."""
        misread = []
        for label, of_file in self._by_label.items():
            misread.append(of_file.decimal.settle(label))
            misread.append(of_file.date_order.settle(label))
            misread.append(of_file.totals.settle())
        if any(misread):
            self._warnings = []
        return any(misread)

    @property
    def warnings(self) -> list[str]:
        of_totals = [(label, text) for label, of_file in self._by_label.items() for text in of_file.totals.warnings]
        return [f"{Path(label).name}: {text}" for label, text in self._warnings + of_totals]
