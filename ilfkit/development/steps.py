"""The steps that the claims took from one valuation to the next."""

import itertools

import attrs
import numpy as np

from ilfkit.claims.counts import CENSORED
from ilfkit.claims.histories import Histories
from ilfkit.development.grouping import Groups, grouped, placed, size_class
from ilfkit.plugin_api.numerics import Array
from ilfkit.plugin_api.reported_claims import Steps
from ilfkit.plugin_api.values import Flags, Indices

YEAR = 365.25
#: No step is shorter than this many days, unless the valuations span less.
SHORTEST_STEP = 0.7 * YEAR
_NO_BOUNDARIES = np.array([np.inf])


@attrs.frozen(repr=False, eq=False, kw_only=True)
class ClaimSteps:
    """Every claim's own steps."""

    claim: Indices
    #: The day of the valuation at which the step ends.
    ends: Indices
    steps: Steps

    def only(self, which: Flags) -> "ClaimSteps":
        kept = {name: values[which] for name, values in attrs.asdict(self.steps).items()}
        return ClaimSteps(claim=self.claim[which], ends=self.ends[which], steps=Steps(**kept))


def step_days(valuations: Indices) -> list[int]:
    """The valuations that are nearest to being a year apart, counted back from the last."""
    days = [int(valuations[-1])]
    while (earlier := valuations[valuations <= days[-1] - SHORTEST_STEP]).size:
        days.append(int(earlier[np.abs(days[-1] - YEAR - earlier).argmin()]))
    if len(days) == 1 and len(valuations) > 1:
        days.append(int(valuations[0]))
    return days[::-1]


def claim_steps(histories: Histories) -> ClaimSteps:
    """An excess policy shows nothing of a claim that falls below its attachment, so its steps are left out."""
    days = step_days(histories.valuations)
    is_ground_up = histories.claims.attachment == 0
    if len(days) == 1:  # a pair of the same day gives every column, with no step in it
        days *= 2
    states = (_state(histories, day) for day in days)
    parts = []
    for start, end in itertools.pairwise(states):
        claim = np.flatnonzero(start.is_known & is_ground_up & (end.day > start.day))
        parts.append(
            {
                "claim": claim,
                "ends": np.full(len(claim), end.day),
                "age": start.age[claim],
                "months": np.maximum(end.age - start.age, 1)[claim],
                "count": histories.claims.count[claim],
                "before": start.size[claim],
                "after": end.size[claim],
                "was_open": start.is_open[claim],
                "is_open": end.is_open[claim],
                "was_at_limit": start.is_at_limit[claim],
                "is_at_limit": end.is_at_limit[claim],
            }
        )
    columns = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    return ClaimSteps(claim=columns.pop("claim"), ends=columns.pop("ends"), steps=Steps(**columns))


@attrs.frozen(repr=False, eq=False)
class _State:
    day: int
    is_known: Flags
    is_open: Flags
    is_at_limit: Flags
    age: Array
    size: Array


def _state(histories: Histories, day: int) -> _State:
    standing = histories.standing(day)
    placement, size = placed(histories, standing.incurred, _NO_BOUNDARIES)
    return _State(day, standing.is_known, standing.is_open, placement.status == CENSORED, histories.ages(day), size)


def grouped_steps(steps: Steps) -> tuple[Groups, Steps]:
    """The same steps, with those that are alike in one entry."""
    flags = {name: getattr(steps, name) for name in ("was_open", "is_open", "was_at_limit", "is_at_limit")}
    groups = grouped(
        steps.count,
        steps.age.astype(np.intp),
        steps.months.astype(np.intp),
        size_class(steps.before),
        size_class(steps.after),
        steps.before == steps.after,
        *flags.values(),
    )
    entries = Steps(
        age=steps.age[groups.example],
        months=steps.months[groups.example],
        count=groups.total(steps.count),
        before=groups.mean(steps.before),
        after=groups.mean(steps.after),
        **{name: values[groups.example] for name, values in flags.items()},
    )
    return groups, entries
