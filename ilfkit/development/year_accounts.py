"""The claims and dollars of each accident year, from the loss run to ultimate."""

import attrs
import numpy as np

from ilfkit.development.developing import Developed, Developer
from ilfkit.plugin_api.numerics import Array
from ilfkit.plugin_api.values import Flags


@attrs.frozen(repr=False, kw_only=True)
class Stages:
    """Claims or dollars. The first four add up to the last."""

    settled: float
    open: float
    #: What development adds to the reported claims. It takes away the open ones that end with no payment.
    developed: float
    not_yet_reported: float
    ultimate: float


@attrs.frozen(repr=False, kw_only=True)
class YearAccount:
    """Dollars are those that the policies pay, before trend."""

    accident_year: int
    #: In months.
    age: int
    claims: Stages
    dollars: Stages


def year_accounts(developer: Developer, developed: Developed, table: int | None = None) -> list[YearAccount]:
    """Of all the claims, or of those that the file gives to the table at this position."""
    entries = developer.entries
    is_own = np.ones(len(entries.year), bool) if table is None else entries.policies.table[entries.policy] == table
    count = entries.groups.total(developer.count) * is_own
    incurred = entries.groups.mean(developer.standing.incurred)
    final_trended = incurred * entries.trend + developed.added
    unreported = dict(developer.unreported(developer.count))

    accounts = []
    for year in np.unique(entries.year[count > 0]).tolist():
        of_year = (entries.year == year) & (count > 0)
        reported = count * of_year
        to_come = unreported[year] * is_own
        # A claim that stands for an unreported one is taken back to the costs of that one's year.
        trend = np.where(of_year, entries.trend, np.average(entries.trend, weights=reported))
        is_counted = entries.is_open | (incurred > 0)
        accounts.append(
            YearAccount(
                accident_year=year,
                age=int(entries.age[of_year][0]),
                claims=_stages(
                    reported, to_come, entries.is_open, is_counted.astype(float), developed.chance_of_payment
                ),
                dollars=_stages(reported, to_come, entries.is_open, incurred, final_trended / trend),
            )
        )
    return accounts


def _stages(reported: Array, unreported: Array, is_open: Flags, now: Array, final: Array) -> Stages:
    """All are by entry. `now` and `final` are what one claim counts for, as it stands and as it is expected to end."""
    return Stages(
        settled=float(reported @ (now * ~is_open)),
        open=float(reported @ (now * is_open)),
        developed=float(reported @ (final - now)),
        not_yet_reported=float(unreported @ final),
        ultimate=float((reported + unreported) @ final),
    )
