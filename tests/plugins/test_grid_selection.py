"""The consistency of a grid of pairs, and the selectors, against its definition and a search of every grid."""

import itertools
from fractions import Fraction

import numpy as np
import pytest

from ilfkit import Indication, OptionError, inconsistent_limits
from ilfkit.plugin_api.consistency import inconsistent_at
from ilfkit.plugin_api.cover import Cover, Pair
from ilfkit_iso.selection import Consistent
from ilfkit_textbook.capped import Capped

EVERY_PAIR = [Pair(limit, aggregate) for limit in (1, 2, 5) for aggregate in (5, 6, 10)]


def is_consistent(steps):
    for a, b in itertools.permutations(steps, 2):
        if a[0] <= b[0] and a[1] <= b[1]:
            corners = [(a[0], b[1]), (b[0], a[1])]
            is_rectangle = all(corner in steps for corner in corners)
            if steps[b] < steps[a] or (is_rectangle and steps[a] + steps[b] < sum(map(steps.get, corners))):
                return False
    for a, b, c in itertools.combinations(sorted(steps), 3):
        for same, other in ((0, 1), (1, 0)):
            if a[same] == b[same] == c[same]:
                slopes = [Fraction(steps[y] - steps[x], y[other] - x[other]) for x, y in ((a, b), (b, c))]
                if slopes[1] > slopes[0]:
                    return False
    return True


def some_grid(random, size):
    """In rounding steps: nearly consistent, with the lowest pair at 100."""
    others = [EVERY_PAIR[1 + n] for n in sorted(random.choice(8, size - 1, replace=False))]
    noisy = {pair: 98 + np.sqrt(pair.limit * pair.aggregate) + random.normal(0, 0.7) for pair in others}
    return {EVERY_PAIR[0]: 100.0, **noisy}


def indication(unrounded, current=None):
    steps = np.array(list(unrounded.values()))
    return Indication(
        limits=[float(pair.limit) for pair in unrounded],
        indicated=np.round(steps) / 100,
        unrounded=steps / 100,
        in_exhibit=np.arange(len(steps)) % 2 == 0,
        basic=EVERY_PAIR[0],
        decimals=2,
        current=current or {},
        pairs=list(unrounded),
    )


def consistent_grids(choices):
    grids = (dict(zip(choices, steps, strict=True)) for steps in itertools.product(*choices.values()))
    return [np.array(list(grid.values())) for grid in grids if is_consistent(grid)]


def test_the_test_is_its_definition():
    random = np.random.default_rng(1)
    verdicts = []
    for _ in range(400):
        steps = {pair: round(step) for pair, step in some_grid(random, random.integers(2, 10)).items()}
        verdicts.append(is_consistent(steps))
        assert (not inconsistent_at(steps, 0)) == verdicts[-1]
    assert 50 < sum(verdicts) < 350


def test_single_limits_fail_at_the_same_places_by_either_function():
    random = np.random.default_rng(2)
    for _ in range(200):
        limits = np.cumsum(random.integers(1, 5, 6)).tolist()
        factors = np.cumsum(random.integers(-1, 4, 6)).tolist()
        failures = inconsistent_at(dict(zip(map(Cover, limits), factors, strict=True)), 0)
        assert [cover.limit for cover in failures] == inconsistent_limits(limits, factors, 0)


@pytest.mark.parametrize("seed", range(20))
def test_consistent_moves_the_fewest_exhibit_factors_and_then_stays_closest(seed):
    unrounded = some_grid(np.random.default_rng(seed), 6)
    given = indication(unrounded)
    indicated = np.round(given.indicated * 100)
    choices = {pair: [round(step) + move for move in (-1, 0, 1)] for pair, step in unrounded.items()}

    def badness(grid):
        return abs(grid - indicated) @ given.in_exhibit, abs(grid - given.unrounded * 100).sum()

    best = min(consistent_grids(choices | {given.basic: [100]}), key=badness, default=indicated)
    assert badness(np.round(Consistent().select(given) * 100)) == pytest.approx(badness(best))


@pytest.mark.parametrize("seed", range(12))
def test_capped_is_the_closest_within_the_caps(seed):
    random = np.random.default_rng(seed)
    unrounded = some_grid(random, 6)
    current = {pair: round(step + random.integers(-2, 2)) for pair, step in unrounded.items()} | {EVERY_PAIR[0]: 100}
    given = indication(unrounded, {pair: step / 100 for pair, step in current.items()})
    choices = {pair: [step - 1, step, step + 1] for pair, step in current.items()}  # within 1.5%, from 67 to 133
    distances = [abs(grid - given.unrounded * 100).sum() for grid in consistent_grids(choices | {given.basic: [100]})]
    if distances:
        assert abs(Capped(0.015, 0.015).select(given) - given.unrounded).sum() * 100 == pytest.approx(min(distances))
    else:
        with pytest.raises(OptionError, match=r"no consistent table meets the caps at \d+/\d+"):
            Capped(0.015, 0.015).select(given)


def test_a_conflict_across_the_lines_of_a_grid_names_its_corners():
    # Each line is consistent, but the step in the aggregate is worth 20 at the lower limit and 2 at the higher.
    steps = {Pair(1, 5): 100, Pair(1, 6): 120, Pair(2, 5): 130, Pair(2, 6): 132, Pair(5, 10): 140}
    given = indication(steps, {pair: step / 100 for pair, step in steps.items()})
    with pytest.raises(OptionError, match=r"meets the caps at 1/6; 2/5; 2/6\."):
        Capped(0.01, 0.01).select(given)


def test_caps_are_refused_only_where_no_grid_meets_those_named():
    refusals = 0
    for seed in range(40):
        random = np.random.default_rng(seed)
        unrounded = some_grid(random, 5)
        current = {pair: round(step + random.integers(-1, 2)) for pair, step in unrounded.items()}
        current[EVERY_PAIR[0]] = 100
        try:
            Capped(0, 0).select(indication(unrounded, {pair: step / 100 for pair, step in current.items()}))
            assert is_consistent(current)
        except OptionError as error:
            refusals += 1
            named = error.message.split(" at ")[1].split("; ")
            choices = {pair: [step] if str(pair) in named else range(100, 111) for pair, step in current.items()}
            assert not consistent_grids(choices | {EVERY_PAIR[0]: [100]})
    assert 5 < refusals < 40
