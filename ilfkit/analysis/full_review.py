"""A review with the answers to the questions that its filing asks: all that documents are drawn from."""

from collections.abc import Callable, Mapping

import attrs

from ilfkit.analysis.comparison import Comparison
from ilfkit.analysis.intervals import Intervals
from ilfkit.pricing.review import Review


@attrs.frozen(eq=False, kw_only=True)
class FullReview(Review):
    intervals: Mapping[str, Intervals]
    scenarios: Mapping[str, Review]
    #: Reviews the filing that this one extends, which only the documents need.
    find_deviation: Callable[[], Comparison | None]

    @property
    def deviation(self) -> Comparison | None:
        return self.find_deviation()
