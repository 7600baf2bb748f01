"""Turns a block into rows of claims, and gives each row that can't be used its reason."""

import attrs
import numpy as np
import polars as pl

from ilfkit import size_limits
from ilfkit.claims.amounts import RESERVE_IF_OPEN, UNITS
from ilfkit.claims.columns import PAYMENT, gives_only_incurred, time_columns
from ilfkit.claims.exact_sums import COUNT_PARTS
from ilfkit.claims.fields import UNKNOWN, Fields
from ilfkit.claims.limit_pairs import pair_remedy, read_pair
from ilfkit.claims.period_days import period_remedy
from ilfkit.claims.reasons import Reason, mark
from ilfkit.claims.row_account import Account
from ilfkit.claims.row_checks import Checks, only_data, read_ids
from ilfkit.claims.row_filter import RowFilter
from ilfkit.claims.rows import Rows
from ilfkit.plugin_api.errors import suggest
from ilfkit.plugin_api.numerics import Array
from ilfkit.plugin_api.values import Flags
from ilfkit.tabular.blocks import Block, Shape
from ilfkit.tabular.cells import BAD, spoiled_ids
from ilfkit.tabular.dates import day_number

_MOST_COUNT = 10**9
#: Incurred is often in whole dollars where paid has cents, and a difference under this is no reserve.
_ROUNDED_AWAY = 1
_NO_LIMIT_REMEDY = "If that means unlimited, list it under [claims] no_limit."
_PAIRS_REMEDY = 'Say what such a pair is under [claims]: limit_pairs = "occurrence/aggregate" or "person/accident".'


@attrs.define
class RowReader:
    """Reads a block of one file or sheet."""

    fields: Fields
    filter: RowFilter
    account: Account

    def read(self, block: Block, shape: Shape) -> tuple[Rows, pl.Series | None]:
        """The rows, and their occurrences' ids if they have any."""
        accident_column, payment_column = time_columns(block.header.positions)
        indemnity = self.fields.numbers(only_data(block, shape), "indemnity", blank=np.nan)
        conventions = self.fields.conventions
        dates = [name for name in (accident_column, payment_column, "close_date") if name and block.has(name)]
        shape = conventions.totals.sift(block, shape, indemnity, conventions.decimal, dates)
        ids = read_ids(block, shape, "occurrence_id")
        block = only_data(block, shape)

        # A row gets the reason of the first check that it fails.
        checks = Checks(block, shape, self.account, self._remedy)
        mark(checks.reason, self.filter.leaves_out(block, checks.reason == 0), Reason.FILTERED)
        accident = self.fields.times(block, accident_column)
        payment = self._payment_times(block, payment_column, accident)
        valued = self._valuation_dates(block, ids, checks)
        closed = self._close_dates(block, accident, checks)
        count = self._counts(block, checks)
        is_open = self._open_claims(block, closed, valued, checks)
        indemnity, reserve = self._paid_and_reserved(block, indemnity, is_open, checks)
        alae = self._alae(block, checks)
        if alae is not None:  # a row that pays only expense often has no indemnity
            indemnity = np.where(np.isnan(indemnity) & (alae != 0), 0, indemnity)
        paid = _paid(indemnity, reserve, count, checks)
        if ids is not None:
            checks.require("occurrence_id", ~spoiled_ids(ids), Reason.ID)

        checks.require_if_used(accident_column, np.isfinite(accident), Reason.ACCIDENT)
        settled = payment if closed is None else np.where(np.isfinite(closed), closed, payment)
        self._require_dates(block, payment, settled, (paid > 0) & (reserve <= 0), checks)
        reported = self._report_dates(block, checks)
        limit, second_limit = self._limits(block, checks)
        attachment = self.fields.numbers(block, "attachment", blank=0)
        checks.require_if_used("attachment", (attachment >= 0) & (attachment <= size_limits.DOLLARS), Reason.ATTACHMENT)
        deductible = self._deductibles(block, checks)
        table = self.fields.tables(block)
        checks.require_if_used("table", table != UNKNOWN, Reason.TABLE)
        state = self.fields.states(block)
        checks.require_if_used("state", state != UNKNOWN, Reason.STATE)

        shows_closings = block.has("status") or closed is not None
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
            payment=settled,
            paid=paid,
            limit=limit,
            attachment=attachment,
            reserve=reserve,
            count=count,
            leads=np.ones(len(paid), bool),
            deductible=deductible,
            alae=alae,
            valued=valued,
            reported=reported,
            marked_closed=~is_open if shows_closings and self.fields.filing.develops else None,
            own_payment=None if closed is None else payment,
            accident_limit=second_limit if holds_accidents else None,
            aggregate=second_limit if files_pairs else None,
        )
        return rows, ids

    def _counts(self, block: Block, checks: Checks) -> Array:
        count = self.fields.numbers(block, "count", blank=1)
        if not block.has("count"):
            return count
        checks.require("count", (count >= 0) & (count <= _MOST_COUNT), Reason.COUNT)
        return np.asarray(np.rint(count.clip(0, _MOST_COUNT) * COUNT_PARTS) / COUNT_PARTS)

    def _payment_times(self, block: Block, column: str | None, accident: Array) -> Array:
        if column and not block.has(column):  # there is only a close date
            column = None
        return self.fields.times(block, column, accident if block.has("accident_date") else None)

    def _close_dates(self, block: Block, accident: Array, checks: Checks) -> Array | None:
        if not block.has("close_date"):
            return None
        closed = self._payment_times(block, "close_date", accident)
        checks.require("close_date", closed != BAD, Reason.CLOSED)
        return closed

    def _report_dates(self, block: Block, checks: Checks) -> Array | None:
        if not block.has("report_date") or not self.fields.filing.keeps_histories:
            return None
        reported = self.fields.times(block, "report_date")
        checks.require_if_used("report_date", reported != BAD, Reason.REPORTED)
        return reported

    def _open_claims(self, block: Block, closed: Array | None, valued: Array | None, checks: Checks) -> Flags:
        """Those that are open by their status, or else by their close date. A reserve holds a claim open too."""
        if block.has("status"):
            status = self.fields.statuses(block)
            checks.require("status", status != UNKNOWN, Reason.STATUS)
            return np.asarray(status == 1)
        if closed is None:
            return np.zeros(len(block.lines), bool)
        return np.isnan(closed) if valued is None else np.isnan(closed) | (closed > valued)

    def _paid_and_reserved(self, block: Block, paid: Array, is_open: Flags, checks: Checks) -> tuple[Array, Array]:
        if block.has("incurred"):
            incurred = self.fields.numbers(block, "incurred", blank=np.nan)
            checks.require("incurred", ~(abs(incurred) > size_limits.DOLLARS), Reason.INCURRED)
            if gives_only_incurred(block):
                paid = np.where(is_open, 0, paid)
            reserve = np.nan_to_num(incurred - np.nan_to_num(paid, neginf=0), neginf=0)
            reserve[abs(reserve) < _ROUNDED_AWAY] = 0
        else:
            reserve = self.fields.numbers(block, "reserve", blank=0)
            checks.require("reserve", abs(reserve) <= size_limits.DOLLARS, Reason.RESERVE)
        return paid, np.where(is_open, np.maximum(reserve, RESERVE_IF_OPEN), reserve)

    def _limits(self, block: Block, checks: Checks) -> tuple[Array, Array | None]:
        """With pairs, the second limit too. It is 0 where a row has none that makes sense."""
        limit, second = self.fields.limits(block)
        checks.require_if_used("policy_limit", _is_limit(limit), Reason.LIMIT)
        if second is None:
            return limit, None
        sound = np.isnan(second) | (_is_limit(second) & (second >= limit))
        checks.require_if_used("aggregate", sound, Reason.AGGREGATE)
        return limit, np.where(second > 0, second, 0)

    def _valuation_dates(self, block: Block, ids: pl.Series | None, checks: Checks) -> Array | None:
        if ids is None or not (block.valued or block.has("valued")):
            return None
        if block.valued:
            valued = np.full(len(block.lines), float(day_number(block.valued)))
        else:
            valued = self.fields.times(block, "valued")
        checks.require("valued", np.isfinite(valued), Reason.VALUED)
        checks.require("occurrence_id", ids.is_not_null().to_numpy(), Reason.NO_ID)
        return valued

    def _alae(self, block: Block, checks: Checks) -> Array | None:
        if not block.has("alae"):
            return None
        alae = self.fields.numbers(block, "alae", blank=0)
        sound = abs(alae) <= size_limits.DOLLARS
        checks.require("alae", sound, Reason.ALAE)
        return np.where(sound, alae, 0)

    def _deductibles(self, block: Block, checks: Checks) -> Array | None:
        if not block.has("deductible"):
            return None
        deductible = self.fields.numbers(block, "deductible", blank=0)
        sound = (deductible >= 0) & (deductible <= size_limits.DOLLARS)
        checks.require_if_used("deductible", sound, Reason.DEDUCTIBLE)
        return np.where(sound, deductible, 0)

    def _require_dates(self, block: Block, payment: Array, settled: Array, is_paid: Flags, checks: Checks) -> None:
        """A settled payment needs a date for its lag, and a running reserve needs every row in its place."""
        own_column = next((name for name in PAYMENT if block.has(name)), None)
        if block.has("occurrence_id") and self.fields.claims.reserves == "running":
            checks.require_if_used(own_column, np.isfinite(payment), Reason.PAYMENT)
        elif not self.fields.filing.develops:
            column = "close_date" if block.has("close_date") else own_column
            checks.require_if_used(column, np.isfinite(settled) | ~is_paid, Reason.PAYMENT)

    def _remedy(self, reason: Reason, text: str) -> str | None:
        if reason in (Reason.ACCIDENT, Reason.PAYMENT):
            return period_remedy(text, self.fields.experience)
        if reason is Reason.TABLE:
            suggestion = suggest(text, self.fields.filing.tables, "tables")
            return f"{suggestion} Or list its codes in classes, under [claims]."
        if reason is Reason.LIMIT and self.fields.claims.limit_pairs:
            return pair_remedy(text) or f"Write a pair like 1M/2M, or one limit in dollars. {_NO_LIMIT_REMEDY}"
        if reason is Reason.LIMIT:
            return pair_remedy(text) or (_PAIRS_REMEDY if read_pair(text) else _NO_LIMIT_REMEDY)
        return {
            Reason.AGGREGATE: f"Give each row one second limit, in dollars. {_NO_LIMIT_REMEDY}",
            Reason.STATUS: "Write open or closed. Or take status out of columns, and list the closed codes under only.",
            Reason.STATE: "Write a state's code or name.",
        }.get(reason)


def _is_limit(amounts: Array) -> Flags:
    return np.asarray((amounts > 0) & ((amounts <= size_limits.DOLLARS) | (amounts == np.inf)))


def _paid(indemnity: Array, reserve: Array, count: Array, checks: Checks) -> Array:
    """Each row's payment, or 0 where it has none that makes sense. An open claim may have paid nothing yet."""
    blank = np.isnan(indemnity)
    mark(checks.reason, blank & (reserve <= 0) & (count != 0), Reason.NO_AMOUNT)
    paid = np.where(blank, 0, indemnity)
    sound = abs(paid) <= size_limits.DOLLARS
    checks.require("indemnity", sound, Reason.AMOUNT)
    paid = np.where(sound, paid, 0)
    return np.asarray(np.rint(paid * UNITS) / UNITS)
