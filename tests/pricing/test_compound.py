"""LAS at a pair of limits, against methods that use no transform."""

import itertools
import math

import numpy as np
import pytest
from scipy import stats

from ilfkit.pricing import compound
from ilfkit.pricing.compound import TOLERANCE, Unvouched, pair_las
from ilfkit.pricing.compound_grid import Count, bracket
from ilfkit_iso.severity import MixedExponential
from ilfkit_textbook.curves import Lognormal, Pareto
from ilfkit_textbook.empirical import EmpiricalSeverity
from ilfkit_textbook.frequency import DeclaredCount, NegativeBinomial, Poisson

HEAVY = MixedExponential(
    (4583, 22_507, 90_214, 466_903, 1_437_391, 3_812_299, 8_052_891, 20_027_937, 100_000_000),
    (0.774402, 0.156692, 0.0472, 0.016533, 0.003717, 0.000927, 0.000314, 0.000167, 0.000048),
)
KINKED = EmpiricalSeverity((1_234.5, 25_000, 50_000, 77_777, 400_000), (0.4, 0.25, 0.2, 0.1, 0.05))
CLAIMANTS = DeclaredCount((0, 0.6, 0.25, 0.1, 0.05))


def priced(las, count, *pairs):
    limits, aggregates = np.array(pairs, dtype=float).T
    return pair_las(las, count.pgf, count.mean, limits, aggregates)


def single(las, limit):
    return las(np.array([float(limit)]))[0]


def panjer(survival, count, limit, aggregate, step):
    """Panjer's recursion, on claims rounded to the nearest step."""
    passing = survival(step * (np.arange(round(limit / step)) + 0.5))
    claim = -np.diff(passing, prepend=1, append=0)
    beta = count.mean * count.contagion
    a = beta / (1 + beta)
    b = (count.mean - beta) / (1 + beta)
    sums = np.zeros(round(aggregate / step))
    sums[0] = (1 + beta * passing[0]) ** (-1 / count.contagion) if beta else math.exp(-count.mean * passing[0])
    for n in range(1, len(sums)):
        j = np.arange(1, min(n + 1, len(claim)))
        sums[n] = ((a + b * j / n) * claim[j] * sums[n - j]).sum() / (1 - a * claim[0])
    return step * (1 - sums.cumsum()).sum() / count.mean


def enumerated(curve, count, limit, aggregate):
    total = 0
    for claimants, chance in enumerate(count.probabilities):
        for claims in itertools.product(zip(curve.sizes, curve.shares, strict=True), repeat=claimants):
            paid = min(sum(min(size, limit) for size, _ in claims), aggregate)
            total += chance * math.prod(share for _, share in claims) * paid
    return total / count.mean


@pytest.mark.parametrize("curve", [HEAVY, Lognormal(9, 1.5), Pareto(0.8, 10_000)], ids=lambda curve: curve.name)
@pytest.mark.parametrize(("mean", "contagion"), [(0.01, 0.5), (2, 0), (8, 3), (500, 2)])
def test_agrees_with_panjers_recursion(curve, mean, contagion):
    count = NegativeBinomial(mean, contagion)
    expected = panjer(curve.survival, count, 50_000, 100_000, step=50)
    assert priced(curve.las, count, (50_000, 100_000)) == pytest.approx(expected, rel=2 * TOLERANCE)


@pytest.mark.parametrize("deductible", [5_000, 2_000_000])
def test_a_layer_whose_claims_are_mostly_nothing(deductible):
    def las(sizes):
        return HEAVY.las(sizes + deductible) - single(HEAVY.las, deductible)

    count = NegativeBinomial(20, 0.5)
    expected = panjer(lambda sizes: HEAVY.survival(sizes + deductible), count, 50_000, 75_000, step=50)
    assert priced(las, count, (50_000, 75_000)) == pytest.approx(expected, rel=TOLERANCE)


def test_a_layer_that_no_claim_reaches_costs_nothing():
    assert priced(np.zeros_like, Poisson(500), (1e6, 2e6)) == 0


# Sums of claims fall on or beside these aggregates, where a grid is at its worst.
SPLIT_LIMITS = [
    (25_000, 50_000),
    (100_000, 100_000),
    (100_000, 100_001),
    (33_333, 100_001),
    (77_777.7, 100_000),
    (66_666.67, 75_000.25),
    (300_000, 300_000),
    (100_000, 50_000),
]


def test_split_limits_agree_with_enumeration():
    expected = [enumerated(KINKED, CLAIMANTS, *pair) for pair in SPLIT_LIMITS]
    assert priced(KINKED.las, CLAIMANTS, *SPLIT_LIMITS) == pytest.approx(expected, rel=TOLERANCE)


@pytest.mark.parametrize("points", [8, 64, 512])
def test_the_bound_holds_on_grids_too_coarse_to_use(points):
    limit = 77_777.7
    aggregates = np.array([limit, 100_000, 102_777, 150_000, 2 * limit])
    exact = np.array([enumerated(KINKED, CLAIMANTS, limit, aggregate) for aggregate in aggregates])
    on_grid = bracket(KINKED.las, Count(CLAIMANTS.pgf, CLAIMANTS.mean), limit, aggregates, 4 * limit, points)
    assert (exact - on_grid.low).max() > TOLERANCE * exact.max()
    assert (on_grid.low - on_grid.noise <= exact).all()
    assert (abs(on_grid.estimate - exact) <= on_grid.error).all()


def test_agrees_with_a_simulation():
    random = np.random.default_rng(17)
    policies = 200_000
    counts = random.poisson(5 * random.gamma(2, 0.5, policies))
    claims = random.exponential(random.choice(HEAVY.means, counts.sum(), p=HEAVY.weights))
    sums = np.bincount(np.repeat(np.arange(policies), counts), np.minimum(claims, 100_000), policies)
    paid = np.minimum(sums, 200_000) / 5
    error = paid.std() / math.sqrt(policies)
    [figure] = priced(HEAVY.las, NegativeBinomial(5, 0.5), (100_000, 200_000))
    assert abs(figure - paid.mean()) < 3 * error
    assert single(HEAVY.las, 100_000) - figure > 10 * error


@pytest.mark.parametrize("mean", [1e-6, 0.01, 1, 500, 10_000])
@pytest.mark.parametrize("times_the_expected_sum", [0.9, 1, 1.01, 30])
def test_exponential_claims_sum_to_a_gamma(mean, times_the_expected_sum):
    size = 123.4
    aggregate = size * max(mean, 1) * times_the_expected_sum
    claims = np.arange(1, 12_000)
    below = claims * size * stats.gamma.cdf(aggregate / size, claims + 1)
    above = aggregate * stats.gamma.sf(aggregate / size, claims)
    expected = stats.poisson.pmf(claims, mean) @ (below + above) / mean
    figure = priced(MixedExponential((size,), (1,)).las, Poisson(mean), (aggregate, aggregate))
    assert figure == pytest.approx(expected, rel=TOLERANCE)


@pytest.mark.parametrize("mean", [1e-6, 1e-4, 0.01, 3, 500, 10_000])
def test_claims_that_all_reach_the_limit_leave_only_the_count(mean):
    claims = np.arange(1_000_000)
    chances = stats.nbinom.pmf(claims, 2, 2 / (2 + mean))
    aggregates = [33_333, 100_001, 5e8]
    expected = [chances @ np.minimum(33_333 * claims, aggregate) / mean for aggregate in aggregates]
    pairs = [(33_333, aggregate) for aggregate in aggregates]
    figures = priced(lambda sizes: sizes, NegativeBinomial(mean, 0.5), *pairs)
    assert figures == pytest.approx(expected, rel=TOLERANCE)


@pytest.mark.parametrize("mean", [1e-6, 0.5, 500, 10_000])
@pytest.mark.parametrize("aggregate", [1e12, 1e18])
def test_a_very_high_aggregate_gives_the_single_limit_from_few_sizes(mean, aggregate):
    asked = []

    def las(sizes):
        asked.extend(sizes)
        return HEAVY.las(sizes)

    assert priced(las, NegativeBinomial(mean, 0.5), (1e6, aggregate)) == single(HEAVY.las, 1e6)
    assert len(asked) < 100


@pytest.mark.parametrize("curve", [HEAVY, KINKED], ids=lambda curve: curve.name)
@pytest.mark.parametrize("probabilities", [(0, 1), (0.7, 0.3)])
def test_one_claimant_gives_the_single_limit(curve, probabilities):
    figures = priced(curve.las, DeclaredCount(probabilities), *SPLIT_LIMITS)
    assert figures.tolist() == curve.las(np.min(SPLIT_LIMITS, axis=1)).tolist()


@pytest.mark.parametrize(
    ("mean", "ratio", "decimals"), [(0.05, 1.864, 3), (0.5, 1.865, 3), (5, 1.968, 3), (50, 5.18, 2)]
)
def test_the_effect_of_the_count_on_the_heavy_curve(mean, ratio, decimals):
    high, basic = priced(HEAVY.las, NegativeBinomial(mean, 0.5), (1e6, 2e6), (1e5, 2e5))
    assert round(high / basic, decimals) == ratio


def test_a_figure_is_the_same_whatever_else_is_asked():
    count = NegativeBinomial(5, 0.5)
    pairs = [(1e6, 1e12), (1e5, 3e5), (1e6, 2e6), (1e5, 1e5), (1e5, 3e5), (1e6, 3.3e6), (1e5, 2e6)]
    alone = [priced(HEAVY.las, count, pair)[0] for pair in pairs]
    assert priced(HEAVY.las, count, *pairs) == pytest.approx(alone, rel=1e-12)


@pytest.mark.parametrize("curve", [HEAVY, KINKED], ids=lambda curve: curve.name)
def test_figures_rise_with_the_aggregate_to_the_single_limit(curve):
    aggregates = np.sort([*np.geomspace(1e5, 1e9, 200), *np.linspace(399_999, 400_001, 21)])
    figures = priced(curve.las, NegativeBinomial(5, 0.5), *[(1e5, aggregate) for aggregate in aggregates])
    assert (np.diff(figures) >= 0).all()
    assert figures[0] < 0.9 * figures[-1]
    assert figures[-1] == pytest.approx(single(curve.las, 1e5), rel=1e-15)


def test_a_pair_is_refused_when_the_finest_grid_is_too_coarse(monkeypatch):
    monkeypatch.setattr(compound, "_POINTS", (512, 2048))
    with pytest.raises(Unvouched, match=r"uncertain by more than 0\.001%") as refusal:
        priced(KINKED.las, CLAIMANTS, (77_777.7, 1e9), (25_000, 50_000), (77_777.7, 100_000))
    assert refusal.value.index == 2


def test_a_count_that_loses_its_digits_is_refused():
    def pgf(z):
        return (1 + 1e-9 * 0.3 * (1 - z)) ** -1e9

    with pytest.raises(Unvouched, match="too few reliable digits"):
        pair_las(HEAVY.las, pgf, 0.3, np.array([1e5]), np.array([2e5]))


def test_a_mean_lost_in_float_noise_is_refused():
    with pytest.raises(Unvouched, match="too few reliable digits"):
        priced(HEAVY.las, Poisson(1e-14), (1e5, 2e5))


@pytest.mark.parametrize("las", [lambda x: x**2 / 1e6, lambda x: np.minimum(2 * x, 5e4), lambda x: x * (1 - x / 1.5e5)])
def test_a_las_that_no_claims_can_have_is_refused(las):
    with pytest.raises(Unvouched, match="severity curve"):
        priced(las, Poisson(3), (1e5, 2e5))
