"""Filings of two limits. Claims of three sizes and at most three claimants let every outcome be listed."""

import csv
import itertools
import json
import math

import polars as pl
import pytest

import ilfkit
from tests.documents.helpers import text_of
from tests.support import cli, extending, pair_rows, rows, write

SIZES = {10_000: 0.7, 80_000: 0.2, 400_000: 0.1}
COUNTS = {1: 0.5, 2: 0.3, 3: 0.2}
GRID = [(25, 50), (25, 100), (50, 100), (50, 300), (100, 100), (100, 300), (300, 300), (300, 500)]
POINTS = '''
import attrs, ilfkit, numpy as np
SIZES, CHANCES = np.array([10_000, 80_000, 400_000]), np.array([0.7, 0.2, 0.1])

@attrs.frozen
class Points:
    """Three sizes."""
    name = "points"
    def survival(self, sizes): return (SIZES > sizes[:, None]) @ CHANCES
    def las(self, limits): return np.minimum(SIZES, limits[:, None]) @ CHANCES
    def secm(self, limits): return np.minimum(SIZES, limits[:, None]) ** 2 @ CHANCES

@attrs.frozen
class Old:
    """A selector that knows nothing of pairs."""
    name = "old"
    def select(self, indication): return indication.indicated

@ilfkit.hookimpl
def ilfkit_severity_models(): return [Points]
@ilfkit.hookimpl
def ilfkit_selectors(): return [Old]
'''
SPLIT = f"""format = 1
filing = {{ state = "WI", designation = "A", effective = 2026-01-01, publisher = "Acme", filer = "company" }}
alae = {{ model = "fixed", amount = 3_000 }}
ulae = {{ factor = 0.1 }}
risk_load = {{ model = "variance", k = 1e-7 }}
frequency = {{ model = "declared", probabilities = [0, 0.5, 0.3, 0.2] }}
rounding = {{ costs = 4, factors = 3 }}

[limits]
pairs = "person/accident"
basic = "25/50"
exhibit = {[f"{first}/{second}" for first, second in GRID]}

[tables.auto]
severity = {{ model = "points" }}
limit_weights = {{ "25/50" = 0.25, "100k/300k" = 0.75 }}
"""
ON_HEAVY = """[limits]
pairs = "occurrence/aggregate"
basic = "100/{basic}"
exhibit = {pairs}
[frequency]
{frequency}
"""


def paid(payment, accident_limit, counts=COUNTS):
    """Per claimant, by listing every accident."""
    total = 0
    for count, chance in counts.items():
        for sizes in itertools.product(SIZES, repeat=count):
            total += chance * math.prod(map(SIZES.get, sizes)) * min(sum(map(payment, sizes)), accident_limit)
    return total / sum(count * chance for count, chance in counts.items())


def risk(limit):
    return 1e-7 * sum(chance * min(size, limit) ** 2 for size, chance in SIZES.items())


def cost(first, second, counts=COUNTS, scale=1):
    las = paid(lambda size: min(size * scale, first * 1000), second * 1000, counts)
    return (las + 3000 * scale) * 1.1 + scale**2 * risk(first * 1000 / scale)


def factor(pair, **keywords):
    return cost(*pair, **keywords) / cost(25, 50, **keywords)


@pytest.fixture
def run(tmp_path):
    """Runs the filing of split limits, or one that extends it."""
    plugin = write(tmp_path, POINTS, "points.py")
    write(tmp_path, SPLIT, "split.toml")

    def run(keys="", name="child.toml", **keywords):
        return ilfkit.run(extending(tmp_path, keys, "split.toml", name), plugins=[plugin], **keywords)

    return run


def test_every_cost_and_factor(run):
    result = run()
    for (first, second), row in pair_rows(result, "auto").items():
        las = paid(lambda size: min(size, first * 1000), second * 1000)  # noqa: B023
        expected = [las, 3000, 0.1 * (las + 3000), risk(first * 1000), factor((first, second))]
        assert [row[key] for key in ("las", "alae", "ulae", "process_risk", "unrounded")] == pytest.approx(
            expected, 2e-5
        )
    assert result.to_dict()["overall"]["indicated"] == pytest.approx(
        0.25 + 0.75 * round(factor((100, 300)), 3), abs=6e-5
    )


@pytest.mark.parametrize(
    ("aggregate", "frequency"),
    [("100000M", "mean = 5\ncontagion = 0.5"), ("10M", 'model = "declared"\nprobabilities = [0, 1]')],
)
def test_an_aggregate_that_is_never_reached_gives_the_single_limits_factors(tmp_path, aggregate, frequency):
    single = ilfkit.run("connecticut-2020")
    pairs = [f"{limit // 1000}k/{aggregate}" for limit in rows(single, "heavy")]
    exhibit = [f"{limit.limit // 1000:.0f}k/{aggregate}" for limit in single._review.filing.sections.limits.exhibit]
    keys = ON_HEAVY.replace("100/", "100k/").format(
        basic=aggregate, pairs=f"{exhibit}\nmanual = {pairs}", frequency=frequency
    )
    paired = ilfkit.run(extending(tmp_path, keys, "connecticut-2020"))
    for table in single.to_dict()["tables"]:
        for limit, row in rows(paired, table).items():
            keys = ("las", "alae", "ulae", "process_risk", "parameter_risk", "indicated", "selected")
            assert [row[key] for key in keys] == [rows(single, table)[limit][key] for key in keys]


def test_projection_moves_the_claims_and_not_the_limits(run):
    result = run("curves = { project = true, cost_level = 2020-01-01 }\ntrend = { rate = 0.25, to = 2021-01-01 }")
    scale = result.to_dict()["tables"]["auto"]["projection"]["factor"]
    assert scale == pytest.approx(1.25, 1e-3)
    assert pair_rows(result, "auto")[100, 300]["unrounded"] == pytest.approx(factor((100, 300), scale=scale), 2e-5)


def test_a_target_is_met_on_the_pairs_weights(tmp_path):
    weights = "".join(
        f'tables.{key}.limit_weights = {{ "100/200" = 0.3, "1M/1M" = 0.7 }}\n'
        for key in ilfkit.run("wisconsin-2020").to_dict()["tables"]
    )
    keys = ON_HEAVY.format(basic=200, pairs=["100/200", "1M/1M"], frequency="mean = 30\ncontagion = 0.5")
    result = ilfkit.run(extending(tmp_path, f"risk_load.target = 0.1\nrounding.factors = 4\n{weights}{keys}"))
    assert result.to_dict()["overall"]["risk_load_share"] == 0.1


def test_compare_lays_a_change_of_count_at_its_own_door(run):
    comparison = ilfkit.compare(run(), run("frequency.probabilities = [0, 1]", "one.toml"))
    effect = (0.25 + 0.75 * factor((100, 300), counts={1: 1})) / (0.25 + 0.75 * factor((100, 300))) - 1
    assert comparison["parts"] == pytest.approx({"frequency": effect}, abs=2e-5)
    assert comparison["tables"]["auto"]["rows"][1]["aggregate"] == 100_000


def test_price_of_an_unfiled_pair_and_of_a_layer(run):
    result = run()
    selected = {pair: row["selected"] for pair, row in pair_rows(result, "auto").items()}
    between = ilfkit.price(result, limit="75/200")
    assert between["factor"] == pytest.approx(factor((75, 200)), 2e-5)
    assert between["selected"] == pytest.approx(sum(selected[a, b] for a in (50, 100) for b in (100, 300)) / 4)
    assert (between["limit"], between["aggregate"], between["interpolated"]) == (75_000, 200_000, True)
    on_diagonal = ilfkit.price(result, limit="200/400")["selected"]
    assert on_diagonal == pytest.approx((selected[100, 300] + selected[300, 500]) / 2)
    assert ilfkit.price(result, limit="200/450")["selected"] is None

    layer = ilfkit.price(result, limit="100/150", attachment="50k")
    indemnity = paid(lambda size: min(max(size - 50_000, 0), 100_000), 150_000)
    assert layer["indemnity"] == pytest.approx(indemnity, 2e-5)
    assert layer["factor"] == pytest.approx((indemnity * 1.1 + risk(150_000) - risk(50_000)) / cost(25, 50), 2e-5)


def test_a_deductible_comes_off_each_claim_before_the_second_limit(run):
    cover = ilfkit.price(run(), limit="100/100", deductible=20_000)
    indemnity = paid(lambda size: min(size, 100_000) - min(size, 20_000), 100_000)
    assert cover["factor"] == pytest.approx(
        ((indemnity + 3000) * 1.1 + risk(100_000) - risk(20_000)) / cost(25, 50), 2e-5
    )


NEXT = 'filing = { designation = "B", effective = 2027-01-01 }\nalae.amount = 0\n'


@pytest.mark.parametrize("replaced", ["split.toml", "result.json"])
def test_next_years_filing_with_a_cap_and_a_book(run, tmp_path, replaced):
    first = run()
    write(tmp_path, json.dumps(first.to_dict()), "result.json")
    write(tmp_path, "policy,limit,premium\nA,100/300,1000\nB,25000/50000,500\nC,100000,200\nD,50/200,100\n", "book.csv")
    keys = f'replaces = "{replaced}"\n{NEXT}book = {{ file = "book.csv", unfiled = "interpolate" }}\n'
    result = run(keys + 'selection = { model = "capped", max_increase = 0.02 }')

    old = {pair: row["selected"] for pair, row in pair_rows(first, "auto").items()}
    new = {pair: row["selected"] for pair, row in pair_rows(result, "auto").items()}
    assert {pair: row["current"] for pair, row in pair_rows(result, "auto").items()} == old
    assert all(old[pair] < new[pair] <= old[pair] * 1.02 for pair in GRID[1:])
    between = (new[50, 100] + new[50, 300]) / (old[50, 100] + old[50, 300])
    premium = 1000 * new[100, 300] / old[100, 300] + 500 + 200 * new[100, 100] / old[100, 100] + 100 * between
    assert result.to_dict()["impact"]["premium_change"] == pytest.approx(premium - 1800)
    assert result.to_dict()["overall"]["selected_change"] == pytest.approx(premium / 1800 - 1, abs=6e-4)


def test_a_book_with_a_column_for_each_limit(run, tmp_path):
    write(tmp_path, "Person,Accident,premium\n100000,300000,1000\n100000,100000,10\n", "book.csv")
    columns = 'columns = { limit = "Person", aggregate = "Accident" }'
    result = run(f'replaces = "split.toml"\n{NEXT}book = {{ file = "book.csv", {columns} }}')
    by_limit = [(group["aggregate"], group["premium"]) for group in result.to_dict()["impact"]["by_limit"]]
    assert by_limit == [(100_000, 10), (300_000, 1000)]


def test_the_marked_grid_and_the_export(run, tmp_path):
    first = run()
    manual = [f"{a}/{b}" for a, b in GRID[:-1]]
    override = '[{ limit = "300/300", factor = 9, indicated = %s, reason = "Judged." }]'
    keys = f'replaces = "split.toml"\n{NEXT}limits.exhibit = {manual}\n'
    indicated = pair_rows(run(keys), "auto")[300, 300]["indicated"]
    second = run(keys + f"tables.auto.overrides = {override % indicated}")
    assert second.to_dict()["tables"]["auto"]["inconsistent_limits"] == ["300000/300000"]

    paths = ilfkit.build(second, out=tmp_path / "out", formats=["md", "html", "docx", "pdf"])
    old = pair_rows(first, "auto")
    for path in (path for path in paths if path.stem == "manual-page"):
        text = text_of(path.name, path.read_bytes())
        marked, clean = text.split("clean version")
        assert "limit per person" in marked
        assert f"{old[300, 300]['selected']:.3f}" in marked
        assert f"{old[300, 500]['selected']:.3f}" in marked  # withdrawn
        assert "9.000" in clean
        assert f"{old[300, 500]['selected']:.3f}" not in clean
    memorandum = next(path for path in paths if path.name == "memorandum.md").read_text("utf-8")
    assert "no factor at $300,000/500,000" in text_of("memorandum.md", memorandum.encode())

    out = tmp_path / "factors.csv"
    assert cli("export", tmp_path / "split.toml", "--out", out, "--plugin", tmp_path / "points.py").exit_code == 0
    with out.open() as file:
        exported = {(int(row["limit"]) // 1000, int(row["aggregate"]) // 1000): row for row in csv.DictReader(file)}
    assert {pair: float(row["factor"]) for pair, row in exported.items()} == {
        pair: old[pair]["selected"] for pair in GRID
    }


def test_documents_state_the_count_and_show_its_effect(tmp_path):
    def filing(mean):
        keys = ON_HEAVY.format(basic=200, pairs=["100/200", "1M/2M"], frequency=f"mean = {mean}\ncontagion = 0.5")
        return ilfkit.run(extending(tmp_path, keys))

    circular = ilfkit.build(filing(5), out=tmp_path, formats=["md"])[0].read_text("utf-8")
    assert "The mean is 5 and the contagion is 0.5" in text_of("circular.md", circular.encode())
    effect = circular.split("Effect of the claim count\n")[-1].split("Heavy Trucks")[1]
    row = next(line for line in effect.splitlines() if "1,000,000/2,000,000" in line)
    by_mean = {mean: pair_rows(filing(mean), "heavy")[1000, 2000]["indicated"] for mean in (5, 2.5, 10, 50)}
    single = rows(ilfkit.run("wisconsin-2020"), "heavy")[1_000_000]["indicated"]
    assert [float(cell) for cell in row.strip("| ").split("|")[1:]] == [by_mean[5], single, *list(by_mean.values())[1:]]


GENERAL = """format = 1
limits = { pairs = "occurrence/aggregate", basic = "100/200", exhibit = ["100/200", "1M/1M", "1M/2M"] }
frequency = { model = "poisson", mean = 20 }
alae.model = "none"
ulae.model = "none"
risk_load.model = "none"
trend.model = "none"
lag.model = "none"
tail.model = "none"
severity.model = "empirical"
claims = {}
bootstrap.replicates = 20
[tables.all]
"""


def test_claims_give_the_curve_and_the_weights_of_pairs(tmp_path):
    sizes = [1_000, 20_000, 60_000, 150_000, 700_000] * 200
    limits = ["1M/2M"] * 600 + ["1000/1500"] * 200 + ["1M/1M"] * 200
    filing = write(tmp_path, GENERAL)
    result = ilfkit.run(filing, claims=pl.DataFrame({"indemnity": sizes, "policy_limit": limits}))
    weights = result.to_dict()["tables"]["all"]["limit_weights"]
    assert weights == {"100000/200000": 0, "1000000/1000000": 0.2, "1000000/2000000": 0.8}
    # Twenty claims that average 186,200 nearly always use up 1M, which is then 50,000 for each.
    row = pair_rows(result, "all")[1000, 1000]
    assert 49_500 < row["las"] < 50_000
    assert row["factor_low"] < row["unrounded"] * 1.001 < row["factor_high"] * 1.002

    without_aggregates = ilfkit.run(filing, claims=pl.DataFrame({"indemnity": sizes, "policy_limit": [10**6] * 1000}))
    assert without_aggregates.to_dict()["overall"]["selected"] is None
    assert pair_rows(without_aggregates, "all")[1000, 1000]["las"] == row["las"]


def test_a_claim_above_the_limit_per_person_is_no_one_persons(tmp_path):
    filing = write(tmp_path, GENERAL.replace("occurrence/aggregate", "person/accident"))
    with pytest.raises(ilfkit.InputError, match="above"):
        ilfkit.run(filing, claims=pl.DataFrame({"indemnity": [5, 250_000], "policy_limit": ["100/300"] * 2}))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ('limits.basic = "25k"', "25,000 is a single limit, in a filing of person/accident limits"),
        ('limits.manual = ["25/50", "1M"]', "has both pairs and single limits"),
        ('limits.manual = ["25/50", "1/2M"]', "would be 1,000/2,000,000"),
        ('limits.manual = ["25/50", "10000/20000"]', "unit is in doubt"),
        ('limits.manual = ["25/50", "100/300,000"]', "unit is in doubt"),
        ('limits.manual = ["25/50", "1/2"]', "unit is in doubt"),
        ('limits.manual = ["25/50", "300/100"]', "second limit .* is below the first"),
        ('limits.manual = ["25/50", "25k/50k"]', "lists 25,000/50,000 twice"),
        ('limits.manual = ["25/50", "25/50/10"]', "isn't a pair of limits"),
        ("tables.auto.current = { 100k = 1.5 }", "has single limits, in a filing of pairs"),
        ("tables.auto.limit_weights = { 100k = 1 }", "has single limits, in a filing of pairs"),
        ("tables.auto.printed.las = { 100k = 1 }", "limits of another kind"),
        ('selection.model = "old"', 'selection model "old" .* selects single limits'),
        ('claims = { file = "x.csv", limit_pairs = "occurrence/aggregate" }', "differs from the filing's pairs"),
        ('frequency.model = "poisson"', "frequency.mean: is missing"),
    ],
)
def test_refusals(run, keys, message):
    with pytest.raises(ilfkit.InputError, match=message):
        run(keys)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("frequency.mean = 2", "changes no factor of a single limit"),
        ('limits = { basic = "100/200", exhibit = ["100/200"] }', "is a pair of limits"),
        ('tables.heavy.current = { "1M/2M" = 1.8 }', "has both pairs and single limits"),
    ],
)
def test_refusals_in_a_filing_of_single_limits(tmp_path, keys, message):
    with pytest.raises(ilfkit.InputError, match=message):
        ilfkit.run(extending(tmp_path, keys))


def test_limits_of_two_kinds_are_never_mixed(run):
    with pytest.raises(ilfkit.InputError, match="Give both limits"):
        ilfkit.price(run(), limit="100k")
    with pytest.raises(ilfkit.InputError, match="the filing has single limits"):
        ilfkit.price("wisconsin-2020", table="heavy", limit="1M/2M")
    with pytest.raises(ilfkit.InputError, match="limits of one kind"):
        ilfkit.compare(run(), run('limits.pairs = "occurrence/aggregate"', "other.toml"))
    other = run(f'replaces = "split.toml"\n{NEXT}limits.pairs = "occurrence/aggregate"')
    assert pair_rows(other, "auto")[100, 300]["current"] is None


def test_a_table_of_pairs_that_is_only_factors(tmp_path):
    head = 'format = 1\nlimits.pairs = "person/accident"\nlimits.basic = "25/50"\n'
    head += 'limits.exhibit = ["25/50", "50/100", "100/300"]\n'
    filing = write(tmp_path, head + 'tables.auto.factors = { "50/100" = 1.3, "100/300" = 1.2 }')
    checked = cli("check", filing)
    assert checked.exit_code == 1
    assert "not consistent at 100,000/300,000" in checked.stdout
    assert cli("build", filing, "wisconsin-2020", "--out", tmp_path, "--format", "md,xlsx").exit_code == 0


def test_what_a_run_of_pairs_warns_of(run, tmp_path):
    def warned(result):
        return " ".join(result.warnings)

    assert "second limit takes 95% off" in warned(run('frequency = { model = "poisson", mean = 69 }'))  # 725 of 14,500
    capped = f'replaces = "split.toml"\n{NEXT}selection = {{ model = "capped", max_increase = 0.02 }}\n'
    assert "no cap applies at 200,000/450,000," in warned(
        run(capped + 'limits.manual = ["25/50", "200/400", "200/450"]')
    )
    keys = ON_HEAVY.format(basic=300, pairs=["100/300"], frequency="mean = 1.3\ncontagion = 0")
    assert "whole occurrences" not in warned(ilfkit.run(extending(tmp_path, keys)))
    split = extending(tmp_path, keys.replace("occurrence/aggregate", "person/accident"))
    assert "whole occurrences" in warned(ilfkit.run(split))


@pytest.mark.filterwarnings("ignore:.*draft")
def test_a_scenario_that_misses_a_table_says_so(tmp_path):
    keys = '[[sensitivity]]\nname = "Busy"\nfrequency.mean = 20'
    result = ilfkit.run(extending(tmp_path, keys, "examples/general-liability"))
    assert "doesn't reach Products, where the claim count has another model" in " ".join(result.warnings)
    memorandum = ilfkit.build(result, out=tmp_path, formats=["md"])[0]
    assert "In Busy, a change doesn't reach Products" in text_of(memorandum.name, memorandum.read_bytes())
