"""Development beside tables, credibility, scenarios, intervals, comparisons and documents."""

import datetime
import json
import warnings

import numpy as np
import polars as pl
import pytest

import ilfkit
from ilfkit import InputError
from tests.development.helpers import claims, factor, filing, finding, las, loss_run, run, table, year
from tests.development.simulated import simulated
from tests.support import extending, finding_codes

RUN, _ = simulated("under", 2_000)
HISTORY = {"development": {"model": "history"}}
SETTLED = {"development": {"model": "none"}}
FITTED = {"tail": {"model": "pareto", "truncation": "100k"}, "severity": {"model": "lognormal"}}
TWO_TABLES = {"tables": {"light": {}, "heavy": {}}}


def test_tables_learn_from_one_anothers_steps_and_keep_their_own_claims():
    older = claims(10, 2017, "20000 open", 60_000, table="light")
    result = run(loss_run(older, claims(2, 2018, "20000 open", table="heavy")), **TWO_TABLES)
    assert year(result, 2018, "heavy")["dollars"]["ultimate"] == pytest.approx(120_000)
    assert [each["accident_year"] for each in table(result, "light")["development"]["years"]] == [2017]


def test_each_table_may_have_its_own_factors():
    frame = loss_run(*(claims(2, 2018, "20000 open", table=key) for key in ("light", "heavy")))
    shared = {"model": "factors", "factors": {"12": 1.5}, "spread": 0}
    result = run(frame, development=shared, tables={"light": {}, "heavy": {"development": {"factors": {"12": 3}}}})
    assert [year(result, 2018, key)["dollars"]["ultimate"] for key in ("light", "heavy")] == pytest.approx([6e4, 12e4])


def test_a_table_cant_leave_out_open_claims_that_another_develops():
    with pytest.raises(InputError, match="develops the open claims of some tables, but not those of heavy"):
        run(RUN, tables={"light": {}, "heavy": SETTLED})


def test_unclassified_claims_are_developed_and_then_shared_out():
    # Late reports are counted by table, so this book has none. Alike claims of two tables don't share an entry.
    is_prompt = pl.col("report_date").dt.year() == pl.col("accident_date").dt.year()
    whole = RUN.filter(is_prompt)
    split = whole.with_columns(table=pl.when(pl.col("occurrence_id") % 3 > 0).then(pl.lit("book")))
    assert las(run(split, **HISTORY)) == pytest.approx(las(run(whole, **HISTORY)), rel=1e-4)


def test_trend_is_the_same_as_trending_each_amount_by_hand():
    growth = 1.1 ** (2020 - pl.col("accident_date").dt.year())
    by_hand = run(RUN.with_columns(pl.col("indemnity", "reserve") * growth), **HISTORY)
    trended = run(RUN, **HISTORY, trend={"rate": 0.1, "to": datetime.date(2020, 7, 1)})
    assert factor(trended) == pytest.approx(factor(by_hand), rel=1e-5)


def test_the_unit_of_money_doesnt_matter():
    tenfold = run(RUN.with_columns(pl.col("indemnity", "reserve") * 10), **HISTORY)
    assert las(tenfold)[1_000_000] == pytest.approx(10 * las(run(RUN, **HISTORY))[100_000], rel=1e-3)


def test_credibility_counts_an_open_claim_as_half():
    frame = loss_run(claims(10, 2017, "20000 open", 20_000), claims(20, 2018, "20000 open"))
    benchmark = {"book": {"severity": {"model": "lognormal", "mu": 8, "sigma": 2}}}
    result = run(frame, tables=benchmark, severity={"model": "lognormal"}, credibility={"model": "layer", "k": 60})
    assert table(result)["blended"]["z"][0] == pytest.approx(20 / (20 + 60))


def test_a_scenario_gives_what_a_filing_with_its_change_gives():
    changes = [SETTLED, {"development": {"neighbours": 100}}]
    scenarios = [{"name": str(number), **change} for number, change in enumerate(changes)]
    result = run(RUN, **HISTORY, **FITTED, sensitivity=scenarios).to_dict()
    alone = [run(RUN, **SETTLED, **FITTED), run(RUN, development={"model": "history", "neighbours": 100}, **FITTED)]
    in_scenarios = [scenario["tables"]["book"][-1]["unrounded"] for scenario in result["sensitivity"]]
    assert in_scenarios == pytest.approx([factor(each) for each in alone])
    assert len({*in_scenarios, result["tables"]["book"]["rows"][-1]["unrounded"]}) == 3


def test_intervals_let_the_steps_vary():
    # All that can vary is which of the ten steps are drawn: their share of large ends, with a deviation of 16%.
    older = claims(5, 2017, "20000 open", 20_000) + claims(5, 2017, "20000 open", 200_000)
    frame = loss_run(older, claims(1_000, 2018, "20000 open"))
    low = table(run(frame, bootstrap={"replicates": 200}))["rows"][1]["las_low"]
    assert low == pytest.approx(20_000 + 180_000 * (0.5 - 1.645 * np.sqrt(0.025)), rel=0.25)


def test_the_same_input_gives_the_same_bytes():
    keys = {**HISTORY, **FITTED, "bootstrap": {"replicates": 20}, "hindsight": {"years": 1}}
    assert json.dumps(run(RUN, **keys).to_dict()) == json.dumps(run(RUN, **keys).to_dict())


def in_a_file(folder, **keys):
    RUN.write_csv(folder / "claims.csv")
    whole = filing(RUN, **FITTED, **keys)
    whole["claims"]["file"] = str(folder / "claims.csv")
    return whole


def test_a_comparison_gives_development_its_own_part(tmp_path):
    weights = {"tables": {"book": {"limit_weights": {"1M": 1}}}}
    settled = ilfkit.run(in_a_file(tmp_path, **SETTLED, **weights))
    developed = ilfkit.run(in_a_file(tmp_path, **HISTORY, **weights))
    parts = ilfkit.compare(settled, developed)["parts"]
    assert parts == {"development": pytest.approx(factor(developed) / factor(settled) - 1)}


def test_lag_weights_and_a_payment_window_are_reported_as_unused():
    window = [datetime.date(2017, 1, 1), datetime.date(2018, 12, 31)]
    result = run(RUN, **HISTORY, lag={"model": "extended"}, experience={"payments": window})
    assert finding_codes(result).count("unused_option") == 2
    assert factor(result) == factor(run(RUN, **HISTORY))


def test_the_bureaus_payment_window_doesnt_bind_developed_claims(tmp_path):
    text = 'development.model = "history"\nexperience.accidents = [2011-01-01, 2018-12-31]\n'
    text += 'credibility = { model = "layer", k = 300 }\nclaims.columns.valued = "valued"\n'
    result = ilfkit.run(extending(tmp_path, text), claims=RUN.with_columns(table=pl.lit("heavy")))
    assert table(result, "heavy")["steps"][:3] == ["trend", "development", "survival"]
    assert "lag" not in table(result, "heavy")["steps"]


def test_development_without_claims_is_reported_as_idle(tmp_path):
    result = ilfkit.run(extending(tmp_path, 'development.model = "history"'))
    assert "development" in finding(result, "idle_option")["text"]


def memorandum(folder, **keys):
    with warnings.catch_warnings(action="ignore"):
        paths = ilfkit.build(in_a_file(folder, filing={"filer": "company"}, **keys), out=folder, formats=["md"])
    [path] = [path for path in paths if path.stem == "memorandum"]
    return " ".join(path.read_text("utf-8").replace("\\", "").split())


OPEN = RUN.filter(pl.col("valued") == RUN["valued"].max(), pl.col("status") != "Closed")
OPEN_INCURRED = f"${(OPEN['indemnity'] + OPEN['reserve']).sum():,.0f}"


def test_the_memorandum_tells_of_development_and_not_of_lags(tmp_path):
    text = memorandum(tmp_path, **HISTORY, hindsight={"years": 2})
    assert f"{OPEN.height} open ones, with {OPEN_INCURRED} paid or reserved" in text
    assert all(words in text for words in ("Steps by age and size", "Hindsight", "chain ladder"))
    assert not any(words in text for words in ("Payment lag", "payment window", "The data are settled"))


def test_the_memorandum_of_settled_claims_gives_the_open_ones_incurred(tmp_path):
    text = memorandum(tmp_path, **SETTLED)
    assert f"with their reserves they come to {OPEN_INCURRED}" in text
    assert "An occurrence is dated by its closing" in text
    assert "Develop the open claims" not in text


def test_layer_averages_agree_with_the_product_limit_where_no_policy_has_a_limit():
    by_layer = las(run(RUN, **HISTORY, survival={"model": "layer_average"}))
    assert by_layer[1_000_000] == pytest.approx(las(run(RUN, **HISTORY))[1_000_000])


def test_turning_to_development_is_a_material_change_of_method(tmp_path):
    details = {"filer": "company", "designation": "OLD"}
    earlier = tmp_path / "earlier.json"
    earlier.write_text(json.dumps(ilfkit.run(in_a_file(tmp_path, filing=details, **SETTLED)).to_dict()))
    assert "Open claims are now used, and developed" in memorandum(tmp_path, **HISTORY, replaces=str(earlier))


def test_declared_factors_arent_said_to_rest_on_the_history(tmp_path):
    text = memorandum(tmp_path, development={"model": "factors", "factors": {"12": 1.2, "24": 1}})
    assert "shown only for comparison" in text
    assert not any(words in text for words in ("kept for development", "as in the past"))
