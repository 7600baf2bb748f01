"""Takes a filing through reading, review, scenarios and intervals."""

import contextlib
import functools
from collections.abc import Callable, Collection, Sequence
from pathlib import Path

import attrs

from ilfkit.analysis.deviation import find_deviation
from ilfkit.analysis.full_review import FullReview
from ilfkit.analysis.intervals import Intervals, bootstrap, interval_warnings
from ilfkit.analysis.scenarios import review_scenarios, scenario_warnings
from ilfkit.claims.counts import Counts
from ilfkit.estimation.tail import BoundaryNeeded
from ilfkit.filing.load import load
from ilfkit.filing.model import Filing
from ilfkit.filing.registry import Registry
from ilfkit.filing.source import Node
from ilfkit.pricing.review import Review, review_filing
from ilfkit.result import Result

#: Given a task's name, gives the function that takes the share of it done.
Progress = Callable[[str], contextlib.AbstractContextManager[Callable[[float], None]]]


def no_progress(task: str) -> contextlib.AbstractContextManager[Callable[[float], None]]:
    return contextlib.nullcontext(lambda done: None)


@attrs.frozen
class Runner:
    registry: Registry
    #: Claims from Python, in place of the filing's files.
    frame: object | None = None
    progress: Progress = no_progress
    #: Where to list the rows of claims that can't be read.
    unreadable_out: Path | None = None

    def run(self, chain: Sequence[Node], factors_only: bool = False) -> Result:
        filing = load(chain, self.registry, claims_given=self.frame is not None)
        review = self._review(filing, self.unreadable_out)
        scenarios = {} if factors_only else review_scenarios(review, self._review)
        intervals = {} if factors_only else self._intervals(review)

        findings = attrs.asdict(review, recurse=False)
        findings["warnings"] += (*scenario_warnings(review, scenarios), *interval_warnings(filing, intervals))
        deviation = functools.cache(lambda: find_deviation(review, self._review_parent))
        return Result(FullReview(**findings, scenarios=scenarios, intervals=intervals, find_deviation=deviation))

    def _review(self, filing: Filing, unreadable_out: Path | None = None) -> Review:
        counts = self._count(filing, unreadable_out)
        points: dict[str, float] = {}
        while True:
            try:
                return review_filing(filing, counts)
            except BoundaryNeeded as needed:
                if needed.table in points:  # its point moves with the boundaries
                    raise
                points[needed.table] = needed.point
                counts = self._count(filing, extra_boundaries=points.values())

    def _review_parent(self, chain: Sequence[Node]) -> Review:
        """A parent reads its own claims, whatever DataFrame this run was given."""
        return attrs.evolve(self, frame=None)._review(load(chain, self.registry))

    def _count(
        self, filing: Filing, unreadable_out: Path | None = None, extra_boundaries: Collection[float] = ()
    ) -> Counts | None:
        if not filing.uses_claims:
            return None
        from ilfkit.claims.reading import count_claims  # polars is slow to import
        from ilfkit.claims.unreadable import UnreadableList
        from ilfkit.documents.writing import open_whole

        unreadable_list = UnreadableList(unreadable_out, open_whole) if unreadable_out else None
        with self.progress("Reading claims") as advance:
            return count_claims(filing, self.frame, advance, unreadable_list, extra_boundaries)

    def _intervals(self, review: Review) -> dict[str, Intervals]:
        asked = review.filing.sections.bootstrap
        if not asked or not asked.replicates or not review.counts:
            return {}
        with self.progress("Resampling") as advance:
            return bootstrap(review, review.counts, asked, advance)
