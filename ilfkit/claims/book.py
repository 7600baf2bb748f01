"""Reads the policies in force, and accounts for every row that isn't used."""

import collections
import typing
from collections.abc import Callable
from pathlib import Path

import attrs
import numpy as np
import polars as pl

from ilfkit.claims.codes import CodeList, TableCodes
from ilfkit.claims.columns import only_name
from ilfkit.claims.counts import Policies
from ilfkit.claims.files import fingerprint, named_files
from ilfkit.claims.limit_pairs import read_pairs
from ilfkit.filing.data_sections import Book, BookColumn
from ilfkit.filing.limits import PairKind
from ilfkit.filing.model import Filing
from ilfkit.filing.states import NAMES, state_code
from ilfkit.plugin_api.errors import InputError, Problem, refuse, suggest
from ilfkit.plugin_api.numerics import Array
from ilfkit.plugin_api.values import Flags, Indices
from ilfkit.tabular import caps
from ilfkit.tabular.blocks import HEADING, Block, Shape, Shaped
from ilfkit.tabular.cells import BLANKS, UNCALCULATED, UNCALCULATED_REMEDY, Convention, as_text, distinct, spoiled_ids
from ilfkit.tabular.frames import read_frame
from ilfkit.tabular.header import Request
from ilfkit.tabular.numbers import decimal_mark, read_numbers
from ilfkit.tabular.shapes import shaped
from ilfkit.tabular.table import read_table
from ilfkit.tabular.text import counted, excerpt, fold
from ilfkit.tabular.totals import Totals

_UNREADABLE = "unreadable: "
_FRAME = "the book's DataFrame"
_UNKNOWN = -1
_OTHER_STATE = 1
_PAIR_REMEDY = (
    "Write it like 1M/2M or 100/300. Or give both limits in dollars, and under [book] name the column of the second: "
    'columns = { aggregate = "Aggregate Limit" }.'
)


def read_book(filing: Filing, book: Book, frame: object | None = None) -> Policies:
    """`frame` is a DataFrame to use in place of the files."""
    paths = named_files(book, filing.root.at("book", "file")) if frame is None else []
    reader = _BookReader(filing, book)
    rows = pl.concat([reader.read(path) for path in paths]) if paths else reader.read(frame)
    rows = _with_policyholders(rows)

    reasons = rows["reason"].drop_nulls()
    if book.unreadable == "stop" and reasons.str.starts_with(_UNREADABLE).any():
        raise reader.refusal(rows)
    left_out = dict(reasons.value_counts().sort("reason").iter_rows())
    used = rows.filter(pl.col("reason").is_null())
    if used.is_empty():
        account = ", ".join(f"{reason}: {count:,}" for reason, count in left_out.items()) or "it has no rows"
        remedy = "Check the file, its state column and `only`."
        raise InputError(filing.root.at("book", "file").problem(f"has no policy to use ({account})", remedy))
    return Policies(
        policyholder=used["policyholder"].rank("dense").to_numpy().astype(np.intp) - 1,
        table=used["table"].to_numpy(),
        limit=used["limit"].to_numpy(),
        aggregate=used["aggregate"].to_numpy(),
        premium=used["premium"].to_numpy(),
        place=lambda row: (used["label"][row], used["line"][row]),
        has_numbers=used["policy"].is_not_null().any(),
        rows_read=rows.height,
        left_out=left_out,
        files=tuple(map(fingerprint, paths)),
        warnings=tuple(reader.warnings),
    )


def _with_policyholders(rows: pl.DataFrame) -> pl.DataFrame:
    """Rows with one policy number are one policyholder, whose change means nothing without all of them."""
    alone = -pl.int_range(1, pl.len() + 1)
    rows = rows.with_columns(policyholder=pl.col("policy").rank("dense").cast(pl.Int64).fill_null(alone))

    def leave_out(rows: pl.DataFrame, policyholders: pl.Expr, reason: str) -> pl.DataFrame:
        marked = pl.when(policyholders.over("policyholder")).then(pl.lit(reason))
        return rows.with_columns(reason=pl.col("reason").fill_null(marked))

    is_incomplete = pl.col("reason").str.starts_with(_UNREADABLE).any()
    rows = leave_out(rows, is_incomplete, f"{_UNREADABLE}part of a policy with an unreadable row")
    net_premium = pl.col("premium").filter(pl.col("reason").is_null()).sum()
    return leave_out(rows, net_premium < 0.005, "policy without net premium")


class _BookReader:
    def __init__(self, filing: Filing, book: Book) -> None:
        self.filing = filing
        self.book = book
        self.tables = TableCodes(filing, book.classes, filing.root.at("book", "classes"))
        self.request = _request(filing, book)
        #: For each reason that a row can't be read, what to do about the first such cell.
        self.remedies: dict[str, str] = {}
        self.columns: set[str] | None = None
        self.warnings: list[str] = []

    def read(self, table: object) -> pl.DataFrame:
        """The rows of a file or a DataFrame."""
        marks: dict[str, Convention] = {}
        totals: dict[str, Totals] = collections.defaultdict(Totals)
        while True:  # again if a late cell showed a sheet's decimal mark, and again once its totals are known
            parts = []
            warnings = []
            for block, shape in self._blocks(table):
                mark = marks.setdefault(
                    block.label, decimal_mark(self.book.decimal, 'Set decimal = "." or "," under [book].')
                )
                parts.append(self._rows(block, shape, mark, totals[block.label]))
                warnings += [(block.label, warning) for warning in block.warnings]
            misread = [mark.settle(label) for label, mark in marks.items()]
            has_news = [of_sheet.settle() for of_sheet in totals.values()]
            if not any(misread + has_news):
                warnings += [(label, warning) for label in totals for warning in totals[label].warnings]
                self.warnings += [f"{Path(label).name}: {warning}" for label, warning in warnings]
                return pl.concat(parts)

    def _blocks(self, table: object) -> Shaped:
        if isinstance(table, Path):
            return read_table(table, self.request)
        return shaped(read_frame(table, self.request, _FRAME))

    def _rows(self, block: Block, shape: Shape, mark: Convention, totals: Totals) -> pl.DataFrame:
        self._require_same_columns(block)
        shape = totals.sift(block, shape, _all_premiums(block, shape, mark), mark)
        reason = np.full(len(block.lines), None, object)
        reason[list(shape.faults)] = [_UNREADABLE + fault for fault in shape.faults.values()]
        reason[shape.total] = "total row"
        reason[shape.heading] = HEADING
        reason[shape.empty] = "empty row"
        pending = np.equal(reason, None)  # type: ignore[call-overload]

        def leave_out(which: Flags, why: str) -> None:
            reason[which & pending] = why
            pending[which] = False

        def unreadable(which: Flags, name: str, why: str, remedy: Callable[[str], str]) -> None:
            if (which & pending).any():
                text = as_text(block.column(name))[int((which & pending).argmax())] or ""
                advice = UNCALCULATED_REMEDY if text == UNCALCULATED else remedy(text)
                self.remedies.setdefault(_UNREADABLE + why, f'The first has "{excerpt(text)}". {advice}')
            leave_out(which, _UNREADABLE + why)

        for header, values in self.book.only.items():
            kept = CodeList.of(values)
            leave_out(_meanings(block, only_name(header), kept.__contains__) == 0, f"another value of {header}")
        states = _meanings(block, "state", self._state)
        unreadable(states == _UNKNOWN, "state", "unknown state", lambda text: "Write a state's code or name.")
        leave_out(states == _OTHER_STATE, "another state")
        table = _meanings(block, "table", self._table)
        unreadable(table == _UNKNOWN, "table", "unknown table", self._table_remedy)

        def numbers(name: str) -> Array:
            cells = block.column(name).clone().scatter(np.flatnonzero(~pending), None)
            return read_numbers(cells, mark, block.label, block.lines, block.commas)

        pairs = self.filing.sections.limits.pairs
        limit, aggregate = _pairs(block, pairs, numbers) if pairs else (numbers("limit"), np.zeros(len(pending)))
        premium = numbers("premium")
        is_limit = (limit > 0) & (limit <= caps.DOLLARS)
        if pairs:
            is_pair = is_limit & (limit <= aggregate) & (aggregate <= caps.DOLLARS)
            unreadable(~is_pair, "limit", "limit that isn't a pair", lambda text: _PAIR_REMEDY)
        unreadable(~is_limit, "limit", "limit that isn't an amount above 0", lambda text: "Write it in dollars.")
        is_premium = abs(premium) <= caps.DOLLARS
        unreadable(~is_premium, "premium", "premium that isn't an amount", lambda text: "Write it in dollars.")
        policy = _policy_numbers(block)
        spoiled = spoiled_ids(policy)
        unreadable(spoiled, "policy", "policy number that a spreadsheet has spoiled", lambda text: "Export it as text.")

        columns = {"line": block.lines, "policy": policy, "table": table, "premium": premium}
        columns |= {"limit": limit, "aggregate": aggregate}
        reasons = pl.Series(reason.tolist(), dtype=pl.String)
        return pl.DataFrame(columns).with_columns(label=pl.lit(block.label), reason=reasons)

    def _require_same_columns(self, block: Block) -> None:
        columns = set(block.header.positions)
        if self.columns not in (None, columns):
            raise refuse("has other columns than the files before it", "Give them all the same columns.", block.label)
        self.columns = columns

    def _state(self, text: str) -> int:
        state = self.filing.sections.filing.state
        code = state_code(fold(text))
        if state is None or fold(text) in BLANKS or fold(code) == fold(state):
            return 0
        return _UNKNOWN if state in NAMES and code not in NAMES else _OTHER_STATE

    def _table(self, text: str) -> int:
        position = self.tables.position(text)
        if position is None and len(self.filing.tables) == 1 and fold(text) in BLANKS:
            return 0
        return _UNKNOWN if position is None else position

    def _table_remedy(self, text: str) -> str:
        return f"{suggest(text, self.filing.tables, 'tables')} Or give each table's codes as classes under [book]."

    def refusal(self, rows: pl.DataFrame) -> InputError:
        unreadable = rows.filter(pl.col("reason").str.starts_with(_UNREADABLE))
        problems = []
        for (reason,), group in unreadable.group_by("reason", maintain_order=True):
            lines = ", ".join(map(str, group["line"].head(5)))
            message = f"{str(reason).removeprefix(_UNREADABLE)}: {counted(group.height, 'row')} (first at {lines})"
            remedy = self.remedies.get(str(reason), "Correct or remove the rows.")
            problems.append(Problem(message, remedy, group["label"][0], group["line"][0]))
        remedy = 'To leave them out and count them, set unreadable = "skip" under [book].'
        if unreadable["label"][0] == _FRAME:
            remedy = f"A line is a row's position, counted from 1. {remedy}"
        return InputError(*problems, Problem(f"{counted(unreadable.height, 'row')} of the book can't be read", remedy))


def _request(filing: Filing, book: Book) -> Request:
    named = {str(name): header for name, header in book.columns.items()}
    taken = [fold(header) for header in named.values()]
    if len(set(taken)) < len(taken) or "" in taken:
        node = filing.root.at("book", "columns")
        raise InputError(node.problem("gives a blank header, or one header twice", "Give each its own column."))
    usual = {name: name for name in typing.get_args(BookColumn) if fold(name) not in taken}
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


def _pairs(block: Block, kind: PairKind, numbers: Callable[[str], Array]) -> tuple[Array, Array]:
    """Both limits of each row, from two columns or from the text of one. NaN where a row lacks them."""
    if block.has("aggregate"):
        return numbers("limit"), numbers("aggregate")
    first, second = read_pairs(block.column("limit"))
    if kind == "occurrence/aggregate":
        return first, second
    single = numbers("limit")  # which holds for the person and the accident alike
    return np.where(np.isnan(first), single, first), np.where(np.isnan(first), single, second)


def _all_premiums(block: Block, shape: Shape, mark: Convention) -> Array:
    """For finding totals, which also sum the rows that aren't used. Those have no say in the decimal mark."""
    cells = block.column("premium").clone().scatter(sorted(shape.faults), None)
    return read_numbers(cells, attrs.evolve(mark, declared=True), block.label, block.lines, block.commas)


def _meanings(block: Block, name: str, meaning: Callable[[str], int]) -> Indices:
    """What each row's text in this column means. All are 0 if there is no such column."""
    if not block.has(name):
        return np.zeros(len(block.lines), np.intp)
    texts, text_of_row = distinct(block.column(name))
    return np.array([meaning(text) for text in texts], np.intp).take(text_of_row)


def _policy_numbers(block: Block) -> pl.Series:
    if not block.has("policy"):
        return pl.repeat(None, len(block.lines), dtype=pl.String, eager=True)
    numbers = as_text(block.column("policy")).str.strip_chars()
    return numbers.set(numbers.str.to_lowercase().is_in(BLANKS).fill_null(False), None)
