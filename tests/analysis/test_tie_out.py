"""Printed figures, held against the recomputation."""

import pytest

import ilfkit
from tests.documents.helpers import text_of
from tests.support import PUBLISHED, ROOT, cli, extending, write

REVIEW = (ROOT / "filings/reviews/ca-2019-group-2.toml").read_text()
# LAS is 50,000 (1 - exp(-L / 50,000)): 19,673.47 and 43,233.24. ULAE is 13% of that: 2,557.55 and 5,620.32.
SMALL = """format = 1
limits = { basic = "25k", exhibit = ["25k", "100k"] }
alae.model = "none"
ulae.factor = 0.13
risk_load.model = "none"
tables.fleet.severity = { means = [50_000], weights = [1] }
"""


def circular(filing, folder):
    path = ilfkit.build(filing, out=folder, formats=["md"])[0]
    return text_of(path.name, path.read_bytes())


@pytest.mark.parametrize("name", ["wisconsin-2020", "connecticut-2020"])
def test_the_shipped_filings_tie_out_but_for_one_explained_column(name):
    checked = cli("check", name)
    assert checked.exit_code == 0
    assert "406 of 420 printed figures" in checked.stdout
    assert "105 of 105 printed figures" in checked.stdout
    assert "zone_rated parameter_risk differs by up to 5 at 14 limits" in checked.stdout


def test_the_circular_discloses_each_difference(tmp_path):
    text = circular("wisconsin-2020", tmp_path)
    for row in PUBLISHED["printed"]["tables"]["zone_rated"]["rows"]:
        assert f"Parameter risk load {row['limit']:,} {row['parameter_risk']:,} " in text
    assert "changes that this filing makes" not in text
    assert "set by judgment is compared as it was set" in text


@pytest.mark.parametrize("checked_file", ["review.toml", "child.toml"])
def test_a_mistyped_mean_fails_and_names_its_table(tmp_path, checked_file):
    write(tmp_path, REVIEW.replace("466_903", "466_930").replace("22_507", "22_570"), "review.toml")
    extending(tmp_path, "ulae.factor = 0.1", "review.toml")
    checked = cli("check", tmp_path / checked_file)
    assert checked.exit_code == 1
    failing = {line.split()[0] for line in checked.stdout.split("-\n")[1].splitlines()[:-1]}
    assert failing == {"heavy"}
    assert "published figures, in table heavy" in checked.stderr


def test_an_explanation_covers_no_larger_difference(tmp_path):
    checked = cli("check", write(tmp_path, REVIEW.replace("up_to = 5", "up_to = 4")))
    assert checked.exit_code == 1
    assert "+5" in checked.stdout


@pytest.mark.filterwarnings("ignore:.*draft")
def test_an_heir_is_not_held_to_its_parents_figures(tmp_path):
    filing = extending(tmp_path, 'filing.designation = "MINE"\nulae.factor = 0.2')
    assert cli("check", filing).exit_code == 0
    assert "The changes that this filing makes to it are left out." in circular(filing, tmp_path)


@pytest.mark.parametrize(
    ("keys", "status"),
    [
        ("printed.las = { 25k = 19_673, 100k = 43_233 }", 0),
        ("printed.las = { 25k = 19_674 }", 1),
        ("printed.las = { 25k = 19_673.47 }", 0),
        ("printed.las = { 25k = 19_673.42 }", 1),
        ("printed.las = { 25k = 19_673.4219 }", 0),  # a workbook's cell may hold more than it shows
        ("printed.indicated = { 100k = 2.198 }", 0),
        ("printed.indicated = { 100k = 2.204 }", 1),
        ('printed.explained.las = { up_to = 1, reason = "Why" }', 2),
        ('printed = { las = { 25k = 1 }, explained.las = { up_to = 1e9, reason = " " } }', 2),
        ("printed.las = { 50k = 31_606 }", 0),
        ("printed.ulae = { 25k = 2_557 }", 0),  # 13% of the printed 19,673
        ("printed.ulae = { 25k = 2_558 }", 0),  # and of the unrounded LAS
        ("printed.ulae = { 25k = 2_559 }", 1),
        ("printed.indicated = { 100k = 2.20 }", 0),
        ("printed.indicated = { 100k = 2.19 }", 1),
        ("printed.selected = { 50k = 1.61 }", 1),  # which isn't filed
        ("printed.las = { 25k = 19_673 }\nrounding.costs = 2", 0),
        ("printed.las = { 25k = 19_673.4 }\nrounding.costs = 2", 1),
        ("printed.selected = { 100k = 2.20 }\nrounding.factors = 4", 0),
        ("printed.selected = { 100k = 2 }\nrounding.factors = 4", 1),
        ("printed.lass = { 25k = 1 }", 2),
    ],
)
def test_within_their_rounding(tmp_path, keys, status):
    assert cli("check", write(tmp_path, f"{SMALL}tables.fleet.{keys}")).exit_code == status


def test_figures_in_a_fragment_are_held_against_the_filing_that_completes_it(tmp_path):
    write(tmp_path, "format = 1\ntables.fleet.printed.las = { 25k = 19_000 }", "printed.toml")
    checked = cli("check", write(tmp_path, SMALL + 'extends = "printed.toml"'))
    assert checked.exit_code == 1
    assert "+673" in checked.stdout


@pytest.mark.parametrize(("published", "status"), [(19_673.47, 0), (19_673.57, 0), (19_674.47, 1)])
def test_a_pairs_las_is_allowed_its_tolerance(tmp_path, published, status):
    pairs = SMALL.replace('basic = "25k", exhibit = ["25k", "100k"]', 'basic = "25/50", exhibit = ["25/50"]')
    pairs = pairs.replace("limits = {", 'limits = { pairs = "person/accident",')
    keys = 'frequency = { model = "declared", probabilities = [0, 1] }\n'
    keys += f'tables.fleet.printed.las = {{ "25/50" = {published} }}'
    assert cli("check", write(tmp_path, pairs + keys)).exit_code == status
