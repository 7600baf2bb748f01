"""`compare` accounts for the whole change from a filing to a drawn heir of it."""

import ilfkit
from tests.invariants.draws import draw, draw_heir
from tests.invariants.results import limit_of, same


def test_the_parts_sum_to_the_change_in_the_weighted_factors(written, seed):
    chain = draw(seed)
    a = ilfkit.run(written(chain))
    b = ilfkit.run(written(draw_heir(chain, seed)))
    comparison = ilfkit.compare(a, b)
    before = average_factor(a.to_dict(), weights_of=a.to_dict())
    after = average_factor(b.to_dict(), weights_of=a.to_dict())
    assert comparison["effect"] == same(after / before - 1)
    assert sum(comparison["parts"].values()) == same(comparison["effect"])


def average_factor(result, weights_of):
    average = 0
    for key, table in result["tables"].items():
        weighted = weights_of["tables"][key]
        total = sum(weighted["limit_weights"].values())
        for row in table["rows"]:
            share = weighted["limit_weights"].get(str(limit_of(row)), 0) / total
            average += weighted["weight"] * share * counted_factor(table, row)
    return average


def counted_factor(table, row):
    """The unrounded factor, or the selected one where a capped selection moved it."""
    is_capped = table["components"]["selection"]["model"] == "capped"
    return row["selected"] if is_capped and row["selected"] != row["indicated"] else row["unrounded"]
