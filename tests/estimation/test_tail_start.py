"""Where the tail's fit starts."""

import pytest

import ilfkit
from tests.benchmarks import books
from tests.estimation.helpers import HEAVY, UNDATED, at, run, seeded, table
from tests.support import extending, rows

TAIL = UNDATED + 'tail.truncation = "800k"\n'


def test_many_claims_are_fitted_from_the_point_and_lose_the_bias(tmp_path):
    claims = books.on_policies(HEAVY, 1_000_000, seeded())
    default = run(tmp_path, TAIL, claims)
    from_a_fifth = run(tmp_path, TAIL + 'tail.fit_from = "160k"', claims)
    assert table(default)["tail"]["fit_from"] == 800_000
    assert at(default, 10**7, "las") == pytest.approx(HEAVY.las(1e7), rel=0.03)
    assert at(from_a_fifth, 10**7, "las") > 1.03 * HEAVY.las(1e7)


def test_the_fit_reaches_down_to_the_400th_claim_and_no_lower_than_a_fifth(tmp_path):
    claims = books.on_policies(HEAVY, 50_000, seeded()).filter(attachment=0, policy_limit=1e6)
    fitted = table(run(tmp_path, TAIL, claims))
    boundaries = fitted["empirical"]["boundaries"]
    start = fitted["tail"]["fit_from"]
    next_higher = boundaries[boundaries.index(start) + 1]
    ending_above = [claims["indemnity"].is_between(size, 1e6, closed="left").sum() for size in (start, next_higher)]
    assert ending_above[0] >= 400 > ending_above[1]
    assert table(run(tmp_path, TAIL, claims.head(5_000)))["tail"]["fit_from"] == 200_000  # the boundary above 160k


def test_the_settings_that_give_the_first_releases_figures(tmp_path):
    """The expected figures were printed by that release, from this filing without its first two lines."""
    text = """
        tail.fit_from = "a fifth"
        bootstrap.benchmark = "fixed"
        tail.truncation = "50k"
        bootstrap.replicates = 20
        credibility = { model = "layer", k = 300 }
        tables.heavy.severity = { means = [4_500, 25_000, 500_000], weights = [0.77, 0.2, 0.03] }
        sensitivity = [{ name = "Weibull", tail.model = "weibull" }]
    """
    result = ilfkit.run(extending(tmp_path, text, "examples/synthetic"))
    row = rows(result, "heavy")[5_000_000]
    figures = [row[key] for key in ("las", "unrounded", "factor_low", "factor_high")]
    assert figures == pytest.approx([14_859, 1.407467, 1.379144, 1.438679], rel=1e-4)
    assert result.to_dict()["sensitivity"][0]["tables"]["heavy"][-1]["unrounded"] == pytest.approx(1.461981, rel=1e-4)


@pytest.mark.parametrize(
    ("start", "words"),
    [("900k", "above the truncation point"), ("800k", "too few layers"), ("half", "isn't an amount")],
)
def test_a_start_that_cant_be_used(tmp_path, start, words):
    claims = books.on_policies(HEAVY, 20_000, seeded()).filter(attachment=0, policy_limit=1e6)
    with pytest.raises(ilfkit.InputError, match=f"tail.fit_from.*{words}"):
        run(tmp_path, f'{TAIL}tail.fit_from = "{start}"', claims)
