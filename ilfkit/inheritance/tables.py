"""Builds one table: where its curve comes from, and the component that it uses for each step."""

from collections.abc import Mapping, Sequence
from typing import Any

import attrs

from ilfkit.config.limits import Limit, are_mixed
from ilfkit.config.origin import Origin
from ilfkit.config.sections import DeclaredTable
from ilfkit.config.source import Node, Source
from ilfkit.config.structure import BAD, Structurer
from ilfkit.filing.table import FiledTable, OverrideHistory
from ilfkit.inheritance.chain import depth_of, first_to_set, last_to_set, lineage, setting
from ilfkit.inheritance.choices import Choice, choose
from ilfkit.inheritance.components import ComponentBuilder
from ilfkit.inheritance.cost_levels import Dating, Timeline, moves_curves
from ilfkit.inheritance.curve_history import curve_history
from ilfkit.inheritance.outdated_keys import OutdatedKeys
from ilfkit.models.component import Component
from ilfkit.models.registry import Registry
from ilfkit.plugin_api.components import ESTIMATION, FITTED, KINDS
from ilfkit.plugin_api.findings import Finding
from ilfkit.plugin_api.options import fields_of

_IDLE = "changes no factor, since the curves are declared"
_CURVE_OF_OCCURRENCES = Finding(
    "curve_of_whole_occurrences",
    "a curve that was made for single limits, and so for whole occurrences, is taken as that of one person's claim.",
    advice="Declare a curve and costs per claimant.",
)


@attrs.frozen(repr=False, kw_only=True)
class _CurveSource:
    estimated: bool
    #: The file that gave the table its curve: by declaring it, or by adding the claims.
    depth: int
    #: The last whole curve that was declared, and its file. For an estimated table, that is the benchmark.
    declared: Choice | None
    declared_at: int
    #: Whether that curve stands beside other tables' estimated ones.
    kept: bool


@attrs.frozen(repr=False)
class TableBuilder:
    chain: Sequence[Node]
    registry: Registry
    structurer: Structurer
    #: The last file is a sensitivity scenario, whose options for all tables mean all tables.
    is_scenario: bool
    origins: Mapping[Source, Origin]

    def timeline(self, key: str) -> Timeline:
        return Timeline(key, self.chain[:-1] if self.is_scenario else self.chain, self.registry, self.structurer)

    @property
    def _components(self) -> ComponentBuilder:
        return ComponentBuilder(self.chain, self.registry, self.structurer)

    @property
    def _outdated(self) -> OutdatedKeys:
        return OutdatedKeys(self.chain, self.registry, self.structurer)

    @property
    def _claims_at(self) -> int:
        return first_to_set(self.chain, "claims")

    @property
    def _has_claims(self) -> bool:
        return self._claims_at < len(self.chain)

    def build(self, key: str, node: Node, timeline: Timeline) -> FiledTable:
        if self._is_only_factors(key, node):
            return self._of_factors(key, node)
        node = node.without("factors")
        curve = self._curve_source(key, node)
        dating = timeline.curves[-1] if curve.declared and timeline.curves else None
        components = {}
        for kind in KINDS:
            component = self._component(kind, key, curve, dating)
            if component is not None:
                components[kind] = component
        benchmark = self._benchmark(key, curve)

        # No file's empirical LAS is that of a curve which is estimated here.
        described_from = len(self.chain) if curve.estimated else curve.depth
        node = self._outdated.keys_that_hold(key, node, described_from, self._choose("selection", key))
        trend = self._choose("trend", key)
        # Windows given beside [claims] are the claims', and say nothing of a curve that was declared.
        declared_from_experience = curve.depth <= last_to_set(self.chain, "experience") < self._claims_at
        return FiledTable(
            key=key,
            declared=self._declared(node),
            components=components,
            estimated=curve.estimated,
            from_experience=curve.estimated or declared_from_experience,
            benchmark=benchmark,
            trend=self._components.build("trend", key, trend) if trend.complete else None,
            curve_origin=self.origins[self.chain[curve.declared_at].source] if curve.declared else None,
            override_history=self._override_history(node, curve),
            curve_findings=(_CURVE_OF_OCCURRENCES,) if dating and self._is_for_whole_occurrences(dating) else (),
            node=node,
        )

    def _override_history(self, table: Node, curve: _CurveSource) -> OverrideHistory:
        judged_at = depth_of(self.chain, table.at("overrides"))
        return OverrideHistory(is_inherited=judged_at < len(self.chain) - 1, curve_was_replaced=judged_at < curve.depth)

    def _is_for_whole_occurrences(self, dating: Dating) -> bool:
        """Whether the curve came with single limits, in a filing whose first limit is on each person."""
        pairs = setting(self.chain, "limits", "pairs")
        files = lineage(self.chain, dating.declared_at)
        had_single_limits = setting(files, "limits") and not setting(files, "limits", "pairs")
        return bool(pairs and pairs.value == "person/accident" and had_single_limits)

    def _declared(self, node: Node) -> Any:
        arguments = self.structurer.arguments(node, fields_of(DeclaredTable), also=(*KINDS, "printed"))
        return self.structurer.create(node, DeclaredTable, arguments)

    def _is_only_factors(self, key: str, node: Node) -> bool:
        """Factors hold until a later file gives the table a curve, or claims to estimate one from."""
        factors_at = last_to_set(self.chain, "tables", key, "factors")
        if factors_at < 0:
            return False
        curve_at = curve_history(key, self.chain, self.registry).whole_at
        if curve_at == factors_at and self.chain[curve_at].get("tables", key, "severity"):
            self.structurer.fault(node.at("factors"), "can't stand beside a curve", "Keep one of them.")
        takes_claims = factors_at < self._claims_at < len(self.chain) and node.at("use_claims").value is not False
        return not takes_claims and (curve_at is None or curve_at <= factors_at)

    def _of_factors(self, key: str, node: Node) -> FiledTable:
        node = self._outdated.keys_of_factors(key, node)
        if node.at("factors").value == {}:
            self.structurer.fault(node.at("factors"), "is empty", "Give the factor at each limit: { 100k = 1.00 }.")
        node = self._outdated.keys_that_hold(key, node, len(self.chain), self._choose("selection", key))
        return FiledTable(key=key, declared=self._with_basic_factor(self._declared(node)), node=node)

    def _with_basic_factor(self, declared: Any) -> Any:
        """The factor of 1 goes without saying."""
        node = setting(self.chain, "limits", "basic")
        basic = Structurer().value(node, Limit) if node else BAD
        if declared is BAD or basic is BAD or are_mixed([basic, *declared.factors]):
            return declared
        return attrs.evolve(declared, factors=dict(sorted({basic: 1.0, **declared.factors}.items())))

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

    def _component(self, kind: str, key: str, curve: _CurveSource, dating: Dating | None) -> Any:
        if kind == "frequency" and not setting(self.chain, "limits", "pairs"):
            return None
        # The file that adds claims speaks for every table that is fitted to them.
        prevail_from = curve.depth if curve.estimated and kind in FITTED else None
        choice = self._choose(kind, key, prevail_from)
        if kind == "severity" and curve.kept and curve.declared:
            choice = curve.declared
        if kind == "lag" and curve.estimated and self._develops(key):
            choice = self._without_lag_weights(choice)

        if curve.estimated or kind not in ESTIMATION:
            standing = self._outdated.options_since(choice, curve.depth)
            component = self._components.build(kind, key, standing, curve.estimated)
        elif kind in ("development", "credibility"):
            component = None
        elif kind == "trend":
            component = self._trend_of_declared(choice, dating)
        else:
            component = self._description(kind, key, choice, curve.depth)

        for shadowed in choice.shadowed:
            message = f"doesn't reach table {key}, which inherits a setting of its own"
            remedy = f"To change that too, set it under [tables.{key}.{kind}]."
            self.structurer.warn("shadowed_option", shadowed, message, remedy)
        return component

    def _develops(self, key: str) -> bool:
        return self._choose("development", key).model != KINDS["development"].default

    def _without_lag_weights(self, lag: Choice) -> Choice:
        """Lag weights make up for the open claims, so they have no place beside developed ones."""
        is_for_these_claims = lag.settings and depth_of(self.chain, self._newest(lag)) >= self._claims_at
        if is_for_these_claims and lag.model != "none":
            message = "isn't used, since the open claims are developed"
            self.structurer.warn("unused_option", self._newest(lag), message, "Remove [lag].")
        return Choice("none", {}, attrs.evolve(lag.node, value={}), named=None, shadowed=())

    def _benchmark(self, key: str, curve: _CurveSource) -> dict[str, Component]:
        if not curve.estimated or not curve.declared:
            return {}
        alae = self._outdated.options_since(self._choose("alae", key), curve.declared_at)
        return {
            "severity": self._components.build("severity", key, curve.declared),
            "alae": self._components.build("alae", key, alae),
        }

    def _trend_of_declared(self, choice: Choice, dating: Dating | None) -> Component | None:
        """The trend that a declared curve was made with. A later one can only project it."""
        made_with = dating.trend if dating else None
        if choice.settings and not self._has_claims:
            trend = self._components.build("trend", "", choice)
            is_another = made_with and trend is not BAD and trend.model != made_with.model
            if is_another and not moves_curves(self.chain):
                remedy = "To move them to its date, set project = true under [curves]. The documents leave it out."
                self.structurer.warn("idle_option", self._newest(choice), _IDLE, remedy)
        return None if dating is None or dating.assumed else made_with

    def _description(self, kind: str, key: str, choice: Choice, curve_at: int) -> Any:
        """A step of estimation that the filing gives as the account of a declared curve, if it gives one."""
        if not choice.settings:
            return None
        if self._has_claims:
            # What the files say from [claims] on is meant for the tables that are estimated.
            return self._description_before(self._claims_at, kind, key, curve_at)

        component = self._components.build(kind, key, choice)
        newest_at = depth_of(self.chain, self._newest(choice))
        experience_at = last_to_set(self.chain, "experience")
        if curve_at <= experience_at < newest_at:
            remedy = "Add [claims] to estimate them with it, or declare other curves. The documents leave it out."
            self.structurer.warn("idle_option", self._newest(choice), _IDLE, remedy)
            return self._description_before(experience_at + 1, kind, key, curve_at)
        return component if newest_at >= curve_at else None

    def _description_before(self, depth: int, kind: str, key: str, curve_at: int) -> Any:
        if depth <= curve_at:
            return None
        earlier = attrs.evolve(self, chain=self.chain[:depth])
        return earlier._description(kind, key, choose(kind, key, earlier.chain, self.registry), curve_at)

    def _newest(self, choice: Choice) -> Node:
        return max(choice.settings, key=lambda node: depth_of(self.chain, node))

    def _choose(self, kind: str, key: str, prevail_from: int | None = None) -> Choice:
        if self.is_scenario:
            prevail_from = len(self.chain) - 1
        return choose(kind, key, self.chain, self.registry, prevail_from)
