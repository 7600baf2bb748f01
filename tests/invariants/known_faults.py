"""The filings that ilfkit is known to get wrong, which the invariants about dollars don't draw.

Each has a strict xfail in test_known_faults.py. When that passes, remove its mark and its function here.
"""

from tests.invariants.flattening import as_a_filing, own_table, projects


def has_a_later_parent_at_an_earlier_date(chain):
    if "side_last" not in chain.features:
        return False
    _, heir, side, _ = (as_a_filing(chain, name) for name in chain.files)
    return projects(side) and side["trend"] != heir["trend"]


def gives_a_kept_curve_an_amount_beside_claims(chain):
    if "kept_curve" not in chain.features:
        return False
    for name, file in chain.files.items():
        alae = file.get("alae", {}) | own_table(file, "light").get("alae", {})
        if {"amount", "average_severity"} & set(alae) and "claims" in as_a_filing(chain, name):
            return True
    return False


KNOWN_FAULTS = [has_a_later_parent_at_an_earlier_date, gives_a_kept_curve_an_amount_beside_claims]


def meets_no_known_fault(chain):
    return not any(is_met(chain) for is_met in KNOWN_FAULTS)
