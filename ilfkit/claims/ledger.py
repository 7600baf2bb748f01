"""The states that claims come from, and the dollars of the rows left out."""

import collections

import numpy as np

from ilfkit.claims.fields import NO_STATE, STATES
from ilfkit.claims.reasons import Reason, Reasons
from ilfkit.claims.rows import Rows


class Ledger:
    def __init__(self) -> None:
        #: The codes of the states of the claims that are counted.
        self.states: set[str] = set()
        self.dollars_left_out: dict[Reason, float] = collections.defaultdict(float)

    def add(self, rows: Rows, reasons: Reasons) -> None:
        present = np.unique(rows.state[reasons == 0]).tolist()
        self.states |= {STATES[position] for position in present if position < NO_STATE}

        # Each row holds its whole occurrence's payment, so only the first of them counts.
        claims = np.where(np.isfinite(rows.count), rows.count, 0) * rows.leads
        dollars = np.bincount(reasons, rows.paid * claims, len(Reason) + 1)
        for reason in Reason:
            if reason is not Reason.TOTAL:  # it only repeats the others' dollars
                self.dollars_left_out[reason] += float(dollars[reason])
