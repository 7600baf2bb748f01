"""Fits the tail model, and puts it in place of the data above its truncation point."""

import numbers

import attrs
import numpy as np

from ilfkit.filing.table import FiledTable
from ilfkit.models import guards, members
from ilfkit.models.component import Component
from ilfkit.plugin_api.errors import InputError
from ilfkit.plugin_api.numerics import Array, layer_integrals
from ilfkit.plugin_api.options import fields_of
from ilfkit.plugin_api.values import Empirical


class BoundaryNeeded(InputError):
    """A tail's options put its truncation point inside a layer. Counting again with a boundary there cures it."""

    table: str
    point: float


def fit_tail(table: FiledTable, data: Empirical, boundaries: Array) -> Component:
    tail = table.components["tail"]
    _require_known(table, data, boundaries, tail.arguments.get("truncation") or boundaries[0])
    tail = members.fitted(tail, data)

    point = truncation_point(tail)
    if point is None:
        # Without a tail the data must reach the highest limit, unless the claims have simply run out.
        if data.survival[-1] > 0:
            _require_known(table, data, boundaries, data.highest_limit)
        return tail
    _require_known(table, data, boundaries, point)
    if point not in boundaries:
        raise _not_a_boundary(tail, point)
    return tail


def truncation_point(tail: Component) -> float | None:
    point = guards.call(tail, lambda: tail.model.truncation)
    if point is not None and not (isinstance(point, numbers.Real) and 0 < float(point) < np.inf):
        raise guards.fault(tail, f"chose a truncation point, {point!r}, that isn't an amount above 0")
    return point  # type: ignore[return-value]


def is_suggested(tail: Component) -> bool:
    """Whether the fitted tail chose its own point. One whose option has another name is taken at its word."""
    if "truncation" in fields_of(tail.supplied.cls) and tail.arguments.get("truncation") is None:
        return truncation_point(tail) not in tail.arguments.values()
    return not tail.arguments


def _not_a_boundary(tail: Component, point: float) -> InputError:
    error = guards.fault(tail, f"chose a truncation point, {point!r}, that isn't a layer boundary")
    if all(field.required for field in fields_of(tail.supplied.cls).values()):
        return error  # with no option to tell it where to start, it had only the boundaries to choose from
    needed = BoundaryNeeded(*error.problems)
    needed.table = tail.table
    needed.point = float(point)
    return needed


def _require_known(table: FiledTable, data: Empirical, boundaries: Array, point: float) -> None:
    """Stops unless the data give the survival at every boundary up to this point."""
    known = len(data.boundaries)
    if known == len(boundaries) or boundaries[known] > point:
        return
    if known:
        low = boundaries[known - 1]
        remedy = (
            f"Let a tail take over below it: set truncation well under {low:,.0f} in [tables.{table.key}.tail]. "
            'Or blend with an inherited curve: [credibility] model = "curve".'
        )
    else:
        low = 0
        remedy = "The table needs ground-up claims: excess claims say nothing about sizes below their attachment."
    layer = f"{low:,.0f} to {boundaries[known]:,.0f}"
    message = f"no claim of table {table.key} can count in the layer {layer}, so survival there is unknown"
    raise InputError(table.node.problem(message, remedy))


def smooth_tail(data: Empirical, tail: Component, boundaries: Array) -> Empirical:
    """The data up to the truncation point, and the tail from there to the last boundary."""
    point = truncation_point(tail)
    if point is None:
        return data
    at = int(np.searchsorted(boundaries, point))
    survival_at_point = data.survival[at]
    if not survival_at_point > 0:
        raise guards.fault(tail, f"has no claim above {point:,.0f} to start from", "Lower its truncation point.")

    # The model gives survival among the claims that pass the point.
    conditional = guards.checked_survival(tail, tail.model, boundaries[at:])
    if abs(conditional[0] - 1) > 1e-6:
        message = f"returned a survival of {conditional[0]:g} at the truncation point, where it must be 1"
        raise guards.fault(tail, message)
    layer_costs = layer_integrals(guards.curve_of(tail).survival, boundaries[at:])
    tail_survival = survival_at_point * conditional
    tail_las = data.las[at] + survival_at_point * np.cumsum(layer_costs)
    return attrs.evolve(
        data,
        boundaries=boundaries,
        survival=np.append(data.survival[:at], tail_survival),
        las=np.append(data.las[: at + 1], tail_las),
        claims=np.append(data.claims, np.zeros(len(boundaries) - len(data.claims))),
    )
