"""A review with the answers to the questions that its filing asks: all that documents are drawn from."""

from collections.abc import Callable, Mapping

import attrs

from ilfkit.analysis.comparison import Comparison
from ilfkit.analysis.deviation import factors_differ
from ilfkit.analysis.impact import Impact
from ilfkit.analysis.intervals import Intervals
from ilfkit.analysis.tie_out import TieOut
from ilfkit.filing.model import PrintedFigures
from ilfkit.pricing.review import Review


@attrs.frozen(eq=False, kw_only=True)
class FullReview(Review):
    intervals: Mapping[str, Intervals]
    scenarios: Mapping[str, Review]
    impact: Impact | None
    #: Reviews the filing that this one rests on, which only the documents need.
    find_base: Callable[[], Comparison | None]
    #: Ties out one file's published figures. Only `check` and the documents need those of a shipped file.
    find_tie_out: Callable[[PrintedFigures], TieOut]

    @property
    def tie_outs(self) -> list[TieOut]:
        return [self.find_tie_out(file) for file in self.filing.printed]

    @property
    def base(self) -> Comparison | None:
        """From the filing that this one rests on, to this one."""
        return self.find_base()

    @property
    def deviation(self) -> Comparison | None:
        """The same, if any factor differs."""
        return self.base if self.base and factors_differ(self.base) else None
