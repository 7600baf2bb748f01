"""The usual seeds reach what the invariants are meant to try."""

import itertools
import re
from pathlib import Path

import pytest

from tests.invariants.draws import SHAPES, USUAL_SEEDS, sketch
from tests.invariants.features import FEATURES
from tests.invariants.flattening import amount_growth, merged, written_alae
from tests.invariants.test_inheritance import is_blended, is_unblended

#: Every two of these must meet in some filing.
MAIN_FEATURES = ["projection", "claims", "pairs", "deductibles", "caps", "book", "fixed_alae", "replaces_its_parent"]
IMPORTANT_PAIRS = [
    *itertools.combinations(MAIN_FEATURES, 2),
    ("average_severity", "projection"),
    ("new_curve", "fixed_alae"),
    ("cost_level", "projection"),
    ("credibility", "kept_curve"),
    *(("development", other) for other in ("credibility", "kept_curve", "projection", "pairs", "book", "caps")),
    ("scenarios", "projection"),
    ("choices_first", "projection"),
    ("choices_last", "projection"),
]


def reached(chains):
    """Return each feature and shape of these filings, and each pair that meets in one of them."""
    found = set()
    for chain in chains:
        found.update(chain.features)
        found.update(itertools.permutations(chain.features, 2))
    return found


def missed(chains):
    wanted = [*SHAPES, *(feature.name for feature in FEATURES), *IMPORTANT_PAIRS]
    found = reached(chains)
    return [each for each in wanted if each not in found]


def flattened_draws():
    return [sketch(seed, where) for seed in USUAL_SEEDS for where in (is_unblended, is_blended)]


def test_the_usual_seeds_reach_every_feature_and_important_pair():
    assert missed([sketch(seed) for seed in USUAL_SEEDS]) == []


def test_the_filings_that_are_flattened_reach_them_too():
    assert missed(flattened_draws()) == []


def amounts_that_move(chain):
    filing = merged(chain.files.values())
    for key in filing["tables"]:
        for option in ("amount", "average_severity"):
            if option in written_alae(filing, key) and amount_growth(chain, key, option) != 1:
                yield option


def test_flattening_has_both_kinds_of_amount_to_move():
    moved = {option for chain in flattened_draws() for option in amounts_that_move(chain)}
    assert moved == {"amount", "average_severity"}


def test_a_seed_always_draws_the_same_filing():
    assert sketch(1) == sketch(1)


def test_a_seed_that_draws_no_fitting_filing_fails():
    with pytest.raises(AssertionError, match="seed 1 draws no such filing"):
        sketch(1, where=lambda chain: False, attempts=3)


def test_no_invariant_skips_a_draw():
    """An invariant that holds only for some filings asks `draw` for one, and a refused filing is a failure."""
    ways_out = re.compile(r"skip\w*\(|mark\.skip|\bexcept\b|suppress\(|^\s+return$", re.MULTILINE)
    modules = [path for path in Path(__file__).parent.glob("*.py") if path != Path(__file__)]
    assert [path.name for path in modules if ways_out.search(path.read_text("utf-8"))] == []
