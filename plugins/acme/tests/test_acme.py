import math

import numpy as np
import pytest

import ilfkit
from ilfkit.testing import check
from ilfkit_acme import SlidingAlae


class Exponential:
    def las(self, limits):
        return 100_000 * (1 - np.exp(-limits / 100_000))


def test_conforms():
    check("alae", SlidingAlae, 'opening = 400\nratio = "5%"\nthreshold = "500k"')


def test_alae_grows_up_to_the_threshold_and_no_further():
    limits = np.array([1e5, 2e5, 1e6])
    zero = np.zeros(3)
    curve = Exponential()
    basis = ilfkit.Basis(
        limits=limits, curve=curve, las=curve.las(limits), alae=zero, ulae=zero, limit_weights={}, policy_limits={}
    )
    low = 400 + 5_000 * (1 - 1 / math.e)
    high = 400 + 5_000 * (1 - 1 / math.e**2)
    assert SlidingAlae(400, 0.05, 200_000).cost(basis) == pytest.approx([low, high, high])
