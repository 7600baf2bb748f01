"""Builds one table: its components, and what is left of its inheritance once its curve has been replaced."""

from collections.abc import Sequence
from typing import Any

import attrs

from ilfkit.filing import members
from ilfkit.filing.choices import Choice, choose
from ilfkit.filing.inherit import last_to_set
from ilfkit.filing.model import Component, FiledTable
from ilfkit.filing.registry import Registry
from ilfkit.filing.scalars import shown
from ilfkit.filing.sections import DeclaredTable, Limit
from ilfkit.filing.source import Node
from ilfkit.filing.structure import BAD, Structurer
from ilfkit.plugin_api.components import ESTIMATION, FITTED, KINDS
from ilfkit.plugin_api.errors import suggest
from ilfkit.plugin_api.optional import Fittable
from ilfkit.plugin_api.options import fields_of


@attrs.define
class TableBuilder:
    chain: Sequence[Node]
    registry: Registry
    structurer: Structurer
    has_claims: bool
    #: The last file is a sensitivity scenario, whose options for all tables mean all tables.
    scenario: bool

    def table(self, key: str, node: Node) -> Any:
        estimated = self.has_claims and node.at("use_claims").value is not False
        declared_at, benchmark_at = self._curve_history(key)
        curve = None if benchmark_at is None else choose("severity", key, self.chain[: benchmark_at + 1], self.registry)
        # A model named for the tables that are estimated doesn't take the curve of one that keeps its own.
        keeps_curve = self.has_claims and not estimated and not self._choose("severity", key).parameters
        declared_at = benchmark_at if keeps_curve and benchmark_at is not None else declared_at
        curve_at = max(declared_at, last_to_set(self.chain, "claims")) if estimated else declared_at
        # Windows given beside [claims] are the claims', and say nothing of a curve that was declared.
        from_experience = estimated or declared_at <= last_to_set(self.chain, "experience") < self._claims_at()

        components = {}
        for kind in KINDS:
            choice = self._choose(kind, key, curve_at if estimated and kind in FITTED else None)
            if kind == "severity" and keeps_curve:
                choice = curve or choice
            if kind in ESTIMATION and not estimated:
                if kind != "credibility" and (described := self._description(kind, key, choice, curve_at)):
                    components[kind] = described
            else:
                components[kind] = self.component(kind, key, self._since(choice, curve_at), estimated)
            for shadowed in choice.shadowed:
                self.structurer.warn(
                    shadowed,
                    f"doesn't reach table {key}, which inherits a setting of its own",
                    f"To change that too, set it under [tables.{key}.{kind}].",
                )

        benchmark = {}
        if estimated and curve and benchmark_at is not None:
            benchmark["severity"] = self.component("severity", key, curve)
            benchmark["alae"] = self.component("alae", key, self._since(self._choose("alae", key), benchmark_at))

        node = self._without_stale_keys(key, node, len(self.chain) if estimated else curve_at)
        arguments = self.structurer.arguments(node, fields_of(DeclaredTable), also=tuple(KINDS))
        declared = self.structurer.create(node, DeclaredTable, arguments)
        superseded = tuple(file.source for file in self.chain[:curve_at])
        trend = self._choose("trend", key)
        trended = self.component("trend", key, trend) if trend.complete else None
        return FiledTable(key, declared, components, estimated, from_experience, benchmark, superseded, trended, node)

    def component(self, kind: str, table: str, choice: Choice, estimated: bool = False) -> Any:
        models = self.registry[kind]
        if choice.model not in models:
            remedy = f"{suggest(choice.model, models, 'models')} A plugin that isn't installed needs --plugin FILE."
            given = shown(choice.named.value if choice.named else choice.model)
            return self.structurer.fault(choice.named or choice.node, f"unknown model {given}", remedy)
        supplied, fields, node = models[choice.model], choice.fields, choice.node
        fitted = estimated and kind in FITTED and members.offers(supplied, Fittable)
        if estimated and kind == "severity" and not fitted:
            remedy = f"Give it a fit method, or set use_claims = false under [tables.{table}]."
            return self.structurer.fault(node, f'the model "{choice.model}" can\'t be fitted to claims', remedy)
        found = tuple(key for key, field in fields.items() if field.required) if fitted else ()
        for key in found if kind != "severity" else ():  # a declared curve is the benchmark
            if (value := node.get(key)) and self._depth(value) >= self._claims_at():
                remedy = 'Use model = "declared" for your own weights.' if kind == "lag" else _GIVE_A_DEFAULT
                self.structurer.warn(value, "isn't used, since the model fits it to the claims", remedy)
        otherwise = ' To do without it, set model = "none".' if "none" in models else ""
        if kind == "severity":
            otherwise = f" It goes under [tables.{table}.severity]. Or add [claims], to estimate the curve."
        wanted = {key: field for key, field in fields.items() if key not in found}
        arguments = self.structurer.arguments(node, wanted, ("model", *found), otherwise)
        model = None if fitted else self.structurer.create(node, supplied.cls, arguments)
        return BAD if arguments is BAD or model is BAD else Component(kind, table, supplied, arguments, model, node)

    def _choose(self, kind: str, key: str, prevail_from: int | None = None) -> Choice:
        return choose(kind, key, self.chain, self.registry, len(self.chain) - 1 if self.scenario else prevail_from)

    def _depth(self, node: Node) -> int:
        return next(depth for depth, file in enumerate(self.chain) if file.source is node.source)

    def _claims_at(self) -> int:
        return next((depth for depth, file in enumerate(self.chain) if file.get("claims")), len(self.chain))

    def _curve_history(self, key: str) -> tuple[int, int | None]:
        """The last file that changed the table's curve, and the last that left a whole curve declared."""
        changed_at, whole_at, before = 0, None, None
        for depth in range(len(self.chain)):
            choice = choose("severity", key, self.chain[: depth + 1], self.registry)
            curve = (choice.model, {name: node.plain() for name, node in choice.parameters.items()})
            if curve != before:
                changed_at, before = depth, curve
                whole_at = depth if choice.complete and choice.model in self.registry["severity"] else whole_at
        return changed_at, whole_at

    def _since(self, choice: Choice, curve_at: int) -> Choice:
        """Drops the options that describe an earlier curve."""
        kept = {
            key: node
            for key, node in choice.node.children.items()
            if not (key in choice.fields and choice.fields[key].option.describes_curve and self._depth(node) < curve_at)
        }
        return attrs.evolve(choice, node=attrs.evolve(choice.node, value=kept))

    def _description(self, kind: str, key: str, choice: Choice, curve_at: int) -> Any:
        """A step of estimation that the filing gives as the account of a declared curve."""
        said = [*choice.node.children.values(), *filter(None, [choice.named])]
        if not said:
            return None
        if self.has_claims:
            # What the files say from [claims] on is meant for the tables that are estimated.
            first = self._claims_at()
            earlier = attrs.evolve(self, chain=self.chain[:first], has_claims=False)
            if first <= curve_at:
                return None
            return earlier._description(kind, key, choose(kind, key, earlier.chain, self.registry), curve_at)
        component = self.component(kind, key, choice)
        newest = max(map(self._depth, said))
        if curve_at <= last_to_set(self.chain, "experience") < newest:
            self.structurer.warn(
                max(said, key=self._depth),
                "changes no factor, since the curves are declared",
                "Add [claims] to estimate them with it, or declare other curves. The documents leave it out.",
            )
            return None
        return component if newest >= curve_at else None

    def _without_stale_keys(self, key: str, node: Node, curve_at: int) -> Node:
        kept = dict(node.children)
        if las := kept.get("empirical_las"):
            fresh = {limit: value for limit, value in las.children.items() if self._depth(value) >= curve_at}
            kept["empirical_las"] = attrs.evolve(las, value=fresh) if las.children else las
        selection = self._choose("selection", key)
        if (overrides := kept.get("overrides")) and selection.named:
            judged = choose("selection", key, self.chain[: self._depth(overrides) + 1], self.registry)
            if judged.model != selection.model:
                self.structurer.warn(kept.pop("overrides"), "lapses with the change of selection model", _RESTATE)
        if current := kept.get("current"):
            changed_at = self._basic_changed_at()
            fresh = {limit: value for limit, value in current.children.items() if self._depth(value) >= changed_at}
            if len(fresh) < len(current.children):
                kept["current"] = attrs.evolve(current, value=fresh)
                if not fresh:
                    self.structurer.warn(current, "lapses with the change of basic limit", _RESTATE)
        return attrs.evolve(node, value=kept) if isinstance(node.value, dict) else node

    def _basic_changed_at(self) -> int:
        basics = [basic for file in self.chain if (basic := file.get("limits", "basic"))]
        amounts = [Structurer().value(basic, Limit) for basic in basics]
        changes = [basic for basic, old, new in zip(basics[1:], amounts, amounts[1:], strict=False) if old != new]
        return self._depth(changes[-1]) if changes else 0


_GIVE_A_DEFAULT = "To let a filing set it, give that field a default in the plugin."
_RESTATE = "Declare it in your own file if you want it."
