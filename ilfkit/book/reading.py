"""Reads the policies in force, and accounts for every row that isn't used."""

import typing
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import attrs
import numpy as np
import polars as pl

from ilfkit import size_limits
from ilfkit.book.policies import Policies
from ilfkit.claims.amounts import HALF_CENT
from ilfkit.claims.codes import TableCodes, looked_up
from ilfkit.claims.columns import only_name, usual_headers
from ilfkit.claims.conventions import Conventions, ConventionsByFile
from ilfkit.claims.files import fingerprint, named_files
from ilfkit.claims.limit_pairs import pair_remedy, read_both_limits, read_pair
from ilfkit.claims.reasons import Reason, mark
from ilfkit.claims.row_account import Account
from ilfkit.claims.row_checks import Checks, read_ids
from ilfkit.claims.row_filter import RowFilter
from ilfkit.config.data_sections import Book, BookColumn
from ilfkit.config.states import NAMES, state_code
from ilfkit.filing.model import Filing
from ilfkit.plugin_api.errors import InputError, refuse, suggest
from ilfkit.plugin_api.findings import Finding
from ilfkit.plugin_api.numerics import Array
from ilfkit.plugin_api.values import Flags
from ilfkit.tabular.blocks import Block, Shape, Shaped
from ilfkit.tabular.cells import BLANKS, Convention, spoiled_ids
from ilfkit.tabular.frames import read_frame
from ilfkit.tabular.header import Request
from ilfkit.tabular.numbers import read_numbers
from ilfkit.tabular.shapes import shaped
from ilfkit.tabular.table import read_table
from ilfkit.text import counted, fold

_FRAME = "the book's DataFrame"
_UNKNOWN = -1
_OTHER_STATE = 1
_NAME_THE_COLUMN = 'If a column has the second limits, name it under [book]: columns = { aggregate = "Its Header" }.'


def read_book(filing: Filing, book: Book, frame: object | None = None) -> Policies:
    """`frame` is a DataFrame to use in place of the files."""
    paths = list(named_files(book, filing.root.at("book", "file"))) if frame is None else []
    conventions = ConventionsByFile("book", book.decimal)
    while True:
        reader = _BookReader(filing, book, is_frame=not paths)
        blocks = _blocks(filing, book, paths, frame)
        rows = pl.concat([reader.read(block, shape, conventions.see(block)) for block, shape in blocks])
        if not conventions.must_read_again():
            break
    rows = _with_policyholders(rows)

    account = reader.account
    account.add(rows["reason"].to_numpy(), rows["source"].to_numpy(), rows["line"].to_numpy())
    if account.unreadable and book.unreadable == "stop":
        raise account.refusal()
    left_out = {reader.filter.label(reason): count for reason, count in account.left_out.items()}
    used = rows.filter(reason=0)
    if used.is_empty():
        reasons = ", ".join(f"{reason}: {count:,}" for reason, count in left_out.items()) or "it has no rows"
        remedy = "Check the file, its state column and `only`."
        raise InputError(filing.root.at("book", "file").problem(f"has no policy to use ({reasons})", remedy))
    has_numbers = used["policy"].is_not_null().any()
    return Policies(
        policyholder=used["policyholder"].rank("dense").to_numpy().astype(np.intp) - 1,
        table=used["table"].to_numpy(),
        limit=used["limit"].to_numpy(),
        aggregate=used["aggregate"].to_numpy(),
        premium=used["premium"].to_numpy(),
        place=lambda row: (account.labels[used["source"][row]], used["line"][row]),
        has_numbers=has_numbers,
        rows_read=rows.height,
        left_out=left_out,
        files=tuple(map(fingerprint, paths)),
        findings=(*conventions.findings(), *reader.findings(has_numbers)),
    )


def _request(filing: Filing, book: Book) -> Request:
    named = {str(name): header for name, header in book.columns.items()}
    usual = usual_headers(typing.get_args(BookColumn), named, filing.root.at("book", "columns"))
    if not filing.sections.limits.pairs:
        usual.pop("aggregate", None)
    filters = {only_name(header): header for header in book.only}
    needed = ["limit", "premium", "table"] if len(filing.tables) > 1 else ["limit", "premium"]
    return Request(
        headers={name: name for name in needed} | usual | named | filters,
        required=list(dict.fromkeys([*needed, *named, *filters])),
        amounts=["premium"],
        sheets=book.sheets,
        encoding=book.encoding,
        missing_remedy='Give the file\'s own headers under [book], like columns = { premium = "Written Premium" }.',
        sheets_remedy='Name the one to read under [book], or several: sheet = ["North", "South"].',
    )


def _blocks(filing: Filing, book: Book, paths: Sequence[Path], frame: object) -> Shaped:
    request = _request(filing, book)
    if not paths:
        yield from shaped(read_frame(frame, request, _FRAME))
    for path in paths:
        yield from read_table(path, request)


def _with_policyholders(rows: pl.DataFrame) -> pl.DataFrame:
    """Rows with one policy number are one policyholder, whose change means nothing without all of them."""
    alone = -pl.int_range(1, pl.len() + 1)
    rows = rows.with_columns(policyholder=pl.col("policy").rank("dense").cast(pl.Int64).fill_null(alone))

    def of_policyholder(summary: pl.Expr) -> Flags:
        return rows.select(summary.over("policyholder")).to_series().to_numpy()

    reason = rows["reason"].to_numpy(writable=True)
    is_unreadable = pl.col("reason").is_in([why.value for why in Reason if why.unreadable])
    net_premium = pl.col("premium").filter(pl.col("reason") == 0).sum()
    mark(reason, of_policyholder(is_unreadable.any()), Reason.PART_OF_POLICY)
    mark(reason, of_policyholder(net_premium < HALF_CENT), Reason.NO_PREMIUM)
    return rows.with_columns(reason=reason)


class _BookReader:
    """One reading of the whole book."""

    def __init__(self, filing: Filing, book: Book, is_frame: bool) -> None:
        self.account = Account("book", is_frame)
        self.filter = RowFilter(book.only)
        self._filing = filing
        self._pairs = filing.sections.limits.pairs
        self._tables = TableCodes(filing, book.classes, filing.root.at("book", "classes"))
        self._columns: set[str] = set()
        self._gives_second_limits = False

    def read(self, block: Block, shape: Shape, conventions: Conventions) -> pl.DataFrame:
        self._require_same_columns(block)
        decimal = conventions.decimal
        shape = conventions.totals.sift(block, shape, _all_premiums(block, shape, decimal), decimal)
        checks = Checks(block, shape, self.account, self._remedy)

        mark(checks.reason, self.filter.leaves_out(block, checks.reason == 0), Reason.FILTERED)
        states = looked_up(block, "state", self._state)
        checks.require("state", states != _UNKNOWN, Reason.STATE)
        mark(checks.reason, states == _OTHER_STATE, Reason.OTHER_STATE)
        table = looked_up(block, "table", self._table)
        checks.require("table", table != _UNKNOWN, Reason.TABLE)
        left_out = np.flatnonzero(checks.reason)

        def amounts(cells: pl.Series) -> Array:
            """The rows that are left out have no say in the decimal mark."""
            return read_numbers(cells.clone().scatter(left_out, None), decimal, block.label, block.lines, block.commas)

        limit, aggregate = self._limits(block, amounts, checks)
        premium = amounts(block.column("premium"))
        checks.require("premium", abs(premium) <= size_limits.DOLLARS, Reason.PREMIUM)
        policy = read_ids(block, shape, "policy")
        if policy is not None:
            checks.require("policy", ~spoiled_ids(policy), Reason.POLICY_NUMBER)

        return pl.DataFrame({"line": block.lines}).with_columns(
            source=self.account.source(block.label),
            reason=checks.reason,
            policy=pl.lit(None, pl.String) if policy is None else policy,
            table=table,
            limit=limit,
            aggregate=aggregate,
            premium=premium,
        )

    def findings(self, has_numbers: bool) -> Iterator[Finding]:
        yield from self.filter.findings("book")
        if self._pairs == "person/accident" and not self._gives_second_limits:
            text = "Each policy's one limit is taken to hold for the person and the accident alike."
            yield Finding("policies_without_accident_limit", text, advice=_NAME_THE_COLUMN, gravity="notable")
        if self.account.unreadable:
            text = f"{counted(self.account.unreadable, 'unreadable row')} of the book left out, as declared."
            yield Finding("unreadable_policies", text, gravity="notable")
        if not has_numbers:
            yield Finding(
                "no_policy_numbers",
                "The book has no policy numbers, so each row counts as a policyholder.",
                advice='If it has them, say so under [book]: columns = { policy = "Policy No" }.',
                gravity="notable",
            )

    def _limits(self, block: Block, amounts: Callable[[pl.Series], Array], checks: Checks) -> tuple[Array, Array]:
        """The second is 0 in a filing of single limits."""
        cells = block.column("limit")
        if not self._pairs:
            limit = amounts(cells)
            checks.require("limit", _is_limit(limit), Reason.BOOK_LIMIT)
            return limit, np.zeros(len(limit))

        has_own_column = block.has("aggregate")
        own_column = amounts(block.column("aggregate")) if has_own_column else None
        limit, aggregate = read_both_limits(cells, self._pairs, amounts, own_column)
        is_sound = _is_limit(aggregate) & (aggregate >= limit)
        checks.require("limit", _is_limit(limit), Reason.BOOK_LIMIT)
        checks.require("limit", ~np.isnan(aggregate), Reason.NO_AGGREGATE)
        checks.require("aggregate" if has_own_column else "limit", is_sound, Reason.AGGREGATE)
        self._gives_second_limits |= has_own_column or bool((aggregate > limit).any())
        return limit, aggregate

    def _require_same_columns(self, block: Block) -> None:
        columns = set(block.header.positions)
        if self._columns and columns != self._columns:
            raise refuse("has other columns than the files before it", "Give them all the same columns.", block.label)
        self._columns = columns

    def _state(self, text: str) -> int:
        state = self._filing.sections.filing.state
        code = state_code(fold(text))
        if state is None or fold(text) in BLANKS or fold(code) == fold(state):
            return 0
        return _UNKNOWN if state in NAMES and code not in NAMES else _OTHER_STATE

    def _table(self, text: str) -> int:
        position = self._tables.position(text)
        if position is None and len(self._filing.tables) == 1 and fold(text) in BLANKS:
            return 0
        return _UNKNOWN if position is None else position

    def _remedy(self, reason: Reason, text: str) -> str | None:
        if reason is Reason.TABLE:
            suggestion = suggest(text, self._filing.tables, "tables")
            return f"{suggestion} Or give each table's codes as classes under [book]."
        if reason is Reason.BOOK_LIMIT and self._pairs:
            return pair_remedy(text) or "Write a pair like 1M/2M, or one limit in dollars."
        if reason is Reason.BOOK_LIMIT and read_pair(text):
            return "The filing has single limits. Write one amount in dollars."
        if reason is Reason.NO_AGGREGATE and "aggregate" in self._columns:
            return "Fill in the row's aggregate."
        return {
            Reason.STATE: "Write a state's code or name.",
            Reason.BOOK_LIMIT: "Write it in dollars.",
            Reason.NO_AGGREGATE: f"Write a pair like 1M/2M. {_NAME_THE_COLUMN}",
            Reason.AGGREGATE: "Give each row one second limit, in dollars. An unlimited one has no factor.",
            Reason.PREMIUM: "Write it in dollars.",
            Reason.POLICY_NUMBER: "Export it as text.",
        }.get(reason)


def _is_limit(amounts: Array) -> Flags:
    return (amounts > 0) & (amounts <= size_limits.DOLLARS)


def _all_premiums(block: Block, shape: Shape, decimal: Convention) -> Array:
    """For finding totals, which also sum the rows that aren't used. Those have no say in the decimal mark."""
    cells = block.column("premium").clone().scatter(sorted(shape.faults), None)
    return read_numbers(cells, attrs.evolve(decimal, declared=True), block.label, block.lines, block.commas)
