import itertools

import attrs
import numpy as np
import pytest

from ilfkit import ability
from ilfkit.models.registry import load_registry
from ilfkit.testing import check
from tests.plugins.helpers import templates_compiled_once  # noqa: F401 (a fixture)

OPTIONS = {
    ("trend", "exponential"): "rate = 0.05\nto = 2022-01-01",
    ("development", "factors"): "factors = { 12 = 1.6, 24 = 1.2, 48 = 1 }\ncount_factors = { 12 = 1.1, 24 = 1 }",
    ("lag", "declared"): "weights = [0.6, 0.3, 0.1]",
    ("credibility", "layer"): "k = 100",
    ("severity", "mixed_exponential"): "means = [5_000, 200_000]\nweights = [0.9, 0.1]",
    ("severity", "lognormal"): "mu = 8.5\nsigma = 1.8",
    ("severity", "pareto"): "alpha = 1.3\ntheta = '10k'",
    ("alae", "per_occurrence"): "ratios = { 2015 = 0.06, 2016 = 0.07, 2017 = 0.09 }",
    ("selection", "capped"): "max_increase = '5%'",
    ("trend", "piecewise"): "rate = 0.05\nchanges = [{ from = 2019-01-01, rate = 0.08 }]\nto = 2021-04-01",
    ("frequency", "negative_binomial"): "mean = 2\ncontagion = 0.5",
    ("frequency", "poisson"): "mean = 2",
    ("frequency", "mixed_negative_binomial"): "means = [0.5, 8]\ncontagions = [0, 1]\nweights = [0.9, 0.1]",
    ("frequency", "declared"): "probabilities = [0, 0.7, 0.2, 0.1]",
    ("alae", "fixed"): "amount = 1_000",
    ("alae", "proportional"): "ratio = 0.1",
    ("ulae", "percent"): "factor = 0.085",
    ("risk_load", "meyers"): "target = 0.05\na = 0.001\nc = 0.0025\nd = 0\nnbara = 50\nnbarc = 500",
    ("risk_load", "variance"): "k = 1e-7",
    ("risk_load", "standard_deviation"): "k = 0.02",
    ("risk_load", "proportional_hazard"): "r = 0.95",
}
REGISTRY = load_registry()
OURS = [(k, name) for k in REGISTRY for name, m in REGISTRY[k].items() if m.supplier.name in ("iso", "textbook")]


@pytest.mark.parametrize(("kind", "name"), OURS)
def test_our_models_conform(kind, name):
    assert check(kind, REGISTRY[kind][name].cls, OPTIONS.get((kind, name), "")) is None


def model(**members):
    return attrs.frozen(type("Mine", (), {"name": "mine", "__doc__": "Mine."} | members))


def share(self, basis):
    return 0.1 * basis.las


def exponential(secm):
    return model(survival=lambda self, x: np.exp(-x / 1e5), las=lambda self, x: -1e5 * np.expm1(-x / 1e5), secm=secm)


CALLS = itertools.count()
BROKEN = {
    "not an attrs class": ("ulae", type("Plain", (), {"name": "plain", "cost": share})),
    "lacks cost": ("ulae", model()),
    "needs a docstring": ("ulae", model(cost=share, __doc__=None)),
    "negative": ("alae", model(cost=lambda self, basis: -basis.las)),
    "other limits": ("ulae", model(cost=lambda self, basis: basis.las / len(basis.limits))),
    "second time": ("ulae", model(cost=share, facts=lambda self, usage: {"calls": next(CALLS)})),
    "workbook formulas": ("ulae", model(cost=share, formula=lambda self: "0.2*{las}")),
    "nowhere": ("ulae", model(cost=share, formula=lambda self: "{nowhere}")),
    "absent": ("ulae", model(cost=share, explanation="{{ absent }}")),
    "ZeroDivisionError": ("ulae", model(cost=share, exhibits=classmethod(lambda cls, usages: 1 / 0))),
    "secm that isn't the integral": ("severity", exponential(lambda self, x: self.las(x) ** 2)),
    "Z that falls": ("credibility", model(z=lambda self, claims: 0.9 / (1 + claims))),
    "the trend model": ("trend", model(factor=lambda self, accident: -1.0)),
    "sum to neither": ("allocation", model(shares=lambda self, claims: claims.eligible * 0.3)),
    "sum to 0.9": ("lag", model(weights=(0.5, 0.4))),
    "with_mean": ("frequency", model(mean=1.0, pgf=lambda self, z: z, with_mean=ability(lambda self, mean: self))),
    "basic limit": ("selection", model(select=lambda self, indication: indication.indicated + 0.1)),
}


@pytest.mark.parametrize("message", BROKEN)
def test_broken_models_fail(message):
    with pytest.raises(AssertionError, match=message):
        check(*BROKEN[message])


def test_options_are_read_as_in_a_filing():
    with pytest.raises(AssertionError, match=r"options:1: factr: unknown key"):
        check("ulae", REGISTRY["ulae"]["percent"].cls, "factr = 0.1")


def test_an_unknown_component_is_the_callers_slip():
    with pytest.raises(ValueError, match='Did you mean "risk_load"'):
        check("riskload", model())
