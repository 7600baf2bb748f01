"""Builds one table: where its curve comes from, and the component that it uses for each step."""

from collections.abc import Sequence
from typing import Any

import attrs

from ilfkit.filing.chain import depth_of, first_to_set, last_to_set
from ilfkit.filing.choices import Choice, choose
from ilfkit.filing.components import ComponentBuilder
from ilfkit.filing.curve_history import curve_history
from ilfkit.filing.lapses import Lapses
from ilfkit.filing.model import Component, FiledTable
from ilfkit.filing.registry import Registry
from ilfkit.filing.sections import DeclaredTable
from ilfkit.filing.source import Node
from ilfkit.filing.structure import Structurer
from ilfkit.plugin_api.components import ESTIMATION, FITTED, KINDS
from ilfkit.plugin_api.options import fields_of


@attrs.frozen(kw_only=True)
class _CurveSource:
    estimated: bool
    #: The file that gave the table its curve: by declaring it, or by adding the claims.
    depth: int
    #: The last whole curve that was declared, and its file. For an estimated table, that is the benchmark.
    declared: Choice | None
    declared_at: int
    #: Whether that curve stands beside other tables' estimated ones.
    kept: bool


@attrs.frozen
class TableBuilder:
    chain: Sequence[Node]
    registry: Registry
    structurer: Structurer
    #: The last file is a sensitivity scenario, whose options for all tables mean all tables.
    is_scenario: bool

    @property
    def _components(self) -> ComponentBuilder:
        return ComponentBuilder(self.chain, self.registry, self.structurer)

    @property
    def _lapses(self) -> Lapses:
        return Lapses(self.chain, self.registry, self.structurer)

    @property
    def _claims_at(self) -> int:
        return first_to_set(self.chain, "claims")

    @property
    def _has_claims(self) -> bool:
        return self._claims_at < len(self.chain)

    def build(self, key: str, node: Node) -> FiledTable:
        curve = self._curve_source(key, node)
        components = {}
        for kind in KINDS:
            component = self._component(kind, key, curve)
            if component is not None:
                components[kind] = component
        benchmark = self._benchmark(key, curve)

        # No file's empirical LAS is that of a curve which is estimated here.
        described_from = len(self.chain) if curve.estimated else curve.depth
        node = self._lapses.keys_that_hold(key, node, described_from, self._choose("selection", key))
        arguments = self.structurer.arguments(node, fields_of(DeclaredTable), also=tuple(KINDS))
        trend = self._choose("trend", key)
        # Windows given beside [claims] are the claims', and say nothing of a curve that was declared.
        declared_from_experience = curve.depth <= last_to_set(self.chain, "experience") < self._claims_at
        return FiledTable(
            key=key,
            declared=self.structurer.create(node, DeclaredTable, arguments),
            components=components,
            estimated=curve.estimated,
            from_experience=curve.estimated or declared_from_experience,
            benchmark=benchmark,
            superseded=tuple(file.source for file in self.chain[: curve.depth]),
            trend=self._components.build("trend", key, trend) if trend.complete else None,
            node=node,
        )

    def _curve_source(self, key: str, node: Node) -> _CurveSource:
        estimated = self._has_claims and node.at("use_claims").value is not False
        history = curve_history(key, self.chain, self.registry)
        depth = history.changed_at
        if estimated:
            depth = max(depth, last_to_set(self.chain, "claims"))
        if history.whole_at is None:
            return _CurveSource(estimated=estimated, depth=depth, declared=None, declared_at=0, kept=False)

        # A model named for the tables that are estimated doesn't take the curve of one that keeps its own.
        kept = self._has_claims and not estimated and not self._choose("severity", key).parameters
        return _CurveSource(
            estimated=estimated,
            depth=history.whole_at if kept else depth,
            declared=choose("severity", key, self.chain[: history.whole_at + 1], self.registry),
            declared_at=history.whole_at,
            kept=kept,
        )

    def _component(self, kind: str, key: str, curve: _CurveSource) -> Any:
        # The file that adds claims speaks for every table that is fitted to them.
        prevail_from = curve.depth if curve.estimated and kind in FITTED else None
        choice = self._choose(kind, key, prevail_from)
        if kind == "severity" and curve.kept and curve.declared:
            choice = curve.declared

        if curve.estimated or kind not in ESTIMATION:
            standing = self._lapses.options_since(choice, curve.depth)
            component = self._components.build(kind, key, standing, curve.estimated)
        elif kind == "credibility":
            component = None
        else:
            component = self._description(kind, key, choice, curve.depth)

        for shadowed in choice.shadowed:
            message = f"doesn't reach table {key}, which inherits a setting of its own"
            self.structurer.warn(shadowed, message, f"To change that too, set it under [tables.{key}.{kind}].")
        return component

    def _benchmark(self, key: str, curve: _CurveSource) -> dict[str, Component]:
        if not curve.estimated or not curve.declared:
            return {}
        alae = self._lapses.options_since(self._choose("alae", key), curve.declared_at)
        return {
            "severity": self._components.build("severity", key, curve.declared),
            "alae": self._components.build("alae", key, alae),
        }

    def _description(self, kind: str, key: str, choice: Choice, curve_at: int) -> Any:
        """A step of estimation that the filing gives as the account of a declared curve, if it gives one."""
        settings = list(choice.node.children.values())
        if choice.named:
            settings.append(choice.named)
        if not settings:
            return None
        if self._has_claims:
            # What the files say from [claims] on is meant for the tables that are estimated.
            if self._claims_at <= curve_at:
                return None
            earlier = attrs.evolve(self, chain=self.chain[: self._claims_at])
            return earlier._description(kind, key, choose(kind, key, earlier.chain, self.registry), curve_at)

        component = self._components.build(kind, key, choice)
        newest = max(settings, key=lambda node: depth_of(self.chain, node))
        newest_at = depth_of(self.chain, newest)
        if curve_at <= last_to_set(self.chain, "experience") < newest_at:
            remedy = "Add [claims] to estimate them with it, or declare other curves. The documents leave it out."
            self.structurer.warn(newest, "changes no factor, since the curves are declared", remedy)
            return None
        return component if newest_at >= curve_at else None

    def _choose(self, kind: str, key: str, prevail_from: int | None = None) -> Choice:
        if self.is_scenario:
            prevail_from = len(self.chain) - 1
        return choose(kind, key, self.chain, self.registry, prevail_from)
