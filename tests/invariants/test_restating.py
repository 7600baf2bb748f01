"""Saying again what a filing already holds changes nothing."""

import random

import pytest

from tests.invariants.curves import weighted_las
from tests.invariants.draws import draw
from tests.invariants.features import Draft, claims
from tests.invariants.flattening import flattened, merged, projects, written_alae
from tests.invariants.results import column, same

#: A fit that is further than this from the empirical LAS is called poor.
ERROR_OF_A_FIT = 0.015


def is_projected(chain):
    filing = merged(chain.files.values())
    return projects(filing) and "claims" not in filing


def has_alae_in_dollars(chain):
    """ALAE that is a share of LAS takes on the error of the fit."""
    return is_projected(chain) and "proportional_alae" not in chain.features


def flat_tables(chain):
    return flattened(chain).files["flat.toml"]["tables"]


def restated_average_severity(table):
    """Another curve ends the inherited average severity, so a file that means to keep it must give it."""
    if table["alae"]["model"] != "per_occurrence":
        return {}
    derived = weighted_las(table["severity"], table["limit_weights"])
    return {"alae": {"average_severity": derived} | table["alae"]}


def with_curves_restated(chain):
    tables = {}
    for key, table in flat_tables(chain).items():
        tables[key] = {"severity": table["severity"], **restated_average_severity(table)}
    return chain.with_heir({"tables": tables})


def with_weightless_claims(chain, seed):
    tables = {key: restated_average_severity(table) for key, table in flat_tables(chain).items()}
    heir = chain.with_heir({"tables": tables, "credibility": {"model": "layer", "k": 1e12}})
    claims(Draft(heir, "heir", is_last=True, random=random.Random(seed)))
    heir.files[heir.top]["tail"] = {"model": "none"}
    return heir


def test_restating_the_projected_curves_keeps_alae_and_the_factors(run, seed):
    chain = draw(seed, where=is_projected)
    before = run(chain)
    after = run(with_curves_restated(chain))
    assert column(after, "alae") == column(before, "alae")
    assert column(after, "unrounded") == same(column(before, "unrounded"))


def test_claims_with_no_weight_keep_alae_and_the_factors(run, seed):
    chain = draw(seed, where=has_alae_in_dollars)
    before = run(chain)
    after = run(with_weightless_claims(chain, seed))
    assert column(after, "alae") == column(before, "alae")
    assert column(after, "unrounded") == pytest.approx(column(before, "unrounded"), rel=ERROR_OF_A_FIT)


def with_repeating_scenarios(chain):
    """One scenario for each component, with its options as the files wrote them."""
    filing = merged(chain.files.values())
    kinds = ["ulae", "risk_load"]
    if projects(filing):  # otherwise a scenario of trend is refused
        kinds.append("trend")
    scenarios = [{"name": kind, kind: filing[kind]} for kind in kinds]
    alae = {key: {"alae": written_alae(filing, key)} for key in filing["tables"]}
    scenarios.append({"name": "alae", "tables": alae})
    repeated = chain.copy()
    repeated.files[chain.top]["sensitivity"] = scenarios
    return repeated


def test_a_scenario_that_repeats_the_filings_options_changes_nothing(run, seed):
    result = run(with_repeating_scenarios(draw(seed)))
    assert len(result["sensitivity"]) >= 3
    for scenario in result["sensitivity"]:
        as_a_result = {"tables": {key: {"rows": rows} for key, rows in scenario["tables"].items()}}
        assert column(as_a_result, "unrounded") == same(column(result, "unrounded")), scenario["name"]
