"""The single steps, against hand calculations."""

import datetime

import attrs
import numpy as np
import pytest

import ilfkit
from ilfkit_iso import LayerTail
from ilfkit_iso.allocation import Bayes
from ilfkit_iso.lag import Geometric
from ilfkit_iso.tail import ParetoTail
from ilfkit_iso.trend import Exponential
from ilfkit_textbook.tails import LognormalTail, WeibullTail
from tests.support import STANDALONE, rows, write


def test_trend_counts_months():
    trend = Exponential(0.055, assumed_effective=datetime.date(2020, 4, 1))
    assert trend.factor(datetime.date(2018, 1, 1)) == pytest.approx(1.055**3.25)


def lag_counts(by_lag):
    paid = np.arange(8)[:, None] + np.arange(8)
    visible = (paid >= 3) & (paid <= 7)
    return ilfkit.LagCounts(counts=visible * np.outer(np.arange(1, 9) * 1000, by_lag), visible=visible)


def test_lag_ratios_come_back_through_the_window():
    by_lag = [1, 0.3, *(0.06 * 0.45 ** np.arange(6))]
    assert Geometric.fit(lag_counts(by_lag)).ratios == pytest.approx((0.3, 0.2, 0.45), rel=1e-6)


def test_lag_ratios_at_their_bounds():
    assert Geometric.fit(lag_counts(np.ones(8))).ratios[2] == pytest.approx(0.95)
    assert Geometric.fit(lag_counts([3, 1, 0, 0, 0, 0, 0, 0])).weights == pytest.approx([0.75, 0.25, 0, 0, 0], abs=1e-6)


def test_bayes():
    survival = np.array([[[1, 0.5, 0.1, 0.1, 0]], [[1, 0.8, 0.6, 0.6, np.nan]]])
    claims = ilfkit.Unclassified(
        lag=[0] * 5,
        layer=[0, 1, 2, 0, 0],
        censored=[False, True, False, False, False],
        outside=[False, False, False, True, False],
        eligible=[[True, True]] * 4 + [[True, False]],
        classified=np.array([[[30.0, 10]], [[10, 10]]]),
        survival=survival,
    )
    # Ending in layer 0; reaching layer 1; the empty layer 2, which layer 1 speaks for; from outside; ineligible.
    odds = np.array([[30 * 0.5, 10 * 0.2], [30 * 0.5, 10 * 0.8], [30 * 0.4, 10 * 0.2], [10 * 0.5, 10 * 0.2], [1, 0]])
    assert Bayes().shares(claims) == pytest.approx(odds / odds.sum(axis=1, keepdims=True))


def layers_of(survival):
    sizes = np.union1d(np.geomspace(10, 1e7, 50), [5e5])
    return ilfkit.Empirical(
        boundaries=sizes, survival=survival(sizes), las=sizes, claims=1e5 * survival(sizes), highest_limit=1e7
    )


@pytest.mark.parametrize("family", [ParetoTail, WeibullTail, LognormalTail])
def test_a_tail_recovers_its_own_family(family):
    from scipy import stats

    truth = {ParetoTail: stats.lomax(1.4, scale=9e4), WeibullTail: stats.weibull_min(0.35, scale=2e4)}
    survival = truth.get(family, stats.lognorm(2.1, scale=5e3)).sf
    data = layers_of(survival)
    far = np.array([1e6, 2e7])
    assert family.fit(data, truncation=500_000).survival(far) == pytest.approx(survival(far) / survival(5e5), rel=1e-3)


@attrs.frozen
class Burr(LayerTail):
    alpha: float | None = None
    gamma: float | None = None
    theta: float | None = None

    @staticmethod
    def ranges(truncation):
        return {
            "theta": (truncation / 1000, truncation / 2, 10 * truncation),
            "gamma": (0.2, 1, 4),
            "alpha": (0.1, 2, 9),
        }

    @staticmethod
    def log_survival(sizes, alpha, gamma, theta):
        return -alpha * np.log1p((sizes / theta) ** gamma)


BURR = layers_of(lambda sizes: (1 + (sizes / 2e5) ** 1.5) ** -0.9)


@pytest.mark.parametrize("declared", [{}, {"gamma": 1.5}, {"alpha": 0.9, "gamma": 1.5, "theta": 2e5}])
def test_a_tail_of_three_parameters_gets_them_by_name(declared):
    tail = Burr.fit(BURR, truncation=500_000, **declared)
    assert [tail.alpha, tail.gamma, tail.theta] == pytest.approx([0.9, 1.5, 2e5], rel=1e-3)


def test_a_tail_needs_a_layer_for_each_parameter():
    two_layers = 5 * BURR.boundaries[-3] - 1
    assert Burr.fit(BURR, truncation=two_layers, gamma=1.5).alpha
    with pytest.raises(ilfkit.OptionError, match="too few layers"):
        Burr.fit(BURR, truncation=two_layers)


def power_tail(alpha_range):
    @attrs.frozen
    class Power(LayerTail):
        alpha: float | None = None
        ranges = staticmethod(lambda truncation: {"alpha": alpha_range})
        log_survival = staticmethod(lambda sizes, alpha: -alpha * np.log(sizes))

    return Power


@pytest.mark.parametrize("alpha_range", [(0.1, 1, 10), (0.2, 2, 20), (0.3, 3, 30), (0.1, 2, 10)])
def test_a_tail_leaves_a_start_in_the_middle_of_its_range(alpha_range):
    tail = power_tail(alpha_range).fit(layers_of(lambda sizes: (10 / sizes) ** 1.3), truncation=500_000)
    assert tail.alpha == pytest.approx(1.3, rel=1e-4)


@pytest.mark.parametrize("alpha_range", [(0, 1, 10), (1, 20, 10)])
def test_a_tails_range_must_be_positive_and_hold_its_start(alpha_range):
    with pytest.raises(ValueError, match="the range of alpha"):
        power_tail(alpha_range).fit(BURR)


TRIANGLE = """accident_year,ultimate_indemnity,15,27,39
2014,1000,20,50,60
2015,2000,40,120,170
2016,1000,30,70,
2017,1000,10,,
"""


def with_triangle(tmp_path, text):
    write(tmp_path, text, "alae.csv")
    return ilfkit.run(write(tmp_path, STANDALONE.replace("ratio = 0.07", 'triangle = "alae.csv"')))


def test_alae_from_a_triangle(tmp_path):
    result = with_triangle(tmp_path, TRIANGLE)
    # 2016 still has the last step to come: (10 + 50) / 3000. The latest year is left out.
    assert result.to_dict()["tables"]["fleet"]["components"]["alae"]["facts"]["ratios"] == pytest.approx(
        [0.06, 0.085, 0.09]
    )
    assert rows(result, "fleet")[100_000]["alae"] == 1275
    assert "alae.csv" in [file["name"] for file in result.to_dict()["files"]]


def test_a_gap_in_a_triangle(tmp_path):
    with pytest.raises(ilfkit.InputError, match=r"alae.csv:3: the row has a gap"):
        with_triangle(tmp_path, TRIANGLE.replace("120", ""))


def test_proportional_hazard_of_an_exponential(tmp_path):
    text = STANDALONE.replace("[4_000, 25_000, 400_000]", "[50_000]").replace("[0.78, 0.2, 0.02]", "[1]")
    result = ilfkit.run(write(tmp_path, text.replace("nbara = 50", 'model = "proportional_hazard", r = 0.5')))
    assert rows(result, "fleet")[100_000]["process_risk"] == round(1e5 * (1 - np.exp(-1)) - 5e4 * (1 - np.exp(-2)))
