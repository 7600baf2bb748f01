"""Finds the filing that another rests on, and how it departs from it."""

from collections.abc import Callable, Iterator, Sequence

from ilfkit.analysis.comparison import Comparison, compare_reviews
from ilfkit.config.source import Node
from ilfkit.config.states import state_code
from ilfkit.inheritance.chain import lineage, setting
from ilfkit.inheritance.origins import is_own
from ilfkit.plugin_api.errors import InputError
from ilfkit.pricing.review import Review


def compare_with_base(review: Review, review_chain: Callable[[tuple[Node, ...]], Review]) -> Comparison | None:
    """The base is the latest filing or review of another's that this one extends, or else an earlier one of its own."""
    state = review.filing.sections.filing.state
    chain = review.filing.chain
    candidates = list(_candidates(chain))
    in_this_state = [files for files in candidates if _state(files) in (None, state)]
    # A company must still account for its departures from another's filing, though that was made in another state.
    elsewhere = [files for files in candidates if review.filing.is_companys and files not in in_this_state]
    anothers_elsewhere = [files for files in elsewhere if not is_own(chain, chain.index(files[-1]))]
    for files in [*in_this_state, *anothers_elsewhere]:
        try:
            return compare_reviews(review_chain(tuple(files)), review)
        except InputError:  # a fragment that isn't a filing by itself has no factors to depart from
            continue
    return None


def _state(files: Sequence[Node]) -> str | None:
    node = setting(files, "filing", "state")
    return state_code(str(node.value)) if node else None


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
