"""Reads from the chain when a declared curve stands, and which files move it. pricing/projection.py moves it."""

import datetime
from collections.abc import Sequence

import attrs

from ilfkit.config.source import Node
from ilfkit.config.structure import BAD, Structurer
from ilfkit.filing.model import Dating, Move
from ilfkit.inheritance.chain import last_to_set, lineage, setting
from ilfkit.inheritance.choices import choose
from ilfkit.inheritance.components import ComponentBuilder
from ilfkit.inheritance.curve_history import curve_history
from ilfkit.models.component import Component
from ilfkit.models.registry import Registry


def moves_curves(chain: Sequence[Node]) -> bool:
    """Whether these files bring declared curves to their trend's date: on request, or to stand beside claims."""
    project = setting(chain, "curves", "project")
    return (project is not None and project.value is True) or last_to_set(chain, "claims") >= 0


@attrs.frozen
class CurveDater:
    table: str
    chain: Sequence[Node]
    registry: Registry
    structurer: Structurer
    is_scenario: bool

    def dating(self, declared_at: int) -> Dating:
        if self.is_scenario:  # its parameters stand in for the filing's, at their cost level
            declared_at = curve_history(self.table, self.chain[:-1], self.registry).whole_at or 0
        heirs = self._heirs(declared_at)
        trend = self._made_with(heirs)
        dated_at, cost_level = self._cost_level(heirs, has_date=trend is not None)
        return Dating(
            declared_at=declared_at,
            cost_level=cost_level,
            trend=trend,
            assumed=cost_level is None and trend is not None and not self._sets_trend(heirs),
            is_redated=dated_at > declared_at,
            moves=self._moves({depth: files for depth, files in heirs.items() if depth >= dated_at}),
        )

    def _heirs(self, declared_at: int) -> dict[int, list[Node]]:
        """The file that declares the curve and those that extend it, each with its own chain."""
        lineages = {depth: lineage(self.chain, depth) for depth in range(declared_at, len(self.chain))}
        return {depth: files for depth, files in lineages.items() if self.chain[declared_at] in files}

    def _made_with(self, heirs: dict[int, list[Node]]) -> Component | None:
        """The trend of the curve's own file, or else the first that is given for it and not to move it."""
        for depth, files in heirs.items():
            if depth > min(heirs) and moves_curves(files):
                return None
            trend = self._trend(files)
            if trend:
                return trend
        return None

    def _sets_trend(self, heirs: dict[int, list[Node]]) -> bool:
        """Whether the curve's trend was written with it or for it, and not before it."""
        depth = min(heirs)
        file = self.chain[depth]
        return bool(file.get("trend") or file.get("tables", self.table, "trend")) or not self._trend(heirs[depth])

    def _cost_level(self, heirs: dict[int, list[Node]], has_date: bool) -> tuple[int, datetime.date | None]:
        """The last `cost_level` that is meant for this curve, and its file."""
        dated_at = min(heirs)
        cost_level = None
        for depth in range(min(heirs), len(self.chain)):
            node = self.chain[depth].get("curves", "cost_level")
            if node is None:
                continue
            # In a file with curves of its own it speaks of those, and of inherited ones that have no date.
            is_meant = depth == min(heirs) or not self._declares_curves(depth) or not (has_date or cost_level)
            date = self.structurer.value(node, datetime.date)
            if is_meant and date is not BAD:
                dated_at = depth
                cost_level = date
        return dated_at, cost_level

    def _declares_curves(self, depth: int) -> bool:
        files = self.chain[: depth + 1]
        keys = {key for file in files for key in file.at("tables").children}
        return any(curve_history(key, files, self.registry).whole_at == depth for key in keys)

    def _moves(self, heirs: dict[int, list[Node]]) -> tuple[Move, ...]:
        if not moves_curves(self.chain):
            return ()
        if self.is_scenario:  # it is the filing with other options, and not next year's
            heirs.pop(len(self.chain) - 2, None)
        moves = []
        for depth, files in heirs.items():
            trend = self._trend(files) if moves_curves(files) else None
            if trend:
                moves.append(Move(depth, trend))
        return tuple(moves)

    def _trend(self, files: Sequence[Node]) -> Component | None:
        """The table's trend under these files, if they give a whole one. The filing's own is checked elsewhere."""
        is_last_a_scenario = self.is_scenario and len(files) == len(self.chain)
        choice = choose("trend", self.table, files, self.registry, len(files) - 1 if is_last_a_scenario else None)
        if not choice.complete:
            return None
        unheard = Structurer(files=self.structurer.files)
        trend = ComponentBuilder(files, self.registry, unheard).build("trend", self.table, choice)
        return None if trend is BAD else trend
