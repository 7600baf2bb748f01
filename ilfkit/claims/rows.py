"""Turns a block into rows of claims, and gives each row that can't be used its reason."""

from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np
import polars as pl

from ilfkit.claims.account import Account
from ilfkit.claims.amounts import UNITS
from ilfkit.claims.columns import time_columns
from ilfkit.claims.fields import UNKNOWN, Fields
from ilfkit.claims.limit_pairs import read_pair
from ilfkit.claims.periods import period_remedy
from ilfkit.claims.reasons import Reason, Reasons, mark
from ilfkit.claims.sums import COUNT_PARTS
from ilfkit.plugin_api.errors import suggest
from ilfkit.plugin_api.numerics import Array
from ilfkit.plugin_api.values import Flags, Indices
from ilfkit.tabular import caps
from ilfkit.tabular.blocks import Block, Shape
from ilfkit.tabular.cells import BLANKS, UNCALCULATED, UNCALCULATED_REMEDY, as_text, spoiled_ids
from ilfkit.tabular.text import excerpt

_MOST_COUNT = 10**9
#: An open status counts as a reserve, so that one rule decides whether an occurrence is settled.
_RESERVE_IF_OPEN = 1 / UNITS
_PAIRS_REMEDY = 'Say what such a pair is under [claims]: limit_pairs = "occurrence/aggregate" or "person/accident".'
_REASON_BY_TEXT = {reason.text: reason for reason in Reason}


@attrs.frozen(eq=False, kw_only=True)
class Rows:
    source: Indices
    line: Indices
    #: Why the row can't be used, or 0.
    reason: Reasons
    #: A fault that matters only in a settled claim with a payment: an open one may lack a date, say.
    flaw: Reasons
    table: Indices
    #: As Fields.states gives it.
    state: Indices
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
    # These are None where the claims don't give them.
    deductible: Array | None = None
    alae: Array | None = None
    valued: Array | None = None
    #: With split limits, the second of the two. `limit` is then one person's.
    accident_limit: Array | None = None
    #: The second limit, in a filing of pairs. A row there is one person's claim, and has no `accident_limit`.
    aggregate: Array | None = None

    @property
    def columns(self) -> dict[str, Any]:
        return attrs.asdict(self, recurse=False, filter=lambda _, values: values is not None)

    @property
    def before_deductible(self) -> Array:
        """What would have been paid without one.

        Some policies take the deductible out of their limit, and others don't. Under both, a claim that comes to the
        limit with its deductible is at least that large.
        """
        if self.deductible is None:
            return self.paid
        with_deductible = np.minimum(self.paid + self.deductible, np.maximum(self.limit, self.paid))
        return np.where(self.paid > 0, with_deductible, self.paid)

    @property
    def most_payable(self) -> Array:
        return self.limit if self.accident_limit is None else self.accident_limit

    @classmethod
    def joined(cls, parts: Sequence["Rows"]) -> "Rows":
        columns = [part.columns for part in parts]
        return cls(**{name: np.concatenate([of_part[name] for of_part in columns]) for name in columns[0]})

    def only(self, which: Flags | Indices) -> "Rows":
        return Rows(**{name: values[which] for name, values in self.columns.items()})


class _Checks:
    """The reason and the flaw of each of a block's rows. Each is the first that a check gives it."""

    def __init__(self, block: Block, reason: Reasons, fields: Fields, account: Account) -> None:
        self.reason = reason
        self.flaw = np.zeros_like(reason)
        self._block = block
        self._tables = fields.filing.tables
        self._experience = fields.experience
        self._hints = account.hints

    def require(self, column: str, sound: Flags, otherwise: Reason) -> None:
        """A check that every row must pass."""
        self._check(self.reason, column, sound, otherwise)

    def require_if_used(self, column: str | None, sound: Flags, otherwise: Reason) -> None:
        """A check that only a settled claim with a payment must pass."""
        if column:
            self._check(self.flaw, column, sound, otherwise)

    def _check(self, marks: Reasons, column: str, sound: Flags, reason: Reason) -> None:
        if self._block.has(column) and not sound.all():
            self._hint(column, ~sound & (self.reason == 0), reason)
            mark(marks, ~sound, reason)

    def _hint(self, column: str, wrong: Flags, reason: Reason) -> None:
        """Keeps the first wrong cell, for the refusal to show."""
        if reason in self._hints or not wrong.any():
            return
        block = self._block
        row = int(wrong.argmax())
        cell = block.column(column).slice(row, 1)
        text = excerpt(as_text(cell).item() or "")
        remedies = {
            Reason.TABLE: f"{suggest(text, self._tables, 'tables')} Or list its codes in classes, under [claims].",
            Reason.STATUS: "Write open or closed. Or take status out of columns, and list the closed codes under only.",
            Reason.STATE: "Write a state's code or name.",
            Reason.LIMIT: "If that means unlimited, list it under [claims] no_limit.",
        }
        if reason is Reason.LIMIT and "/" in text:
            remedies[reason] = _PAIRS_REMEDY if read_pair(text) else 'Write a pair like 100/300 or "1M/2M".'
        if reason in (Reason.ACCIDENT, Reason.PAYMENT):
            remedies[reason] = period_remedy(text, self._experience) or "Correct or remove the rows."
        if text == UNCALCULATED:
            remedies[reason] = UNCALCULATED_REMEDY
        if text.strip():
            remedy = remedies.get(reason, "Correct or remove the rows.")
            self._hints[reason] = f'Line {block.lines[row]} of {block.label} has "{text}". {remedy}'


@attrs.define
class RowReader:
    """Reads the blocks of one file or sheet."""

    fields: Fields
    account: Account

    def read(self, block: Block, shape: Shape) -> tuple[Rows, pl.Series | None]:
        """The rows, and their occurrences' ids if they have any."""
        accident_column, payment_column = time_columns(block.header.positions)
        indemnity = self.fields.numbers(_only_data(block, shape), "indemnity", blank=np.nan)
        conventions = self.fields.conventions
        dates = [name for name in (accident_column, payment_column) if name]
        shape = conventions.totals.sift(block, shape, indemnity, conventions.decimal, dates)

        reason = _reasons_of_shape(shape)
        ids = _occurrence_ids(block, shape)  # even a broken row's id may say which occurrence it spoils
        block = _only_data(block, shape)
        accident = self.fields.times(block, accident_column)
        payment = self.fields.times(block, payment_column, accident if block.has("accident_date") else None)
        count = self.fields.numbers(block, "count", blank=1)
        reserve = self.fields.numbers(block, "reserve", blank=0)
        limit, second_limit = self.fields.limits(block)
        attachment = self.fields.numbers(block, "attachment", blank=0)
        table = self.fields.tables(block)
        state = self.fields.states(block)

        if self.fields.claims.only:
            mark(reason, self.fields.filtered_out(block, reason == 0), Reason.FILTERED)

        checks = _Checks(block, reason, self.fields, self.account)
        valued = self._valuation_dates(block, ids, checks)
        if block.has("count"):
            checks.require("count", (count >= 0) & (count <= _MOST_COUNT), Reason.COUNT)
            count = np.rint(count.clip(0, _MOST_COUNT) * COUNT_PARTS) / COUNT_PARTS
        if block.has("reserve"):
            checks.require("reserve", abs(reserve) <= caps.DOLLARS, Reason.RESERVE)
        if block.has("status"):
            status = self.fields.statuses(block)
            checks.require("status", status != UNKNOWN, Reason.STATUS)
            reserve = np.where(status == 1, np.maximum(reserve, _RESERVE_IF_OPEN), reserve)
        alae = self._alae(block, checks)
        if alae is not None:  # a row that pays only expense often has no indemnity
            indemnity = np.where(np.isnan(indemnity) & (alae != 0), 0, indemnity)
        paid = _paid(indemnity, reserve, count, checks)
        if ids is not None:
            checks.require("occurrence_id", ~spoiled_ids(ids), Reason.ID)

        dated = self._dated_if_needed(payment, paid, has_ids=ids is not None)
        sound_limit = (limit > 0) & ((limit <= caps.DOLLARS) | (limit == np.inf))
        sound_attachment = (attachment >= 0) & (attachment <= caps.DOLLARS)
        checks.require_if_used(accident_column, np.isfinite(accident), Reason.ACCIDENT)
        checks.require_if_used(payment_column, dated, Reason.PAYMENT)
        checks.require_if_used("policy_limit", sound_limit, Reason.LIMIT)
        checks.require_if_used("attachment", sound_attachment, Reason.ATTACHMENT)
        deductible = self._deductibles(block, checks)
        checks.require_if_used("table", table != UNKNOWN, Reason.TABLE)
        checks.require_if_used("state", state != UNKNOWN, Reason.STATE)

        files_pairs = bool(self.fields.filing.sections.limits.pairs)
        holds_accidents = self.fields.claims.limit_pairs == "person/accident" and not files_pairs
        rows = Rows(
            source=np.full(len(paid), self.account.source(block.label)),
            line=block.lines,
            reason=checks.reason,
            flaw=checks.flaw,
            table=table,
            state=state,
            outside=self.fields.outside(state),
            accident=accident,
            payment=payment,
            paid=paid,
            limit=limit,
            attachment=attachment,
            reserve=reserve,
            count=count,
            leads=np.ones(len(paid), bool),
            deductible=deductible,
            alae=alae,
            valued=valued,
            accident_limit=second_limit if holds_accidents else None,
            aggregate=second_limit if files_pairs else None,
        )
        return rows, ids

    def _valuation_dates(self, block: Block, ids: pl.Series | None, checks: _Checks) -> Array | None:
        if ids is None or not block.has("valued"):
            return None
        valued = self.fields.times(block, "valued")
        checks.require("valued", np.isfinite(valued), Reason.VALUED)
        checks.require("occurrence_id", ids.is_not_null().to_numpy(), Reason.NO_ID)
        return valued

    def _alae(self, block: Block, checks: _Checks) -> Array | None:
        if not block.has("alae"):
            return None
        alae = self.fields.numbers(block, "alae", blank=0)
        sound = abs(alae) <= caps.DOLLARS
        checks.require("alae", sound, Reason.ALAE)
        return np.where(sound, alae, 0)

    def _deductibles(self, block: Block, checks: _Checks) -> Array | None:
        if not block.has("deductible"):
            return None
        deductible = self.fields.numbers(block, "deductible", blank=0)
        sound = (deductible >= 0) & (deductible <= caps.DOLLARS)
        checks.require_if_used("deductible", sound, Reason.DEDUCTIBLE)
        return np.where(sound, deductible, 0)

    def _dated_if_needed(self, payment: Array, paid: Array, has_ids: bool) -> Flags:
        """Only a payment's date enters the mean date, but a running reserve needs every row in its place."""
        dated = np.isfinite(payment)
        if has_ids and self.fields.claims.reserves == "running":
            return dated
        return dated | (paid <= 0)


def _reasons_of_shape(shape: Shape) -> Reasons:
    reason = np.zeros(len(shape.empty), np.int8)
    for row, fault in shape.faults.items():
        reason[row] = _REASON_BY_TEXT[fault]
    reason[shape.total] = Reason.TOTAL
    reason[shape.heading] = Reason.HEADING
    reason[shape.empty] = Reason.EMPTY
    return reason


def _occurrence_ids(block: Block, shape: Shape) -> pl.Series | None:
    if not block.has("occurrence_id"):
        return None
    ids = as_text(block.column("occurrence_id")).str.strip_chars()
    blank = ids.str.to_lowercase().is_in(BLANKS).fill_null(False)
    return ids.set(blank | pl.Series(shape.total | shape.heading), None)


def _only_data(block: Block, shape: Shape) -> Block:
    """The block with its other rows blank, since they say nothing about the file's conventions."""
    if not (shape.faults or shape.total.any() or shape.heading.any()):
        return block
    kept = _reasons_of_shape(shape) == 0
    cells = block.cells.select(pl.when(pl.Series(kept)).then(pl.all()))
    return attrs.evolve(block, cells=cells)


def _paid(indemnity: Array, reserve: Array, count: Array, checks: _Checks) -> Array:
    """Each row's payment, or 0 where it has none that makes sense. An open claim may have paid nothing yet."""
    paid = indemnity
    blank = np.isnan(paid)
    if blank.any():
        mark(checks.reason, blank & (reserve <= 0) & (count != 0), Reason.NO_AMOUNT)
        paid = np.where(blank, 0, paid)
    sound = abs(paid) <= caps.DOLLARS
    checks.require("indemnity", sound, Reason.AMOUNT)
    if not sound.all():
        paid = np.where(sound, paid, 0)
    return np.asarray(np.rint(paid * UNITS) / UNITS)
