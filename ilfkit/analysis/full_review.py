"""A review with the answers to the questions that its filing asks: all that documents are drawn from."""

from __future__ import annotations

import functools
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING

import attrs

from ilfkit.analysis.impact import Impact
from ilfkit.analysis.tie_out import TieOut, tie_out
from ilfkit.filing.model import Filing
from ilfkit.plugin_api.errors import InputError
from ilfkit.pricing.review import Review

if TYPE_CHECKING:
    from ilfkit.analysis.claims_alone import ClaimsFactors
    from ilfkit.analysis.claims_trend import ClaimsTrend
    from ilfkit.analysis.comparison import Comparison
    from ilfkit.analysis.hindsight import Hindsight
    from ilfkit.analysis.intervals import Intervals


@attrs.frozen(repr=False, eq=False, kw_only=True)
class FullReview(Review):
    intervals: Mapping[str, Intervals]
    hindsight: Hindsight | None
    scenarios: Mapping[str, Review]
    impact: Impact | None
    #: Reviews a filing that this one rests on. Only `check` and the documents need most of those.
    review_related: Callable[[Filing], Review]

    @functools.cached_property
    def tie_outs(self) -> list[TieOut]:
        return [tie_out(self, figures, self.review_related) for figures in self.filing.printed]

    @functools.cached_property
    def stages_of_development(self) -> Mapping[str, ClaimsFactors]:
        """The claims' own factors at each stage, where the open claims are developed."""
        from ilfkit.analysis.claims_alone import before_and_after  # only open claims need it

        return before_and_after(self)

    @functools.cached_property
    def claims_trend(self) -> ClaimsTrend | None:
        if not self.counts:
            return None
        from ilfkit.analysis.claims_trend import claims_trend  # only claims need it

        return claims_trend(self)

    @functools.cached_property
    def base(self) -> Comparison | None:
        """The comparison from the filing that this one rests on, to this one."""
        from ilfkit.analysis.comparison import compare_reviews  # `factors` starts sooner without it

        for base in self.filing.bases:
            try:
                return compare_reviews(self.review_related(base()), self)
            except InputError:  # a fragment that isn't a filing by itself has no factors to depart from
                continue
        return None

    @property
    def deviation(self) -> Comparison | None:
        """The same, if any factor differs."""
        return self.base if self.base and self.base.factors_differ else None
