"""The smallest filing for each kind of fault that the draws are meant to catch. Expected values are by hand."""

import datetime

import pytest

from tests.invariants.chains import Chain
from tests.invariants.results import column

CURVE = {"means": [4_000, 400_000], "weights": [0.9, 0.1]}
BASE = {
    "limits": {"basic": 100_000, "exhibit": [100_000, 1_000_000]},
    "trend": {"rate": 0.05, "to": datetime.date(2021, 4, 1)},
    "alae": {"model": "fixed", "amount": 1_000},
    "ulae": {"model": "none"},
    "risk_load": {"model": "none"},
    "tables": {"heavy": {"severity": CURVE}, "light": {"severity": CURVE}},
}
A_YEAR_ON = {"rate": 0.1, "to": datetime.date(2022, 4, 1)}


def test_a_second_parent_that_sets_nothing_adds_no_projection(run):
    files = {
        "base.toml": BASE | {"curves": {"project": True}},
        "later.toml": {"extends": ["base.toml"], "trend": A_YEAR_ON},
        "empty.toml": {"extends": ["base.toml"]},
        "both.toml": {"extends": ["later.toml", "empty.toml"]},
    }
    assert run(Chain(files))["tables"]["heavy"]["projection"]["factor"] == pytest.approx(1.1)


def test_an_amount_beside_claims_is_at_their_date_for_a_table_that_keeps_its_curve(run):
    company = {
        "extends": ["base.toml"],
        "claims": {"file": "claims.csv"},
        "trend": A_YEAR_ON,
        "lag": {"model": "none"},
        "tail": {"model": "none"},
        "alae": {"amount": 3_000},
        "tables": {"light": {"use_claims": False}},
    }
    claims = [{"accident_year": 2020, "indemnity": size} for size in (1_000, 20_000, 300_000, 2_000_000)]
    result = run(Chain({"base.toml": BASE, "company.toml": company}, data={"claims.csv": claims}))
    assert set(column(result, "alae").values()) == {3_000}
