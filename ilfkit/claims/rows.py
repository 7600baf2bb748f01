"""Turns a block into rows of claims, and gives each row that can't be used its reason."""

import attrs
import numpy as np
import polars as pl

from ilfkit.claims.account import Account, Reason, Reasons, mark
from ilfkit.claims.columns import time_columns
from ilfkit.claims.fields import Fields, is_whole
from ilfkit.plugin_api.errors import suggest
from ilfkit.plugin_api.numerics import Array
from ilfkit.plugin_api.values import Flags, Indices
from ilfkit.tabular import caps
from ilfkit.tabular.blocks import Block, Shape, has_gaps
from ilfkit.tabular.cells import BLANKS, as_text
from ilfkit.tabular.text import excerpt

#: Amounts are summed in these parts of a dollar, as whole numbers, so that the order of rows can't matter.
UNITS = 10_000
_MOST_COUNT = 10**9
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


@attrs.define
class RowReader:
    """Reads the blocks of one file or sheet."""

    fields: Fields
    account: Account
    _sum: float = 0
    _amounts: int = 0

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

        paid = self.fields.numbers(block, "indemnity", np.nan)
        accident_name, payment_name = time_columns(names)
        accident, payment = self.fields.times(block, accident_name), self.fields.times(block, payment_name)
        if self._ends_in_sum(block, shape, paid) and not np.isfinite(accident[shape.last]):
            reason[shape.last] = Reason.TOTAL
        count, reserve = self.fields.numbers(block, "count", 1), self.fields.numbers(block, "reserve", 0)
        if "count" in names:
            check(reason, "count", is_whole(count, 0, _MOST_COUNT), Reason.COUNT)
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
        undated = (paid <= 0) & (ids is None or self.fields.claims.reserves == "current")
        check(flaw, payment_name, np.isfinite(payment) | undated, Reason.PAYMENT)
        limit, attachment = self.fields.limits(block), self.fields.numbers(block, "attachment", 0)
        check(flaw, "policy_limit", (limit > 0) & ((limit <= caps.DOLLARS) | (limit == np.inf)), Reason.LIMIT)
        check(flaw, "attachment", (attachment >= 0) & (attachment <= caps.DOLLARS), Reason.ATTACHMENT)
        table, outside = self.fields.tables(block), self.fields.outside(block)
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

    def _hint(self, block: Block, name: str, wrong: Flags, reason: Reason) -> None:
        if reason in self.account.hints or not wrong.any():
            return
        row = int(wrong.argmax())
        text = excerpt(as_text(block.column(name).slice(row, 1))[0] or "")
        remedies = {
            Reason.TABLE: suggest(text, self.fields.filing.tables, "tables"),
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
