"""Takes a filing's claims from their files to counts by layer."""

import datetime
import importlib
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path
from typing import Any

import attrs
import numpy as np
import polars as pl

from ilfkit.claims.columns import check_columns, claims_request, time_columns, with_indemnity
from ilfkit.claims.conventions import ConventionsByFile
from ilfkit.claims.counting import ClaimCounter
from ilfkit.claims.counts import FOR_DEVELOPMENT_ONLY, Counts, InputFile
from ilfkit.claims.data_checks import filing_keys
from ilfkit.claims.data_checks.gaps_in_histories import history_findings
from ilfkit.claims.data_checks.inspection import Inspection
from ilfkit.claims.data_checks.whole_histories import check_histories
from ilfkit.claims.fields import Fields
from ilfkit.claims.files import fingerprint, named_files
from ilfkit.claims.hidden_layers import hidden_layers
from ilfkit.claims.histories import DATED_TO_THE_MONTH
from ilfkit.claims.occurrences import merged
from ilfkit.claims.open_claims import open_claim_findings
from ilfkit.claims.payment_store import Payments
from ilfkit.claims.reasons import Reason, mark
from ilfkit.claims.row_account import Account
from ilfkit.claims.row_filter import RowFilter
from ilfkit.claims.row_reader import RowReader
from ilfkit.claims.rows import Rows
from ilfkit.claims.unreadable import UnreadableList
from ilfkit.claims.years import Calendar, date_of
from ilfkit.config.data_sections import Claims
from ilfkit.config.sections import Experience
from ilfkit.filing.model import Filing
from ilfkit.plugin_api.errors import InputError, refuse
from ilfkit.plugin_api.findings import Finding
from ilfkit.tabular.blocks import ROWS, Block, Shape, Shaped, first_rows, without_headings
from ilfkit.tabular.frames import read_frame
from ilfkit.tabular.header import Request
from ilfkit.tabular.read_ahead import ahead
from ilfkit.tabular.shapes import shaped
from ilfkit.tabular.table import is_parquet, read_table
from ilfkit.text import counted, listing

#: What messages call claims that come from Python.
_FRAME = "DataFrame"


def count_claims(
    filing: Filing,
    frame: object | None = None,
    advance: Callable[[float], None] = lambda done: None,
    unreadable_list: UnreadableList | None = None,
    extra_boundaries: Collection[float] = (),
    inspected: Callable[[Inspection], None] = lambda inspection: None,
) -> Counts:
    """`frame` is a DataFrame to use in place of the files. `unreadable_list` gets the unreadable rows."""
    claims = filing.sections.claims or Claims()
    request = claims_request(filing, claims)
    if frame is not None:  # dates beside the files' names say nothing of a DataFrame
        claims = attrs.evolve(claims, file=None)
    valuations = named_files(claims, filing.root.at("claims", "file")) if frame is None else {}
    paths = list(valuations)
    if unreadable_list:
        unreadable_list.check_name_is_free()
    conventions = ConventionsByFile("claims", claims.decimal, claims.date_order)
    try:
        whole_rows = _first_rows_apart(paths, frame, request)
        with ThreadPoolExecutor(1) as background:
            fingerprints = background.submit(lambda: tuple(map(fingerprint, paths)))
            background.submit(importlib.import_module, "scipy.optimize")  # the fit needs it, and it is slow to import
            while True:
                account = Account("claims", is_frame=not paths, unreadable_list=unreadable_list)
                with closing(_Reading(filing, claims, conventions, account, extra_boundaries)) as reading:
                    blocks = _file_blocks(valuations, request) if paths else shaped(read_frame(frame, request, _FRAME))
                    if whole_rows:
                        reading.inspection.see_first_rows(with_indemnity(whole_rows))
                    reading.take(blocks, advance)
                    if not conventions.must_read_again():
                        inspected(reading.inspection)
                        return reading.finish(fingerprints.result())
    except OSError as error:
        remedy = "Check that the claim files can be opened, and that the folder for temporary files has room."
        raise refuse(f"the claims can't be read: {error.strerror or error}", remedy, error.filename) from error


def _first_rows_apart(paths: Sequence[Path], frame: Any, request: Request) -> Block | None:
    """The first rows with every column, where the reading itself takes only the wanted ones."""
    request = attrs.evolve(request, watches_unused=True)
    if not paths:
        top = frame.head(ROWS) if hasattr(frame, "head") else frame
        return first_rows(shaped(read_frame(top, request, _FRAME)))
    return first_rows(read_table(paths[0], request)) if is_parquet(paths[0]) else None


def _file_blocks(valuations: Mapping[Path, datetime.date | None], request: Request) -> Shaped:
    """The blocks of all the files, each with the share of them all that is done."""
    sizes = [path.stat().st_size + 1 for path in valuations]  # never 0 in all
    total_size = sum(sizes)
    size_done = 0
    has_several_dates = len(set(valuations.values())) > 1
    for (path, valued), size in zip(valuations.items(), sizes, strict=True):
        # Text and workbooks come with every column anyway. In Parquet, each takes its own time.
        for block, shape in read_table(path, attrs.evolve(request, watches_unused=not is_parquet(path))):
            done = (size_done + size * block.done) / total_size
            yield attrs.evolve(block, done=done, valued=valued if has_several_dates else None), shape
        size_done += size


class _Reading:
    """One reading of all the claims."""

    def __init__(
        self,
        filing: Filing,
        claims: Claims,
        conventions: ConventionsByFile,
        account: Account,
        extra_boundaries: Collection[float],
    ) -> None:
        self.filing = filing
        self.claims = claims
        self.conventions = conventions
        self.filter = RowFilter(claims.only)
        self.calendar = Calendar(filing.sections.experience or Experience(), has_lags=not filing.develops)
        self.account = account
        self.counter = ClaimCounter(filing, self.calendar, self.account, extra_boundaries)
        self.payments = Payments(filing.keeps_histories)
        self.columns: set[str] = set()
        self.inspection = Inspection(filing, claims, self.calendar)
        self.valued = max(claims.file_valuations, default=None)

    def take(self, blocks: Shaped, advance: Callable[[float], None]) -> None:
        """Three steps overlap: splitting into cells, reading their values, and counting."""
        with (
            closing(blocks),
            closing(ahead(blocks)) as split,
            closing(ahead(self._read(block, shape) for block, shape in split)) as read,
        ):
            for rows, ids, done in read:
                self.inspection.see_rows(rows, ids)
                if ids is None:
                    self.inspection.see_counted(self.counter.add(rows))
                else:  # an occurrence's other payments may come at any time
                    self.payments.add(rows, ids)
                advance(done)

    def finish(self, files: tuple[InputFile, ...]) -> Counts:
        held_open = self._count_occurrences()
        if self.account.unreadable_list:
            self.account.unreadable_list.write()
        counts = self._counts(files)

        causes = [
            *self.inspection.findings(counts, self.account.labels),
            *self.filter.findings("claims"),
            *filing_keys.persons_gathered_by_accident(self.filing, self.claims, self.columns),
            *self.conventions.findings(),
        ]
        counts = attrs.evolve(counts, possible_causes=tuple(dict.fromkeys(causes)))
        if self.account.unreadable and self.claims.unreadable == "stop":
            raise counts.with_possible_causes(self.account.refusal())
        self._check_valuation_date()
        histories = self.counter.histories.finish(self.filing, self.valued) if self.counter.histories else None
        if histories:
            check_histories(self.filing, histories, self.calendar)
        findings = (
            *counts.possible_causes,
            *(history_findings(self.claims, histories, self.calendar) if histories and self.filing.develops else ()),
            *self.calendar.findings(),
            *self._of_rows_left_out(held_open),
            *open_claim_findings(self.filing, self.claims, counts),
            *self.counter.mean_dates.findings(self.filing),
            *filing_keys.lag_weights_of_all_claims(self.filing, self.claims),
            *filing_keys.unused_alae(self.filing, self.claims),
            *filing_keys.missing_second_limits(self.filing, self.claims, counts),
        )
        return attrs.evolve(counts, histories=histories, findings=findings)

    def _counts(self, files: tuple[InputFile, ...]) -> Counts:
        tally = self.counter.tally
        label = self._label
        has_reserves = bool(self.columns & {"reserve", "incurred"})
        counts = Counts(
            boundaries=tally.boundaries,
            cells=tally.cells(self.filing.counts_cover),
            cells_with_cover=tally.cells(with_cover=True),
            by_limit=tally.by_limit(),
            has_limits="policy_limit" in self.columns,
            accident_years=self.calendar.accident_years,
            payment_years=self.calendar.payment_years,
            rows_read=self.account.rows,
            left_out={label(reason): rows for reason, rows in self.account.left_out.items()},
            states=tuple(sorted(self.counter.states)),
            dollars_left_out={label(reason): dollars for reason, dollars in self.counter.dollars_left_out.items()},
            files=files,
            unreadable_rows=self.account.unreadable,
            threshold=self.claims.threshold,
            alae=self.counter.alae.by_table(),
            valued=self.valued,
            open_left_out=self.counter.open_claims.total(has_reserves, self.valued),
            has_reserves=has_reserves,
        )
        hidden = hidden_layers(self.filing, counts.cells, tally.layers_below_threshold, "deductible" in self.columns)
        return attrs.evolve(counts, hidden_layers=hidden)

    def _label(self, reason: Reason) -> str:
        if reason is Reason.SUPERSEDED and self.filing.learns_from_steps:
            return reason.text + FOR_DEVELOPMENT_ONLY
        return self.filter.label(reason)

    def close(self) -> None:
        if self.account.unreadable_list:
            self.account.unreadable_list.clear()
        self.payments.close()

    def _read(self, block: Block, shape: Shape) -> tuple[Rows, pl.Series | None, float]:
        block = with_indemnity(block)
        conventions = self.conventions.see(block)
        if block.label not in self.account.labels:
            self._begin_file(block)
        if not (shape.empty | shape.heading).all():
            self.inspection.see_first_rows(without_headings(block, shape))
        fields = Fields(self.filing, self.claims, conventions)
        rows, ids = RowReader(fields, self.filter, self.account).read(block, shape)
        mark(rows.flaw, self.calendar.paid_before_accident(rows), Reason.EARLY)
        return rows, ids, block.done

    def _begin_file(self, block: Block) -> None:
        columns = set(block.header.positions)
        if block.valued:
            columns.add("valued")
        check_columns(self.filing, self.claims, block, columns)
        if self.columns and columns != self.columns:
            unshared = listing(sorted(columns ^ self.columns))
            message = f"differs from {self.account.labels[0]} in having or lacking {unshared}"
            raise refuse(message, "Give all the claim files the same columns.", block.label)
        self.columns = columns
        shows_open_claims = bool(columns & {"reserve", "incurred", "status", "close_date"})
        self.counter.may_leave_out_open_claims = shows_open_claims and not self.filing.develops
        self.calendar.accident_column, self.calendar.payment_column = time_columns(columns)

    def _count_occurrences(self) -> int:
        """Counts the rows that waited. Returns how many occurrences only an earlier row's reserve holds open."""
        held_open = 0
        for part in self.payments.parts():
            self._note_valuation(part)
            rows, held_open_in_part = merged(part, running_reserves=self.claims.reserves == "running")
            self.inspection.see_counted(self.counter.add(rows))
            held_open += held_open_in_part
        return held_open

    def _note_valuation(self, rows: Rows) -> None:
        if rows.valued is not None and np.isfinite(rows.valued).any():
            latest = date_of(np.nanmax(rows.valued))
            self.valued = max(latest, self.valued or latest)

    def _check_valuation_date(self) -> None:
        """Documents print the declared date, so it must be that of the claims."""
        evaluated = self.calendar.experience.evaluated
        if not self.valued or not evaluated or not self.filing.describes_claims("evaluated"):
            return
        if abs((evaluated - self.valued).days) > DATED_TO_THE_MONTH:
            message = f"is {evaluated}, but the claims' latest valuation is of {self.valued}"
            remedy = f"Set evaluated = {self.valued}, or give the claims as they stood on {evaluated}."
            raise InputError(self.filing.root.at("experience", "evaluated").problem(message, remedy))

    def _of_rows_left_out(self, held_open: int) -> Iterator[Finding]:
        if self.account.unreadable:
            text = f"{counted(self.account.unreadable, 'unreadable row')} of claims left out, as declared."
            yield Finding("unreadable_claims", text, gravity="notable")
        if "occurrence_id" in self.columns and self.account.has(Reason.TOO_MANY_FIELDS, Reason.STRAY_QUOTE, Reason.ID):
            yield Finding(
                "incomplete_occurrences",
                "Some unreadable rows can't be matched to their occurrences, "
                "which may have been used without those payments.",
                advice="Their occurrence_id is uncertain. To list the rows, add --unreadable FILE.",
            )
        if held_open:
            sign = "an open status or a reserve" if "status" in self.columns else "a reserve"
            fate = "developed as open" if self.filing.develops else "left out as unsettled"
            yield Finding(
                "held_open_by_earlier_row",
                f"{counted(held_open, 'occurrence')} {fate} for {sign} on an earlier row, though the latest has none.",
                advice='If a row shows the reserve just after its payment, set reserves = "running".',
            )
