"""A column that is left out by mistake doesn't pass without a word."""

import pandas as pd
import polars as pl
import pytest

from tests.claims.helpers import ONE_TABLE, count, messages


@pytest.mark.parametrize("as_frame", [False, True])
@pytest.mark.parametrize(
    ("header", "cells", "words"),
    [
        ("Occ Limit", ["5", "6"], 'policy_limit = "Occ Limit"'),
        ("LIM_AMT", ["5", "6"], 'policy_limit = "LIM_AMT"'),
        ("Deductible", ["5", "6"], 'deductible = "Deductible"'),
        ("Claim No", ["7", "7"], 'occurrence_id = "Claim No"'),
        ("Claim No", ["7", "8"], None),
        ("claim_id", ["", ""], None),
        ("Status", ["Closed", "Re-opened"], "shows open claims"),
        ("Status", ["Closed", "Closed"], None),
        ("Date Closed", ["2018-01-31", ""], 'close_date = "Date Closed"'),
        ("Total Incurred", ["1", "9"], 'incurred = "Total Incurred"'),
        ("Report Date", ["2018-01-31", "2018-02-28"], None),
    ],
)
def test_unused_columns(tmp_path, as_frame, header, cells, words):
    frame = pl.DataFrame({"indemnity": [1, 2], header: cells})
    warnings = messages(count(tmp_path, frame.write_csv(), frame=frame if as_frame else None, rest=ONE_TABLE))
    assert [words in warning for warning in warnings] == ([True] if words else [])


def test_a_named_index_is_a_column(tmp_path):
    frame = pd.DataFrame({"indemnity": [1, 2], "Policy Limit": [5, 9]}).set_index("Policy Limit")
    assert count(tmp_path, frame=frame, rest=ONE_TABLE).by_limit.limit.tolist() == [5, 9]
