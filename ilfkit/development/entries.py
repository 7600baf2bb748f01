"""The claims at the latest valuation, with those that are alike in one entry."""

from typing import Any

import attrs
import numpy as np

from ilfkit.claims.amounts import UNITS
from ilfkit.claims.censoring import boundaries_reached
from ilfkit.claims.counts import CENSORED
from ilfkit.claims.histories import Histories, Standing
from ilfkit.development.grouping import Groups, grouped, placed, size_class
from ilfkit.plugin_api.numerics import Array
from ilfkit.plugin_api.reported_claims import ReportedClaims, Steps
from ilfkit.plugin_api.values import Flags, Indices


@attrs.frozen(repr=False, eq=False, kw_only=True)
class Policies:
    """The kinds of policy that estimation can tell apart. The names mean what they do in `Cells`."""

    table: Indices
    outside: Flags
    excess: Flags
    entry: Indices
    cover: Indices


@attrs.frozen(repr=False, eq=False, kw_only=True)
class Entries:
    """The names mean what they do in `ReportedClaims`."""

    groups: Groups
    policies: Policies
    #: Each entry's place among the policies.
    policy: Indices
    year: Indices
    age: Array
    size: Array
    is_open: Flags
    floor: Array
    top: Array
    trend: Array

    def as_reported(self, which: Indices, count: Array, steps: Steps) -> ReportedClaims:
        return ReportedClaims(
            age=self.age[which],
            count=count,
            size=self.size[which],
            is_open=self.is_open[which],
            floor=self.floor[which],
            top=self.top[which],
            trend=self.trend[which],
            steps=steps,
        )


def entries_of(histories: Histories, standing: Standing, boundaries: Array) -> Entries:
    """A settled claim's entry is the cell that it would be counted in, so one that doesn't change loses nothing."""
    claims = histories.claims
    placement, size = placed(histories, standing.incurred, boundaries)
    terms: dict[str, Any] = {
        "table": claims.table,
        "outside": claims.outside,
        "excess": placement.excess,
        "entry": placement.entry,
        "cover": boundaries_reached(boundaries * UNITS, placement.policy_top),
    }
    policies = grouped(claims.count, *terms.values())
    groups = grouped(
        claims.count,
        policies.entry,
        histories.accident_year,
        standing.is_open,
        size > 0,
        placement.layer,
        placement.status,
        size_class(size) * standing.is_open,
    )
    example = groups.example
    top = groups.mean(placement.policy_top) / UNITS
    return Entries(
        groups=groups,
        policies=Policies(**{name: values[policies.example] for name, values in terms.items()}),
        policy=policies.entry[example],
        year=histories.accident_year[example],
        age=histories.ages(histories.valuations[-1])[example],
        size=np.where(placement.status[example] == CENSORED, top, groups.mean(size)),
        is_open=standing.is_open[example],
        floor=groups.mean(claims.unseen_below * histories.trend),
        top=top,
        trend=histories.trend[example],
    )
