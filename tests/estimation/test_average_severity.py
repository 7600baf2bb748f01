"""The policy limits over which ALAE's average severity is taken."""

import polars as pl
import pytest

import ilfkit
from tests.estimation.helpers import LIMITS, PLAIN, UNDATED, at
from tests.support import write

FILING = PLAIN.replace('alae.model = "none"', "alae.ratio = 0.1") + LIMITS + UNDATED
FILING += 'tail.model = "none"\nseverity.model = "empirical"\ntables.book.name = "Book"\n'
WEIGHTS = "tables.book.limit_weights = { 100_000 = 0.5, 1_000_000 = 0.5 }"
#: LAS is 10,900 at 100k, 100,900 at 1M, and 200,900 without a limit.
CLAIMS = pl.DataFrame({"indemnity": [1_000, 2_000_000], "count": [90, 10]})


@pytest.mark.parametrize(
    ("weights", "claims", "alae"),
    [
        (WEIGHTS, CLAIMS, 5_590),
        ("", CLAIMS, 20_090),
        (WEIGHTS, CLAIMS.with_columns(policy_limit=5_000_000), 20_090),
    ],
)
def test_limit_weights_stand_in_only_for_a_missing_limit_column(tmp_path, weights, claims, alae):
    assert at(ilfkit.run(write(tmp_path, FILING + weights), claims=claims), 100_000, "alae") == alae
