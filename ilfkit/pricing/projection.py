"""Finds the cost level of a declared curve, and moves it to its trend's date.

The factor f is the trend's, from the date at which the curve stands. models/guards.py's GuardedCurve applies it.
"""

import datetime
import math
from collections.abc import Sequence

import attrs
import numpy as np

from ilfkit.filing.model import Dating, FiledTable, Filing, Move
from ilfkit.inheritance.chain import depth_of
from ilfkit.models import guards, members
from ilfkit.models.component import Component
from ilfkit.plugin_api.components import COSTS
from ilfkit.plugin_api.errors import InputError
from ilfkit.plugin_api.options import fields_of
from ilfkit.plugin_api.pairs import by_first_limit
from ilfkit.plugin_api.values import Basis, Usage
from ilfkit.text import long_date


@attrs.frozen(kw_only=True)
class Step:
    """One stretch of a projection."""

    #: The file whose trend it is.
    depth: int
    trend: Component
    start: datetime.date
    #: None if the trend model doesn't say what date it runs to.
    end: datetime.date | None
    factor: float


@attrs.frozen(kw_only=True)
class Projection:
    #: The curve's cost level as it was declared, if that is known.
    declared_level: datetime.date | None
    steps: tuple[Step, ...] = ()
    #: For whoever keeps the filing, and for the reader of its documents too.
    hints: tuple[str, ...] = ()
    cautions: tuple[str, ...] = ()

    @property
    def factor(self) -> float:
        return self.factor_since(0)

    @property
    def cost_level(self) -> datetime.date | None:
        return self.steps[-1].end if self.steps else self.declared_level

    def factor_since(self, depth: int) -> float:
        """What is declared in a file moves with that file's step and the later ones."""
        return math.prod((step.factor for step in self.steps if step.depth >= depth), start=1.0)


def trend_date(filing: Filing, table: FiledTable, trend: Component, severity: Component) -> datetime.date | None:
    """A trend gives its date as a fact, so it is asked as if the table were priced, with no costs yet."""
    limits = np.array(filing.sections.limits.sizes, dtype=float)
    curve = guards.GuardedCurve(severity)
    no_cost = np.zeros(len(limits))
    basis = Basis(
        limits=limits,
        curve=curve,
        las=curve.las(limits),
        alae=no_cost,
        ulae=no_cost,
        limit_weights=by_first_limit(table.declared.limit_weights),
        policy_limits={},
    )
    usage = Usage(key=table.key, name=table.short_name, model=trend.model, basis=basis, estimated=False, empirical=None)
    return members.trend_date(trend, usage)


def projection_of(filing: Filing, table: FiledTable, dating: Dating, last_depth: int | None = None) -> Projection:
    """`last_depth` asks for the projection as an earlier file left it."""
    severity = table.declared_curve
    made_at = trend_date(filing, table, dating.trend, severity) if dating.trend else None
    declared_level = dating.cost_level or made_at
    moves = [move for move in dating.moves if last_depth is None or move.depth <= last_depth]
    if declared_level is None:
        return _undated(filing, table, dating, moves)

    steps: list[Step] = []
    cautions = []
    for move in moves:
        end = trend_date(filing, table, move.trend, severity)
        try:
            steps = _with_step(steps, declared_level, move, end)
        except InputError:
            if filing.sections.curves.project:
                raise
            # A plugin's trend may know only accident years, and was never asked for more before.
            cautions.append(
                f"the trend has no factor for the declared curve's cost level, {long_date(declared_level)}."
            )
    projection = Projection(declared_level=declared_level, steps=tuple(steps))
    if projection.cost_level and projection.cost_level < declared_level:
        dates = f"from {long_date(declared_level)} to {long_date(projection.cost_level)}"
        cautions.append(f"the declared curve is projected backwards, {dates}. Check both dates.")
    if filing.uses_claims and _stands_apart(filing, table, projection, severity):
        cautions.append(f"the declared curve stays at the costs of {long_date(declared_level)}, unlike the claims.")
    hints = _hints(filing, dating, projection, made_at)
    return attrs.evolve(projection, hints=tuple(hints), cautions=tuple(dict.fromkeys(cautions)))


def _with_step(steps: list[Step], declared_level: datetime.date, move: Move, end: datetime.date | None) -> list[Step]:
    """Each file starts from where the curve stands. One that keeps the date goes over the last stretch again."""
    if steps and steps[-1].end in (end, None):
        steps = steps[:-1]
    start = (steps[-1].end if steps else None) or declared_level
    if end == start:
        return steps
    factor = guards.trend_factor(move.trend, start)
    if end is None and factor == 1:  # no trend at all
        return steps
    return [*steps, Step(depth=move.depth, trend=move.trend, start=start, end=end, factor=factor)]


def _undated(filing: Filing, table: FiledTable, dating: Dating, moves: Sequence[Move]) -> Projection:
    if filing.sections.curves.project and not table.estimated and not (moves and moves[-1].trend == dating.trend):
        message = f"the curve of table {table.key} has no known date to be moved from"
        remedy = "Say whose costs it stands at, under [curves]: cost_level = 2021-04-01."
        raise InputError(filing.root.at("curves", "project").problem(message, remedy))
    if not moves or moves[-1].trend == dating.trend:
        return Projection(declared_level=None)
    caution = (
        "the declared curve has no known date, so it is taken to be at the claims' cost level. "
        "Give its date as cost_level under [curves]."
    )
    return Projection(declared_level=None, cautions=(caution,))


def _stands_apart(filing: Filing, table: FiledTable, projection: Projection, severity: Component) -> bool:
    """Whether a dated curve is left beside claims that aren't trended to any date."""
    if projection.steps:
        return False
    return table.trend is None or trend_date(filing, table, table.trend, severity) != projection.cost_level


def _hints(filing: Filing, dating: Dating, projection: Projection, made_at: datetime.date | None) -> list[str]:
    hints = []
    if made_at and dating.assumed and (projection.steps or filing.sections.curves.project):
        hints.append(
            f"A curve was declared with no date, so it is taken to stand at that of the trend it inherits, {made_at}. "
            "If it doesn't, give cost_level under [curves] in its file."
        )
    if made_at and dating.is_redated and dating.cost_level != made_at:
        hints.append(
            f"cost_level puts inherited curves at {dating.cost_level}, though they were trended to {made_at}. "
            "It says where curves stand as declared. To move them, remove it and set the trend's date."
        )
    return hints


def projected_table(filing: Filing, table: FiledTable, projection: Projection) -> FiledTable:
    """The table with its declared curve, and the amounts declared beside it, marked with their factors."""

    def moved(kind: str, component: Component) -> Component:
        if kind == "severity":
            return attrs.evolve(component, projection=projection.factor)
        if kind in COSTS:
            return attrs.evolve(component, projection=projection.factor_since(amounts_declared_at(filing, component)))
        return component

    if table.estimated:
        return attrs.evolve(table, benchmark={kind: moved(kind, part) for kind, part in table.benchmark.items()})
    components = {kind: moved(kind, component) for kind, component in table.components.items()}
    return attrs.evolve(table, components=components)


def amounts_declared_at(filing: Filing, cost: Component) -> int:
    """The last file to give the model an amount of dollars."""
    fields = fields_of(cost.supplied.cls)
    amounts = [node for key, node in cost.node.children.items() if fields[key].option.unit == "dollars"]
    return max((depth_of(filing.chain, node) for node in amounts), default=0)
