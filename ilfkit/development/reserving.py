"""Whether the open claims moved alike in every period, as learning from their history takes for granted."""

import datetime

import attrs
import numpy as np

from ilfkit.claims.years import date_of
from ilfkit.development.grouping import grouped
from ilfkit.development.steps import ClaimSteps
from ilfkit.plugin_api.numerics import Array
from ilfkit.plugin_api.values import Flags, Indices

#: One claim's move counts for no more than this, in the logarithm, so that a few can't decide the test.
_LARGEST_MOVE = 1.5
#: A step is compared only where the other periods have this many of its age and size.
_FEWEST_ALIKE = 5
_FEWEST_COMPARED = 20


@attrs.frozen(repr=False)
class Difference:
    """Between two averages of logarithms."""

    share: float
    in_standard_errors: float


@attrs.frozen(repr=False, kw_only=True)
class Period:
    """What happened, by the valuation that ends it, to the claims that were open at the one before."""

    ends: datetime.date
    claims: float
    closed: float
    before: float
    after: float
    #: Of those that stayed open, against claims of the same age and size in the other periods.
    move_against_others: Difference | None
    #: The youngest year's open claims at its end, against those of the youngest year at its start.
    new_claims_against_last: Difference | None


@attrs.frozen(repr=False, eq=False)
class Youngest:
    """The open claims of the latest accident year at some valuation."""

    age: float
    size: Array
    count: Array


def periods(claim_steps: ClaimSteps, youngest_now: Youngest) -> list[Period]:
    open_steps = claim_steps.only(claim_steps.steps.was_open)
    steps = open_steps.steps
    ends = np.unique(open_steps.ends).tolist()
    stays = steps.is_open & ~steps.was_at_limit & (steps.before >= 1) & (steps.after >= 1)
    move = np.clip(np.log((steps.after + 1) / (steps.before + 1)), -_LARGEST_MOVE, _LARGEST_MOVE)
    alike_in = (np.rint(steps.age / 12), np.rint(steps.months / 3), np.log1p(steps.before))
    kind = grouped(steps.count, *(figure.astype(np.intp) for figure in alike_in)).entry

    youngest = []
    for end in ends:
        own = open_steps.ends == end
        age = steps.age[own].min()
        own &= steps.age == age
        youngest.append(Youngest(age, steps.before[own], steps.count[own]))
    youngest.append(youngest_now)

    found = []
    for position, end in enumerate(ends):
        own = open_steps.ends == end
        count = steps.count * own
        found.append(
            Period(
                ends=date_of(end),
                claims=float(count.sum()),
                closed=float(count @ ~steps.is_open),
                before=float(count @ steps.before),
                after=float(count @ steps.after),
                move_against_others=_against_others(move, steps.count * stays, kind, own),
                new_claims_against_last=_of_sizes(youngest[position + 1], youngest[position]),
            )
        )
    return found


def _against_others(move: Array, count: Array, kind: Indices, own: Flags) -> Difference | None:
    others = np.bincount(kind, count * ~own)
    compared = count * own * (others >= _FEWEST_ALIKE)[kind]
    if compared.sum() < _FEWEST_COMPARED:
        return None
    others = np.maximum(others, 1)
    excess = move - (np.bincount(kind, count * ~own * move) / others)[kind]
    mean, variance = _moments(excess, compared)
    # The other periods' averages are estimates too.
    shares = np.bincount(kind, compared) / compared.sum()
    return _difference(mean, variance * (1 / compared.sum() + float(np.sum(shares**2 / others))))


def _of_sizes(later: Youngest, earlier: Youngest) -> Difference | None:
    if later.age != earlier.age:
        return None
    means = []
    error = 0.0
    for claims in (later, earlier):
        count = claims.count * (claims.size >= 1)
        if count.sum() < _FEWEST_COMPARED:
            return None
        mean, variance = _moments(np.log1p(claims.size), count)
        means.append(mean)
        error += variance / count.sum()
    return _difference(means[0] - means[1], error)


def _moments(values: Array, count: Array) -> tuple[float, float]:
    mean = float(np.average(values, weights=count))
    return mean, float(np.average((values - mean) ** 2, weights=count))


def _difference(in_logarithms: float, variance: float) -> Difference:
    return Difference(float(np.expm1(in_logarithms)), in_logarithms / max(variance, 1e-12) ** 0.5)
