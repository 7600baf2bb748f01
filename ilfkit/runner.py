"""Takes a filing through reading, review, scenarios and intervals."""

import contextlib
import functools
from collections.abc import Callable, Sequence
from pathlib import Path

import attrs

from ilfkit.errors import InputError
from ilfkit.filing.load import load
from ilfkit.filing.model import FiledTable, Filing
from ilfkit.filing.source import Node
from ilfkit.registry import Registry
from ilfkit.result import Result
from ilfkit.review.bootstrap import bootstrap
from ilfkit.review.compare import Comparison, compare
from ilfkit.review.counts import Counts
from ilfkit.review.review import Review, review

#: Given a task's name, gives the function that takes the share of it done.
Progress = Callable[[str], contextlib.AbstractContextManager[Callable[[float], None]]]


def no_progress(task: str) -> contextlib.AbstractContextManager[Callable[[float], None]]:
    return contextlib.nullcontext(lambda done: None)


@attrs.frozen
class Runner:
    registry: Registry
    frame: object | None = None
    progress: Progress = no_progress
    unreadable_out: Path | None = None

    def run(self, chain: Sequence[Node], factors_only: bool = False) -> Result:
        filing = load(chain, self.registry, claims_given=self.frame is not None)
        found = review(filing, self._count(filing))
        if not factors_only:
            scenarios = {name: self._scenario(name, found) for name in filing.scenarios}
            theirs = [
                f'In the scenario "{name}": {warning}'
                for name, scenario in scenarios.items()
                for warning in scenario.warnings
                if warning not in (*found.warnings, *scenario.filing.warnings)
            ]
            found = self._with_intervals(attrs.evolve(found, scenarios=scenarios, warnings=(*found.warnings, *theirs)))
        return Result(found, functools.cache(lambda: self._deviation(found, filing.chain[:-1])))

    def _count(self, filing: Filing) -> Counts | None:
        if not filing.uses_claims:
            return None
        from ilfkit.claims.count import count_claims  # polars is slow to import

        with self.progress("Reading claims") as advance:
            return count_claims(filing, self.frame, advance, self.unreadable_out)

    def _scenario(self, name: str, base: Review) -> Review:
        filing = base.filing.scenarios[name]
        tables = {key: _as_scenario(table, base.filing.tables[key]) for key, table in filing.tables.items()}
        filing = attrs.evolve(filing, tables=tables)
        try:
            same = _layering(filing) == _layering(base.filing)
            return review(filing, base.counts if same else attrs.evolve(self, unreadable_out=None)._count(filing))
        except InputError as error:
            problems = (attrs.evolve(p, message=f'in the scenario "{name}": {p.message}') for p in error.problems)
            raise InputError(*problems) from error

    def _with_intervals(self, found: Review) -> Review:
        asked = found.filing.sections.bootstrap
        if not asked or not asked.replicates or not found.counts:
            return found
        with self.progress("Resampling") as advance:
            intervals = bootstrap(found.filing, found.counts, found.settled, asked, advance)
        warnings = [
            f"{found.filing.tables[key].name}: {ends.failed} of {asked.replicates} resamples were too thin to use, "
            "so the intervals are somewhat too narrow."
            for key, ends in intervals.items()
            if ends.failed
        ]
        return attrs.evolve(found, intervals=intervals, warnings=(*found.warnings, *warnings))

    def _deviation(self, found: Review, chain: Sequence[Node]) -> Comparison | None:
        """The comparison with the state's filing that this one extends, if the factors differ from it."""
        if not any(file.get("filing", "state") for file in chain):
            return None
        try:
            parent = Runner(self.registry, progress=self.progress).run(chain, factors_only=True)._review
        except InputError:  # a fragment that isn't a filing by itself has no factors to deviate from
            return None
        changed = any(
            row.selected != table.rows[limit].selected
            for key, table in parent.tables.items()
            for limit, row in found.tables[key].rows.items()
            if limit in table.rows
        )
        ours, theirs = found.filing.sections.filing, parent.filing.sections.filing
        if not changed and ours.designation == theirs.designation:  # the same filing, with intervals added, say
            return self._deviation(found, chain[:-1])
        return compare(parent, found) if changed and ours.state == theirs.state else None


def _as_scenario(table: FiledTable, base: FiledTable) -> FiledTable:
    # An override was judged on the filing's own factors, and a scenario shows indications.
    table = attrs.evolve(table, declared=attrs.evolve(table.declared, overrides=()))
    if not table.estimated or "truncation" in table.components["tail"].arguments:
        return table
    # Another family of tail starts where the filing's does, or the scenario would change two things.
    return table.truncated_at(base.components["tail"].arguments.get("truncation"))


def _layering(filing: Filing) -> list[object]:
    """What decides the layer that a claim is counted in."""
    tables = [table.components for table in filing.tables.values() if table.estimated]
    return [filing.unclassified.get("trend"), [(t["trend"], t["tail"].arguments.get("truncation")) for t in tables]]
