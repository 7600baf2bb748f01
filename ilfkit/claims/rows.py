"""Turns a block's cells into the values of claims."""

from collections.abc import Callable, Collection

import attrs
import numpy as np
import polars as pl

from ilfkit import caps
from ilfkit.claims.account import Account, Reason, Reasons, mark
from ilfkit.claims.columns import ACCIDENT, PAYMENT
from ilfkit.errors import suggest
from ilfkit.filing.model import Filing
from ilfkit.filing.sections import Claims
from ilfkit.numerics import Array
from ilfkit.states import NAMES, state_code
from ilfkit.tabular import dates, numbers
from ilfkit.tabular.blocks import Block, Shape, has_gaps
from ilfkit.tabular.cells import BAD, BLANKS, Convention, as_text, distinct
from ilfkit.text import excerpt, fold
from ilfkit.values import Flags, Indices

#: Amounts are summed in these parts of a dollar, as whole numbers, so that the order of rows can't matter.
UNITS = 10_000
_MOST_COUNT = 10**9
_MOST_SPELLINGS = 1_000
_STRUCTURAL = {reason.text: reason for reason in Reason}


@attrs.frozen(eq=False, kw_only=True)
class Rows:
    source: Indices
    line: Indices
    #: Why the row can't be used, or 0.
    reason: Reasons
    #: A fault that matters only in a settled claim with a payment: an open one may lack a date, say.
    flaw: Reasons
    table: Indices
    outside: Flags
    #: A day, a year or a lag, as the file has it. NaN if unknown.
    accident: Array
    payment: Array
    paid: Array
    limit: Array
    attachment: Array
    reserve: Array
    count: Array
    #: False for the further rows of an occurrence.
    leads: Flags


def time_columns(names: Collection[str]) -> tuple[str | None, str | None]:
    accident, payment = (next((name for name in group if name in names), None) for group in (ACCIDENT, PAYMENT))
    return accident, payment


def conventions(claims: Claims) -> tuple[Convention, Convention]:
    return (
        numbers.decimal_mark(claims.decimal, 'Set decimal = "." or "," under [claims].'),
        dates.date_order(claims.date_order, 'Set date_order = "month_first" or "day_first" under [claims].'),
    )


@attrs.define
class RowReader:
    """Reads the blocks of one file or sheet."""

    filing: Filing
    claims: Claims
    account: Account
    decimal: Convention
    order: Convention
    _sum: float = 0
    _amounts: int = 0
    #: Of the tables and the states so far.
    _spellings: dict[str, pl.Enum] = attrs.Factory(dict)

    def read(self, block: Block, shape: Shape) -> tuple[Rows, pl.Series | None]:
        """The rows, and their occurrences' ids if they have any."""
        size, names = len(block.lines), block.header.positions
        reason, flaw = np.zeros(size, np.int8), np.zeros(size, np.int8)
        reason[list(shape.faults)] = [_STRUCTURAL[fault] for fault in shape.faults.values()]
        reason[shape.total], reason[shape.empty] = Reason.TOTAL, Reason.EMPTY
        ids = as_text(block.column("occurrence_id")).str.strip_chars() if "occurrence_id" in names else None
        if shape.faults or shape.total.any():  # such rows say nothing about the file's conventions
            block = attrs.evolve(block, cells=block.cells.select(pl.when(pl.Series(reason == 0)).then(pl.all())))

        def check(reasons: Reasons, name: str | None, sound: Flags, why: Reason) -> None:
            if name and name in names and not sound.all():
                self._hint(block, name, ~sound & (reason == 0), why)
                mark(reasons, ~sound, why)

        paid = self._numbers(block, "indemnity", np.nan)
        accident_name, payment_name = time_columns(names)
        accident, payment = self._times(block, accident_name), self._times(block, payment_name)
        if self._ends_in_sum(block, shape, paid) and not np.isfinite(accident[shape.last]):
            reason[shape.last] = Reason.TOTAL
        count, reserve = self._numbers(block, "count", 1), self._numbers(block, "reserve", 0)
        if "count" in names:
            check(reason, "count", _whole(count, 0, _MOST_COUNT), Reason.COUNT)
        if "reserve" in names:
            check(reason, "reserve", abs(reserve) <= caps.DOLLARS, Reason.RESERVE)
        if (blank := np.isnan(paid)).any():
            mark(reason, blank & (reserve <= 0) & (count != 0), Reason.NO_AMOUNT)
            paid = np.where(blank, 0, paid)
        check(reason, "indemnity", sound := abs(paid) <= caps.DOLLARS, Reason.AMOUNT)
        paid = np.rint((paid if sound.all() else np.where(sound, paid, 0)) * UNITS) / UNITS

        if ids is not None:
            ids = ids.set(ids.str.to_lowercase().is_in(BLANKS).fill_null(False), None)
            spoiled = ids.str.contains(r"^(\d([.,]\d+)?E\+\d+|#N/A|#[A-Z/0]+[!?])$").fill_null(False).to_numpy()
            check(reason, "occurrence_id", ~spoiled, Reason.ID)

        check(flaw, accident_name, np.isfinite(accident), Reason.ACCIDENT)
        # Only a payment's date enters the mean date, but a running reserve needs every row in its place.
        undated = (paid <= 0) & (ids is None or self.claims.reserves == "current")
        check(flaw, payment_name, np.isfinite(payment) | undated, Reason.PAYMENT)
        limit, attachment = self._limits(block), self._numbers(block, "attachment", 0)
        check(flaw, "policy_limit", (limit > 0) & ((limit <= caps.DOLLARS) | (limit == np.inf)), Reason.LIMIT)
        check(flaw, "attachment", (attachment >= 0) & (attachment <= caps.DOLLARS), Reason.ATTACHMENT)
        table, outside = self._tables(block), self._outside(block)
        check(flaw, "table", table >= 0, Reason.TABLE)
        check(flaw, "state", outside >= 0, Reason.STATE)
        rows = Rows(
            source=np.full(size, self.account.source(block.label)),
            line=block.lines,
            reason=reason,
            flaw=flaw,
            table=table,
            outside=outside > 0,
            accident=accident,
            payment=payment,
            paid=paid,
            limit=limit,
            attachment=attachment,
            reserve=reserve,
            count=count,
            leads=np.ones(size, bool),
        )
        return rows, ids

    def types(self, names: Collection[str]) -> dict[str, pl.DataType]:
        """The types in which these columns' cells have only one meaning, by what the file has shown so far."""
        number = pl.Float64() if self.decimal.known and self.decimal.choice == "." else pl.Int64()
        worded = any(isinstance(code, str) for code in self.claims.no_limit)
        texts = ("table", "state", "occurrence_id", *["policy_limit"] * worded)
        types: dict[str, pl.DataType] = {
            name: pl.Date() if name.endswith("date") else number for name in names if name not in texts
        }
        return types | self._spellings

    def _hint(self, block: Block, name: str, wrong: Flags, reason: Reason) -> None:
        if reason in self.account.hints or not wrong.any():
            return
        row = int(wrong.argmax())
        text = excerpt(as_text(block.column(name).slice(row, 1))[0] or "")
        remedies = {
            Reason.TABLE: suggest(text, self.filing.tables, "tables"),
            Reason.STATE: "Write a state's code or name.",
            Reason.LIMIT: "If that means unlimited, list it under [claims] no_limit.",
        }
        if text.strip():
            remedy = remedies.get(reason, "Correct or remove the rows.")
            self.account.hints[reason] = f'Line {block.lines[row]} of {block.label} has "{text}". {remedy}'

    def _ends_in_sum(self, block: Block, shape: Shape, paid: Array) -> bool:
        """Whether the last row has gaps and holds the sum of all the others, as a total does whatever its label."""
        sound = abs(paid) <= 1e30
        self._sum, self._amounts = self._sum + paid.sum(where=sound), self._amounts + int(np.count_nonzero(sound))
        last = shape.last
        if last is None or self._amounts < 4 or not sound[last] or paid[last] <= 0:
            return False
        is_sum = abs(self._sum - 2 * paid[last]) <= 0.005 + 1e-9 * paid[last]
        return bool(is_sum and (block.cells.width == 1 or has_gaps(block, np.array([last]))[0]))

    def _numbers(self, block: Block, name: str, blank: float) -> Array:
        if name not in block.header.positions:
            return np.full(len(block.lines), blank, float)
        values = numbers.read_numbers(block.column(name), self.decimal, block.label, block.lines, block.commas)
        gaps = np.isnan(values)
        return np.where(gaps, blank, values) if gaps.any() else values

    def _times(self, block: Block, name: str | None) -> Array:
        if name is None:
            return np.full(len(block.lines), np.nan)
        if name.endswith("date"):
            return dates.read_dates(block.column(name), self.order, block.label, block.lines)
        values = self._numbers(block, name, np.nan)
        span = (1, caps.LAG) if name == "lag" else (dates.FIRST_YEAR, dates.LAST_YEAR)
        return np.where(_whole(values, *span), values, BAD)

    def _limits(self, block: Block) -> Array:
        if "policy_limit" not in block.header.positions or not self.claims.no_limit:
            return self._numbers(block, "policy_limit", np.inf)
        cells = block.column("policy_limit")
        codes = [code for code in self.claims.no_limit if not isinstance(code, str)]
        if words := [code.strip().lower() for code in self.claims.no_limit if isinstance(code, str)]:
            coded = as_text(cells).str.strip_chars().str.to_lowercase().is_in(words).fill_null(False)
            cells = cells.clone().scatter(coded.arg_true(), None)
        limits = numbers.read_numbers(cells, self.decimal, block.label, block.lines, block.commas)
        return np.where(np.isnan(limits) | np.isin(limits, codes), np.inf, limits)

    def _looked_up(self, block: Block, name: str, meaning: Callable[[str], int]) -> Indices:
        texts, codes = distinct(block.column(name))
        seen = self._spellings[name].categories if name in self._spellings else ()
        if len(spellings := {*seen, *texts.head(-1)}) <= _MOST_SPELLINGS and len(spellings) > len(seen):
            self._spellings = self._spellings | {name: pl.Enum(sorted(spellings))}  # another thread reads the old one
        return np.array([meaning(text) for text in texts], np.intp).take(codes)

    def _tables(self, block: Block) -> Indices:
        if "table" not in block.header.positions:
            return np.zeros(len(block.lines), np.intp)
        tables = self.filing.tables.values()
        known = dict.fromkeys(BLANKS, len(tables))
        known |= {fold(name): n for n, table in enumerate(tables) for name in (table.key, table.name, table.short_name)}
        return self._looked_up(block, "table", lambda text: known.get(fold(text), -1))

    def _outside(self, block: Block) -> Indices:
        group = self.filing.sections.group
        if group is None or "state" not in block.header.positions:
            return np.zeros(len(block.lines), np.intp)
        inside = {*BLANKS, *map(fold, group.states)}
        american = any(state in NAMES for state in group.states)  # we have no list of other countries' regions

        def place(text: str) -> int:
            code = state_code(fold(text))
            return 0 if fold(code) in inside else 1 if code in NAMES or not american else -1

        return self._looked_up(block, "state", place)


def _whole(values: Array, least: int, most: int) -> Flags:
    return np.asarray((values >= least) & (values <= most) & (values == np.floor(values)))
