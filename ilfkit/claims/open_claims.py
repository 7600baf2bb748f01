"""What is lost where open claims are left out."""

import datetime
from collections.abc import Iterator

import numpy as np

from ilfkit.claims import headers
from ilfkit.claims.amounts import UNITS
from ilfkit.claims.counts import Counts, OpenClaims
from ilfkit.claims.exact_sums import Sums
from ilfkit.claims.histories import ONE_VALUATION
from ilfkit.claims.reasons import Reason, Reasons
from ilfkit.claims.rows import Rows
from ilfkit.config.data_sections import Claims
from ilfkit.filing.model import Filing
from ilfkit.plugin_api.findings import Finding, Gravity
from ilfkit.plugin_api.values import Flags
from ilfkit.tabular.dates import day_number
from ilfkit.text import counted, excerpt

#: Open claims with this share of the incurred are likely to matter to the factors.
_MATERIAL_SHARE = 0.1
USE_OPEN_CLAIMS = (
    'Use the open claims: under [development], set model = "history" if the loss run has reserves at several '
    'valuations, or else model = "factors".'
)


class OpenClaimTotals:
    """Sums the occurrences of the accident window, open and settled, large and small."""

    def __init__(self, basic_limit: float) -> None:
        self._large_from = basic_limit
        self._incurred = Sums()
        #: By the day of each claim's last valuation, which is 0 where the claims have none.
        self._paid_on_open = Sums()

    def add(self, rows: Rows, reason: Reasons, in_accident_window: Flags) -> None:
        is_open = reason == Reason.UNSETTLED
        is_settled = (reason == 0) | (reason == Reason.PAYMENT_WINDOW)
        taken = np.flatnonzero((is_open | is_settled) & in_accident_window & rows.leads)
        # An open claim may lack a sound limit, since it isn't used.
        most_payable = np.where(rows.most_payable > 0, rows.most_payable, np.inf)[taken]
        incurred = np.clip(rows.paid[taken] + np.maximum(rows.reserve[taken], 0), 0, most_payable)
        kind = 2 * is_open[taken] + (incurred >= self._large_from)
        self._incurred.add(kind, rows.count[taken], np.rint(incurred * UNITS))
        left_out = taken[is_open[taken]]
        valued = np.zeros_like(left_out) if rows.valued is None else rows.valued[left_out].astype(np.intp)
        self._paid_on_open.add(valued, rows.count[left_out], np.rint(rows.paid[left_out] * UNITS))

    def total(self, has_reserves: bool, valued: datetime.date | None) -> OpenClaims | None:
        kind, claims, units, _ = self._incurred.total()
        is_open, is_large = np.divmod(kind, 2)
        if not is_open.any():
            return None
        last_seen, claims_last_seen, paid, _ = self._paid_on_open.total()
        latest = day_number(valued) if valued else 0
        is_stale = (last_seen != 0) & (last_seen < latest - ONE_VALUATION)
        incurred = float(units @ is_open)
        large = float(claims @ (is_open & is_large))
        all_large = float(claims @ is_large)
        return OpenClaims(
            occurrences=float(claims @ is_open),
            missing_from_latest=float(claims_last_seen @ is_stale),
            paid=round(float(paid.sum()) / UNITS, 2),
            incurred=round(incurred / UNITS, 2) if has_reserves else None,
            share_of_incurred=incurred / float(units.sum()) if has_reserves else None,
            large_from=self._large_from,
            large=large,
            all_large=all_large,
            share_of_large=large / all_large if has_reserves and all_large else None,
        )


def open_claim_findings(filing: Filing, claims: Claims, counts: Counts) -> Iterator[Finding]:
    if counts.open_left_out:
        yield _of_claims_left_out(filing, counts.open_left_out)
    for header, (column, _) in headers.meanings(claims.only).items():
        if column == "status":
            yield Finding(
                "claims_kept_by_status",
                f'Claims are chosen by their "{excerpt(header)}", so any open ones are left out unmeasured.',
                advice="To see what they hold, take that header out of only, and name it as status in columns.",
                gravity="notable",
            )


def _of_claims_left_out(filing: Filing, left_out: OpenClaims) -> Finding:
    text = f"The estimate leaves out {counted(left_out.occurrences, 'open claim')}"
    if left_out.incurred is None:
        text += f", with ${left_out.paid:,.0f} paid so far. Their reserves aren't given, so their sizes are unknown."
    else:
        text += f", with ${left_out.incurred:,.0f} incurred, which is {left_out.share_of_incurred:.0%} of the total."
    if left_out.share_of_large is not None:
        text += (
            f" Of the {counted(left_out.all_large, 'claim')} of ${left_out.large_from:,.0f} or more before trend, "
            f"{left_out.share_of_large:.0%} are open."
        )
    if left_out.missing_from_latest:
        text += (
            f" The latest loss run lacks {left_out.missing_from_latest:,.0f} of the open claims, which count as "
            "they last stood and may since have closed or been renumbered."
        )

    is_material = (left_out.share_of_incurred or 0) >= _MATERIAL_SHARE
    gravity: Gravity = "doubtful" if is_material else "notable"
    if any(table.estimated and not table.weighs_lags for table in filing.tables.values()):
        text += " No lag weights make up for them, and large claims settle late, so the factors are likely to be low."
        gravity = "grave" if is_material else "doubtful"
    return Finding("open_claims_left_out", text, advice=USE_OPEN_CLAIMS, gravity=gravity)
