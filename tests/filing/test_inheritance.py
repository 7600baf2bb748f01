import math

import pytest

import ilfkit
from tests.support import PUBLISHED, STANDALONE, extending, rows, write

CURVE = "severity = { means = [20_000], weights = [1] }\n"


def test_another_model_drops_the_old_options(tmp_path):
    result = ilfkit.run(
        extending(tmp_path, '[risk_load]\nmodel = "none"\n[tables.heavy.alae]\nmodel = "fixed"\namount = 900')
    )
    assert [rows(result, "heavy")[100_000][key] for key in ("alae", "process_risk")] == [900, 0]
    assert rows(result, "all_other")[100_000]["alae"] == 1324


def test_a_replaced_curve_leaves_nothing_stale(tmp_path):
    result = ilfkit.run(extending(tmp_path, f"[tables.zone_rated]\n{CURVE}"))
    weights = PUBLISHED["inputs"]["tables"]["zone_rated"]["limit_weights"]
    severity = sum(weight * 20_000 * (1 - math.exp(-int(limit) / 20_000)) for limit, weight in weights.items())
    row = rows(result, "zone_rated")[60_000]
    assert row["alae"] == round(0.11501 * severity)
    assert row["selected"] != 0.86
    assert any("override at 60,000 lapses" in warning for warning in result.warnings)
    assert result.to_dict()["tables"]["zone_rated"]["lag"] is None
    assert not result._review.filing.tables["zone_rated"].declared.empirical_las
    assert rows(result, "heavy")[100_000]["alae"] == 1617


def test_a_stale_override_of_ones_own_is_an_error(tmp_path):
    override = 'overrides = [{ limit = "1M", factor = 1.86, indicated = 1.84, reason = "Judgment" }]'
    with pytest.raises(ilfkit.InputError, match=r"child.toml:4: .*is 1.85, not 1.84"):
        ilfkit.run(extending(tmp_path, f"[tables.heavy]\n{override}"))


def test_an_override_is_tested_too(tmp_path):
    override = 'overrides = [{ limit = "1M", factor = 1.70, indicated = 1.85, reason = "Judgment" }]'
    found = ilfkit.run(extending(tmp_path, f"[tables.heavy]\n{override}")).to_dict()
    assert found["tables"]["heavy"]["inconsistent_limits"] == [1_000_000, 1_500_000]


def test_selecting_the_indication_drops_inherited_overrides(tmp_path):
    result = ilfkit.run(extending(tmp_path, '[selection]\nmodel = "indicated"'))
    assert (rows(result, "zone_rated")[60_000]["selected"], rows(result, "light_medium")[350_000]["selected"]) == (
        0.85,
        1.33,
    )


def test_limits_merge_whatever_their_spelling(tmp_path):
    text = '[tables.heavy]\ncurrent = { "1,000,000" = 1.80 }\nlimit_weights = { 1_000_000 = 0.5, 2M = 0.5 }'
    heavy = ilfkit.run(extending(tmp_path, text)).to_dict()["tables"]["heavy"]
    assert heavy["average"]["current"] == 1.895  # half of 1.80 + 1.99


def test_a_tables_own_option_wins_and_the_user_is_told(tmp_path):
    write(tmp_path, STANDALONE, "parent.toml")
    result = ilfkit.run(extending(tmp_path, "[alae]\nratio = 0.2", "parent"))
    assert rows(result, "fleet")[100_000]["alae"] == 1050
    assert "doesn't reach table fleet" in result.warnings[0]


def test_a_trend_that_changes_nothing_is_pointed_out(tmp_path):
    assert "changes no factor" in ilfkit.run(extending(tmp_path, "[trend]\nrate = 0.07")).warnings[0]


def test_another_basic_limit_drops_the_current_factors(tmp_path):
    row = rows(ilfkit.run(extending(tmp_path, '[limits]\nbasic = "1M"')), "heavy")[1_000_000]
    assert (row["selected"], row["current"]) == (1, None)


def test_lambda_is_solved_for_a_target(tmp_path):
    result = ilfkit.run(extending(tmp_path, '[risk_load]\ntarget = "8%"\n[rounding]\ncosts = 6\nfactors = 6'))
    loaded = unloaded = 0
    for key, table in PUBLISHED["inputs"]["tables"].items():
        found = rows(result, key)
        bare = {limit: row["las"] + row["alae"] + row["ulae"] for limit, row in found.items()}
        for limit, weight in table["limit_weights"].items():
            loaded += table["weight"] * weight * found[int(limit)]["indicated"]
            unloaded += table["weight"] * weight * bare[int(limit)] / bare[100_000]
    assert loaded / unloaded == pytest.approx(1.08, abs=1e-6)


def test_an_inherited_scenario_lapses_with_its_model(tmp_path):
    write(tmp_path, STANDALONE + '[[sensitivity]]\nname = "More"\nulae.factor = 0.1', "parent.toml")
    result = ilfkit.run(extending(tmp_path, '[ulae]\nmodel = "none"', "parent"))
    assert result.to_dict()["sensitivity"] is None
    assert 'scenario "More" lapses' in result.warnings[0]


def test_an_override_goes_with_its_curve_even_if_the_indication_stays(tmp_path):
    means = [6044, *PUBLISHED["inputs"]["tables"]["zone_rated"]["means"][1:]]
    result = ilfkit.run(
        extending(tmp_path, f"[tables.zone_rated]\nseverity.means = {means}\nalae.average_severity = 37268")
    )
    assert rows(result, "zone_rated")[60_000]["selected"] == 0.85
    assert "the curve has been replaced" in result.warnings[0]


def test_an_option_for_all_tables_that_loses_to_its_alternative_gets_a_warning(tmp_path):
    result = ilfkit.run(extending(tmp_path, "alae.ratio = 0.5"))
    assert rows(result, "heavy")[100_000]["alae"] == 1617  # as ISO printed it
    assert any("alae.ratio" in warning and "heavy" in warning for warning in result.warnings)


def test_limit_weights_in_percent_replace_the_inherited_ones_whole(tmp_path):
    text = 'tables.heavy.limit_weights = { 1M = "50%", 2M = "50%" }'
    heavy = ilfkit.run(extending(tmp_path, text)).to_dict()["tables"]["heavy"]
    assert heavy["average"]["current"] == 1.855  # half of 1.72 + 1.99


def test_keys_of_tables_are_names_and_not_amounts(tmp_path):
    limits = 'limits = { basic = "100k", exhibit = ["100k", "1M"] }'
    tables = "tables.1.factors = { 1M = 1.5 }\ntables.01.factors = { 1M = 1.7 }"
    write(tmp_path, f"format = 1\n{limits}\n{tables}", "parent.toml")
    result = ilfkit.run(extending(tmp_path, "tables.1.factors = { 1M = 1.6 }", "parent"))
    assert [rows(result, key)[1_000_000]["selected"] for key in ("1", "01")] == [1.6, 1.7]
