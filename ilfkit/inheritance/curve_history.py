"""Which file of the chain gave a table its curve. What earlier files said of that curve no longer holds."""

from collections.abc import Sequence

import attrs

from ilfkit.config.source import Node
from ilfkit.inheritance.choices import choose
from ilfkit.models.registry import Registry


@attrs.frozen(repr=False)
class CurveHistory:
    #: The last file that changed the table's severity model or its parameters.
    changed_at: int
    #: Each file that left another whole curve declared.
    declarations: tuple[int, ...]

    @property
    def whole_at(self) -> int | None:
        return self.declarations[-1] if self.declarations else None


def curve_history(table: str, chain: Sequence[Node], registry: Registry) -> CurveHistory:
    changed_at = 0
    declarations = []
    previous = None
    for depth in range(len(chain)):
        choice = choose("severity", table, chain[: depth + 1], registry)
        curve = (choice.model, {key: node.plain() for key, node in choice.parameters.items()})
        if curve != previous:
            previous = curve
            changed_at = depth
            if choice.complete and choice.model in registry["severity"]:
                declarations.append(depth)
    return CurveHistory(changed_at, tuple(declarations))
