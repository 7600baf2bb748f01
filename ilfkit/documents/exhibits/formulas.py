"""What the exhibits' workbook formulas share.

A formula calls another cell {name}, or {name@limit} at another limit. formats/excel/addresses.py finds the cell.
"""

from collections.abc import Sequence

import attrs

from ilfkit.config.sections import Sections
from ilfkit.models.component import Component
from ilfkit.plugin_api.exhibits import Cell
from ilfkit.plugin_api.numerics import NOISE_DECIMALS

#: Each model names its cells within a scope of its own, so that names can't clash. This is the engine's.
ENGINE_SCOPE = ""


@attrs.frozen
class CostCell(Cell):
    """A cell of the engine's whose formula is a model's, and so uses that model's names."""

    scope: str = attrs.field(kw_only=True)


def scope_of(component: Component) -> str:
    return f"{component.kind}:{component.supplied.name}"


def projection_name(scope: str) -> str:
    """The engine's name for what a formula in this scope, or of this component, calls {projection}."""
    kind, _, _ = scope.partition(":")
    return f"projection_{kind or 'severity'}"


def reference(name: str) -> str:
    return "{" + name + "}"


def rounding(formula: str, decimals: int) -> str:
    """Rounds twice, as the engine does, so that float noise can't decide a tie."""
    return f"ROUND(ROUND({formula},{decimals + NOISE_DECIMALS}),{decimals})"


def factor_formula(costs: Sequence[str], sections: Sections) -> str:
    """The sum of these costs at a row's limit, over their sum at the basic limit."""
    at_limit = "+".join(reference(cost) for cost in costs)
    at_basic = "+".join(reference(f"{cost}@{sections.limits.basic}") for cost in costs)
    return rounding(f"({at_limit})/({at_basic})", sections.rounding.factors)


def while_unchanged(watched: str, as_computed: float, figure: float) -> str:
    """A figure that no formula can redo. It gives way to #N/A, rather than go stale, once what it rests on changes."""
    return f"IF(ABS({watched}-{as_computed:.10f})<0.000001,{figure},NA())"
