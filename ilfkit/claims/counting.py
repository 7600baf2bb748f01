"""Decides which rows are claims to use, and counts those."""

import collections
from collections.abc import Collection

import attrs
import numpy as np

from ilfkit import size_limits
from ilfkit.claims.alae_totals import AlaeTotals
from ilfkit.claims.amounts import HALF_CENT
from ilfkit.claims.fields import NO_STATE, STATES
from ilfkit.claims.history_gathering import HistoryGatherer
from ilfkit.claims.mean_dates import MeanDates
from ilfkit.claims.open_claims import OpenClaimTotals
from ilfkit.claims.reasons import Reason, Reasons, mark
from ilfkit.claims.row_account import Account
from ilfkit.claims.rows import Rows
from ilfkit.claims.tally import Tally
from ilfkit.claims.trend import Trends
from ilfkit.claims.years import Calendar, Timing
from ilfkit.config.data_sections import Claims
from ilfkit.filing.model import Filing
from ilfkit.plugin_api.values import Flags

_FLAWS_OF_ALAE = (Reason.ACCIDENT, Reason.ATTACHMENT, Reason.TABLE, Reason.STATE, Reason.DISAGREE, Reason.SIBLING)


class ClaimCounter:
    def __init__(
        self, filing: Filing, calendar: Calendar, account: Account, extra_boundaries: Collection[float]
    ) -> None:
        self.tally = Tally(filing, filing.sections.claims or Claims(), extra_boundaries)
        self.alae = AlaeTotals(filing)
        #: For a memorandum, which accounts for states and dollars too. No other run spends time on them.
        self._keeps_ledger = filing.is_companys
        #: The codes of the states of the claims that are counted.
        self.states: set[str] = set()
        self.dollars_left_out: dict[Reason, float] = collections.defaultdict(float)
        self.open_claims = OpenClaimTotals(filing.sections.limits.basic.limit)
        #: The reading sets it from the columns, so that a file of settled claims spends no time on open ones.
        self.may_leave_out_open_claims = False
        self.mean_dates = MeanDates(calendar)
        self._trends = Trends(filing, calendar.experience.year_start)
        self.histories = HistoryGatherer(calendar, self._trends) if filing.keeps_histories else None
        self._develops = filing.develops
        self._calendar = calendar
        self._account = account
        self._is_by_person = filing.sections.limits.pairs == "person/accident"

    def add(self, rows: Rows) -> Rows:
        """Each row holds its whole occurrence's payment and reserve. Returns those that were counted."""
        timing = self._calendar.timing(rows)
        reason = self._reasons(rows, timing)
        self._account.add(reason, rows.source, rows.line)

        if self._keeps_ledger:
            self._add_to_ledger(rows, reason)

        in_accident_window = ~self._calendar.outside_accident_window(rows)
        if rows.alae is not None:
            self.alae.add(rows, reason, in_accident_window)
        if self.may_leave_out_open_claims:
            self.open_claims.add(rows, reason, in_accident_window)
        if self.histories:
            self.histories.add(rows, reason, in_accident_window)

        used = reason == 0
        self._calendar.widen_windows(timing, used)
        accident_year = timing.accident_year
        lag = timing.lag
        if not used.all():
            rows = rows.only(used)
            accident_year = accident_year[used]
            lag = lag[used]

        trend = self._trends.factors(rows.table, accident_year)
        self.mean_dates.add(rows)
        as_counted = attrs.evolve(rows, paid=rows.incurred) if self._develops else rows
        self.tally.add(as_counted, accident_year, lag, trend, rows.paid)
        return as_counted

    def _add_to_ledger(self, rows: Rows, reasons: Reasons) -> None:
        present = np.unique(rows.state[reasons == 0]).tolist()
        self.states |= {STATES[position] for position in present if position < NO_STATE}

        # Each row holds its whole occurrence's payment, so only the first of them counts.
        claims = np.where(np.isfinite(rows.count), rows.count, 0) * rows.leads
        dollars = np.bincount(reasons, rows.paid * claims, len(Reason) + 1)
        for reason in Reason:
            if reason is not Reason.TOTAL:  # it only repeats the others' dollars
                self.dollars_left_out[reason] += float(dollars[reason])

    def _reasons(self, rows: Rows, timing: Timing) -> Reasons:
        """The first of these reasons that applies to each row."""
        reason = rows.reason.copy()
        mark(reason, rows.count == 0, Reason.NO_COUNT)
        is_open = rows.reserve > 0
        if not self._develops:
            mark(reason, is_open, Reason.UNSETTLED)
        if self._develops and rows.valued is not None:  # then a claim without payment is used too, for its steps
            reason = np.where(reason == 0, rows.flaw, reason)
        if rows.alae is not None:  # then a claim without payment is used too, for its ALAE
            matters = (reason == 0) & (rows.paid == 0) & (rows.alae != 0) & np.isin(rows.flaw, _FLAWS_OF_ALAE)
            reason[matters] = rows.flaw[matters]
        mark(reason, (rows.paid == 0) & ~is_open, Reason.ZERO)
        mark(reason, (rows.paid < 0) & ~is_open, Reason.NEGATIVE)
        # What is left is paid or is to be developed, so now its flaws matter.
        reason = np.where(reason == 0, rows.flaw, reason)
        self._calendar.mark_outside_windows(rows, timing, reason)
        mark(reason, timing.lag > size_limits.LAG, Reason.LATE)
        above_limit = rows.paid > rows.most_payable + HALF_CENT
        self._hint_above_limit(rows, above_limit & (reason == 0))
        mark(reason, above_limit, Reason.ABOVE_LIMIT)
        return reason

    def _hint_above_limit(self, rows: Rows, wrong: Flags) -> None:
        if Reason.ABOVE_LIMIT in self._account.hints or not wrong.any():
            return
        row = int(wrong.argmax())
        place = f"line {rows.line[row]} of {self._account.labels[rows.source[row]]}"
        remedy = "Give limits in dollars, and indemnity without ALAE."
        if self._is_by_person:
            remedy += " Each claim must be one person's, and rows that share an occurrence_id are one claim."
        finding = f"The claim at {place} has {rows.paid[row]:,.2f} paid, on a limit of {rows.most_payable[row]:,.0f}."
        self._account.hints[Reason.ABOVE_LIMIT] = f"{finding} {remedy}"
