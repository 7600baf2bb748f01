"""Factors straight from the layers, by either estimator."""

import itertools

import numpy as np
import polars as pl
import pytest

import ilfkit
from ilfkit.testing import check
from ilfkit_iso.survival import ProductLimit
from ilfkit_textbook.empirical import EmpiricalSeverity
from tests.benchmarks import books
from tests.estimation.helpers import HEAVY, PLAIN, UNDATED, at, run, seeded, table
from tests.support import write

STRAIGHT = UNDATED + 'tail.model = "none"\nseverity.model = "empirical"\n'
AVERAGES = 'survival.model = "layer_average"\n'
SYLLABUS = """count,indemnity,policy_limit
145,50000,50000
220,50000,100000
330,100000,100000
525,100000,200000
350,200000,200000
"""
SYLLABUS_LIMITS = """limits = { basic = "50k", exhibit = ["50k", "100k", "200k"] }
claims = { file = "bands.csv", layers = ["50k", "100k", "200k"] }
rounding.factors = 3
"""


def syllabus(folder, text, claims=SYLLABUS):
    write(folder, claims, "bands.csv")
    return run(folder, STRAIGHT + text, limits=SYLLABUS_LIMITS)


def test_werner_and_modlins_table_11_3(tmp_path):
    bands = {2_324: 117_629_223, 1_923: 307_599_929, 680: 222_793_514, 73: 43_047_470}
    write(tmp_path, "count,indemnity\n" + "".join(f"{n},{total / n:.2f}\n" for n, total in bands.items()), "bands.csv")
    limits = 'limits = { basic = "100k", exhibit = ["100k", "250k"] }\n'
    result = run(
        tmp_path, STRAIGHT + 'claims = { file = "bands.csv", layers = ["100k", "250k", "500k", "1M"] }', None, limits
    )
    assert (at(result, 100_000, "las"), at(result, 250_000, "las")) == (77_046, 122_696)
    assert at(result, 250_000, "selected") == 1.59


@pytest.mark.parametrize(("estimator", "factor"), [("layer_average", 2.646), ("product_limit", 2.522)])
def test_the_syllabus_example(tmp_path, estimator, factor):
    assert at(syllabus(tmp_path, f'survival.model = "{estimator}"'), 200_000, "selected") == factor


def test_layer_averages_against_a_sum_over_the_claims(tmp_path):
    claims = books.on_policies(HEAVY, 20_000, seeded()).filter(attachment=0)
    paid = claims["indemnity"].to_numpy()
    limit = claims["policy_limit"].to_numpy()
    edges = [0, 1e5, 4e5, 1e6]  # a limit of 300k lies inside a layer
    layers = [np.clip(paid - low, 0, high - low)[limit >= high].mean() for low, high in itertools.pairwise(edges)]
    limits = 'limits = { basic = "100k", exhibit = ["100k", "1M"] }\nclaims.layers = ["400k"]\n'
    result = run(tmp_path, STRAIGHT + AVERAGES, claims, limits)
    assert at(result, 10**6) == pytest.approx(sum(layers) / layers[0], rel=1e-6)


def test_a_scenario_and_a_comparison_can_change_the_estimator(tmp_path):
    result = syllabus(tmp_path, 'sensitivity = [{ name = "Averages", survival.model = "layer_average" }]')
    assert result.to_dict()["sensitivity"][0]["tables"]["book"][-1]["indicated"] == 2.646
    assert list(ilfkit.compare(result, syllabus(tmp_path, AVERAGES))["parts"]) == ["survival"]


def test_layer_averages_refuse_excess_claims(tmp_path):
    with pytest.raises(ilfkit.InputError, match=r"survival\.model.*need the small claims too"):
        run(tmp_path, STRAIGHT + AVERAGES, books.on_policies(HEAVY, 20_000, seeded()))


def test_layers_whose_cost_per_dollar_rises(tmp_path):
    claims = "count,indemnity,policy_limit\n90,10000,100000\n10,200000,200000\n"
    with pytest.raises(ilfkit.InputError, match="costs more per dollar just above 100,000"):
        syllabus(tmp_path, AVERAGES, claims)


def test_no_price_is_given_above_what_the_claims_show(tmp_path):
    with pytest.raises(ilfkit.InputError, match="claims above 200,000 are unknown"):
        ilfkit.price(syllabus(tmp_path, AVERAGES), limit=300_000)


def test_the_second_moment_and_the_tail(tmp_path):
    sizes = np.maximum(HEAVY.draw(seeded(), 50_000), 0.01)
    text = f'{PLAIN.replace("risk_load.model", "#")}{UNDATED}severity.model = "empirical"\ntail.truncation = "500k"\n'
    text += (
        'limits = { basic = "100k", exhibit = ["100k", "500k", "5M"] }\nrisk_load = { model = "variance", k = 1e-6 }\n'
    )
    result = ilfkit.run(write(tmp_path, text + "[tables.book]"), claims=pl.DataFrame({"indemnity": sizes}))
    limited = np.minimum(sizes, 5e5)
    assert at(result, 500_000, "las") == round(limited.mean())
    assert at(result, 500_000, "process_risk") == pytest.approx(1e-6 * np.mean(limited**2), rel=0.01)
    smoothed = table(result)["smoothed"]
    assert at(result, 5_000_000, "las") == round(smoothed["las"][smoothed["boundaries"].index(5_000_000)])


def test_the_memorandum_tells_of_no_fit_and_no_product(tmp_path):
    result = syllabus(tmp_path, AVERAGES + 'filing.filer = "company"')
    with pytest.warns(UserWarning, match="draft"):
        ilfkit.build(result, out=tmp_path / "out", formats=["md"])
    text = (tmp_path / "out/filing/memorandum.md").read_text("utf-8")
    assert "pay nothing in it" in text
    assert [words for words in ("fitted to", "Fit a curve", "conditional survival") if words in text] == []


def test_the_models_conform():
    check("survival", ProductLimit)
    check("severity", EmpiricalSeverity)


@pytest.mark.parametrize(
    ("answer", "words"),
    [("ones", "raised"), ("2 * ones, ones", "can't be above 1"), ("ones, 1e6 * ones", "more than a layer's width")],
)
def test_a_plugins_impossible_estimate(tmp_path, answer, words):
    plugin = f"""
import attrs, ilfkit

@attrs.frozen
class Mine:
    name = "mine"

    def estimate(self, layers):
        ones = 0 * layers.counted + 1
        return {answer}

@ilfkit.hookimpl
def ilfkit_survival_estimators():
    return [Mine]
"""
    claims = books.on_policies(HEAVY, 500, seeded())
    with pytest.raises(ilfkit.InputError, match=f'survival model "mine".*{words}'):
        run(tmp_path, STRAIGHT + 'survival.model = "mine"', claims, plugins=[write(tmp_path, plugin, "mine.py")])
