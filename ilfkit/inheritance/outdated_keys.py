"""Drops what a table inherits once the thing that it was true of has changed."""

import itertools
from collections.abc import Sequence

import attrs

from ilfkit.config.limits import Limit
from ilfkit.config.source import Node
from ilfkit.config.structure import Structurer
from ilfkit.inheritance.chain import depth_of, first_to_set, last_to_set
from ilfkit.inheritance.choices import Choice, choose
from ilfkit.inheritance.curve_history import curve_history
from ilfkit.models.registry import Registry
from ilfkit.plugin_api.components import KINDS

_RESTATE = "Declare it in your own file if you want it."


@attrs.frozen(repr=False)
class OutdatedKeys:
    chain: Sequence[Node]
    registry: Registry
    structurer: Structurer

    def options_since(self, choice: Choice, curve_at: int) -> Choice:
        """Drops the options that describe an earlier curve."""
        kept = {}
        for key, node in choice.node.children.items():
            describes_curve = key in choice.fields and choice.fields[key].option.describes_curve
            if not describes_curve or depth_of(self.chain, node) >= curve_at:
                kept[key] = node
        return attrs.evolve(choice, node=attrs.evolve(choice.node, value=kept))

    def keys_that_hold(self, key: str, table: Node, curve_at: int, selection: Choice) -> Node:
        kept = dict(table.children)
        if "empirical_las" in kept:
            kept["empirical_las"] = self._entries_since(kept["empirical_las"], curve_at)
        if "overrides" in kept and self._selection_changed(key, kept["overrides"], selection):
            message = "lapses with the change of selection model"
            self.structurer.warn("lapsed_override", kept.pop("overrides"), message, _RESTATE)
        if "current" in kept:
            current = self._entries_since(kept["current"], last_to_set(self.chain, "replaces"))
            kept["current"] = self._entries_since(current, self._basic_limit_changed_at())
            if current.children and not kept["current"].children:
                self.structurer.warn(
                    "lapsed_current_factors", current, "lapses with the change of basic limit", _RESTATE
                )
        return attrs.evolve(table, value=kept)

    def keys_of_factors(self, key: str, table: Node) -> Node:
        """For a table that is only factors: nothing that an earlier file said of its curve or its selection holds."""
        kept = dict(table.children)
        declared_at = depth_of(self.chain, kept["factors"])
        kept["factors"] = self._entries_since(kept["factors"], self._factors_ended_at(key, table, declared_at))
        for of_curve in ("overrides", "empirical_las"):
            dropped = kept.pop(of_curve, None)
            if dropped and depth_of(self.chain, dropped) >= declared_at:
                self.structurer.fault(dropped, "can't stand beside factors", "Keep one of them.")
        return attrs.evolve(table, value=kept)

    def _factors_ended_at(self, key: str, table: Node, declared_at: int) -> int:
        """The last file that ended the table's earlier factors: with a curve, with claims, or by turning to pairs."""
        endings = [curve_history(key, self.chain, self.registry).whole_at or 0]
        if table.at("use_claims").value is not False:
            endings.append(first_to_set(self.chain, "claims"))
        ended_at = max((depth for depth in endings if depth < declared_at), default=0)
        pairs_at = first_to_set(self.chain, "limits", "pairs")
        return max(ended_at, pairs_at) if pairs_at <= declared_at else ended_at

    def _entries_since(self, by_limit: Node, depth: int) -> Node:
        if not by_limit.children:  # empty, or a fault for the structurer to report
            return by_limit
        fresh = {limit: node for limit, node in by_limit.children.items() if depth_of(self.chain, node) >= depth}
        return attrs.evolve(by_limit, value=fresh)

    def _selection_changed(self, key: str, overrides: Node, selection: Choice) -> bool:
        until_judged = self.chain[: depth_of(self.chain, overrides) + 1]
        return choose("selection", key, until_judged, self.registry).model != selection.model

    def _basic_limit_changed_at(self) -> int:
        basics = [file.at("limits", "basic") for file in self.chain if file.get("limits", "basic")]
        changed_at = 0
        for old, new in itertools.pairwise(basics):
            if Structurer().value(old, Limit) != Structurer().value(new, Limit):
                changed_at = depth_of(self.chain, new)
        return changed_at


def without_single_limits(chain: Sequence[Node], root: Node) -> Node:
    """The manual page of single limits lapses where a later file turns to pairs."""
    is_manual_older = last_to_set(chain, "limits", "manual") < first_to_set(chain, "limits", "pairs")
    if root.get("limits", "pairs") and is_manual_older:
        return root.with_key("limits", root.at("limits").without("manual"))
    return root


def without_earlier_payment_window(chain: Sequence[Node], root: Node) -> Node:
    """Developed claims have no payment window. That of other data ends, even if a later file stops developing them."""
    payments = root.get("experience", "payments")
    if not payments or depth_of(chain, payments) >= last_to_set(chain, "claims"):
        return root
    models = [file.get("development", "model") for file in chain]
    if not any(model and model.value != KINDS["development"].default for model in models):
        return root
    return root.with_key("experience", root.at("experience").without("payments"))
