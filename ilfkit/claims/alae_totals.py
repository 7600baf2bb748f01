"""Sums the claims' paid ALAE, and the indemnity to set it against."""

import numpy as np

from ilfkit.claims.amounts import UNITS
from ilfkit.claims.counts import PaidAlae
from ilfkit.claims.exact_sums import Sums
from ilfkit.claims.reasons import Reason, Reasons
from ilfkit.claims.rows import Rows
from ilfkit.filing.model import Filing
from ilfkit.plugin_api.values import Flags

#: A claim closed without payment has ALAE, but often no payment date. So no claim is asked for one in the window.
_SETTLED = (0, Reason.ZERO, Reason.PAYMENT_WINDOW)


class AlaeTotals:
    def __init__(self, filing: Filing) -> None:
        self._keys = list(filing.tables)
        self._multistate = np.array([table.declared.multistate for table in filing.tables.values()])
        self._alae = Sums()
        self._indemnity = Sums()

    def add(self, rows: Rows, reason: Reasons, in_accident_window: Flags) -> None:
        """Takes the settled, classified, ground-up occurrences that their table can use."""
        is_classified = (rows.table >= 0) & (rows.table < len(self._keys))
        is_settled = np.isin(reason, _SETTLED) & (rows.reserve <= 0)
        rows = rows.only(is_settled & in_accident_window & is_classified & (rows.attachment == 0) & rows.leads)
        rows = rows.only(self._multistate[rows.table] | ~rows.outside)
        if rows.alae is not None:
            self._alae.add(rows.table, rows.count, np.rint(rows.alae * UNITS))
            self._indemnity.add(rows.table, rows.count, np.rint(rows.before_deductible * UNITS))

    def by_table(self) -> dict[str, PaidAlae]:
        tables, occurrences, alae, _ = self._alae.total()
        _, _, indemnity, _ = self._indemnity.total()
        totals = {}
        for n, table in enumerate(tables):
            if indemnity[n] > 0:
                totals[self._keys[table]] = PaidAlae(occurrences[n], alae[n] / UNITS, indemnity[n] / UNITS)
        return totals
