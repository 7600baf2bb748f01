import json
import math

import pytest

import ilfkit
from tests.support import NO_COSTS, PUBLISHED, cli, extending, write

PLAIN = 'format = 1\n[limits]\nbasic = "100k"\nexhibit = ["100k", "1M"]\n[tables.t]\nlimit_weights = { 1M = 1 }\n'


def plain(tmp_path, mean=200_000, alae=10_000, name="a.toml"):
    costs = NO_COSTS.replace('"none"', f'"fixed"\namount = {alae}', 1)
    return write(tmp_path, f"{PLAIN}severity = {{ means = [{mean}], weights = [1] }}\n{costs}", name)


def las(limit, mean=200_000):
    return mean * (1 - math.exp(-limit / mean))


def factor(mean, alae):
    return (las(1e6, mean) + alae) / (las(1e5, mean) + alae)


def test_parts_are_the_average_over_both_orders(tmp_path):
    found = ilfkit.compare(plain(tmp_path), plain(tmp_path, 300_000, 30_000, "b.toml"))
    a, curve, alae, b = (factor(mean, amount) for amount in (1e4, 3e4) for mean in (2e5, 3e5))
    assert found["effect"] == pytest.approx(b / a - 1)
    assert found["parts"] == pytest.approx(
        {"severity": (curve - a + b - alae) / 2 / a, "alae": (alae - a + b - curve) / 2 / a}
    )
    assert {"key": "alae.amount", "a": "10000", "b": "30000"} in found["inputs"]


def test_a_dropped_average_severity_is_the_curves_doing(tmp_path):
    text = '[tables.heavy.severity]\nmodel = "lognormal"\nmu = 8\nsigma = 2\n'
    text += "[risk_load]\ntarget = 0.06\n[ulae]\nfactor = 0.1"
    found = json.loads(cli("compare", "wisconsin-2020", extending(tmp_path, text), "--format", "json").stdout)
    assert set(found["parts"]) == {"severity", "ulae", "risk_load"}
    assert sum(found["parts"].values()) == pytest.approx(found["effect"], abs=1e-12)
    assert found["effect"] == pytest.approx(found["selected_effect"], abs=0.003)


def test_two_states_of_one_review_differ_in_no_factor():
    found = ilfkit.compare("wisconsin-2020", "connecticut-2020")
    assert (found["effect"], found["parts"]) == (0, {})
    assert "filing.state" in cli("compare", "wisconsin-2020", "connecticut-2020").stdout


def test_covers(tmp_path):
    limit, layer, net = ilfkit.price(
        plain(tmp_path), limit=["400k", 3e5, 4e5], attachment=[0, 2e5, 0], deductible=[0, 0, 5e3]
    )
    basic = las(1e5) + 1e4
    for found, indemnity, alae in (
        (limit, las(4e5), 1e4),
        (layer, las(5e5) - las(2e5), 0),
        (net, las(4e5) - las(5e3), 1e4),
    ):
        assert (found["indemnity"], found["factor"]) == pytest.approx((indemnity, (indemnity + alae) / basic))
        assert found["warnings"] == []


def test_the_command_cautions_above_the_filed_limits():
    outcome = cli("price", "wisconsin-2020", "--table", "Extra Heavy", "--limit", "10M", "--attachment", "1M")
    assert "above the highest filed limit" in outcome.stderr
    assert "Risk load is" in outcome.stdout


@pytest.mark.parametrize("bad", ["--limit 0", "--limit nan", "--limit 1M --deductible 2M", "--limit 1M --table hevy"])
def test_bad_covers(bad):
    assert cli("price", "wisconsin-2020", "--table", "heavy", *bad.split()).exit_code == 2


def test_projection_and_the_cap_have_parts_of_their_own(tmp_path):
    moved = 'replaces = "wisconsin-2020"\ncurves.project = true\ntrend = { rate = 0.09, to = 2023-04-01 }\n'
    uncapped = ilfkit.compare("wisconsin-2020", extending(tmp_path, moved))
    assert uncapped["parts"] == {"projection": pytest.approx(uncapped["effect"])}

    filing = extending(tmp_path, moved + 'selection = { model = "capped", max_increase = 0 }')
    capped = ilfkit.compare("wisconsin-2020", filing)
    assert capped["selected_effect"] == pytest.approx(0, abs=1e-4)
    assert capped["parts"]["projection"] == pytest.approx(uncapped["effect"])
    assert sum(capped["parts"].values()) == pytest.approx(capped["effect"])
    assert capped["parts"]["selection"] == pytest.approx(-uncapped["effect"], abs=0.003)  # half a rounding step


def test_a_price_between_selected_factors(tmp_path):
    override = '{{ limit = "{}", factor = {}, indicated = {}, reason = "Judgment" }}'.format
    indicated = {row["limit"]: row["indicated"] for row in PUBLISHED["printed"]["tables"]["heavy"]["rows"]}
    both = f"{override('3M', 2.25, indicated[3_000_000])}, {override('5M', 2.5, indicated[5_000_000])}"
    filing = extending(tmp_path, f"tables.heavy.overrides = [{both}]")
    shown = cli("price", filing, "--table", "heavy", "--limit", "4M").stdout
    assert round(float(shown.split("Indicated factor: ")[1][:6]), 2) == 2.56
    assert "Selected factor: 2.3750, interpolated" in shown
    assert ilfkit.price(filing, table="heavy", limit="2M", attachment="3M")["selected"] == 0.25
    assert ilfkit.price(filing, table="heavy", limit="20M")["selected"] is None
