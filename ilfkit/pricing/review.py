"""Runs the steps in order, from a filing and its counts to the overall change."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import attrs

from ilfkit.claims.counts import Counts
from ilfkit.estimation.allocation import allocate, unused_cells
from ilfkit.estimation.survival import TableClaims
from ilfkit.filing.model import Filing
from ilfkit.filing.table_findings import joined, of_table
from ilfkit.plugin_api.errors import InputError
from ilfkit.plugin_api.findings import Finding
from ilfkit.pricing.calibration import calibrate
from ilfkit.pricing.changes import Factors, average
from ilfkit.pricing.deductibles import with_deductibles
from ilfkit.pricing.factors import PricedTable, price_table
from ilfkit.pricing.findings import HIGHEST_SOUND_LIMIT, table_findings
from ilfkit.pricing.inputs import TableInputs, table_inputs

if TYPE_CHECKING:
    from ilfkit.development.development import Development
    from ilfkit.pricing.large_claims import LargeClaims
    from ilfkit.pricing.past_trend import PastTrend


@attrs.frozen(repr=False, eq=False, kw_only=True)
class Review:
    filing: Filing
    counts: Counts | None
    development: Development | None
    #: The rows of claims that weren't used, by reason.
    left_out: Mapping[str, int]
    dollars_left_out: Mapping[str, float]
    tables: Mapping[str, PricedTable]
    overall: Factors
    #: The findings about one table each, before those with one cause are joined.
    table_findings: tuple[Finding, ...]
    findings: tuple[Finding, ...]
    #: These two are by table, for those that have a benchmark.
    large_claims: Mapping[str, Sequence[LargeClaims]]
    past_trends: Mapping[str, PastTrend]
    #: Counts the same claims for another filing.
    recount: Callable[[Filing], Counts | None] | None = None

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(map(str, self.findings))

    @property
    def rows_used(self) -> int:
        if not self.counts:
            return 0
        return self.counts.rows_read - sum(self.left_out.values())

    @property
    def dollars(self) -> dict[str, Any] | None:
        """The indemnity read, used and left out, where it was summed."""
        if not self.counts or self.counts.cells.paid is None:
            return None
        read = float(self.counts.cells.paid.sum()) + sum(self.counts.dollars_left_out.values())
        left_out = {reason: round(dollars, 2) for reason, dollars in self.dollars_left_out.items()}
        return {"read": round(read, 2), "used": round(read - sum(left_out.values()), 2), "left_out": left_out}

    @property
    def is_capped(self) -> bool:
        return any(table.change_caps for table in self.tables.values())

    @property
    def kinds_of_blend(self) -> set[str]:
        return {table.blend_kind for table in self.tables.values() if table.blend_kind}

    @property
    def inputs(self) -> dict[str, TableInputs]:
        return {key: table.inputs for key, table in self.tables.items()}


def review_filing(filing: Filing, counts: Counts | None) -> Review:
    development = development_of(filing, counts)
    final_counts = development.counts if development else counts
    allocated = allocate(filing, final_counts) if final_counts else []
    inputs = table_inputs(filing, final_counts, allocated)
    inputs = calibrate(inputs)
    tables = _price_tables(filing, inputs)
    overall = average([(table.weight, table.average) for table in tables.values()], filing.sections.rounding.factors)

    of_tables = tuple(_table_findings(filing, final_counts, allocated, tables))
    large: Mapping[str, Sequence[LargeClaims]] = {}
    past: Mapping[str, PastTrend] = {}
    if counts and final_counts:
        from ilfkit.pricing.large_claims import large_claim_findings, large_claims  # only claims need these
        from ilfkit.pricing.past_trend import past_trend_findings, past_trends

        large = large_claims(filing, final_counts, tables)
        past = past_trends(filing, counts, tables)
        of_tables += (*large_claim_findings(tables, large), *past_trend_findings(tables, past))
    if counts and development:  # the rows of the file are in the cells as they were read
        allocated = allocate(filing, counts)
    left_out, dollars_left_out = _left_out(filing, counts, allocated) if counts else ({}, {})
    return Review(
        filing=filing,
        counts=counts,
        development=development,
        left_out=left_out,
        dollars_left_out=dollars_left_out,
        tables=tables,
        overall=overall,
        table_findings=of_tables,
        findings=tuple(_findings(filing, counts, development, of_tables)),
        large_claims=large,
        past_trends=past,
    )


def development_of(filing: Filing, counts: Counts | None) -> Development | None:
    if not counts or not filing.develops:
        return None
    from ilfkit.development.development import develop  # only open claims need it

    return develop(filing, counts)


def _left_out(filing: Filing, counts: Counts, allocated: list[TableClaims]) -> tuple[dict[str, int], dict[str, float]]:
    """Rows and dollars, by reason."""
    cells = counts.cells
    rows = dict(counts.left_out)
    dollars = {reason: counts.dollars_left_out.get(reason, 0.0) for reason in rows}
    for reason, unused in unused_cells(filing, counts, allocated).items():
        rows[reason] = int(cells.rows[unused].sum())
        dollars[reason] = 0.0 if cells.paid is None else float(cells.paid[unused].sum())
    return rows, dollars


def _price_tables(filing: Filing, inputs: Mapping[str, TableInputs]) -> dict[str, PricedTable]:
    """Goes on past a table's fault, so that all stale overrides and impossible caps are reported at once."""
    tables = {}
    errors = []
    for key, table in inputs.items():
        try:
            tables[key] = with_deductibles(filing, price_table(filing, table))
        except InputError as error:
            errors.append(error)
    if errors:
        raise InputError(*(problem for error in errors for problem in error.problems)) from errors[0].__cause__
    return tables


def _table_findings(
    filing: Filing, counts: Counts | None, allocated: list[TableClaims], tables: Mapping[str, PricedTable]
) -> Iterator[Finding]:
    for index, (key, table) in enumerate(tables.items()):
        yield from of_table(key, table_findings(filing, table))
        if counts:
            from ilfkit.pricing.maturity import maturity_findings  # only claims need it

            yield from of_table(key, maturity_findings(table, counts, allocated[index], filing.sections.limits))


def _findings(
    filing: Filing, counts: Counts | None, development: Development | None, of_tables: Sequence[Finding]
) -> Iterator[Finding]:
    """A slip in the inputs may be the cause of a table's lesser findings, and so comes before them."""
    yield from joined([finding for finding in of_tables if finding.gravity == "grave"], filing.tables)
    yield from filing.findings
    if counts:
        yield from counts.findings
    if development:
        from ilfkit.development.findings import development_findings

        yield from development_findings(filing, development)
    yield from joined([finding for finding in of_tables if finding.gravity != "grave"], filing.tables)
    if filing.sections.limits.sizes[-1] > HIGHEST_SOUND_LIMIT:
        text = f"Factors above {HIGHEST_SOUND_LIMIT:,} are extrapolated: little data stands behind any curve there."
        yield Finding("very_high_limits", text, gravity="notable")
