"""Every printed figure of ISO's 2020 Wisconsin and Connecticut filings, and two textbook tables."""

import json
from decimal import ROUND_HALF_UP, Decimal

import pytest

import ilfkit
from tests.support import DATA, NO_COSTS, PUBLISHED, SHARED, cli, needs_shared, rows, write

PRINTED, INPUTS = PUBLISHED["printed"], PUBLISHED["inputs"]
NAMES = {"WI": "wisconsin-2020", "CT": "connecticut-2020"}
WORKED = json.loads((DATA / "worked-examples.json").read_text())
each_table = pytest.mark.parametrize("key", PRINTED["tables"])


@pytest.fixture(scope="module", params=NAMES)
def result(request):
    return ilfkit.run(NAMES[request.param])


def printed_as(value, decimals):
    return float(Decimal(repr(value)).quantize(Decimal(10) ** -decimals, ROUND_HALF_UP))


def facts(result, key, kind):
    return result.to_dict()["tables"][key]["components"][kind]["facts"]


@each_table
def test_exhibit_rows(result, key):
    computed = rows(result, key)
    assert len(PRINTED["tables"][key]["rows"]) == 14
    for printed in PRINTED["tables"][key]["rows"]:
        row = {name: computed[printed["limit"]][name] for name in printed}
        if key == "zone_rated":  # ISO doesn't print the limit weights behind this column
            assert 2 <= row["parameter_risk"] - printed["parameter_risk"] <= 5
            row["parameter_risk"] = printed["parameter_risk"]
        assert row == printed


@each_table
def test_manual_page(result, key):
    state, computed = result.to_dict()["filing"]["state"], rows(result, key)
    assert list(computed) == INPUTS["states"][state]["manual_limits"]
    assert [row["selected"] for row in computed.values()] == PRINTED["states"][state]["manual_page"][key]
    assert [row["current"] for row in computed.values()] == INPUTS["states"][state]["current"][key]


def test_averages(result):
    found = result.to_dict()
    assert found["overall"] == PRINTED["overall"]
    assert all(found["tables"][key]["average"] == table["average"] for key, table in PRINTED["tables"].items())
    assert found["warnings"] == []


def test_where_selected_differs_from_indicated(result):
    moved = {
        (key, limit)
        for key in PRINTED["tables"]
        for limit, row in rows(result, key).items()
        if row["selected"] != row["indicated"]
    }
    override = {("zone_rated", 60_000)} if result.to_dict()["filing"]["state"] == "WI" else set()
    assert moved == {("light_medium", 350_000)} | override


@each_table
def test_lag_alae_and_fit(result, key):
    printed, computed = PRINTED["tables"][key], rows(result, key)
    # The ratios are printed to 8 decimals, so figures printed from them agree to one in the last place.
    found = [facts(result, key, "lag")["k"], *result.to_dict()["tables"][key]["lag"]["weights"]]
    for ours, theirs in zip(found, [printed["lag_k"], *printed["lag_weights"]], strict=True):
        assert abs(round(ours * 1e8) - round(theirs * 1e8)) <= 1
    assert printed_as(facts(result, key, "alae")["ratio"], 5) == printed["alae_ratio"]
    empirical = result._review.filing.tables[key].declared.empirical_las
    misses = {str(limit): printed_as(computed[limit]["las"] / las - 1, 4) for limit, las in empirical.items()}
    assert misses == printed["fitted_over_empirical"]


def test_trend(result):
    fits = facts(result, "heavy", "trend")["fits"]
    for points, printed in PRINTED["trend"].items():
        found = [fit for fit in fits if fit["points"] == int(points)]
        assert [printed_as(fit["annual_change"], 3) for fit in found] == printed["annual_change"]
        assert [printed_as(fit["r_squared"], 4) for fit in found] == printed["r_squared"]
    assert facts(result, "heavy", "trend")["to"] == INPUTS["trend"]["to"]


def test_ulae(result):
    for found, printed in zip(facts(result, "heavy", "ulae")["support"], PRINTED["ulae"].values(), strict=True):
        assert [printed_as(ratio, 4) for ratio in found["ratios"]] == printed["ratios"]
        assert printed_as(found["average"], 4) == printed["average"]


def test_edition(result, tmp_path):
    paths = ilfkit.build(result, out=tmp_path, formats=["md"])
    circular = next(path for path in paths if path.name == "circular.md").read_text(encoding="utf-8")
    assert f" {PRINTED['states'][result.to_dict()['filing']['state']]['edition']}" in circular


@needs_shared
def test_example_filings():
    assert rows(ilfkit.run(SHARED / "examples/standalone.toml"), "fleet")[1_000_000]["selected"] == 1.58
    iowa = rows(ilfkit.run(SHARED / "examples/new-state.toml"), "heavy")
    assert (iowa[1_000_000]["selected"], iowa[1_000_000]["current"], iowa[4_000_000]["current"]) == (1.85, 1.72, None)
    company = ilfkit.run(SHARED / "examples/company.toml", plugins=[SHARED / "examples/capped_ulae.py"])
    # 10% of the printed 11,878 + 1,617, and then the cap.
    assert [rows(company, "heavy")[limit]["ulae"] for limit in (100_000, 10_000_000)] == [1350, 2500]


def textbook(tmp_path, example, severity, costs):
    limits = [row[0] for row in example["printed"]]
    head = f"format = 1\n[limits]\nbasic = {limits[0]}\nexhibit = {limits}\n[rounding]\ncosts = 4\nfactors = 4\n"
    return write(tmp_path, f"{head}[tables.t]\nseverity = {{ {severity} }}\n{costs}")


@pytest.mark.parametrize(("alae", "column"), [('"fixed"\namount = 2200', 2), ('"proportional"\nratio = 0.2', 3)])
def test_lognormal_with_alae(tmp_path, alae, column):
    example = WORKED["lognormal_with_alae"]
    path = textbook(
        tmp_path, example, 'model = "lognormal", mu = 7.0, sigma = 2.4', NO_COSTS.replace('"none"', alae, 1)
    )
    for row, printed in zip(rows(ilfkit.run(path), "t").values(), example["printed"], strict=True):
        assert row["las"] == pytest.approx(printed[1], abs=example["tolerance"]["las"])
        assert row["unrounded"] == pytest.approx(printed[column], abs=example["tolerance"]["factor"])
    assert cli("check", path).exit_code == 0


def test_pareto_with_variance_load(tmp_path):
    example = WORKED["pareto_with_variance_load"]
    costs = NO_COSTS.removesuffix('"none"\n') + '"variance"\nk = 5e-7\n'
    path = textbook(tmp_path, example, 'model = "pareto", alpha = 0.78, theta = 100', costs)
    for row, printed in zip(rows(ilfkit.run(path), "t").values(), example["printed"], strict=True):
        assert [row["las"], row["process_risk"]] == pytest.approx(printed[1:3], abs=example["tolerance"]["las"])
        assert row["unrounded"] == pytest.approx(printed[3], abs=example["tolerance"]["factor"])
    checked = cli("check", path)
    assert checked.exit_code == 1
    assert "not consistent at 5,000,000, 6,000,000" in checked.stdout
