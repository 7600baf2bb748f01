"""Reads from the chain the date at which a declared curve stands, and which files project a table."""

import datetime
import functools
from collections.abc import Sequence

import attrs

from ilfkit.config.source import Node
from ilfkit.config.structure import BAD, Structurer
from ilfkit.inheritance.chain import last_to_set, lineage, setting
from ilfkit.inheritance.choices import choose
from ilfkit.inheritance.components import ComponentBuilder
from ilfkit.inheritance.curve_history import curve_history
from ilfkit.models.component import Component
from ilfkit.models.registry import Registry


@attrs.frozen(repr=False)
class Move:
    """A file that, as a filing by itself, brings the table to its trend's date."""

    depth: int
    trend: Component


@attrs.frozen(repr=False, kw_only=True)
class Dating:
    """What the files say of the cost level of one declared curve."""

    #: The file that declares the curve.
    declared_at: int
    #: The date that a file gives it, and that file. Without one, it is the curve's own file.
    cost_level: datetime.date | None
    dated_at: int
    #: The trend that it was made with, whose date is otherwise the curve's.
    trend: Component | None
    #: Whether that trend was merely inherited by the file that declares the curve.
    assumed: bool


def moves_curves(chain: Sequence[Node]) -> bool:
    """Whether these files bring declared curves to their trend's date: on request, or to stand beside claims."""
    project = setting(chain, "curves", "project")
    return (project is not None and project.value is True) or last_to_set(chain, "claims") >= 0


@attrs.frozen(repr=False)
class Timeline:
    """One table's curves and projections, file by file. A scenario is no part of it."""

    table: str
    chain: Sequence[Node]
    registry: Registry
    structurer: Structurer

    @functools.cached_property
    def curves(self) -> list[Dating]:
        """Each curve that the table has been given, in order."""
        declarations = curve_history(self.table, self.chain, self.registry).declarations
        ends = [*declarations[1:], len(self.chain)]
        return [self._dating(range(start, end)) for start, end in zip(declarations, ends, strict=False)]

    @functools.cached_property
    def moves(self) -> list[Move]:
        if not moves_curves(self.chain):
            return []
        moves = []
        so_far: list[Node] = []
        for depth in range(len(self.chain)):
            files = lineage(self.chain, depth)
            if moves_curves(files) and self._is_filing(files):
                # Of two parents, the later goes on from the earlier one's trend, and not from the one it inherited.
                so_far = [file for file in self.chain if file in files or file in so_far]
                trend = self._trend(so_far)
                moves += [Move(depth, trend)] if trend else []
        return moves

    def _is_filing(self, files: Sequence[Node]) -> bool:
        """Whether these files could price the table. A file of choices can't, and so projects nothing by itself."""
        if self.curves and files[-1] in self.chain[self.curves[0].declared_at :]:
            return any(self.chain[curve.declared_at] in files for curve in self.curves)
        return all(setting(files, *keys) for keys in (["claims"], ["limits"], ["tables", self.table]))

    def _dating(self, depths: range) -> Dating:
        """`depths` are the file that declares a curve, and the later ones up to the next curve."""
        lineages = {depth: lineage(self.chain, depth) for depth in depths}
        heirs = {depth: files for depth, files in lineages.items() if self.chain[depths.start] in files}
        trend = self._made_with(heirs)
        dated_at, cost_level = self._cost_level(depths, has_date=trend is not None)
        return Dating(
            declared_at=depths.start,
            cost_level=cost_level,
            dated_at=dated_at,
            trend=trend,
            assumed=cost_level is None and trend is not None and not self._sets_trend(heirs[depths.start]),
        )

    def _made_with(self, heirs: dict[int, list[Node]]) -> Component | None:
        """The trend of the curve's own file, or else the first that is given for it and not to move it."""
        for depth, files in heirs.items():
            if depth > min(heirs) and moves_curves(files):
                return None
            trend = self._trend(files)
            if trend:
                return trend
        return None

    def _sets_trend(self, files: Sequence[Node]) -> bool:
        """Whether the trend of the last file's curve was written with it or for it, and not before it."""
        return bool(files[-1].get("trend") or files[-1].get("tables", self.table, "trend")) or not self._trend(files)

    def _cost_level(self, depths: range, has_date: bool) -> tuple[int, datetime.date | None]:
        """The last `cost_level` that is meant for this curve, and the file that first gave it."""
        dated_at = depths.start
        cost_level = None
        for depth in depths:
            node = self.chain[depth].get("curves", "cost_level")
            if node is None:
                continue
            # In a file with curves of its own it speaks of those, and of inherited ones that have no date.
            is_meant = depth == depths.start or not self._declares_curves(depth) or not (has_date or cost_level)
            date = self.structurer.value(node, datetime.date)
            if is_meant and date not in (BAD, cost_level):
                dated_at = depth
                cost_level = date
        return dated_at, cost_level

    def _declares_curves(self, depth: int) -> bool:
        files = self.chain[: depth + 1]
        keys = {key for file in files for key in file.at("tables").children}
        return any(curve_history(key, files, self.registry).whole_at == depth for key in keys)

    def _trend(self, files: Sequence[Node]) -> Component | None:
        """The table's trend under these files, if they give a whole one. The filing's own is checked elsewhere."""
        choice = choose("trend", self.table, files, self.registry)
        if not choice.complete:
            return None
        unheard = Structurer(files=self.structurer.files)
        trend = ComponentBuilder(files, self.registry, unheard).build("trend", self.table, choice)
        return None if trend is BAD else trend
