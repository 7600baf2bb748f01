"""A model with its options, as one table uses it."""

from collections.abc import Mapping
from typing import Any

import attrs

from ilfkit.config.source import Node
from ilfkit.models.registry import Model


@attrs.frozen
class Component:
    """The model that one table uses for one step."""

    kind: str
    table: str
    supplied: Model
    #: The options given, as keyword arguments.
    arguments: Mapping[str, Any]
    #: None until it has been fitted, where the model is estimated.
    model: Any = attrs.field(eq=False)
    node: Node = attrs.field(eq=False)
    #: What projection to another cost level multiplies the model's declared sizes or amounts by.
    projection: float = 1.0

    @property
    def label(self) -> str:
        """The model, as messages name it."""
        return f'the {self.kind} model "{self.supplied.name}" of plugin {self.supplied.supplier.name}'
