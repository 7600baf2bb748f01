"""Takes a filing through reading, review, scenarios and intervals."""

from __future__ import annotations

import contextlib
import functools
from collections.abc import Callable, Collection, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import attrs

from ilfkit import size_limits
from ilfkit.analysis.book_weights import on_book_weights
from ilfkit.analysis.full_review import FullReview
from ilfkit.analysis.impact import Impact, book_findings, book_impact
from ilfkit.analysis.missing_replaces import missing_replaces
from ilfkit.analysis.scenarios import review_scenarios, scenario_findings
from ilfkit.analysis.tie_out import tie_out, tie_out_findings
from ilfkit.claims.counts import Counts
from ilfkit.config.source import Node
from ilfkit.estimation.tail import BoundaryNeeded
from ilfkit.filing.in_force import InForce, in_force_from, read_in_force
from ilfkit.filing.model import Filing
from ilfkit.inheritance.data_frames import with_book_frame
from ilfkit.inheritance.error_location import in_users_files
from ilfkit.inheritance.load import load
from ilfkit.inheritance.parents import linked_path, read_chain
from ilfkit.models.registry import Registry
from ilfkit.plugin_api.errors import InputError
from ilfkit.plugin_api.findings import Finding
from ilfkit.pricing.review import Review, review_filing
from ilfkit.result import Result

if TYPE_CHECKING:
    from ilfkit.analysis.hindsight import Hindsight
    from ilfkit.analysis.intervals import Intervals

#: Given a task's name, gives the function that takes the share of it done.
Progress = Callable[[str], contextlib.AbstractContextManager[Callable[[float], None]]]


def no_progress(task: str) -> contextlib.AbstractContextManager[Callable[[float], None]]:
    return contextlib.nullcontext(lambda done: None)


@attrs.frozen
class Runner:
    registry: Registry
    #: Claims from Python, in place of the filing's files.
    claims_frame: object | None = None
    #: The same for the policies in force.
    book_frame: object | None = None
    progress: Progress = no_progress
    #: Where to list the rows of claims that can't be read.
    unreadable_out: Path | None = None
    #: The later filings for whose current factors this one is run.
    replacing: tuple[Path, ...] = ()

    def run(self, chain: Sequence[Node], factors_only: bool = False) -> Result:
        try:
            return self._run(chain, factors_only)
        except InputError as error:
            raise in_users_files(error, chain) from error.__cause__

    def _run(self, chain: Sequence[Node], factors_only: bool) -> Result:
        if self.book_frame is not None:
            chain = with_book_frame(chain)
        filing = load(chain, self.registry, self.claims_frame is not None, self._in_force)
        # A related filing reads its own claims, whatever DataFrame this run was given.
        review_related = functools.cache(attrs.evolve(self, claims_frame=None)._review)
        review = self._review(filing, self.unreadable_out)
        scenarios = {} if factors_only else review_scenarios(review, self._review)
        impact = self._impact(review)
        if impact and filing.sections.book and filing.sections.book.weights:
            review = on_book_weights(review, impact)
            scenarios = {name: on_book_weights(scenario, impact) for name, scenario in scenarios.items()}
        intervals, interval_findings = ({}, []) if factors_only else self._intervals(review)
        hindsight = None if factors_only else self._hindsight(review)
        users_figures = [figures for figures in filing.printed if not figures.source.is_shipped]

        findings = [
            *tie_out_findings([tie_out(review, figures, review_related) for figures in users_figures]),
            *missing_replaces(review, review_related),
            *review.findings,
            *scenario_findings(review, scenarios),
            *interval_findings,
            *(hindsight.findings if hindsight else ()),
            *(book_findings(review, impact) if impact else ()),
        ]
        findings.sort(key=lambda finding: finding.gravity != "grave")
        review = attrs.evolve(review, findings=tuple(findings))
        full_review = FullReview(
            **attrs.asdict(review, recurse=False),
            scenarios=scenarios,
            intervals=intervals,
            hindsight=hindsight,
            impact=impact,
            review_related=review_related,
        )
        return Result(full_review)

    def _review(self, filing: Filing, unreadable_out: Path | None = None) -> Review:
        """The claims are counted again where a tail's truncation point turns out to need a layer boundary."""
        counts = self._count(filing, unreadable_out)
        points: dict[str, float] = {}
        while True:
            try:
                recount = functools.partial(self._count, extra_boundaries=tuple(points.values()))
                return attrs.evolve(review_filing(filing, counts), recount=recount)
            except BoundaryNeeded as needed:
                if needed.table in points:  # its point moves with the boundaries
                    raise
                points[needed.table] = needed.point
                counts = self._count(filing, extra_boundaries=points.values())
            except InputError as error:
                if counts and counts.possible_causes:
                    raise counts.with_possible_causes(error) from error.__cause__
                raise

    def _in_force(self, link: Node, replaced_by: Path) -> InForce:
        """The filing that `replaces` names: read if it is a stored result, and otherwise run."""
        path = linked_path(link)
        if path.suffix.lower() == ".json":
            return read_in_force(path, link)
        later = (*self.replacing, replaced_by)
        if any(path.samefile(other) for other in later if other.exists()):
            remedy = "Name the filing that was in force before it."
            raise InputError(link.problem(f"{path.name} would replace itself", remedy))
        if len(later) > size_limits.REPLACED_FILINGS:
            message = f"leads through more than the limit of {size_limits.REPLACED_FILINGS} filings"
            raise InputError(link.problem(message, "Name the stored result.json of the filing in force."))
        earlier = Runner(self.registry, progress=self.progress, replacing=later)
        return in_force_from(earlier.run(read_chain(path), factors_only=True).to_dict(), name=path.stem)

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
            return count_claims(filing, self.claims_frame, advance, unreadable_list, extra_boundaries)

    def _impact(self, review: Review) -> Impact | None:
        book = review.filing.sections.book
        if not book:
            return None
        from ilfkit.book.reading import read_book  # polars is slow to import

        return book_impact(review, book, read_book(review.filing, book, self.book_frame))

    def _hindsight(self, review: Review) -> Hindsight | None:
        asked = review.filing.sections.hindsight
        if not asked or not asked.years:
            return None
        from ilfkit.analysis.hindsight import hindsight_of  # only claims need it

        return hindsight_of(review, asked.years)

    def _intervals(self, review: Review) -> tuple[dict[str, Intervals], list[Finding]]:
        asked = review.filing.sections.bootstrap
        if not asked or not asked.replicates or not review.counts:
            return {}, []
        from ilfkit.analysis.intervals import bootstrap, interval_findings  # only claims need these

        with self.progress("Resampling") as advance:
            intervals = bootstrap(review, review.counts, asked, advance)
        return intervals, interval_findings(review, intervals)
