"""The chances of a claim's next size, from the steps nearest to it in age and size."""

import attrs
import numpy as np
import numpy.typing as npt

from ilfkit import Array, ReportedClaims

Flags = npt.NDArray[np.bool_]
Indices = npt.NDArray[np.intp]

#: Sizes move on a ladder. From one rung to the next they rise by this much in the logarithm, which is 15%.
RUNG = 0.14
#: In the distance between two claims, a doubling of age counts as this many doublings of size.
AGE_WEIGHT = 2.5
#: The ladder ends at this multiple of the largest claim.
_HEADROOM = 30
#: Every size is shifted by this share of the typical open claim's, so that a token reserve makes no huge ratio.
_SHIFT = 0.1


@attrs.frozen
class Ladder:
    """Rung 0 is for a claim with nothing incurred."""

    shift: float
    rungs: int

    def height(self, sizes: Array) -> Array:
        """In rungs, not rounded."""
        return np.asarray(np.log1p(sizes / self.shift) / RUNG)

    def nearest(self, sizes: Array) -> Indices:
        return np.asarray(np.clip(np.rint(self.height(sizes)), sizes > 0, self.rungs - 1).astype(np.intp))


def ladder_for(claims: ReportedClaims) -> Ladder:
    steps = claims.steps
    is_reserved = steps.was_open & (steps.before >= 1) & (steps.count > 0)
    typical = 1.0
    if is_reserved.any():
        typical = np.exp(np.average(np.log(steps.before[is_reserved]), weights=steps.count[is_reserved]))
    shift = _SHIFT * float(typical)
    largest = max(claims.size.max(), steps.after.max(), typical)
    return Ladder(shift, rungs=int(np.log1p(_HEADROOM * largest / shift) / RUNG) + 2)


def next_sizes(
    claims: ReportedClaims, which: Flags, ladder: Ladder, ages: Array, span: Indices, neighbours: int
) -> Array:
    """[age, span of the step, closed or open after it, rung before, rung after]: the chances, from these steps.

    A step that ends at the policy limit shows only that its ratio was at least so large. The product-limit estimate
    hands its weight on to the larger ratios among its neighbours.
    """
    steps = claims.steps
    rungs = ladder.rungs
    spans = int(span.max()) + 1
    places, place = np.unique(steps.age[which] * rungs + ladder.nearest(steps.before[which]), return_inverse=True)
    count = steps.count[which]

    # A ratio is shared between the two whole numbers of rungs around it, so that its mean is kept.
    climb = ladder.height(steps.after[which]) - ladder.height(steps.before[which])
    lower = np.floor(climb).astype(np.intp)
    upper_share = np.expm1((climb - lower) * RUNG) / np.expm1(RUNG)
    closes = steps.was_open & ~steps.is_open
    is_nil = ((steps.after == 0) & ((steps.before > 0) | closes))[which]  # one that stays at nothing hasn't fallen
    lowest = int(lower.min()) - 1  # the first column is for a claim that falls to nothing
    column = np.where(is_nil, 0, lower - lowest)
    upper_share[is_nil] = 0

    # The kinds of step: each span that ends closed or open, and then those that are cut off by a limit.
    is_cut_off = (steps.is_at_limit & ~steps.was_at_limit)[which]
    kind = 2 * span[which] + steps.is_open[which] + 2 * spans * is_cut_off
    seen = np.zeros((len(places), 4 * spans, column.max() + 2))
    np.add.at(seen, (place, kind, column), count * (1 - upper_share))
    np.add.at(seen, (place, kind, column + 1), count * upper_share)

    is_near = _nearest(ages, rungs, *np.divmod(places, rungs), np.bincount(place, count).astype(float), neighbours)
    near = (is_near @ seen.reshape(len(places), -1)).reshape(len(is_near), 2, 2 * spans, -1)
    chances = _product_limit(ending=near[:, 0], cut_off=near[:, 1])
    return _by_rung(chances.reshape(len(ages), rungs, spans, 2, -1), lowest)


def _nearest(ages: Array, rungs: int, step_age: Array, step_rung: Array, count: Array, neighbours: int) -> Array:
    """[age and rung, place of steps]: 1 for the nearest places that hold enough steps, and for any as near."""
    by_age = AGE_WEIGHT * np.log(np.maximum(ages[:, None], 1) / np.maximum(step_age, 1))
    by_size = RUNG * (np.arange(rungs)[:, None] - step_rung)
    distance = (by_age[:, None] ** 2 + by_size**2).reshape(-1, len(count))
    order = np.argsort(distance, axis=1)
    enough = count[order].cumsum(axis=1) >= min(neighbours, count.sum()) - 1e-6
    rows = np.arange(len(distance))
    reach = distance[rows, order[rows, enough.argmax(axis=1)]]
    return np.asarray(distance <= reach[:, None] + 1e-9, dtype=float)


def _product_limit(ending: Array, cut_off: Array) -> Array:
    """[row, kind, ratio]: the chance of each. The steps with the highest ratio count as whole, even if cut off."""
    leaving = (ending + cut_off).sum(axis=1)
    at_risk = np.flip(np.cumsum(np.flip(leaving, axis=1), axis=1), axis=1)
    is_highest = at_risk - leaving <= 1e-12
    hazard = (ending + cut_off * is_highest[:, None]) / np.maximum(at_risk, 1e-300)[:, None]
    passing = np.cumprod(np.maximum(1 - hazard.sum(axis=1), 0), axis=1)
    hazard[:, :, 1:] *= passing[:, None, :-1]
    return np.asarray(hazard)


def _by_rung(by_ratio: Array, lowest: int) -> Array:
    """Turns [age, rung, span, state, ratio] into [age, span, state, rung before, rung after]."""
    ages, rungs, spans, states, ratios = by_ratio.shape
    before = np.arange(rungs)[:, None]
    after = np.clip(before + lowest + np.arange(ratios), np.minimum(before, 1), rungs - 1)
    after[:, 0] = 0
    sheets = np.arange(ages * spans * states)[:, None, None]
    place = (sheets * rungs + before) * rungs + after
    chances = np.bincount(place.ravel(), np.moveaxis(by_ratio, 1, 3).ravel(), len(sheets) * rungs**2)
    return chances.reshape(ages, spans, states, rungs, rungs).astype(float)
