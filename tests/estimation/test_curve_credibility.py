"""Credibility of the whole curve."""

import numpy as np
import polars as pl
import pytest

import ilfkit
from ilfkit_textbook import curve_credibility, curve_priors
from tests.benchmarks import books
from tests.development.simulated import loss_runs
from tests.estimation.helpers import HEAVY, UNDATED, at, benchmark, run, seeded, table
from tests.support import finding_codes, write

CURVE = f'{UNDATED}{benchmark()}tail.truncation = "800k"\ncredibility.model = "curve"\n'
_WEIGHTS = np.multiply(HEAVY.weights, np.power(HEAVY.means, 0.15))
HEAVIER = books.Mixture(HEAVY.means, (_WEIGHTS / _WEIGHTS.sum()).tolist())


def typical(sizes, count):
    """So many claims with no chance in them: one at each quantile."""
    grid = np.geomspace(0.01, 1e10, 8_000)
    return np.interp(-(np.arange(count) + 0.5) / count, -sizes.survival(grid), grid).round(2)


def claims_of(sizes, count, **columns):
    return pl.DataFrame({"indemnity": typical(sizes, count)}).with_columns(**columns)


def blended_las(result, key="book"):
    blended = result.to_dict()["tables"][key]["blended"]
    return dict(zip(blended["boundaries"], blended["las"], strict=True))


def test_with_no_claims_the_benchmark_stands(tmp_path):
    result = run(tmp_path, CURVE, books.on_policies(HEAVY, 0, seeded()))
    assert at(result, 10**7) == pytest.approx(HEAVY.factor(1e7), rel=1e-5)


def test_without_its_claims_a_single_tables_blend_is_the_benchmark(tmp_path):
    for row in table(run(tmp_path, CURVE, claims_of(HEAVIER, 300)))["weight_in_effect"]:
        assert row["las"]["complement"] == pytest.approx(HEAVY.las(row["limit"]), rel=1e-5)


def test_a_million_claims_keep_their_own_curve(tmp_path):
    sizes = books.Burr(2, 0.7, 12_000).draw(seeded(), 1_000_000).clip(1).round(-1).clip(5)
    claims = pl.DataFrame({"indemnity": sizes}).group_by("indemnity").len("count")
    las = blended_las(run(tmp_path, CURVE, claims))
    for limit in (100_000, 1_000_000):
        assert las[limit] == pytest.approx(np.minimum(sizes, limit).mean(), rel=0.002)


def test_2000_heavier_claims_are_heard(tmp_path):
    """Judged layer by layer, with k = 300, the same claims come out over 10% low."""
    claims = claims_of(HEAVIER, 2_000)
    result = run(tmp_path, CURVE + "bootstrap.replicates = 60", claims)
    by_layer = run(tmp_path, CURVE.replace('"curve"', '"layer"\ncredibility.k = 300'), claims)
    truth = HEAVIER.factor(1e6)
    assert at(by_layer, 10**6) < 0.9 * truth
    assert at(result, 10**6) == pytest.approx(truth, rel=0.03)
    assert at(result, 10**6, "factor_low") < truth < at(result, 10**6, "factor_high")
    assert "layer_intervals" not in finding_codes(result)


def test_the_layer_models_intervals_say_what_they_assume(tmp_path):
    text = CURVE.replace('"curve"', '"layer"\ncredibility.k = 300') + "bootstrap.replicates = 20"
    assert "layer_intervals" in finding_codes(run(tmp_path, text, claims_of(HEAVY, 500)))


def test_smooth_patterns_have_the_stated_correlation():
    sizes = np.geomspace(10, 1e8, 70)
    patterns = curve_priors.Benchmark(sizes, HEAVY).smooth(0.3, length=1.5)
    apart = np.subtract.outer(np.log(sizes), np.log(sizes))
    assert patterns @ patterns.T == pytest.approx(0.3**2 * np.exp(-(apart**2) / (2 * 1.5**2)), abs=1e-4)


# A small case: four layers, and a count of the claims that end in each and of those that pass all.
EDGES = np.array([10_000, 100_000, 250_000, 1_000_000])
ENDING = {"book": [150, 60, 12, 9, 5], "other": [100, 30, 6, 3, 1]}


def sampled(keys, draws=60_000):
    """Importance sampling from the prior: each draw's log hazards, its weight and its way."""
    random = seeded()
    ending = np.array([ENDING[key] for key in keys])
    passing = np.cumsum(ending[:, ::-1], axis=1)[:, ::-1][:, 1:]
    log_hazards, log_weights, ways = [], [], []
    for way, chance, prior in curve_credibility._cases(EDGES.astype(float), [HEAVY] * len(keys), [0] * len(keys)):
        numbers = random.standard_normal((draws, *prior.patterns.shape[::2]))
        numbers[:, :, : prior.shared] = numbers[:, :1, : prior.shared]
        drawn = prior.centre + np.einsum("tlp,dtp->dtl", prior.patterns, numbers)
        drawn += random.normal(0, np.sqrt(prior.layer_variances), drawn.shape)
        survives = np.exp(-np.exp(drawn))
        likelihood = (passing * np.log(survives) + ending[:, :-1] * np.log(1 - survives)).sum(axis=(1, 2))
        log_hazards.append(drawn[:, 0])
        log_weights.append(np.log(chance) + likelihood)
        ways += [way] * draws
    weights = np.exp(np.concatenate(log_weights) - np.max(log_weights))
    return np.concatenate(log_hazards), weights / weights.sum(), np.array(ways)


def small_case(folder, keys, more=""):
    sizes = [4_000, 40_000, 160_000, 500_000, 2_000_000]
    rows = [(key, size, count) for key in keys for size, count in zip(sizes, ENDING[key], strict=True)]
    claims = pl.DataFrame(rows, ["table", "indemnity", "count"], orient="row")
    text = f'{UNDATED}{"".join(map(benchmark, keys))}tail.model = "none"\nseverity.match_las = true\n'
    text += f'credibility.model = "curve"\nclaims.layers = {EDGES.tolist()}\n{more}'
    return run(folder, text, claims, limits='limits = { basic = "100k", exhibit = ["100k", "250k", "1M"] }\n')


@pytest.mark.parametrize("keys", [["book"], ["book", "other"]])
def test_the_posterior_agrees_with_a_plain_sampler(tmp_path, keys):
    log_hazards, weights, ways = sampled(keys, draws=20_000)
    mean = weights @ log_hazards
    deviation = np.sqrt(weights @ (log_hazards - mean) ** 2)
    figures = table(small_case(tmp_path, keys))

    blended = np.log(-np.diff(np.log([1, *figures["blended"]["survival"]])))
    assert abs(blended - mean).max() < 0.15 * deviation.max()
    assert abs(blended - np.log(curve_priors.hazards(HEAVY.survival(EDGES)))).max() > deviation.max()
    for way, chance in figures["components"]["credibility"]["facts"]["chances"].items():
        assert chance == pytest.approx(weights[ways == way].sum(), abs=0.03)


def paid_if_ending():
    """In each layer, between what the benchmark's claims pay there and what the small case's do."""
    survival = HEAVY.survival(np.append(0, EDGES))
    costs = np.diff([0, *map(HEAVY.las, EDGES)])
    of_benchmark = (costs - survival[1:] * np.diff([0, *EDGES])) / -np.diff(survival)
    claims = np.array([236, 86, 26, 14])
    return of_benchmark + claims / (claims + 300) * ([4_000, 30_000, 60_000, 250_000] - of_benchmark)


def test_the_intervals_agree_with_the_sampler(tmp_path):
    log_hazards, weights, ways = sampled(["book"], draws=20_000)
    weights[ways == curve_priors.ALIKE.words] = 0
    survival = np.exp(-np.cumsum(np.exp(log_hazards), axis=1))
    entering = np.column_stack([np.ones(len(survival)), survival[:, :-1]])
    widths = np.diff([0, *EDGES])
    las = np.cumsum(survival * widths + (entering - survival) * paid_if_ending(), axis=1)
    ends = np.quantile(las[:, 3] / las[:, 1], [0.05, 0.95], weights=weights, method="inverted_cdf")

    result = small_case(tmp_path, ["book"], "bootstrap.replicates = 600\n")
    drawn = [at(result, 10**6, end) for end in ("factor_low", "factor_high")]
    assert drawn == pytest.approx(ends.tolist(), abs=0.1 * (ends[1] - ends[0]))


def two_tables(folder, more=""):
    claims = pl.concat([claims_of(HEAVY, 30, table=pl.lit("book")), claims_of(HEAVIER, 5_000, table=pl.lit("other"))])
    return run(folder, CURVE + benchmark("other") + more, claims)


def test_a_thin_table_learns_from_the_others(tmp_path):
    result = two_tables(tmp_path)
    assert 1.08 * HEAVY.factor(1e6) < at(result, 10**6) < HEAVIER.factor(1e6)
    [row] = [row for row in table(result)["weight_in_effect"] if row["limit"] == 10**6]
    assert row["factor"]["benchmark"] == pytest.approx(HEAVY.factor(1e6), rel=1e-5)
    assert row["factor"]["complement"] > 1.08 * row["factor"]["benchmark"]
    [finding] = [each for each in result.to_dict()["findings"] if each["code"] == "moved_by_other_tables"]
    assert finding["tables"] == ["book"]


def test_a_table_of_pairs_without_claims_keeps_its_benchmark(tmp_path):
    limits = 'limits = { basic = "100k/200k", exhibit = ["100k/200k", "1M/2M"], pairs = "occurrence/aggregate" }\n'
    text = CURVE + benchmark("other") + 'frequency = { model = "poisson", mean = 0.5 }\n'
    claims = claims_of(HEAVIER, 500, table=pl.lit("other"))
    declared = run(tmp_path, text + "tables.book.use_claims = false", claims, limits)
    assert table(run(tmp_path, text, claims, limits))["rows"] == table(declared)["rows"]


def test_tables_that_arent_together_are_as_they_would_be_alone(tmp_path):
    alone = run(tmp_path, CURVE, claims_of(HEAVY, 30))
    assert at(two_tables(tmp_path, "credibility.together = false"), 10**7) == pytest.approx(at(alone, 10**7))


@pytest.mark.parametrize("model", ['"curve"', '"layer"\ncredibility.k = 300'])
def test_the_weight_in_effect_gives_the_blend_from_the_claims_and_the_benchmark(tmp_path, model):
    sizes = typical(HEAVIER, 2_000)
    result = run(tmp_path, CURVE.replace('"curve"', model), pl.DataFrame({"indemnity": sizes}))
    [row] = [row for row in table(result)["weight_in_effect"] if row["limit"] == 10**6]
    own = np.minimum(sizes, 1e6).mean() / np.minimum(sizes, 1e5).mean()
    las = blended_las(result)
    assert 0.2 < row["weight"] < 1
    assert row["weight"] * own + (1 - row["weight"]) * HEAVY.factor(1e6) == pytest.approx(las[1e6] / las[1e5], rel=1e-5)


def test_the_unit_of_money_doesnt_matter(tmp_path):
    tenfold = books.iso_curve("heavy", scale=10)
    text = CURVE.replace(str(HEAVY.means), str(tenfold.means)).replace("800k", "8M")
    claims = claims_of(HEAVIER, 1_000)
    result = run(tmp_path, text, claims * 10, limits='limits = { basic = "1M", exhibit = ["1M", "10M", "100M"] }\n')
    assert at(result, 10**7) == pytest.approx(at(run(tmp_path, CURVE, claims), 10**6), rel=0.003)


def test_large_losses_alone_are_heard(tmp_path):
    claims = claims_of(HEAVIER, 8_000).filter(pl.col("indemnity") > 25_000)
    result = run(tmp_path, CURVE + "claims.threshold = 25_000", claims)
    assert at(result, 10**6) == pytest.approx(HEAVIER.factor(1e6), rel=0.04)


def test_claims_behind_a_deductible_are_heard(tmp_path):
    claims = claims_of(HEAVIER, 4_000, deductible=5_000).with_columns(pl.col("indemnity") - 5_000)
    result = run(tmp_path, CURVE + 'claims.columns.deductible = "deductible"', claims.filter(pl.col("indemnity") > 0))
    assert at(result, 10**6) == pytest.approx(HEAVIER.factor(1e6), rel=0.04)


def test_developed_claims_are_heard(tmp_path):
    loss_run, _ = loss_runs.simulate(loss_runs.Book(sizes=HEAVIER, adequacy=-0.7), 8_000, seeded())
    text = CURVE.replace(UNDATED, 'development.model = "history"\nclaims.columns.valued = "valued"\n')
    assert at(run(tmp_path, text, loss_run), 10**6) == pytest.approx(HEAVIER.factor(1e6), rel=0.07)


PLUGIN = """import attrs, ilfkit
@attrs.frozen
class Mine:
    name = "{name}"
    def z(self, claims): return claims * 0.0
    {mark}
    def blend(self, claims, own, benchmark, random): return {answer}
@ilfkit.hookimpl
def ilfkit_credibility_models(): return [Mine]
"""


def with_plugin(folder, mark="@ilfkit.ability", answer="benchmark ** 2, claims * 0", name="mine", more=""):
    plugin = write(folder, PLUGIN.format(mark=mark, answer=answer, name=name), "mine.py")
    return run(folder, CURVE.replace('"curve"', f'"{name}"') + more, claims_of(HEAVIER, 500), plugins=[plugin])


def test_a_plugin_may_blend_the_whole_curve(tmp_path):
    blended = table(with_plugin(tmp_path))["blended"]
    assert blended["survival"] == pytest.approx(HEAVY.survival(np.array(blended["boundaries"])) ** 2)


def test_a_released_plugin_may_have_our_new_names(tmp_path):
    assert blended_las(with_plugin(tmp_path, mark="", name="curve"))[1e6] == pytest.approx(HEAVY.las(1e6), rel=1e-5)


def test_a_wrong_blend_names_the_plugin(tmp_path):
    with pytest.raises(ilfkit.InputError, match=r'"mine" of plugin mine\.py .*the blend and its Z'):
        with_plugin(tmp_path, answer="benchmark + 1, claims * 0")


def test_intervals_are_refused_if_a_plugin_doesnt_draw_the_benchmark(tmp_path):
    with pytest.raises(ilfkit.InputError, match="doesn't draw the benchmark"):
        with_plugin(tmp_path, more="bootstrap.replicates = 20")


def test_there_is_no_weight_above_the_largest_claim(tmp_path):
    rows = table(run(tmp_path, CURVE, claims_of(HEAVY, 100)))["weight_in_effect"]
    assert typical(HEAVY, 100).max() < 2e6
    assert (rows[-1]["weight"], rows[-1]["remark"]) == (None, "none so high")


@pytest.mark.parametrize(("threshold", "is_warned"), [(25_000, False), (100_000, True)])
def test_a_threshold_at_the_basic_limit_gets_a_finding(tmp_path, threshold, is_warned):
    claims = claims_of(HEAVY, 3_000).filter(pl.col("indemnity") > threshold)
    result = run(tmp_path, f"{CURVE}claims.threshold = {threshold}", claims)
    assert ("basic_limit_unseen" in finding_codes(result)) == is_warned
