"""Takes a filing's claims from their files to counts by layer."""

import importlib
from collections.abc import Callable, Collection, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from itertools import starmap
from pathlib import Path

import attrs
import numpy as np
import polars as pl

from ilfkit.claims.account import FRAME, Account, Reason, mark
from ilfkit.claims.columns import claim_files, request_for, time_columns
from ilfkit.claims.counts import Counts, InputFile
from ilfkit.claims.fields import Fields, conventions
from ilfkit.claims.layers import HALF_CENT, Tally, boundaries
from ilfkit.claims.occurrences import Payments, merged
from ilfkit.claims.oversights import near_misses, telling_cells
from ilfkit.claims.rows import RowReader, Rows
from ilfkit.claims.trend import Trends
from ilfkit.claims.years import Calendar
from ilfkit.filing.model import Filing
from ilfkit.filing.sections import Claims, Experience
from ilfkit.plugin_api.errors import refuse
from ilfkit.tabular.ahead import ahead
from ilfkit.tabular.blocks import Block, Shape, Shaped, shaped
from ilfkit.tabular.cells import Convention
from ilfkit.tabular.datafile import digest
from ilfkit.tabular.frames import read_frame
from ilfkit.tabular.header import Request
from ilfkit.tabular.table import read_table
from ilfkit.tabular.text import counted, listing


def count_claims(
    filing: Filing,
    frame: object | None = None,
    advance: Callable[[float], None] = lambda done: None,
    unreadable_out: Path | None = None,
    extra_boundaries: Collection[float] = (),
) -> Counts:
    """`frame` is a DataFrame to use in place of the files. `unreadable_out` gets a list of the unreadable rows."""
    claims = filing.sections.claims or Claims()
    request, paths = request_for(filing, claims), claim_files(filing, claims) if frame is None else []
    if unreadable_out and unreadable_out.exists():
        raise refuse("already exists", "Choose another name for the list of unreadable rows.", unreadable_out)
    learned: dict[str, tuple[Convention, Convention]] = {}
    np.empty(30_000_000, np.uint8)  # once it has freed this much, Linux's allocator reuses each block's memory
    try:
        with ThreadPoolExecutor(1) as pool:
            files = pool.submit(_fingerprints, paths)
            pool.submit(importlib.import_module, "scipy.optimize")  # the fit will need it, and it is slow to import
            while True:  # twice at most: the second time, every convention is known from the start
                with closing(_Pass(filing, claims, learned, unreadable_out, extra_boundaries)) as reading:
                    request = attrs.evolve(request, types=reading.types)
                    blocks = _file_blocks(paths, request) if paths else shaped(read_frame(frame, request, FRAME))
                    reading.take(blocks, advance)
                    misread = [convention.settle(label) for label, both in learned.items() for convention in both]
                    if not any(misread):
                        return reading.finish(files.result())
    except OSError as error:
        remedy = "Check that the claim files can be opened, and that the folder for temporary files has room."
        raise refuse(f"the claims can't be read: {error.strerror or error}", remedy, error.filename) from error


def _fingerprints(paths: Sequence[Path]) -> tuple[InputFile, ...]:
    return tuple(InputFile(path.name, digest(path)) for path in paths)


def _file_blocks(paths: Sequence[Path], request: Request) -> Shaped:
    ends = np.cumsum([0, *(path.stat().st_size + 1 for path in paths)])
    for path, start, end in zip(paths, ends[:-1] / ends[-1], ends[1:] / ends[-1], strict=True):
        for block, shape in read_table(path, request):
            yield attrs.evolve(block, done=float(start + (end - start) * block.done)), shape


class _Pass:
    """One reading of all the claims."""

    def __init__(
        self,
        filing: Filing,
        claims: Claims,
        learned: dict[str, tuple[Convention, Convention]],
        out: Path | None,
        extra_boundaries: Collection[float],
    ) -> None:
        self.filing, self.claims, self.learned = filing, claims, learned
        self.calendar = Calendar(filing.sections.experience or Experience(), None, None)
        self.trends = Trends(filing, self.calendar.experience.year_start)
        self.tally = Tally(boundaries(filing, extra_boundaries), len(filing.tables), filing.sections.limits.basic)
        self.account, self.payments = Account(out), Payments()
        self.readers: dict[str, RowReader] = {}
        self.columns: set[str] = set()
        self.sampled: set[str] = set()
        self.warnings: list[str] = []

    def take(self, blocks: Shaped, advance: Callable[[float], None]) -> None:
        """Three steps overlap: splitting into cells, reading their values, and counting."""
        with closing(blocks), closing(ahead(blocks)) as split, closing(ahead(starmap(self._read, split))) as parsed:
            for rows, ids, done in parsed:
                if ids is None:
                    self._count(rows)
                else:
                    self.payments.add(rows, ids)
                advance(done)

    def types(self, label: str) -> dict[str, pl.DataType]:
        return self.readers[label].fields.types(self.columns) if label in self.readers else {}

    def _read(self, block: Block, shape: Shape) -> tuple[Rows, pl.Series | None, float]:
        if block.label not in self.readers:
            self._begin(block)
        if block.label not in self.sampled and not shape.empty.all():
            self.sampled.add(block.label)
            self._warn(block, telling_cells(block))
        rows, ids = self.readers[block.label].read(block, shape)
        mark(rows.flaw, self.calendar.early(rows), Reason.EARLY)
        return rows, ids, block.done

    def _begin(self, block: Block) -> None:
        label, columns = block.label, set(block.header.positions)
        if self.readers and columns != self.columns:
            odd = listing(sorted(columns ^ self.columns))
            message = f"differs from {next(iter(self.readers))} in having or lacking {odd}"
            raise refuse(message, "Give all the claim files the same columns.", label)
        if "table" not in columns and len(self.filing.tables) > 1:
            remedy = 'Add one, or give its header under [claims]: columns = { table = "Class" }.'
            raise refuse("has no table column, and the filing has several tables", remedy, label)
        self.calendar.accident, self.calendar.payment = time_columns(columns)
        if self.claims.reserves == "running" and {"occurrence_id", "reserve"} <= columns and not self.calendar.payment:
            raise refuse("has no payment dates to put its running reserves in order", "Add a payment_date.", label)
        self.columns = columns
        self._warn(block, near_misses(block.header))
        both = self.learned.setdefault(label, conventions(self.claims))
        self.readers[label] = RowReader(Fields(self.filing, self.claims, *both), self.account)

    def _warn(self, block: Block, warnings: Iterator[str]) -> None:
        self.warnings += [f"{Path(block.label).name}: {warning}" for warning in warnings]

    def _count(self, rows: Rows) -> None:
        reason = rows.reason
        mark(reason, rows.count == 0, Reason.NO_COUNT)
        mark(reason, rows.reserve > 0, Reason.UNSETTLED)
        mark(reason, rows.paid == 0, Reason.ZERO)
        mark(reason, rows.paid < 0, Reason.NEGATIVE)
        reason = reason + rows.flaw * (reason == 0)
        year, paid, lag = self.calendar.place(rows, reason)
        mark(reason, rows.paid > rows.limit + HALF_CENT, Reason.ABOVE_LIMIT)
        self.account.add(reason, rows.source, rows.line)
        used = reason == 0
        self.calendar.note(year, paid, used)
        if not used.all():
            rows = Rows(**{name: values[used] for name, values in attrs.asdict(rows, recurse=False).items()})
            year, lag = year[used], lag[used]
        self.tally.add(rows, year, lag, self.trends.factors(rows.table, year))

    def finish(self, files: tuple[InputFile, ...]) -> Counts:
        held_open = 0
        for part in self.payments.parts():
            rows, doubtful = merged(*part, running=self.claims.reserves == "running")
            self._count(rows)
            held_open += doubtful
        self.account.write_listing()
        if self.account.unreadable and self.claims.unreadable == "stop":
            raise self.account.refusal()
        accident_years, payment_years, warnings = self.calendar.windows()
        if self.account.unreadable:
            warnings.append(f"{counted(self.account.unreadable, 'unreadable row')} of claims left out, as declared.")
        if "occurrence_id" in self.columns and self.account.has(Reason.FIELDS, Reason.QUOTE, Reason.ID):
            warnings.append(
                "The occurrence_id of some unreadable rows is uncertain, so their occurrences may have been used "
                "without those payments. To list the rows, add --unreadable FILE."
            )
        if held_open:
            warnings.append(
                f"{counted(held_open, 'occurrence')} left out as unsettled for a reserve on an earlier row, though the "
                'latest has none. If a row shows the reserve just after its payment, set reserves = "running".'
            )
        return Counts(
            boundaries=self.tally.boundaries,
            cells=self.tally.cells(),
            by_limit=self.tally.policies(),
            has_limits="policy_limit" in self.columns,
            accident_years=accident_years,
            payment_years=payment_years,
            rows_read=self.account.rows,
            left_out=self.account.left_out,
            files=files,
            warnings=tuple(dict.fromkeys([*self.warnings, *warnings])),
        )

    def close(self) -> None:
        self.account.close()
        self.payments.close()
