"""Finds the filing that another rests on, and how it departs from it."""

from collections.abc import Callable, Iterator, Sequence

from ilfkit.analysis.comparison import Comparison, compare_reviews
from ilfkit.filing.chain import lineage, setting
from ilfkit.filing.origins import is_own
from ilfkit.filing.source import Node
from ilfkit.plugin_api.errors import InputError
from ilfkit.pricing.review import Review


def compare_with_base(review: Review, review_chain: Callable[[tuple[Node, ...]], Review]) -> Comparison | None:
    """The base is the latest filing or review of another's that this one extends, or else an earlier one of its own."""
    state = review.filing.sections.filing.state
    for files in _candidates(review.filing.chain):
        try:
            base = review_chain(tuple(files))
            if base.filing.sections.filing.state in (None, state):
                return compare_reviews(base, review)
        except InputError:  # a fragment that isn't a filing by itself has no factors to depart from
            continue
    return None


def _candidates(chain: Sequence[Node]) -> Iterator[list[Node]]:
    latest_first = list(reversed(range(len(chain) - 1)))
    is_own_filing = is_own(chain, len(chain) - 1)
    for depth in latest_first:
        if is_own_filing and not is_own(chain, depth):
            yield lineage(chain, depth)
    # Then the latest under another designation, and last the one whose designation this file has merely kept.
    own = [lineage(chain, depth) for depth in latest_first if is_own(chain, depth)]
    filed = [files for files in own if setting(files, "filing", "state")]
    yield from (files for files in filed if _designation(files) != _designation(chain))
    yield from (files for files in reversed(filed) if _designation(files) == _designation(chain))


def _designation(files: Sequence[Node]) -> object:
    node = setting(files, "filing", "designation")
    return node.value if node else None


def factors_differ(comparison: Comparison) -> bool:
    for key in comparison.table_effects:
        old_rows = comparison.a.tables[key].rows
        for limit, row in comparison.b.tables[key].rows.items():
            if limit in old_rows and row.selected != old_rows[limit].selected:
                return True
    return False
