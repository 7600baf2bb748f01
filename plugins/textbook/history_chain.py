"""Follows each claim from step to step, by moving its weight between sizes, until it has closed for good."""

import attrs
import numpy as np

from ilfkit import Array, ReportedClaims

from .history_steps import RUNG, Flags, Indices, ladder_for, next_sizes

#: A claim that is still open this many years after the oldest age seen is taken as it then stands.
MOST_YEARS_BEYOND = 10
_CLOSED, _OPEN = 0, 1


@attrs.frozen(eq=False, kw_only=True)
class _Chain:
    """The chances of the next size, as `next_sizes` gives them. They are None where no such step was seen."""

    of_open: Array | None
    at_limit: Array | None
    of_closed: Array | None
    #: How many ages each span of step moves a claim on.
    spans: Indices
    #: The last age that steps start at, and the age at which every claim stops.
    oldest: int
    end: int


def final_sizes(claims: ReportedClaims, neighbours: int) -> tuple[Array, Array]:
    steps = claims.steps
    ladder = ladder_for(claims)

    # Ages are a year apart, or as far as the valuations where those span less.
    months = min(12, 12 / round(12 / min(steps.months.min(), 12)))
    youngest = claims.age.min()
    oldest = max(round((steps.age.max() - youngest) / months), 0)
    ages = youngest + months * np.arange(oldest + 1)
    end_of_step = np.rint((steps.age + steps.months - youngest) / months)
    ages_on = np.maximum(end_of_step - np.rint((steps.age - youngest) / months), 1).astype(np.intp)
    spans, span = np.unique(ages_on, return_inverse=True)

    def chances_from(which: Flags) -> Array | None:
        which = which & (steps.count > 0)
        return next_sizes(claims, which, ladder, ages, span, neighbours) if which.any() else None

    was_closed = ~steps.was_open & ~steps.was_at_limit
    do_closed_change = (was_closed & (steps.is_open | (steps.after != steps.before))).any()
    chain = _Chain(
        of_open=chances_from(steps.was_open & ~steps.was_at_limit),
        at_limit=chances_from(steps.was_open & steps.was_at_limit),
        of_closed=chances_from(was_closed) if do_closed_change else None,
        spans=spans,
        oldest=oldest,
        end=oldest + round(12 * MOST_YEARS_BEYOND / months),
    )

    age = np.minimum(np.rint((claims.age - youngest) / months), oldest + 1).astype(np.intp)
    top = np.maximum(ladder.nearest(claims.top), 2)
    rung = np.where(claims.size >= claims.top, top, np.minimum(ladder.nearest(claims.size), top - 1))
    chances = np.zeros((len(rung), ladder.rungs))
    for highest in np.unique(top).tolist():
        own = top == highest
        chances[own, : highest + 1] = _endings(chain, highest)[age[own], claims.is_open[own].astype(int), rung[own]]

    # Each claim climbs from its own size, so one that stays on its rung keeps that size exactly.
    ratios = np.expm1(RUNG * (np.arange(ladder.rungs) - rung[:, None]))
    sizes = np.maximum(claims.size[:, None] + (claims.size[:, None] + ladder.shift) * ratios, 0)
    sizes[:, 0] = 0
    has_limit = top < ladder.rungs - 1
    sizes[has_limit, top[has_limit]] = claims.top[has_limit]
    return sizes, chances


def _endings(chain: _Chain, top: int) -> Array:
    """[age, closed or open, rung now, final rung]: the chances for a claim whose policy stops at this rung."""
    stays = np.eye(top + 1)
    of_open = _within_limit(chain.of_open, top)
    of_closed = _within_limit(chain.of_closed, top)
    at_limit = _within_limit(chain.at_limit, top)
    endings = np.tile(stays, (chain.end + chain.spans.max() + 1, 2, 1, 1))
    for age in reversed(range(chain.end)):
        later = endings[age + chain.spans]
        like = min(age, chain.oldest)  # an older claim takes the steps of the oldest age
        if of_open is not None:
            endings[age, _OPEN, :top] = (of_open[like, :, :, :top] @ later).sum(axis=(0, 1))
        if at_limit is not None:
            endings[age, _OPEN, top:] = (at_limit[like, :, :, top:] @ later).sum(axis=(0, 1))
        if of_closed is not None and age <= chain.oldest:
            endings[age, _CLOSED, :top] = (of_closed[age, :, :, :top] @ later).sum(axis=(0, 1))
    return endings


def _within_limit(chances: Array | None, top: int) -> Array | None:
    """A step that would pass the top of the policy ends on it."""
    if chances is None:
        return None
    within = chances[..., : top + 1, : top + 1].copy()
    within[..., top] += chances[..., : top + 1, top + 1 :].sum(axis=-1)
    return within
