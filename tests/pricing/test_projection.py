"""Cost levels, and moving a curve from one to another. Expected values are direct calculations."""

import math

import pytest
from scipy import integrate, stats

import ilfkit
from tests.support import NO_COSTS, PUBLISHED, STANDALONE, cli, extending, rows, write

HEAVY = PUBLISHED["inputs"]["tables"]["heavy"]
OTHERS = "".join(f"tables.{key}.use_claims = false\n" for key in PUBLISHED["inputs"]["tables"] if key != "heavy")
PROJECT = "curves.project = true\n"


def heavy_las(limit, factor=1.0):
    pairs = zip(HEAVY["means"], HEAVY["weights"], strict=True)
    return sum(weight * mean * factor * -math.expm1(-limit / (mean * factor)) for mean, weight in pairs)


def trend(rate, year):
    return f"trend = {{ rate = {rate}, to = {year}-04-01 }}\n"


def table(filing, key="heavy", **arguments):
    return ilfkit.run(filing, **arguments).to_dict()["tables"][key]


def test_heavy_at_nine_percent_for_two_years(tmp_path):
    result = ilfkit.run(extending(tmp_path, PROJECT + trend(0.09, 2023)))
    heavy = result.to_dict()["tables"]["heavy"]
    assert rows(result, "heavy")[1_000_000]["las"] == 25_279
    assert heavy["cost_level"] == "2023-04-01"
    assert heavy["severity"]["means"] == pytest.approx([mean * 1.09**2 for mean in HEAVY["means"]])
    assert heavy["components"]["trend"]["facts"]["to"] == "2021-04-01"
    assert heavy["components"]["risk_load"]["facts"]["lambda"] == 1.5776e-7

    weights = {int(limit): weight for limit, weight in HEAVY["limit_weights"].items()}
    after, before = (sum(w * heavy_las(limit, f) for limit, w in weights.items()) for f in (1.09**2, 1))
    assert heavy["components"]["alae"]["facts"]["average_severity"] == pytest.approx(22_151 * after / before)


PLUGIN = """import attrs, numpy as np, ilfkit
@attrs.frozen
class Weibull:
    name = "weibull"
    scale: float
    def survival(self, x): return np.exp(-np.sqrt(x / self.scale))
    def las(self, x): return ilfkit.integral_to(self.survival, x)
    def secm(self, x): return ilfkit.integral_to(lambda y: 2 * y * self.survival(y), x)
@ilfkit.hookimpl
def ilfkit_severity_models(): return [Weibull]
"""
CURVES = {
    "means = [30_000], weights = [1]": lambda f: stats.expon(scale=30_000 * f),
    'model = "lognormal", mu = 9, sigma = 1.8': lambda f: stats.lognorm(1.8, scale=math.exp(9) * f),
    'model = "pareto", alpha = 1.4, theta = 12_000': lambda f: stats.lomax(1.4, scale=12_000 * f),
    'model = "weibull", scale = 9_000': lambda f: stats.weibull_min(0.5, scale=9_000 * f),
}


@pytest.mark.parametrize("curve", CURVES)
def test_every_severity_model(tmp_path, curve):
    text = f"""format = 1
    limits = {{ basic = "100k", exhibit = ["100k", "1M"] }}
    rounding.costs = 4
    curves = {{ project = true, cost_level = 2020-01-01 }}
    trend = {{ rate = 0.1, to = 2023-07-01 }}
    alae = {{ model = "fixed", amount = 1_000 }}
    ulae.model = "none"
    risk_load = {{ model = "variance", k = 1e-6 }}
    tables.t.severity = {{ {curve} }}"""
    row = table(write(tmp_path, text), "t", plugins=[write(tmp_path, PLUGIN, "mine.py")])["rows"][-1]
    survival = CURVES[curve](1.1**3.5).sf
    assert row["las"] == pytest.approx(integrate.quad(survival, 0, 1e6, limit=200)[0], rel=1e-6)
    assert row["process_risk"] == pytest.approx(integrate.quad(lambda x: 2e-6 * x * survival(x), 0, 1e6)[0], rel=1e-6)
    assert row["alae"] == pytest.approx(1000 * 1.1**3.5, abs=1e-4)


def test_two_projections_of_a_year_are_one_of_two(tmp_path):
    extending(tmp_path, PROJECT + trend(0.09, 2022), name="first.toml")
    twice = table(extending(tmp_path, trend(0.09, 2023), "first.toml"))
    once = table(extending(tmp_path, PROJECT + trend(0.09, 2023)))
    assert twice["rows"] == [pytest.approx(row) for row in once["rows"]]


@pytest.mark.parametrize(
    ("later", "factor", "level"),
    [
        (trend(0.05, 2024), 1.09**2 * 1.05, "2024-04-01"),
        (trend(0.05, 2024) + "curves.cost_level = 2021-04-01", 1.09**2 * 1.05, "2024-04-01"),
        (trend(0.05, 2024) + "curves.cost_level = 2022-04-01", 1.05**2, "2024-04-01"),
        ("trend.rate = 0.05", 1.05**2, "2023-04-01"),
        ("ulae.factor = 0.1", 1.09**2, "2023-04-01"),
        ("curves.project = false", 1, "2021-04-01"),
    ],
)
def test_a_later_file_starts_from_where_the_curve_stands(tmp_path, later, factor, level):
    extending(tmp_path, PROJECT + trend(0.09, 2023), name="first.toml")
    heavy = table(extending(tmp_path, later, "first.toml"))
    assert (heavy["rows"][-1]["las"], heavy["cost_level"]) == (round(heavy_las(1e7, factor)), level)


def test_a_file_of_choices_is_no_step_of_its_own(tmp_path):
    write(tmp_path, "format = 1\n" + PROJECT + trend(0.09, 2023), "choices.toml")
    filing = write(tmp_path, 'format = 1\nextends = ["wisconsin-2020", "choices.toml"]\n' + trend(0.05, 2024))
    assert table(filing)["projection"]["factor"] == pytest.approx(1.05**3)


def test_an_amount_moves_from_its_own_file_on(tmp_path):
    extending(tmp_path, PROJECT + trend(0.09, 2023), name="first.toml")
    later = extending(tmp_path, trend(0.05, 2024) + 'alae = { model = "fixed", amount = 2_000 }', "first.toml")
    assert table(later)["rows"][0]["alae"] == 2_100


def test_piecewise(tmp_path):
    changes = "[{from = 2022-01-01, rate = 0.1}, {from = 2023-07-01, rate = 0.03}, {from = 2030-01-01, rate = 0.5}]"
    text = f'trend = {{ model = "piecewise", rate = 0.06, changes = {changes}, assumed_effective = 2023-04-01 }}'
    factor = 1.06**0.75 * 1.1**1.5 * 1.03**0.75
    assert table(extending(tmp_path, PROJECT + text))["rows"][-1]["las"] == round(heavy_las(1e7, factor))


def test_a_scenario_is_the_filing_at_another_rate(tmp_path):
    text = PROJECT + trend(0.09, 2023) + 'sensitivity = [{ name = "Low", trend = { rate = 0.04, to = 2024-04-01 } }]'
    [scenario] = ilfkit.run(extending(tmp_path, text)).to_dict()["sensitivity"]
    assert scenario["tables"]["heavy"][-1]["las"] == round(heavy_las(1e7, 1.04**3))


def test_a_curve_with_no_date(tmp_path):
    write(tmp_path, STANDALONE, "parent.toml")
    outcome = cli("check", extending(tmp_path, PROJECT + trend(0.09, 2023), "parent.toml"))
    assert outcome.exit_code == 2 and "child.toml:3" in outcome.stderr and "cost_level" in outcome.stderr
    dated = extending(tmp_path, PROJECT + "curves.cost_level = 2022-04-01\n" + trend(0.09, 2023), "parent.toml")
    assert table(dated, "fleet")["projection"]["factor"] == pytest.approx(1.09)


def test_a_files_cost_level_is_that_of_its_own_curves(tmp_path):
    text = "curves.cost_level = 2022-04-01\ntables.heavy.severity = { means = [9_000], weights = [1] }\n"
    tables = ilfkit.run(extending(tmp_path, PROJECT + trend(0.1, 2023) + text)).to_dict()["tables"]
    assert [tables[key]["projection"]["factor"] for key in ("heavy", "all_other")] == pytest.approx([1.1, 1.21])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (PROJECT + "trend.rate = 0.09", "project moves no curve"),
        (trend(0.09, 2023), "set project = true"),
        (PROJECT + trend(0.09, 2024) + "curves.cost_level = 2023-04-01", "were trended to 2021-04-01"),
        (PROJECT + trend(0.001, 2022), "override at 60,000 lapses, since the curve has been projected"),
    ],
)
def test_what_may_surprise_is_said(tmp_path, text, words):
    assert any(words in warning for warning in ilfkit.run(extending(tmp_path, text)).warnings)


@pytest.fixture(scope="module")
def claims():
    return ilfkit.simulate("wisconsin-2020", claims=5000, table="heavy", unclassified=0, excess=0)


@pytest.mark.parametrize(("more", "factor"), [("", 1.055**6), ("curves.cost_level = 2027-04-01", 1)])
def test_the_benchmark_and_kept_curves_move_to_the_claims_date(tmp_path, claims, more, factor):
    text = OTHERS + 'credibility = { model = "layer", k = 1e12 }\ntrend.to = 2027-04-01\n' + more
    tables = ilfkit.run(extending(tmp_path, text), claims=claims).to_dict()["tables"]
    blended = tables["heavy"]["blended"]
    assert blended["las"] == pytest.approx([heavy_las(size, factor) for size in blended["boundaries"]], rel=1e-6)
    assert tables["all_other"]["severity"]["means"][0] == pytest.approx(3400 * factor)
    assert {table["cost_level"] for table in tables.values()} == {"2027-04-01"}


def test_an_undated_benchmark_stays_with_a_warning(tmp_path, claims):
    limits = 'limits = { basic = "100k", exhibit = ["100k", "1M"] }'
    curve = "tables.heavy.severity = { means = [9e3], weights = [1] }"
    write(tmp_path, f"format = 1\n{limits}\n{curve}\n{NO_COSTS}", "parent.toml")
    text = 'credibility = { model = "layer", k = 300 }\n' + trend(0.05, 2023)
    result = ilfkit.run(extending(tmp_path, text, "parent.toml"), claims=claims)
    assert any("no known date" in warning and "cost_level" in warning for warning in result.warnings)
