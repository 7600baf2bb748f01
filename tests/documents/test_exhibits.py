"""What the exhibits and the method say of models, deductibles and published figures."""

import pytest

import ilfkit
from ilfkit.documents.render import render
from tests.documents.helpers import text_of
from tests.support import extending, write

PAIRS = """format = 1
limits = { pairs = "occurrence/aggregate", basic = "100/200", exhibit = ["100/200", "1M/2M"] }
frequency = { mean = 2, contagion = 0.5 }
severity = { model = "lognormal", mu = 8, sigma = 2 }
alae = { model = "proportional", ratio = 0.1 }
ulae.factor = 0.08
risk_load.model = "none"
deductibles.amounts = ["5k"]
curves = { project = true, cost_level = 2020-01-01 }
trend = { rate = "5%", to = 2022-01-01 }
tables.shops.name = "Shops"
tables.mills = { name = "Mills", frequency = { model = "poisson", mean = 3 } }
"""
SURVIVAL = """
import attrs, ilfkit, ilfkit_iso.survival

@attrs.frozen
class Mine(ilfkit_iso.survival.ProductLimit):
    name = "mine"
    explanation = "See {{ exhibit }}."
    knots: int = 4321

@ilfkit.hookimpl
def ilfkit_survival_estimators():
    return [Mine]
"""


def circular(filing, **arguments):
    files, _ = render(ilfkit.run(filing, **arguments)._review, ["md"])
    return text_of("circular.md", files["circular.md"])


def exhibit(text, title):
    return text.rpartition(f". {title} ")[2].partition("Exhibit ")[0]


@pytest.fixture(scope="module")
def of_pairs(tmp_path_factory):
    return circular(write(tmp_path_factory.mktemp("pairs"), PAIRS))


def test_a_default_exhibit_says_whose_and_which_its_parameters_are(of_pairs):
    assert "This is for Mills." in exhibit(of_pairs, "Claim count: Poisson")
    assert "This is for Shops." in exhibit(of_pairs, "Claim count: negative binomial")
    curve = exhibit(of_pairs, "Severity curve: lognormal")
    assert "as declared, before any projection" in curve
    assert "This is for" not in curve


def test_a_deductibles_las_is_a_difference_of_two_limits_only_without_an_aggregate(of_pairs, tmp_path):
    single = circular(extending(tmp_path, 'deductibles = { amounts = ["5k"], limit_applies = "after" }'))
    assert "The LAS is that of the limit L + D, less that of the limit D." in single
    assert "The risk load is that of the limit L + D, less that of the limit D." in single
    assert "less that of the limit D" not in of_pairs


def test_a_survival_model_has_its_exhibit(tmp_path):
    claims = ilfkit.simulate("wisconsin-2020", claims=20_000, seed=1)
    filing = extending(tmp_path, 'survival.model = "mine"\ntail.truncation = "200k"')
    text = circular(filing, claims=claims, plugins=[write(tmp_path, SURVIVAL, "mine.py")])
    assert "knots 4321" in exhibit(text, "Survival: mine")


def test_unexplained_differences_stand_apart_from_the_explained(tmp_path):
    keys = "tables.heavy.printed = { las = { 100k = 1 }, selected = { 777k = 1.9 } }"
    notes = exhibit(circular(extending(tmp_path, keys)), "Agreement with published figures")
    assert "Where nothing is recomputed, the filing has no such figure." in notes
    assert "not explain a difference in the LAS of Heavy or the selected factor of Heavy. Zone-rated, param" in notes
