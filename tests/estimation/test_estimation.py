"""From claims to factors, through the public interface."""

import itertools

import numpy as np
import polars as pl
import pytest

import ilfkit
from tests.support import NO_COSTS, PUBLISHED, SHARED, cli, extending, needs_shared, rows, write

HEAVY = PUBLISHED["inputs"]["tables"]["heavy"]
HEAVY_LAS = {row["limit"]: row["las"] for row in PUBLISHED["printed"]["tables"]["heavy"]["rows"]}
#: Wisconsin, with the heavy table alone estimated.
OTHERS = "".join(f"[tables.{key}]\nuse_claims = false\n" for key in PUBLISHED["inputs"]["tables"] if key != "heavy")
CREDIBILITY = '[credibility]\nmodel = "layer"\nk = 300\n'
UNDATED = 'format = 1\n[limits]\nbasic = "10k"\nexhibit = ["10k", "20k", "40k"]\n'
UNDATED += '[trend]\nmodel = "none"\n[lag]\nmodel = "none"\n'


def heavy_claims(count, seed=1):
    return ilfkit.simulate("wisconsin-2020", claims=count, seed=seed, table="heavy", unclassified=0, excess=0)


def heavy(tmp_path, claims, text=""):
    return ilfkit.run(extending(tmp_path, text + OTHERS), claims=claims)


def empirical_las(table):
    return dict(zip(table["empirical"]["boundaries"], table["empirical"]["las"], strict=True))


@pytest.fixture(scope="module")
def book():
    return heavy_claims(50_000)


@needs_shared
def test_twelve_occurrences():
    found = ilfkit.run(SHARED / "examples/twelve.toml").to_dict()["tables"]["example"]["empirical"]
    assert found["boundaries"] == [10_000, 20_000, 40_000]
    assert found["survival"] == pytest.approx([2 / 3, 1 / 3, 1 / 12])


@needs_shared
def test_australian_claims():
    found = ilfkit.run(SHARED / "examples/australia.toml").to_dict()
    table = found["tables"]["injury"]
    assert (found["claims"]["read"], found["claims"]["used"]) == (22_036, 17_848)
    assert table["lag"]["ratios"] == pytest.approx([4.0944, 0.8805, 0.6949], abs=5e-5)
    assert table["lag"]["weights"] == pytest.approx([0.0591, 0.2421, 0.2132, 0.1481, 0.3374], abs=5e-5)
    las = [empirical_las(table)[limit] for limit in (25_000, 100_000, 250_000, 500_000)]
    assert las == pytest.approx([16_175, 32_362, 42_170, 47_064], abs=0.5)


@needs_shared
def test_general_liability_claims():
    table = ilfkit.run(SHARED / "examples/general-liability.toml").to_dict()["tables"]["general"]
    las = [empirical_las(table)[limit] for limit in (25_000, 100_000, 250_000, 500_000)]
    assert las == pytest.approx([13_540, 26_634, 35_565, 41_046], rel=0.01)


@needs_shared
@pytest.mark.parametrize("name", ["australia", "general-liability"])
def test_match_las_on_real_claims(tmp_path, name):
    path = extending(tmp_path, "[severity]\nmatch_las = true", (SHARED / "examples" / name).as_posix())
    (table,) = ilfkit.run(path).to_dict()["tables"].values()
    means, weights = np.array(table["severity"]["means"]), table["severity"]["weights"]
    for limit, las in empirical_las(table).items():
        if 25_000 <= limit <= 500_000:
            assert means * (1 - np.exp(-limit / means)) @ weights == pytest.approx(las, rel=0.005)


@pytest.mark.parametrize(
    ("claims", "layer"),
    [
        ({"indemnity": [5_000, 15_000], "policy_limit": [15_000, 15_000]}, "10,000 to 20,000"),
        ({"indemnity": [5_000, 15_000], "attachment": [5_000, 5_000]}, "0 to 10,000"),
    ],
)
def test_a_layer_that_no_claim_can_count_in(tmp_path, claims, layer):
    path = write(tmp_path, f'{UNDATED}{NO_COSTS}[claims]\nlayers = ["10k"]\n[tail]\nmodel = "none"\n[tables.t]')
    with pytest.raises(ilfkit.InputError, match=f"can count in the layer {layer}"):
        ilfkit.run(path, claims=pl.DataFrame(claims))


def test_weights_come_from_basic_limit_losses(tmp_path):
    claims = {"indemnity": [2e3, 18e3, 30e3, 8e3], "policy_limit": [1e4, 3e4, 4e4, 2e4], "table": list("aaab")}
    path = write(tmp_path, f'{UNDATED}{NO_COSTS}[tail]\nmodel = "none"\n[tables.a]\n[tables.b]')
    found = ilfkit.run(path, claims=pl.DataFrame(claims)).to_dict()["tables"]
    assert [found[key]["weight"] for key in "ab"] == [0.7333, 0.2667]  # 22,000 and 8,000
    assert found["a"]["limit_weights"] == {"10000": 0.0909, "20000": 0, "40000": 0.9091}


def test_a_shipped_filing_takes_a_dataframe_as_a_file_that_extends_it_does(tmp_path):
    claims = ilfkit.simulate("wisconsin-2020", claims=300_000)
    direct, extended = (ilfkit.run(filing, claims=claims) for filing in ("wisconsin-2020", extending(tmp_path, "")))
    assert direct.to_dict()["tables"] == extended.to_dict()["tables"]
    assert any("override at 60,000 lapses" in warning for warning in direct.warnings)


def test_an_empty_table(tmp_path, book):
    with pytest.raises(ilfkit.InputError, match="table light_medium has no claims"):
        ilfkit.run(extending(tmp_path, ""), claims=book)


def test_a_table_that_keeps_its_curve_keeps_its_factors(tmp_path, book):
    result = heavy(tmp_path, book)
    assert rows(result, "all_other") == rows(ilfkit.run("wisconsin-2020"), "all_other")
    assert result.to_dict()["tables"]["heavy"]["components"]["alae"]["facts"]["severity_from"] == "claims"


def test_warnings_on_thin_claims(tmp_path):
    warnings = " ".join(heavy(tmp_path, heavy_claims(600), '[tail]\ntruncation = "50k"\nalpha = 0.9\n').warnings)
    for words in ("table is thin", "thin lags", "are extrapolated", "no finite mean"):
        assert words in warnings


@pytest.mark.parametrize("severity", ["mixed_exponential", "lognormal", "pareto"])
def test_every_model_runs_with_every_other(tmp_path, book, severity):
    choices = {
        "tail": ['"pareto"', '"lognormal"', '"weibull"', '"none"'],
        "alae": ['"per_occurrence"', '"fixed"\namount = 900', '"proportional"\nratio = 0.1', '"none"'],
        "ulae": ['"percent"', '"none"'],
        "risk_load": [
            '"meyers"',
            '"variance"\nk = 1e-7',
            '"standard_deviation"\nk = 0.01',
            '"proportional_hazard"\nr = 0.97',
            '"none"',
        ],
    }
    for n in range(5):
        text = "".join(f"[{kind}]\nmodel = {models[n % len(models)]}\n" for kind, models in choices.items())
        text += f'[severity]\nmodel = "{severity}"\n[limits]\nexhibit = ["100k", "1M"]\nmanual = ["100k"]\n'
        found = rows(heavy(tmp_path, book, text), "heavy")
        assert found[1_000_000]["las"] == pytest.approx(HEAVY_LAS[1_000_000], rel=0.15)
        assert all(a["indicated"] < b["indicated"] for a, b in itertools.pairwise(found.values()))


def test_credibility_gives_the_benchmark_without_claims(tmp_path, book):
    assert rows(heavy(tmp_path, book.head(0), CREDIBILITY), "heavy") == rows(ilfkit.run("wisconsin-2020"), "heavy")


def test_credibility_gives_the_companys_curve_with_very_many(tmp_path, book):
    many = book.with_columns(pl.col("indemnity") / 2, count=100_000)
    own, blended = (rows(heavy(tmp_path, many, text), "heavy")[500_000]["las"] for text in ("", CREDIBILITY))
    assert blended == pytest.approx(own, rel=0.005)
    assert own < 0.7 * HEAVY_LAS[500_000]


def test_credibility_is_closer_to_a_nearby_truth(tmp_path):
    means, weights = np.array(HEAVY["means"]) * 1.05, HEAVY["weights"]
    near = extending(tmp_path, f"[tables.heavy.severity]\nmeans = {means.tolist()}", name="near.toml")
    truth, errors = means * (1 - np.exp(-1e6 / means)) @ weights, []
    for seed in range(20):
        claims = ilfkit.simulate(near, claims=2000, seed=seed, table="heavy")
        texts = ('[tail]\ntruncation = "150k"\n', CREDIBILITY)  # the claims alone don't reach the inherited point
        errors.append([rows(heavy(tmp_path, claims, text), "heavy")[1_000_000]["las"] - truth for text in texts])
    alone, blended = np.square(errors).mean(axis=0)
    assert blended < alone
    assert abs(np.mean(errors, axis=0)[1]) < 0.05 * truth  # it lies between the truth and the benchmark


def test_a_tail_that_distorts_the_blend_is_pointed_out(tmp_path):
    result = heavy(tmp_path, heavy_claims(2000), CREDIBILITY + '[tail]\ntruncation = "150k"\nalpha = 3\n')
    assert any("moves the blended LAS" in warning for warning in result.warnings)


def test_the_interval_of_a_plain_average(tmp_path):
    """With no limits, lags or tail, LAS is a sample mean, whose standard error is known."""
    sizes = np.random.default_rng(1).exponential(np.resize([500, 4000, 30_000], 5000))
    text = f'{UNDATED}{NO_COSTS}[tail]\nmodel = "none"\n[severity]\nmatch_las = true\n[tables.t]\n'
    text += "[bootstrap]\nreplicates = 200"
    first, again = (ilfkit.run(write(tmp_path, text), claims=pl.DataFrame({"indemnity": sizes})) for _ in range(2))
    row = rows(first, "t")[10_000]
    assert row["las_high"] - row["las_low"] == pytest.approx(2 * 1.645 * sizes.clip(0, 1e4).std() / 5000**0.5, rel=0.2)
    assert first.to_dict() == again.to_dict()


def test_a_scenario_is_the_filing_with_that_change(tmp_path, book):
    changes = ["trend.rate = 0.08", 'tail.truncation = "450k"', 'tail.model = "weibull"', "risk_load.lambda = 3e-7"]
    text = "".join(f'[[sensitivity]]\nname = "case {n}"\n{change}\n' for n, change in enumerate(changes))
    result = heavy(tmp_path, book, text)
    changes[2] += f"\ntail.truncation = {HEAVY['truncation']}"  # a scenario keeps the point, where a filing drops it
    assert result.to_dict()["sensitivity"][0]["changes"] == {"trend.rate": "0.08"}
    for change, scenario in zip(changes, result.to_dict()["sensitivity"], strict=True):
        top = scenario["tables"]["heavy"][-1]["unrounded"]
        assert top == rows(heavy(tmp_path, book, change + "\n"), "heavy")[10_000_000]["unrounded"]
        assert top != rows(result, "heavy")[10_000_000]["unrounded"]


def test_a_scenarios_own_warnings_are_passed_on(tmp_path, book):
    result = heavy(tmp_path, book, '[[sensitivity]]\nname = "Fat"\ntail.alpha = 0.9\n')
    assert [w for w in result.warnings if "no finite mean" in w and w.startswith('In the scenario "Fat": Heavy')]


def test_a_declared_value_that_the_fit_replaces_is_pointed_out(tmp_path, book):
    assert not any("isn't used" in warning for warning in heavy(tmp_path, book).warnings)
    warnings = heavy(tmp_path, book, "lag.ratios = [0.3, 0.2, 0.4]\n").warnings
    assert any("child.toml:3: lag.ratios: isn't used" in warning for warning in warnings)


def test_compare_tells_the_steps_of_estimation_apart(tmp_path, book):
    book.write_csv(tmp_path / "claims.csv")
    changes = {"a": "", "trend": "trend.rate = 0.08\n", "lag": 'lag.model = "none"\n'}
    changes["b"] = changes["trend"] + changes["lag"]
    paths = [
        extending(tmp_path, f'claims.file = "claims.csv"\n{text}{OTHERS}', name=f"{key}.toml")
        for key, text in changes.items()
    ]
    trend, lag, both = (ilfkit.compare(paths[0], path) for path in paths[1:])
    assert both["parts"] == pytest.approx(
        {
            "trend": (trend["effect"] + both["effect"] - lag["effect"]) / 2,
            "lag": (lag["effect"] + both["effect"] - trend["effect"]) / 2,
        }
    )


def test_the_shipped_example():
    outcome = cli("factors", "examples/synthetic")
    for words in ("Factor, 90%", "indicated factors by scenario", "Claim rows: 6,000 read"):
        assert words in outcome.stdout
