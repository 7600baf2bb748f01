"""Whether dating occurrences by their mean payment is likely to understate the factors.

An occurrence is seen only once it has closed. Those with an early mean date and a late last payment are then missing
from the latest years' lags, though the lag model takes those lags to be complete.
"""

from collections.abc import Iterator

import attrs

from ilfkit.claims.rows import Rows
from ilfkit.claims.years import Calendar
from ilfkit.filing.model import Filing
from ilfkit.plugin_api.findings import Finding

_MATERIAL_SHARE = 0.05


@attrs.define
class MeanDates:
    calendar: Calendar
    _dollars: float = 0
    #: Those of the occurrences whose last payment is in a later year than their mean one.
    _dollars_dated_early: float = 0

    def add(self, rows: Rows) -> None:
        """Takes the occurrences that are counted."""
        if rows.last_payment is None or not self.calendar.has_lags:
            return
        by_mean = self.calendar.timing(rows)
        by_last = self.calendar.timing(attrs.evolve(rows, payment=rows.last_payment))
        dollars = rows.paid * rows.count * rows.leads
        self._dollars += float(dollars.sum())
        self._dollars_dated_early += float(dollars @ (by_last.payment_year > by_mean.payment_year))

    def findings(self, filing: Filing) -> Iterator[Finding]:
        if self._dollars_dated_early <= _MATERIAL_SHARE * self._dollars:
            return
        if any(table.weighs_lags for table in filing.tables.values()):
            yield Finding(
                "dated_before_closing",
                f"Claims with {self._dollars_dated_early / self._dollars:.0%} of the dollars are dated, by their mean "
                "payment, in an earlier year than their last payment. Claims like them that are still being paid "
                "can't be seen, so the factors are likely to be low.",
                advice="Name a column of close dates as close_date, in columns under [claims]. If there is none, "
                "name the column of payment dates as close_date, which dates each claim by its last payment.",
            )
