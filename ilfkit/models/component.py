"""A model with its options, as one table uses it."""

from collections.abc import Mapping
from typing import Any

import attrs

from ilfkit.config.source import Node
from ilfkit.models.projection import Projection
from ilfkit.models.registry import Model
from ilfkit.plugin_api.options import fields_of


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
    #: How the model's declared sizes or amounts move to the filing's cost level.
    projection: Projection = attrs.field(default=Projection(), eq=False)

    @property
    def is_default(self) -> bool:
        """Whether the model is the one that runs where a filing names none."""
        return self.supplied.cls is self.supplied.default

    @property
    def amounts(self) -> list[str]:
        """The keys of the options that were given, and are declared to be in dollars."""
        fields = fields_of(self.supplied.cls)
        return [key for key in self.node.children if fields[key].option.unit == "dollars"]

    def projected_by(self, factor: float) -> "Component":
        """The component with this factor in place of its own projection."""
        return attrs.evolve(self, projection=Projection(factor=factor))

    @property
    def label(self) -> str:
        """The model, as messages name it."""
        return f'the {self.kind} model "{self.supplied.name}" of plugin {self.supplied.supplier.name}'
