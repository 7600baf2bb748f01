"""Builds a table's component from the model and the options chosen for it."""

from collections.abc import Sequence
from typing import Any

import attrs

from ilfkit.config.scalars import shown
from ilfkit.config.source import Node
from ilfkit.config.structure import BAD, Structurer
from ilfkit.inheritance.chain import depth_of, first_to_set
from ilfkit.inheritance.choices import Choice
from ilfkit.models import members
from ilfkit.models.component import Component
from ilfkit.models.registry import Registry
from ilfkit.plugin_api.components import FITTED
from ilfkit.plugin_api.errors import suggest


@attrs.frozen(repr=False)
class ComponentBuilder:
    chain: Sequence[Node]
    registry: Registry
    structurer: Structurer

    def build(self, kind: str, table: str, choice: Choice, estimated: bool = False) -> Any:
        """A Component, or BAD. One that is to be fitted to claims has no model yet."""
        models = self.registry[kind]
        if choice.model not in models:
            remedy = f"{suggest(choice.model, models, 'models')} A plugin that isn't installed needs --plugin FILE."
            given = shown(choice.named.value if choice.named else choice.model)
            return self.structurer.fault(choice.named or choice.node, f"unknown model {given}", remedy)
        supplied = models[choice.model]
        is_fitted = estimated and kind in FITTED and members.offers(supplied, "fit")
        if estimated and kind == "severity" and not is_fitted:
            remedy = f"Give it a fit method, or set use_claims = false under [tables.{table}]."
            return self.structurer.fault(choice.node, f'the model "{choice.model}" can\'t be fitted to claims', remedy)

        left_to_fit = [key for key, field in choice.fields.items() if is_fitted and field.required]
        if kind != "severity":  # a declared curve is the benchmark
            self._warn_of_unused(kind, choice, left_to_fit)
        wanted = {key: field for key, field in choice.fields.items() if key not in left_to_fit}
        otherwise = self._otherwise(kind, table)
        arguments = self.structurer.arguments(choice.node, wanted, ("model", *left_to_fit), otherwise)
        model = None if is_fitted else self.structurer.create(choice.node, supplied.cls, arguments)
        if arguments is BAD or model is BAD:
            return BAD
        return Component(kind, table, supplied, arguments, model, choice.node)

    def _warn_of_unused(self, kind: str, choice: Choice, left_to_fit: list[str]) -> None:
        if kind == "lag":
            remedy = 'Use model = "declared" for your own weights.'
        else:
            remedy = "To let a filing set it, give that field a default in the plugin."
        for key in left_to_fit:
            value = choice.node.get(key)
            if value and depth_of(self.chain, value) >= first_to_set(self.chain, "claims"):
                message = "isn't used, since the model fits it to the claims"
                self.structurer.warn("unused_option", value, message, remedy)

    def _otherwise(self, kind: str, table: str) -> str:
        """What else to do about an option that is missing."""
        if kind == "severity":
            return f" It goes under [tables.{table}.severity]. Or add [claims], to estimate the curve."
        if "none" in self.registry[kind]:
            return ' To do without it, set model = "none".'
        return ""
