"""Watches the claims go by, and runs the data checks on them."""

from collections.abc import Iterator

import attrs
import numpy as np
import polars as pl

from ilfkit.claims.counts import Counts
from ilfkit.claims.data_checks import sizes
from ilfkit.claims.data_checks.payment_window import unfilled_window
from ilfkit.claims.data_checks.placeholders import placeholder_dates
from ilfkit.claims.data_checks.repeats import Repeats
from ilfkit.claims.data_checks.sample import Sample
from ilfkit.claims.data_checks.unused_columns import UnusedColumns
from ilfkit.claims.files import of_file
from ilfkit.claims.row_filter import RowFilter
from ilfkit.claims.rows import Rows
from ilfkit.claims.years import Calendar
from ilfkit.config.data_sections import Claims
from ilfkit.filing.model import Filing
from ilfkit.plugin_api.findings import Finding
from ilfkit.plugin_api.numerics import Array
from ilfkit.tabular.blocks import Block

_CLOSED_WITH_RESERVE = 0.05


class Inspection:
    def __init__(self, filing: Filing, claims: Claims, calendar: Calendar) -> None:
        self._filing = filing
        self._claims = claims
        self.calendar = calendar
        self._columns = UnusedColumns(claims, filing.develops)
        self._of_columns: list[Finding] = []
        self._looked_at: set[str] = set()
        self._repeats = Repeats()
        #: The rows as the files have them, and the occurrences that are counted.
        self._rows = Sample()
        self._occurrences = Sample()

    def see_first_rows(self, block: Block) -> None:
        """Takes each file's first block that has all its columns, and any row that `only` keeps."""
        has_all_columns = set(block.header.unused) <= set(block.header.watched)
        if not has_all_columns or block.label in self._looked_at:
            return
        kept = ~RowFilter(self._claims.only).leaves_out(block, np.ones(len(block.lines), bool))
        if kept.any():
            self._looked_at.add(block.label)
            block = attrs.evolve(block, cells=block.cells.filter(kept), lines=block.lines[kept])
            self._of_columns += [of_file(block.label, finding) for finding in self._columns.findings(block)]

    def see_rows(self, rows: Rows, ids: pl.Series | None) -> None:
        self._rows.add(rows)
        self._repeats.add(rows, ids)

    def see_counted(self, rows: Rows) -> None:
        self._occurrences.add(rows)

    def findings(self, counts: Counts, labels: list[str]) -> list[Finding]:
        findings = list(self._of_columns)
        if not self._columns.shows_valuations:
            advice = self._columns.advice_on_repeats()
            findings += list(self._repeats.findings(labels, advice)) or _identical_files(counts, advice)
        findings += _closed_with_reserves(self._rows.rows())
        settled = self.settled_rows()
        if settled:
            findings += self._of_dates(settled, counts)
            findings += sizes.limits_in_thousands(settled, self._filing.sections.limits.basic.limit)
        return findings + self._of_sizes(self.payments(), counts)

    def settled_rows(self) -> Rows | None:
        """A sample of the sound rows with a payment and no reserve, inside the windows or not."""
        rows = self._rows.rows()
        if rows is None:
            return None
        return rows.only((rows.reason == 0) & (rows.flaw == 0) & (rows.paid > 0) & (rows.reserve <= 0))

    def payments(self) -> Array:
        """Those of a sample of the occurrences that are counted."""
        occurrences = self._occurrences.rows()
        return occurrences.paid[occurrences.leads] if occurrences else np.empty(0)

    def _of_dates(self, settled: Rows, counts: Counts) -> Iterator[Finding]:
        calendar = self.calendar
        if calendar.accident_column:
            yield from placeholder_dates(settled.accident, calendar.accident_column, self._rows)
        if calendar.has_lags and calendar.payment_column and calendar.payment_column != "lag":
            yield from placeholder_dates(settled.payment, calendar.payment_column, self._rows)

        settled = settled.only(~calendar.outside_accident_window(settled))
        if counts.payment_years and calendar.accident_column and len(settled.paid):
            yield from unfilled_window(settled, calendar, counts.payment_years)

    def _of_sizes(self, paid: Array, counts: Counts) -> list[Finding]:
        # Each of these would also put the claims far from the benchmark.
        findings = [
            *sizes.large_losses_only(paid, self._claims.threshold),
            *sizes.amounts_in_thousands(paid, self._filing.sections.limits.basic.limit),
        ]
        if not findings:
            findings += sizes.far_from_benchmark(self._filing, counts)
        if not counts.has_limits and not self._columns.shows_limits:
            findings += sizes.capped_without_limits(paid)
        return findings


def _closed_with_reserves(rows: Rows | None) -> Iterator[Finding]:
    if rows is None or rows.marked_closed is None:
        return
    reserves = rows.reserve[rows.marked_closed & (rows.reason == 0)]
    share = np.sum(reserves > 0) / max(len(reserves), 1)
    if share > _CLOSED_WITH_RESERVE:
        yield Finding(
            "closed_with_reserve",
            f"Of the rows of closed claims, {share:.0%} have more incurred than paid, and are developed as open.",
            advice="Check that the reserve or the incurred is of indemnity alone, and net of the same recoveries.",
            gravity="grave",
        )


def _identical_files(counts: Counts, advice: str) -> Iterator[Finding]:
    """Rows without dates or numbers match too often to show it."""
    names: dict[str, str] = {}
    for file in counts.files:
        if file.sha256 in names:
            text = f"{names[file.sha256]} and {file.name} are copies of one file, and its claims count twice."
            yield Finding("identical_files", text, advice=advice, gravity="grave")
        names[file.sha256] = file.name
