"""Every amount of dollars has a cost level, and moves with every later projection. Expected values are by hand."""

import math

import pytest

import ilfkit
from tests.support import extending, finding_codes, rows, write

MEANS = [4_000, 25_000, 400_000]
TWO_YEARS = 1.09**2
#: A curve and an ALAE of 3,000 at the costs of April 2021, both projected to April 2023.
PROJECTED = f"""format = 1
limits = {{ basic = "100k", exhibit = ["100k", "500k", "1M"] }}
curves = {{ project = true, cost_level = 2021-04-01 }}
trend = {{ rate = 0.09, to = 2023-04-01 }}
alae = {{ model = "fixed", amount = 3_000 }}
ulae.factor = 0.085
risk_load.model = "none"
lag.model = "none"
tail.model = "none"
[tables.fleet]
limit_weights = {{ 100k = 0.1, 500k = 0.2, 1M = 0.7 }}
severity = {{ means = {MEANS}, weights = [0.78, 0.2, 0.02] }}
"""
RESTATED = f"tables.fleet.severity.means = {[mean * TWO_YEARS for mean in MEANS]}\n"
NO_WEIGHT = 'credibility = { model = "layer", k = 1e12 }\n'
NEXT_YEAR = "trend = { rate = 0.05, to = 2024-04-01 }\n"


@pytest.fixture
def heir(tmp_path):
    """Writes each text as a file that extends the one before it, and returns the last."""
    write(tmp_path, PROJECTED, "0.toml")

    def of(*texts):
        for n, text in enumerate(texts, 1):
            extending(tmp_path, text, f"{n - 1}.toml", f"{n}.toml")
        return tmp_path / f"{len(texts)}.toml"

    return of


@pytest.fixture(scope="module")
def claims(tmp_path_factory):
    filing = write(tmp_path_factory.mktemp("claims"), PROJECTED)
    path = filing.with_name("claims.csv")
    ilfkit.simulate(filing, claims=2_000, unclassified=0, excess=0).write_csv(path)
    return f"claims.file = '{path}'\n"


def alae(filing, **arguments):
    return rows(ilfkit.run(filing, **arguments), "fleet")[100_000]["alae"]


@pytest.mark.parametrize(
    ("texts", "expected"),
    [
        ([], 3_564),
        (["alae.amount = 3_000"], 3_000),
        (["alae.amount = 3_000\ntrend.rate = 0.2"], 3_000),
        (["alae.amount = 3_000", "trend.rate = 0.2"], 3_000),
        (["alae.amount = 3_000", NEXT_YEAR], 3_150),
        (["trend.rate = 0.1"], 3_630),
        ([RESTATED], 3_564),
        ([RESTATED, NEXT_YEAR], 3_743),
        ([RESTATED + "curves.cost_level = 2022-04-01"], 3_564),
        (["curves.cost_level = 2022-04-01"], 3_270),
        ([NEXT_YEAR + "curves.cost_level = 2021-04-01"], 3_743),
        (["alae.amount = 3_000", NEXT_YEAR + "curves.cost_level = 2021-04-01"], 3_150),
        (["alae.amount = 3_000", "curves.cost_level = 2021-05-01"], 3_000),
        (["curves.project = false"], 3_000),
        (['alae = { model = "per_occurrence", ratio = 0.1, average_severity = 20_000 }'], 2_000),
    ],
)
def test_an_amount_moves_from_its_own_cost_level(heir, texts, expected):
    assert alae(heir(*texts)) == expected


@pytest.mark.parametrize(
    ("texts", "expected"),
    [
        (["CLAIMS"], 3_564),
        (["CLAIMS" + NEXT_YEAR], 3_743),
        (["CLAIMS", NEXT_YEAR], 3_743),
        (["CLAIMS" + NEXT_YEAR + "alae.amount = 3_000"], 3_000),
        (["CLAIMS" + "alae.amount = 3_000", NEXT_YEAR], 3_150),
    ],
)
def test_an_amount_beside_claims(heir, claims, texts, expected):
    assert alae(heir(*(text.replace("CLAIMS", claims) for text in texts))) == expected


def test_an_amount_moves_in_a_filing_that_never_had_a_declared_curve(tmp_path, claims):
    own_claims = PROJECTED.partition("severity =")[0].replace("curves =", claims + "# curves =")
    write(tmp_path, own_claims, "parent.toml")
    assert [alae(tmp_path / "parent.toml"), alae(extending(tmp_path, NEXT_YEAR, "parent.toml"))] == [3_000, 3_150]


def test_restating_the_projected_curve_changes_no_figure(heir):
    before, after = (rows(ilfkit.run(filing), "fleet") for filing in (heir(), heir(RESTATED)))
    assert list(after.values()) == [pytest.approx(row) for row in before.values()]


def test_claims_with_no_weight_change_no_factor(heir, claims):
    before, after = (rows(ilfkit.run(filing), "fleet") for filing in (heir(), heir(claims + NO_WEIGHT)))
    assert [row["selected"] for row in after.values()] == [row["selected"] for row in before.values()]


@pytest.mark.parametrize("amount", ["", "alae.amount = 3_000\n"])
def test_a_scenario_that_repeats_the_amount_changes_nothing(heir, amount):
    result = ilfkit.run(heir(amount + 'sensitivity = [{ name = "Same", alae.amount = 3_000 }]')).to_dict()
    [scenario] = result["sensitivity"]
    assert scenario["tables"]["fleet"][-1]["unrounded"] == result["tables"]["fleet"]["rows"][-1]["unrounded"]


def test_the_same_dollars_at_a_later_cost_level_are_a_change_of_alae_alone(heir):
    comparison = ilfkit.compare(heir(), heir("alae.amount = 3_000"))
    assert comparison["parts"] == {"alae": pytest.approx(comparison["effect"])}
    assert comparison["effect"] > 0.005


def test_restating_the_curve_has_no_effect_in_a_comparison(heir):
    assert ilfkit.compare(heir(), heir(RESTATED))["effect"] == pytest.approx(0, abs=1e-12)


def test_the_user_is_shown_the_cost_level_that_an_amount_was_taken_to_have(heir):
    [warning] = ilfkit.run(heir(NEXT_YEAR + "alae.amount = 3_000")).warnings
    assert "of April 1, 2023, and are projected for a growth in claim sizes by a factor of 1.0500" in warning


def test_an_amount_that_moves_with_its_curve_needs_no_finding(heir):
    assert finding_codes(ilfkit.run(heir(NEXT_YEAR))) == []


def test_an_amount_that_a_newer_curve_leaves_behind_gets_a_finding(heir):
    newer = RESTATED + "curves = { project = false, cost_level = 2023-04-01 }"
    assert "amount_apart_from_curve" in finding_codes(ilfkit.run(heir(newer)))


PLUGIN = """import attrs, ilfkit
from typing import Annotated
@attrs.frozen
class Two:
    name = "two"
    opening: {kind}
    closing: {kind}
    def cost(self, basis): return basis.las * 0 + (self.opening + self.closing) * {projection}
@ilfkit.hookimpl
def ilfkit_alae_models(): return [Two]
"""
DOLLARS = 'Annotated[float, ilfkit.Option(unit="dollars")]'
TWO = 'alae = { model = "two", opening = 1_000, closing = 2_000 }'


@pytest.mark.parametrize("kind", [DOLLARS, "float"])
def test_a_plugins_amounts_are_not_projected_again(tmp_path, heir, kind):
    plugin = write(tmp_path, PLUGIN.format(kind=kind, projection="basis.projection"), "two.py")
    assert alae(heir(TWO), plugins=[plugin]) == 3_000


def test_a_plugins_amounts_from_two_cost_levels_get_a_finding(tmp_path, heir):
    plugin = write(tmp_path, PLUGIN.format(kind=DOLLARS, projection="basis.projection"), "two.py")
    result = ilfkit.run(heir(TWO, NEXT_YEAR, "alae.closing = 2_500"), plugins=[plugin])
    assert "mixed_cost_levels" in finding_codes(result)


def test_amounts_that_a_plugin_doesnt_move_are_not_said_to_have_moved(tmp_path, heir):
    plugin = write(tmp_path, PLUGIN.format(kind=DOLLARS, projection=1), "two.py")
    assert finding_codes(ilfkit.run(heir(TWO, NEXT_YEAR), plugins=[plugin])) == []


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(("text", "is_apart"), [(RESTATED, True), ("", False)])
def test_the_method_tells_of_an_amount_that_moves_without_its_curve(heir, tmp_path, text, is_apart):
    circular = ilfkit.build(heir(text), out=tmp_path / "out", formats=["md"])[0].read_text("utf-8")
    sentence = "of April 1, 2021, and are projected for a growth in claim sizes by a factor of 1.1881."
    assert (sentence in circular) == is_apart


def test_the_exhibit_of_an_amount_says_that_it_is_as_declared(heir, tmp_path):
    with pytest.warns(UserWarning):
        circular = ilfkit.build(heir(), out=tmp_path / "out", formats=["md"])[0].read_text("utf-8")
    exhibit = circular.rpartition("ALAE per occurrence")[2].partition("\n#")[0]
    assert "3,000" in exhibit and "as declared, before any projection" in exhibit


@pytest.mark.parametrize("parents", [["amount.toml", "later.toml"], ["later.toml", "amount.toml"]])
@pytest.mark.parametrize("beside", ["", "CLAIMS"])
def test_an_amount_keeps_its_cost_level_whatever_the_order_of_the_parents(tmp_path, claims, parents, beside):
    write(tmp_path, PROJECTED, "0.toml")
    extending(tmp_path, beside.replace("CLAIMS", claims) + "alae.amount = 3_000", "0.toml", "amount.toml")
    extending(tmp_path, NEXT_YEAR, "0.toml", "later.toml")
    assert alae(write(tmp_path, f"format = 1\nextends = {parents}")) == 3_150


def test_an_amount_written_after_a_projection_that_is_then_undone_gets_a_finding(heir):
    result = ilfkit.run(heir("alae.amount = 3_000", "curves.project = false"))
    assert "amount_apart_from_curve" in finding_codes(result)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("later", "change", "is_partial"),
    [(NEXT_YEAR, "trend.rate = 0.03", True), ("", "trend.rate = 0.03", False), (NEXT_YEAR, "ulae.factor = 0.1", False)],
)
def test_a_scenario_that_changes_only_the_last_stretch_of_trend_says_so(heir, tmp_path, later, change, is_partial):
    filing = heir(later + f'sensitivity = [{{ name = "Low", {change} }}]')
    circular = ilfkit.build(filing, out=tmp_path / "out", formats=["md"])[0].read_text("utf-8")
    stretches = "9% a year from April 1, 2021, then 3% a year from April 1, 2023, up to April 1, 2024"
    assert (f"In Low, the projection for fleet is {stretches}." in circular) == is_partial
    assert ("In Low, the projection" in circular) == is_partial


@pytest.mark.parametrize(
    ("later", "change", "expected"),
    [
        (NEXT_YEAR, "trend.to = 2023-04-01", TWO_YEARS),
        (NEXT_YEAR, "trend.to = 2025-04-01", TWO_YEARS * 1.05**2),
        ("trend.rate = 0.05\n", "trend.rate = 0.03", 1.03**2),
    ],
)
def test_a_scenarios_trend_leaves_the_earlier_stretches_alone(heir, later, change, expected):
    [scenario] = ilfkit.run(heir(later + f'sensitivity = [{{ name = "Other", {change} }}]')).to_dict()["sensitivity"]
    means = [mean * expected for mean in MEANS]
    las = sum(
        weight * mean * (1 - math.exp(-1e6 / mean)) for weight, mean in zip((0.78, 0.2, 0.02), means, strict=True)
    )
    assert scenario["tables"]["fleet"][-1]["las"] == round(las)
