"""Finds the state's filing that a filing deviates from."""

from collections.abc import Callable, Sequence

from ilfkit.analysis.comparison import Comparison, compare_reviews
from ilfkit.filing.source import Node
from ilfkit.plugin_api.errors import InputError
from ilfkit.pricing.review import Review


def find_deviation(review: Review, review_chain: Callable[[Sequence[Node]], Review]) -> Comparison | None:
    """The comparison with the state's filing that this one extends, if the factors differ from it."""
    ours = review.filing.sections.filing
    chain = review.filing.chain[:-1]
    while any(file.get("filing", "state") for file in chain):
        try:
            parent = review_chain(chain)
        except InputError:  # a fragment that isn't a filing by itself has no factors to deviate from
            return None
        theirs = parent.filing.sections.filing
        if _factors_differ(parent, review):
            return compare_reviews(parent, review) if ours.state == theirs.state else None
        if ours.designation != theirs.designation:
            return None
        chain = chain[:-1]  # the parent is the same filing, without its intervals, say
    return None


def _factors_differ(parent: Review, review: Review) -> bool:
    for key, old in parent.tables.items():
        for limit, row in review.tables[key].rows.items():
            if limit in old.rows and row.selected != old.rows[limit].selected:
                return True
    return False
