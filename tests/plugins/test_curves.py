import itertools
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad

import ilfkit
from ilfkit.plugin_api.numerics import rounded
from ilfkit_iso.selection import Consistent
from ilfkit_iso.severity import MixedExponential
from ilfkit_textbook.curves import Lognormal, Pareto
from tests.support import PUBLISHED, STANDALONE, rows, write

quick = settings(max_examples=30, derandomize=True, deadline=None, database=None)
mixtures = st.lists(st.tuples(st.floats(2, 8), st.floats(0.001, 1)), min_size=1, max_size=8).map(
    lambda parts: MixedExponential(
        tuple(10**m for m, _ in parts), tuple(w / sum(w for _, w in parts) for _, w in parts)
    )
)
curves = (
    mixtures
    | st.builds(Lognormal, st.floats(5, 12), st.floats(0.5, 3))
    | st.builds(Pareto, st.sampled_from([1.0, 2.0]) | st.floats(0.3, 5), st.floats(100, 1e7))
)
SIZES = np.geomspace(10, 1e8, 68)


@quick
@given(curves)
def test_las_rises_and_is_concave(curve):
    las = curve.las(SIZES)
    slopes = np.diff(las) / np.diff(SIZES)
    assert slopes.min() > -1e-12
    assert np.diff(slopes).max() < 1e-12


@quick
@given(curves, st.floats(1, 7))
def test_moments_agree_with_integration(curve, power):
    limit = np.array([10**power])

    def moment(k):
        def integrand(u):
            return k * np.exp(k * u) * curve.survival(np.exp([u]))[0]

        return quad(integrand, -25, np.log(limit[0]), epsabs=0, epsrel=1e-10, limit=200)[0]

    assert [curve.las(limit)[0], curve.secm(limit)[0]] == pytest.approx([moment(1), moment(2)], rel=1e-8)


def test_a_tiny_layer_keeps_its_digits():
    curve = MixedExponential((1e8,), (1.0,))
    assert curve.secm(np.array([10.0]))[0] == pytest.approx(100 * (1 - 2e-7 / 3), rel=1e-13)


def test_halves_round_away_from_zero():
    assert [rounded(3.16 / 3.20 - 1, 3), rounded(1.005, 2), rounded(2.5, 0), rounded(1.00499, 2)] == [
        -0.013,
        1.01,
        3,
        1,
    ]


def consistent(limits, steps):
    slopes = [Fraction(b - a, y - x) for (x, a), (y, b) in itertools.pairwise(zip(limits, steps, strict=True))]
    return min(slopes) >= 0 and slopes == sorted(slopes, reverse=True)


@quick
@given(curve=mixtures)
def test_a_selected_table_is_consistent_or_reported(tmp_path_factory, curve):
    limits = PUBLISHED["inputs"]["states"]["WI"]["manual_limits"]
    text = STANDALONE.replace("[4_000, 25_000, 400_000]", str(list(curve.means))).replace(
        "[0.78, 0.2, 0.02]", str(list(curve.weights))
    )
    result = ilfkit.run(write(tmp_path_factory.mktemp("f"), text.replace("exhibit =", f"manual = {limits}\nexhibit =")))
    found = rows(result, "fleet")
    assert found[100_000]["selected"] == found[100_000]["indicated"] == 1
    reported = any("not consistent" in warning for warning in result.warnings)
    assert consistent(limits, [round(row["selected"] * 100) for row in found.values()]) != reported


@pytest.mark.parametrize("seed", range(25))
def test_selection_is_the_best_of_all_candidates(seed):
    chance, limits = np.random.default_rng(seed), [50, 100, 150, 200, 250, 300, 400]
    exact = 100 * (np.array(limits) / 100) ** 0.1 + chance.normal(0, 0.7, 7) * (np.array(limits) != 100)
    steps, exhibit = np.round(exact).astype(int), chance.random(7) < 0.5
    moves = (np.array(move) for move in itertools.product((-1, 0, 1), repeat=7) if not move[1])
    tables = [steps + move for move in moves if consistent(limits, (steps + move).tolist())]
    best = min(tables, key=lambda table: ((table != steps)[exhibit].sum(), abs(table - exact).sum()), default=steps)
    indication = ilfkit.Indication(
        limits=limits, indicated=steps / 100, unrounded=exact / 100, in_exhibit=exhibit, basic=100, decimals=2
    )
    assert Consistent().select(indication) == pytest.approx(best / 100)


@pytest.mark.parametrize("key", PUBLISHED["inputs"]["tables"])
def test_refitting_a_published_curve(key):
    table, limits = PUBLISHED["inputs"]["tables"][key], np.array(PUBLISHED["inputs"]["exhibit_limits"], float)
    truth, sizes = MixedExponential(table["means"], table["weights"]), np.union1d(SIZES, limits)
    data = ilfkit.Empirical(
        boundaries=sizes, survival=truth.survival(sizes), las=truth.las(sizes), claims=sizes, highest_limit=1e7
    )
    fit = MixedExponential.fit(data)
    assert fit.las(limits) == pytest.approx(truth.las(limits), rel=0.0005)
    assert len(fit.means) <= 12
    assert sum(round(weight * 1e6) for weight in fit.weights) == 1e6
    assert all(mean == round(mean) for mean in fit.means)
