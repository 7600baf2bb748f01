"""Gives a table's declared curve and its amounts of dollars their cost levels, and moves them to the filing's.

There is one rule for both: each stands at a cost level, and moves with every later projection of the table.
"""

import datetime
import functools
from collections.abc import Iterator, Sequence

import attrs

from ilfkit.config.source import Node
from ilfkit.filing.model import Filing
from ilfkit.filing.table import FiledTable
from ilfkit.inheritance.chain import depth_of, first_to_set, lineage
from ilfkit.inheritance.choices import choose
from ilfkit.inheritance.cost_levels import Dating, Move, Timeline
from ilfkit.models import guards
from ilfkit.models.component import Component
from ilfkit.models.projection import Projection, Step
from ilfkit.plugin_api.components import COST_NAMES, COSTS
from ilfkit.plugin_api.errors import InputError
from ilfkit.plugin_api.findings import Finding
from ilfkit.text import listing, long_date


@attrs.define
class Projector:
    filing: Filing
    table: FiledTable
    timeline: Timeline
    #: The dates at which the trend had no factor.
    _untrended: list[datetime.date] = attrs.Factory(list)
    _findings: list[Finding] = attrs.Factory(list)
    #: The date of each trend, by the trend's id. Asking for one makes the model work out all its facts.
    _dates: dict[int, datetime.date | None] = attrs.Factory(dict)

    @property
    def _chain(self) -> Sequence[Node]:
        return self.timeline.chain

    def projected_table(self) -> FiledTable:
        table = self.table
        curve = self._of_curve() if table.declared_curve else Projection()
        components = {kind: self._moved(kind, part, curve, table.estimated) for kind, part in table.components.items()}
        benchmark = {kind: self._moved(kind, part, curve, estimated=False) for kind, part in table.benchmark.items()}
        if not table.estimated and "trend" in components:
            made_at = self._date(components["trend"])
            if made_at not in (None, curve.declared_level):  # then it is no account of this curve
                del components["trend"]
        return attrs.evolve(
            table,
            components=components,
            benchmark=benchmark,
            override_history=attrs.evolve(table.override_history, curve_was_projected=self._moved_overrides(curve)),
            findings=(*table.findings, *dict.fromkeys(self._findings)),
            curve_findings=(*table.curve_findings, *self._curve_findings(curve)),
        )

    def _moved(self, kind: str, component: Component, curve: Projection, estimated: bool) -> Component:
        of_priced_curve = Projection() if estimated else curve
        if kind == "severity":
            return attrs.evolve(component, projection=of_priced_curve)
        if kind not in COSTS:
            return component
        projections = {depth: self._of_amount(depth, curve) for depth in self._amount_files(component)}
        if len({projection.factor for projection in projections.values()}) > 1:
            self._findings.append(_mixed_amounts(component))
        return attrs.evolve(component, projection=projections[max(projections)] if projections else of_priced_curve)

    # The one rule.

    def _project(self, level: datetime.date | None, moves: Sequence[Move], is_assumed: bool = False) -> Projection:
        if level is None:
            return Projection()
        steps: list[Step] = []
        for move in moves:
            end = self._date(move.trend)
            try:
                steps = self._with_step(steps, level, move, end)
            except InputError:
                if self.filing.sections.curves.project and self._may_use_curve():
                    raise
                self._untrended.append(level)  # a plugin's trend may know only accident years
        return Projection(declared_level=level, is_assumed=is_assumed, steps=tuple(steps))

    def _with_step(self, steps: list[Step], level: datetime.date, move: Move, end: datetime.date | None) -> list[Step]:
        """Each file starts from where the last one left off. One that keeps the date goes over that stretch again."""
        if steps and steps[-1].trend == move.trend:
            return steps
        if steps and steps[-1].end in (end, None):
            steps = steps[:-1]
        start = (steps[-1].end if steps else None) or level
        if end == start:
            return steps
        factor = guards.trend_factor(move.trend, start)
        if end is None and factor == 1:  # no trend at all
            return steps
        origin = self.filing.origin_of(self._chain[move.depth])
        return [*steps, Step(trend=move.trend, origin=origin, start=start, end=end, factor=factor)]

    def _moves_since(self, depth: int) -> list[Move]:
        """A scenario is the filing with other options and not next year's, so its trend stands in for the last one."""
        moves = [move for move in self.timeline.moves if move.depth >= depth]
        if not moves or not self.filing.changes or not self.table.trend:
            return moves
        last = moves[-1].trend
        while moves and moves[-1].trend == last:
            moves.pop()
        end = self._date(self.table.trend)
        if moves and end != self._date(last) and end == self._date(moves[-1].trend):
            return moves  # its date leaves nothing of the last stretch, and the earlier ones keep their rates
        return [*moves, Move(len(self._chain) - 1, self.table.trend)]

    def _date(self, trend: Component) -> datetime.date | None:
        if id(trend) not in self._dates:
            severity = self.table.declared_curve or self.table.components["severity"]
            self._dates[id(trend)] = self.table.trend_date(trend, severity, self.filing.sections.limits)
        return self._dates[id(trend)]

    def _may_use_curve(self) -> bool:
        return not self.table.estimated or self.table.components["credibility"].supplied.name != "none"

    # Where a curve stands.

    @functools.cached_property
    def _curves(self) -> list[Dating]:
        """A cost_level that only repeats the date at which a curve was made leaves its projections as they were."""
        curves = []
        for dating in self.timeline.curves:
            is_repeated = dating.cost_level and dating.trend and dating.cost_level == self._date(dating.trend)
            curves.append(attrs.evolve(dating, dated_at=dating.declared_at) if is_repeated else dating)
        return curves

    def _level_of(self, dating: Dating) -> datetime.date | None:
        return dating.cost_level or (self._date(dating.trend) if dating.trend else None)

    def _of_curve(self) -> Projection:
        dating = self._curves[-1]
        level = self._level_of(dating)
        projection = self._project(level, self._moves_since(dating.dated_at), dating.assumed)
        is_account = dating.trend and not dating.assumed and self._date(dating.trend) == level
        return attrs.evolve(projection, made_with=dating.trend if is_account else None)

    def _curve_before(self, dating: Dating, depth: int) -> Projection:
        """The curve as the files before this one left it."""
        moves = [move for move in self.timeline.moves if dating.dated_at <= move.depth < depth]
        return self._project(self._level_of(dating), moves)

    def _moved_overrides(self, curve: Projection) -> bool:
        overrides = self.table.node.get("overrides")
        if not overrides or not self.table.declared_curve:
            return False
        as_judged = self._curve_before(self._curves[-1], depth_of(self._chain, overrides) + 1)
        return as_judged.factor != curve.factor

    # Where an amount stands.

    def _amount_files(self, cost: Component) -> set[int]:
        """The files that give the model its amounts of dollars. A scenario's stand in for those of the filing."""
        of_filing = choose(cost.kind, self.table.key, self._chain, self.timeline.registry).node
        depths = {}
        for key, node in cost.node.children.items():
            if self.filing.changes and self.filing.owns(node):
                node = of_filing.get(key) or self._chain[-1]
            depths[key] = depth_of(self._chain, node)
        if depths and not cost.amounts and not cost.supplied.supplier.shipped:  # any of its options may be an amount
            return {min(depths.values())}
        return {depths[key] for key in cost.amounts}

    def _of_amount(self, depth: int, curve: Projection) -> Projection:
        if self._curves and depth == self._curves[-1].declared_at and curve.declared_level:
            return curve
        level, since = self._amount_level(depth)
        if depth < len(self._chain) - 1:
            # An amount keeps the cost level that it has in its own filing, whatever other parents and heirs do.
            own_files = lineage(self._chain, depth)
            alone = Projector(self.filing, self.table, attrs.evolve(self.timeline, chain=own_files))
            own_level, _ = alone._amount_level(len(own_files) - 1)
            # One that was written beside an unprojected curve is the exception: it takes that curve's new date.
            declared_levels = [alone._level_of(dating) for dating in alone._curves]
            is_redated_with_curve = since > depth and own_level in declared_levels
            if own_level and not is_redated_with_curve:
                level, since = own_level, depth
        return self._project(level, self._moves_since(since), is_assumed=True)

    def _amount_level(self, depth: int) -> tuple[datetime.date | None, int]:
        """The cost level of the curve or the claims that an amount is written beside, and the file that says so."""
        declared_at = [dating.declared_at for dating in self._curves]
        if depth in declared_at or depth < first_to_set(self._chain, "claims"):
            standing = max((n for n, at in enumerate(declared_at) if at <= depth), default=0)
            for dating in self._curves[standing:]:  # the first of them that has a date
                level = self._curve_before(dating, depth).cost_level
                if level:
                    return level, max(depth, dating.dated_at)
        first = next((move for move in self.timeline.moves if move.depth >= depth), None)
        return (self._date(first.trend) if first and self.filing.uses_claims else None), depth

    # What to know about the curve's projection.

    def _curve_findings(self, curve: Projection) -> Iterator[Finding]:
        if not self.table.declared_curve:
            return
        dating = self._curves[-1]
        level = curve.declared_level
        if level is None:
            yield from self._without_date(dating)
            return
        if level in self._untrended:
            text = f"the trend has no factor for the declared curve's cost level, {long_date(level)}."
            yield Finding("curve_not_trended", text)
        backwards = [(step.start, step.end) for step in curve.steps if step.end and step.end < step.start]
        for start, end in backwards:
            text = f"the declared curve is projected backwards, from {long_date(start)} to {long_date(end)}."
            yield Finding("curve_projected_backwards", text, advice="Check both dates.")
        claims_level = self._date(self.table.trend) if self.filing.uses_claims and self.table.trend else None
        if self.filing.uses_claims and curve.cost_level and claims_level != curve.cost_level:
            stands = "is projected to" if curve.steps else "stays at"
            text = f"the declared curve {stands} the costs of {long_date(curve.cost_level)}, unlike the claims."
            yield Finding(
                "curve_apart_from_claims", text, advice="Give the filing a trend that brings both to one date."
            )

        made_at = self._date(dating.trend) if dating.trend else None
        if made_at and dating.assumed and (curve.steps or self.filing.sections.curves.project):
            text = f"the curve was declared with no date, so it is taken to stand at that of its trend, {made_at}."
            advice = "If it doesn't, give cost_level under [curves] in its file."
            yield Finding("assumed_cost_level", text, advice=advice, disclosed=False)
        if made_at and dating.dated_at > dating.declared_at and level != made_at:
            text = f"cost_level puts inherited curves at {level}, though they were trended to {made_at}."
            advice = "It says where curves stand as declared. To move them, remove it and set the trend's date."
            yield Finding("redated_curve", text, advice=advice, disclosed=False)

    def _without_date(self, dating: Dating) -> Iterator[Finding]:
        moves = self._moves_since(dating.dated_at)
        if moves and moves[-1].trend == dating.trend:
            return
        if self.filing.sections.curves.project and not self.table.estimated:
            message = f"the curve of table {self.table.key} has no known date to be moved from"
            remedy = "Say whose costs it stands at, under [curves]: cost_level = 2021-04-01."
            raise InputError(self.filing.root.at("curves", "project").problem(message, remedy))
        if moves:
            text = "the declared curve has no known date, so it is taken to be at the claims' cost level."
            yield Finding("undated_curve", text, advice="Give its date as cost_level under [curves].")


def _mixed_amounts(cost: Component) -> Finding:
    text = (
        f"the dollars given for {COST_NAMES[cost.kind]} come from different cost levels, "
        "and all are taken to be at that of the latest."
    )
    return Finding("mixed_cost_levels", text, advice=f"Give {listing(cost.amounts)} together, in one file.")


def check_projection(filing: Filing) -> Iterator[Finding]:
    """Stops a filing that asks for a projection and has no trend, and warns one whose trend moves nothing."""
    with_curves = [table for table in filing.tables.values() if table.declared_curve]
    if not filing.sections.curves.project or not with_curves or filing.uses_claims:
        return
    for table in with_curves:
        if not table.trend:
            message = f"table {table.key} has no trend to move its curve with"
            remedy = "Add [trend], with a rate and the date to trend to."
            raise InputError(filing.root.at("curves", "project").problem(message, remedy))
    if not any(table.components["severity"].projection.steps for table in with_curves):
        text = "project moves no curve, since the trend runs to no other date than the one at which they stand."
        advice = "Give [trend] a later date, or give the curves' own date as cost_level under [curves]."
        yield Finding("idle_projection", text, advice=advice, disclosed=False)
