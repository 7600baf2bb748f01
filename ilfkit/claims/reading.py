"""Takes a filing's claims from their files to counts by layer."""

import importlib
from collections.abc import Callable, Collection, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import attrs
import polars as pl

from ilfkit.claims.account import FRAME, Account
from ilfkit.claims.columns import request_for, time_columns
from ilfkit.claims.counting import ClaimCounter
from ilfkit.claims.counts import Counts, InputFile
from ilfkit.claims.fields import Conventions, Fields, declared_conventions
from ilfkit.claims.files import named_files
from ilfkit.claims.ledger import Ledger
from ilfkit.claims.occurrences import merged
from ilfkit.claims.oversights import near_misses, telling_cells
from ilfkit.claims.payments import Payments
from ilfkit.claims.reasons import Reason, mark
from ilfkit.claims.rows import RowReader, Rows
from ilfkit.claims.unreadable import UnreadableList
from ilfkit.claims.years import Calendar
from ilfkit.filing.data_sections import Claims
from ilfkit.filing.model import Filing
from ilfkit.filing.sections import Experience
from ilfkit.plugin_api.errors import refuse
from ilfkit.tabular.ahead import ahead
from ilfkit.tabular.blocks import Block, Shape, Shaped, shaped
from ilfkit.tabular.datafile import digest
from ilfkit.tabular.frames import read_frame
from ilfkit.tabular.header import Request
from ilfkit.tabular.table import read_table
from ilfkit.tabular.text import counted, listing


def count_claims(
    filing: Filing,
    frame: object | None = None,
    advance: Callable[[float], None] = lambda done: None,
    unreadable_list: UnreadableList | None = None,
    extra_boundaries: Collection[float] = (),
) -> Counts:
    """`frame` is a DataFrame to use in place of the files. `unreadable_list` gets the unreadable rows."""
    claims = filing.sections.claims or Claims()
    request = request_for(filing, claims)
    paths = named_files(claims, filing.root.at("claims", "file")) if frame is None else []
    if unreadable_list:
        unreadable_list.check_name_is_free()
    conventions: dict[str, Conventions] = {}
    try:
        with ThreadPoolExecutor(1) as background:
            fingerprints = background.submit(_fingerprints, paths)
            background.submit(importlib.import_module, "scipy.optimize")  # the fit needs it, and it is slow to import
            while True:  # twice at most: the second time, every convention is known from the start
                with closing(_Reading(filing, claims, conventions, unreadable_list, extra_boundaries)) as reading:
                    request = attrs.evolve(request, types=reading.types)
                    blocks = _file_blocks(paths, request) if paths else shaped(read_frame(frame, request, FRAME))
                    reading.take(blocks, advance)
                    if not _must_read_again(conventions):
                        return reading.finish(fingerprints.result())
    except OSError as error:
        remedy = "Check that the claim files can be opened, and that the folder for temporary files has room."
        raise refuse(f"the claims can't be read: {error.strerror or error}", remedy, error.filename) from error


def _fingerprints(paths: Sequence[Path]) -> tuple[InputFile, ...]:
    return tuple(InputFile(path.name, digest(path)) for path in paths)


def _file_blocks(paths: Sequence[Path], request: Request) -> Shaped:
    """The blocks of all the files, each with the share of them all that is done."""
    sizes = [path.stat().st_size + 1 for path in paths]  # never 0 in all
    total_size = sum(sizes)
    size_done = 0
    for path, size in zip(paths, sizes, strict=True):
        for block, shape in read_table(path, request):
            done = (size_done + size * block.done) / total_size
            yield attrs.evolve(block, done=done), shape
        size_done += size


def _must_read_again(conventions: dict[str, Conventions]) -> bool:
    """Whether a late cell showed that a file's earlier numbers or dates were misread."""
    misread = []
    for label, of_file in conventions.items():
        misread.append(of_file.decimal.settle(label))
        misread.append(of_file.date_order.settle(label))
    return any(misread)


class _Reading:
    """One reading of all the claims."""

    def __init__(
        self,
        filing: Filing,
        claims: Claims,
        conventions: dict[str, Conventions],
        unreadable_list: UnreadableList | None,
        extra_boundaries: Collection[float],
    ) -> None:
        self.filing = filing
        self.claims = claims
        #: By file or sheet. What one reading learns is there for the next.
        self.conventions = conventions
        self.unreadable_list = unreadable_list
        self.calendar = Calendar(filing.sections.experience or Experience())
        self.account = Account(unreadable_list)
        self.counter = ClaimCounter(filing, self.calendar, self.account, extra_boundaries)
        self.payments = Payments()
        self.readers: dict[str, RowReader] = {}
        self.columns: set[str] = set()
        #: The files and sheets whose first rows have been searched for oversights.
        self.sampled: set[str] = set()
        self.warnings: list[str] = []

    def types(self, label: str) -> dict[str, pl.DataType]:
        if label not in self.readers:
            return {}
        return self.readers[label].fields.types(self.columns)

    def take(self, blocks: Shaped, advance: Callable[[float], None]) -> None:
        """Three steps overlap: splitting into cells, reading their values, and counting."""
        with (
            closing(blocks),
            closing(ahead(blocks)) as split,
            closing(ahead(self._read(block, shape) for block, shape in split)) as read,
        ):
            for rows, ids, done in read:
                if ids is None:
                    self.counter.add(rows)
                else:  # an occurrence's other payments may come at any time
                    self.payments.add(rows, ids)
                advance(done)

    def finish(self, files: tuple[InputFile, ...]) -> Counts:
        held_open = self._count_occurrences()
        if self.unreadable_list:
            self.unreadable_list.write()
        if self.account.unreadable and self.claims.unreadable == "stop":
            raise self.account.refusal()
        accident_years, payment_years, window_warnings = self.calendar.windows()
        warnings = [*self.warnings, *window_warnings, *self._left_out_warnings(held_open)]
        tally = self.counter.tally
        ledger = self.counter.ledger or Ledger()
        return Counts(
            boundaries=tally.boundaries,
            cells=tally.cells(),
            by_limit=tally.by_limit(),
            has_limits="policy_limit" in self.columns,
            accident_years=accident_years,
            payment_years=payment_years,
            rows_read=self.account.rows,
            left_out=self.account.left_out,
            states=tuple(sorted(ledger.states)),
            dollars_left_out=dict(ledger.dollars_left_out),
            files=files,
            warnings=tuple(dict.fromkeys(warnings)),  # each only once
        )

    def close(self) -> None:
        if self.unreadable_list:
            self.unreadable_list.clear()
        self.payments.close()

    def _read(self, block: Block, shape: Shape) -> tuple[Rows, pl.Series | None, float]:
        if block.label not in self.readers:
            self._begin_file(block)
        if block.label not in self.sampled and not shape.empty.all():
            self.sampled.add(block.label)
            self._warn(block, telling_cells(block))
        rows, ids = self.readers[block.label].read(block, shape)
        mark(rows.flaw, self.calendar.paid_before_accident(rows), Reason.EARLY)
        return rows, ids, block.done

    def _begin_file(self, block: Block) -> None:
        columns = set(block.header.positions)
        self._check_columns(block.label, columns)
        self.columns = columns
        self.calendar.accident_column, self.calendar.payment_column = time_columns(columns)
        self._warn(block, near_misses(block.header))
        conventions = self.conventions.setdefault(block.label, declared_conventions(self.claims))
        self.readers[block.label] = RowReader(Fields(self.filing, self.claims, conventions), self.account)

    def _check_columns(self, label: str, columns: set[str]) -> None:
        if self.readers and columns != self.columns:
            first_label = next(iter(self.readers))
            unshared = listing(sorted(columns ^ self.columns))
            message = f"differs from {first_label} in having or lacking {unshared}"
            raise refuse(message, "Give all the claim files the same columns.", label)
        if "table" not in columns and len(self.filing.tables) > 1:
            remedy = 'Add one, or give its header under [claims]: columns = { table = "Class" }.'
            raise refuse("has no table column, and the filing has several tables", remedy, label)
        _, payment_column = time_columns(columns)
        if self.claims.reserves == "running" and {"occurrence_id", "reserve"} <= columns and not payment_column:
            raise refuse("has no payment dates to put its running reserves in order", "Add a payment_date.", label)

    def _warn(self, block: Block, warnings: Iterator[str]) -> None:
        self.warnings += [f"{Path(block.label).name}: {warning}" for warning in warnings]

    def _count_occurrences(self) -> int:
        """Counts the rows that waited. Returns how many occurrences only an earlier row's reserve holds open."""
        held_open = 0
        for part in self.payments.parts():
            rows, held_open_in_part = merged(part, running_reserves=self.claims.reserves == "running")
            self.counter.add(rows)
            held_open += held_open_in_part
        return held_open

    def _left_out_warnings(self, held_open: int) -> Iterator[str]:
        if self.account.unreadable:
            yield f"{counted(self.account.unreadable, 'unreadable row')} of claims left out, as declared."
        if "occurrence_id" in self.columns and self.account.has(Reason.FIELDS, Reason.QUOTE, Reason.ID):
            yield (
                "The occurrence_id of some unreadable rows is uncertain, so their occurrences may have been used "
                "without those payments. To list the rows, add --unreadable FILE."
            )
        if held_open:
            yield (
                f"{counted(held_open, 'occurrence')} left out as unsettled for a reserve on an earlier row, though the "
                'latest has none. If a row shows the reserve just after its payment, set reserves = "running".'
            )
