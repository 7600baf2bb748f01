"""The same filing, spread over other files, gives the same figures."""

import random

import pytest

from tests.invariants.draws import draw
from tests.invariants.flattening import flattened, merged
from tests.invariants.results import by_path, column, figures, finding_codes, same

#: A fit keeps whole-dollar means and six-decimal weights, so the last bit of a benchmark can move it by this much.
ROUNDING_OF_A_FIT = 1e-4


def inherits_no_override(chain):
    """Whether an inherited override holds depends on the indicated factor, which flattening doesn't compute."""
    *ancestors, _ = chain.files.values()
    return not any("overrides" in table for file in ancestors for table in file.get("tables", {}).values())


def is_unblended(chain):
    return inherits_no_override(chain) and "credibility" not in merged(chain.files.values())


def is_blended(chain):
    return inherits_no_override(chain) and "credibility" in merged(chain.files.values())


def has_parents(chain):
    return len(chain.files) > 1


def test_a_filing_equals_its_flattened_form(run, seed):
    chain = draw(seed, where=is_unblended)
    assert figures(run(chain)) == same(figures(run(flattened(chain))))


def test_a_blend_equals_its_flattened_form(run, seed):
    chain = draw(seed, where=is_blended)
    result = run(chain)
    flat = run(flattened(chain))
    assert blends(result) == same(blends(flat))
    assert column(result, "alae") == pytest.approx(column(flat, "alae"), abs=1)
    assert column(result, "unrounded") == pytest.approx(column(flat, "unrounded"), rel=ROUNDING_OF_A_FIT)


def blends(result):
    return by_path({key: table["blended"] for key, table in result["tables"].items()})


def test_an_heir_that_sets_nothing_changes_nothing(run, seed):
    chain = draw(seed)
    before = run(chain)
    after = run(chain.with_heir({}))
    assert calculation(after) == calculation(before)
    assert finding_codes(after) == finding_codes(before)


def test_listing_an_ancestor_before_its_heir_changes_nothing(run, seed):
    chain = draw(seed, where=has_parents)
    ancestor = random.Random(seed).choice(list(chain.files)[:-1])
    both = chain.with_heir({"extends": [ancestor, chain.top]})
    assert calculation(run(both)) == calculation(run(chain))


def calculation(result):
    """All of a result but its files, and the messages that name them."""
    return by_path({key: value for key, value in result.items() if key not in ("files", "warnings", "findings")})
