"""The bootstrap uses a severity model's quick fit only where that leaves the intervals as they are."""

import polars as pl
import pytest

import ilfkit
from tests.benchmarks import books
from tests.estimation.helpers import HEAVY, UNDATED, at, benchmark, run, seeded, table
from tests.support import write

ENDS = ("las_low", "las_high", "factor_low", "factor_high")
BOOTSTRAP = f"{UNDATED}bootstrap.replicates = 45\n"
PLUGIN = '''from pathlib import Path

import attrs

import ilfkit
from ilfkit_iso.severity import MixedExponential


def note(letter):
    with Path(__file__).with_name("fits.txt").open("a") as file:
        file.write(letter)


@attrs.frozen
class Mine(MixedExponential):
    """A model of the test's."""

    name = "mine"

    @classmethod
    def fit(cls, empirical, match_las=False):
        note("F")
        return super().fit(empirical, match_las)
{}

@ilfkit.hookimpl
def ilfkit_severity_models():
    return [Mine]
'''
QUICK_FIT = """
    @ilfkit.ability
    @classmethod
    def quick_fit(cls, empirical, match_las=False):
        note("q")
        curve = super().fit(empirical, match_las)
        return {}
"""


@pytest.fixture(scope="module")
def claims():
    return books.on_policies(HEAVY, 5_000, seeded())


def run_mine(folder, claims, quick_curve=None):
    """The result, and a letter for each fit: F for a full one, and q for a quick one."""
    plugin = write(folder, PLUGIN.format(QUICK_FIT.format(quick_curve) if quick_curve else ""), "mine.py")
    fits = write(folder, "", "fits.txt")
    result = run(folder, f'{BOOTSTRAP}severity.model = "mine"', claims, plugins=[plugin])
    return result, fits.read_text()


def ends(result):
    return [[row[end] for end in ENDS] for row in table(result)["rows"]]


@pytest.fixture(scope="module")
def in_full(tmp_path_factory, claims):
    return run_mine(tmp_path_factory.mktemp("full"), claims)


def test_a_subclass_is_fitted_in_full_every_time(in_full):
    _, fits = in_full
    assert fits == "F" * (1 + 45)


def test_the_mixtures_quick_fit_gives_nearly_the_full_fits_intervals(tmp_path, claims, in_full):
    full, _ = in_full
    quick = run(tmp_path, BOOTSTRAP, claims)
    assert ends(quick) != ends(full)
    for limit in (250_000, 1_000_000, 10_000_000):
        assert at(quick, limit) == at(full, limit)
        for low, high in (ENDS[:2], ENDS[2:]):
            width = at(full, limit, high) - at(full, limit, low)
            for end in (low, high):
                assert at(quick, limit, end) == pytest.approx(at(full, limit, end), abs=0.02 * width)


def test_a_good_quick_fit_takes_over_after_its_trial(tmp_path, claims, in_full):
    result, fits = run_mine(tmp_path, claims, "curve")
    assert fits == "F" * (1 + 20) + "q" * 45
    assert ends(result) == ends(in_full[0])


def test_a_quick_fit_that_is_a_little_off_is_not_used(tmp_path, claims, in_full):
    result, fits = run_mine(tmp_path, claims, "curve.projected(1.02)")
    assert fits == "F" * (1 + 20) + "q" * 20 + "F" * 25
    assert ends(result) == ends(in_full[0])


def test_a_tail_too_light_for_the_grid_keeps_the_full_fit(tmp_path):
    claims = books.on_policies(books.Mixture([110_000], [1]), 50_000, seeded())
    full, _ = run_mine(tmp_path, claims)
    assert ends(run(tmp_path, BOOTSTRAP, claims)) == ends(full)


@pytest.mark.parametrize(("curve", "words"), [("None", "NoneType from quick_fit"), ("1 / 0", "ZeroDivisionError")])
def test_a_faulty_quick_fit_is_named(tmp_path, claims, curve, words):
    with pytest.raises(ilfkit.InputError, match=f'severity model "mine".*{words}'):
        run_mine(tmp_path, claims, curve)


def test_a_resample_without_a_claim_of_the_table_takes_the_benchmark(tmp_path, claims):
    """A table's only claim is missing from 37% of resamples. It is large, so those make the interval's low end."""
    large = pl.DataFrame({"indemnity": [9e6], "table": ["book"]})
    others = claims.head(500).select("indemnity", table=pl.lit("other"))
    text = f'{BOOTSTRAP}{benchmark()}{benchmark("other")}credibility = {{ model = "layer", k = 30 }}\n'
    result = run(tmp_path, f'{text}bootstrap.benchmark = "fixed"', pl.concat([large, others]))
    assert table(result)["bootstrap"]["replicates"] == 45
    assert at(result, 1_000_000, "las_low") == pytest.approx(HEAVY.las(1_000_000), rel=1e-4)
