"""Joins the payments of each occurrence into one claim."""

import attrs
import numpy as np
import numpy.typing as npt

from ilfkit.claims.amounts import UNITS
from ilfkit.claims.reasons import Reason, Reasons, mark
from ilfkit.claims.rows import Rows
from ilfkit.plugin_api.numerics import Array
from ilfkit.plugin_api.values import Flags


class _Occurrences:
    """Rows in order of occurrence and time. Each method gives every row the answer for its whole occurrence."""

    def __init__(self, leads: Flags) -> None:
        self._first_rows = np.flatnonzero(leads)
        self._last_rows = np.append(self._first_rows[1:], len(leads)) - 1
        self._occurrence_of_row = np.cumsum(leads) - 1

    def total(self, values: Array) -> Array:
        return self._reduced(np.add, values)

    def earliest_time(self, times: Array) -> Array:
        return self._reduced(np.fmin, times)

    def latest_time(self, times: Array) -> Array:
        return self._reduced(np.fmax, times)

    def latest(self, values: Array) -> Array:
        return np.asarray(values.take(self._last_rows).take(self._occurrence_of_row))

    def any_row(self, flags: Flags) -> Flags:
        return self._reduced(np.maximum, flags) > 0

    def disagree(self, values: npt.ArrayLike) -> Flags:
        return self._reduced(np.minimum, values) < self._reduced(np.maximum, values)

    def _reduced(self, function: np.ufunc, values: npt.ArrayLike) -> Array:
        by_occurrence = function.reduceat(values, self._first_rows)
        return np.asarray(by_occurrence[self._occurrence_of_row])


def merged(rows: Rows, running_reserves: bool) -> tuple[Rows, int]:
    """Every row with its occurrence's net payment, mean date and reserve.

    The number is that of the occurrences held open only by a reserve on an earlier row.
    """
    if not len(rows.leads):
        return rows, 0
    occurrences = _Occurrences(rows.leads)
    reason = _shared_reasons(rows, occurrences)
    flaw = _shared_flaws(rows, occurrences)
    net_paid = occurrences.total(np.rint(rows.paid * UNITS)) / UNITS
    rows = _dated(rows, occurrences)
    if rows.alae is not None:
        rows = attrs.evolve(rows, alae=occurrences.total(np.rint(rows.alae * UNITS)) / UNITS)

    latest_reserve = occurrences.latest(rows.reserve)
    if running_reserves:
        reserve = latest_reserve
        held_open = 0
        # Without all its dates an occurrence's latest row is unknown, so the flaw matters even if it seems open.
        undated = occurrences.any_row(flaw == Reason.PAYMENT)
        reason = np.where(undated & (reason == 0), flaw, reason)
    else:
        own_payment = rows.payment if rows.own_payment is None else rows.own_payment
        is_dated = occurrences.any_row(np.isfinite(own_payment))  # otherwise no row is later than another
        reserve = _total_reserve(rows.reserve, own_payment, occurrences)
        is_current = rows.reason != Reason.SUPERSEDED
        held_open = int(np.sum(rows.leads & is_current & is_dated & (reserve > 0) & (latest_reserve <= 0)))
    return attrs.evolve(rows, reason=reason, flaw=flaw, paid=net_paid, reserve=reserve), held_open


def _total_reserve(reserves: Array, own_payment: Array, occurrences: _Occurrences) -> Array:
    """Each claimant's reserve counts. One that stands beside each of an occurrence's dated payments counts once."""
    reserves = np.maximum(reserves, 0)
    is_repeated = ~occurrences.disagree(reserves) & ~occurrences.any_row(~np.isfinite(own_payment))
    return np.where(is_repeated, reserves, occurrences.total(reserves))


def _dated(rows: Rows, occurrences: _Occurrences) -> Rows:
    """An occurrence is dated by its closing where the claims give that, and otherwise by the mean of its payments."""
    if rows.reported is not None:
        rows = attrs.evolve(rows, reported=occurrences.earliest_time(rows.reported))
    if rows.own_payment is not None:
        return attrs.evolve(rows, payment=occurrences.latest_time(rows.payment))
    last_payment = occurrences.latest_time(np.where(rows.paid > 0, rows.payment, np.nan))
    return attrs.evolve(rows, payment=_mean_payment_time(rows, occurrences), last_payment=last_payment)


def _shared_reasons(rows: Rows, occurrences: _Occurrences) -> Reasons:
    """An occurrence stands or falls whole."""
    reason = rows.reason.copy()
    mark(reason, occurrences.any_row(rows.reason > 0), Reason.SIBLING)
    mark(reason, occurrences.disagree(rows.count), Reason.DISAGREE)
    return reason


def _shared_flaws(rows: Rows, occurrences: _Occurrences) -> Reasons:
    """One row's flaw is its occurrence's. Without one, the rows must still describe one accident and one policy."""
    flaw = rows.flaw.copy()
    mark(flaw, occurrences.any_row(rows.flaw > 0), Reason.SIBLING)
    terms = (rows.limit, rows.accident_limit, rows.aggregate, rows.attachment, rows.deductible)
    for values in (rows.table, rows.outside, rows.accident, *terms):
        if values is not None:
            mark(flaw, occurrences.disagree(values), Reason.DISAGREE)
    return flaw


def _mean_payment_time(rows: Rows, occurrences: _Occurrences) -> Array:
    """The dollar-weighted mean of the positive payments' times, to the nearest day, year or lag."""
    weighed = np.isfinite(rows.payment) & (rows.paid > 0)
    weights = np.where(weighed, rows.paid, 0)
    times = np.where(weighed, rows.payment, 0)
    total_weight = occurrences.total(weights)
    total_weight[total_weight == 0] = np.nan
    mean = occurrences.total(weights * times) / total_weight
    return np.floor(mean + 0.5 + 1e-7)  # a half goes up, even if float noise leaves it just short
