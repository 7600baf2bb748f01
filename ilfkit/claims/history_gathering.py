"""Gathers the claims' histories as their rows are counted."""

import datetime

import attrs
import numpy as np

from ilfkit.claims.histories import ONE_VALUATION, Changes, Histories
from ilfkit.claims.reasons import Reason, Reasons
from ilfkit.claims.rows import Rows
from ilfkit.claims.trend import Trends
from ilfkit.claims.years import Calendar, window_of
from ilfkit.filing.model import Filing
from ilfkit.plugin_api.errors import InputError
from ilfkit.plugin_api.numerics import Array
from ilfkit.plugin_api.values import Flags, Indices
from ilfkit.tabular.dates import day_number

#: A claim has a history if its last row has one of these reasons, or none.
_WITH_HISTORY = (0, Reason.SUPERSEDED, Reason.UNSETTLED, Reason.ZERO, Reason.NEGATIVE, Reason.PAYMENT_WINDOW)


@attrs.define
class HistoryGatherer:
    calendar: Calendar
    trends: Trends
    _claims: list[Rows] = attrs.Factory(list)
    _changes: list[Changes] = attrs.Factory(list)
    _days: set[int] = attrs.Factory(set)
    _claims_so_far: int = 0
    _paid_taken_back: float = 0

    def add(self, rows: Rows, reason: Reasons, in_accident_window: Flags) -> None:
        """Takes rows in order of occurrence and valuation, each with its whole occurrence's amounts at that date."""
        if rows.valued is not None:
            self._days |= set(np.unique(rows.valued[np.isfinite(rows.valued)]).astype(int).tolist())
        records = np.flatnonzero(rows.leads)
        occurrence = records if rows.occurrence is None else rows.occurrence[records]
        is_first = np.diff(occurrence, prepend=-1) != 0
        last = records[np.roll(is_first, -1)]
        is_kept = np.isin(reason[last], _WITH_HISTORY) & (rows.flaw[last] == 0) & in_accident_window[last]

        # The last row's terms hold at every valuation.
        claims = attrs.evolve(rows, reason=reason, occurrence=None).only(last[is_kept])
        of_kept = is_kept[np.cumsum(is_first) - 1]
        records = records[of_kept]
        is_first = is_first[of_kept]
        claim = np.cumsum(is_first) - 1
        reserve = np.maximum(rows.reserve[records], 0)
        incurred = np.clip(rows.paid[records] + reserve, 0, claims.most_payable[claim])
        is_open = reserve > 0

        is_change = is_first | (incurred != np.roll(incurred, 1)) | (is_open != np.roll(is_open, 1))
        day = np.zeros(len(records), np.intp) if rows.valued is None else rows.valued[records].astype(np.intp)
        changes = Changes(
            claim=claim + self._claims_so_far,
            day=day,
            incurred=incurred,
            is_open=is_open,
            day_before=np.where(is_first, day, np.roll(day, 1)),
        )
        falls = np.maximum(np.roll(rows.paid[records], 1) - rows.paid[records], 0)
        self._paid_taken_back += float(falls @ (claims.count[claim] * ~is_first))
        self._changes.append(_only(changes, is_change))
        self._claims.append(claims)
        self._claims_so_far += len(claims.paid)

    def finish(self, filing: Filing, valued: datetime.date | None) -> Histories | None:
        """`valued` is the latest valuation date that the claims or their files' names give."""
        if not self._claims_so_far:
            return None
        claims = Rows.joined(self._claims)
        changes = _joined(self._changes)
        accident_year = self.calendar.timing(claims).accident_year
        is_dropped = np.zeros(len(accident_year), bool)
        if claims.valued is None:
            valuations = np.array([day_number(valued or self._declared_valuation(filing))])
            changes = attrs.evolve(changes, day=changes.day + valuations[0])
        else:
            valuations = _valuations(self._days)
            changes = _with_closings_brought_forward(changes, valuations)
            changes, is_dropped = _with_missing_claims_closed(claims, claims.valued, changes, valuations)

        last_payment = claims.payment if claims.last_payment is None else claims.last_payment
        payment_year, closing_year = (
            self.calendar.years_of_payments(times, accident_year) * np.isfinite(times)
            for times in (claims.payment, last_payment)
        )
        return Histories(
            claims=claims,
            accident_year=accident_year,
            trend=self.trends.factors(claims.table, accident_year),
            payment_year=payment_year,
            closing_year=closing_year,
            changes=changes,
            valuations=valuations,
            year_start=self.calendar.experience.year_start,
            is_dropped=is_dropped,
            paid_taken_back=self._paid_taken_back,
        )

    def _declared_valuation(self, filing: Filing) -> datetime.date:
        experience = self.calendar.experience
        if experience.evaluated and filing.describes_claims("evaluated"):
            return experience.evaluated
        years = self.calendar.payment_years or self.calendar.accident_years
        if years and not filing.develops:  # settled claims need only their last year
            return window_of(years, experience.year_start)[1]
        remedy = "Give the date of the loss run under [experience], like evaluated = 2024-12-31."
        place = filing.place("experience", "evaluated")
        raise InputError(place.problem("is missing, and [development] needs the claims' ages", remedy))


def _valuations(days: set[int]) -> Indices:
    kept: list[int] = []
    for day in sorted(days, reverse=True):
        if not kept or kept[-1] - day > ONE_VALUATION:
            kept.append(day)
    return np.array(kept[::-1])


def _only(changes: Changes, which: Flags | Indices) -> Changes:
    return Changes(**{name: values[which] for name, values in attrs.asdict(changes).items()})


def _joined(parts: list[Changes]) -> Changes:
    columns = [attrs.asdict(part) for part in parts]
    return Changes(**{name: np.concatenate([part[name] for part in columns]) for name in columns[0]})


def _with_closings_brought_forward(changes: Changes, valuations: Indices) -> Changes:
    """Some runs list only open claims. One that is missing from them, and is next seen closed, had closed by then."""
    closes = ~changes.is_open & np.roll(changes.is_open, 1) & (changes.day_before < changes.day)
    next_run = np.minimum(np.searchsorted(valuations, changes.day_before) + 1, len(valuations) - 1)
    return attrs.evolve(changes, day=np.where(closes, np.minimum(valuations[next_run], changes.day), changes.day))


def _with_missing_claims_closed(
    claims: Rows, last_seen: Array, changes: Changes, valuations: Indices
) -> tuple[Changes, Flags]:
    """An open claim that drops out of the runs closes at what was paid, and is flagged.

    One that `only` no longer keeps closes at nothing.
    """
    last_run = np.searchsorted(valuations, last_seen)
    has_left = last_run < len(valuations) - 1
    is_recoded = has_left & (claims.reason == Reason.SUPERSEDED)
    is_dropped = has_left & ~is_recoded & (claims.reserve > 0)
    leaving = np.flatnonzero(is_dropped | is_recoded)
    closings = Changes(
        claim=leaving,
        day=valuations[last_run[leaving] + 1],
        incurred=np.clip(claims.paid * is_dropped, 0, claims.most_payable)[leaving],
        is_open=np.zeros(len(leaving), bool),
        day_before=valuations[last_run[leaving]],
    )
    changes = _joined([changes, closings])
    return _only(changes, np.argsort(changes.claim, kind="stable")), is_dropped
