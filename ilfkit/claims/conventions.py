"""How each file or sheet writes its numbers, dates and totals. That may show only at its end, so it is read again."""

from collections.abc import Iterator
from typing import NamedTuple

from ilfkit.claims.files import of_file
from ilfkit.plugin_api.findings import Finding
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
        self._findings: list[Finding] = []

    def see(self, block: Block) -> Conventions:
        """Keeps the block's findings, and returns the conventions of its file."""
        self._findings += [of_file(block.label, finding) for finding in block.findings]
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
        for label, conventions in self._by_label.items():
            misread.append(conventions.decimal.settle(label))
            misread.append(conventions.date_order.settle(label))
            misread.append(conventions.totals.settle())
        if any(misread):
            self._findings = []
        return any(misread)

    def findings(self) -> Iterator[Finding]:
        yield from self._findings
        for label, conventions in self._by_label.items():
            yield from (of_file(label, finding) for finding in conventions.totals.findings)
