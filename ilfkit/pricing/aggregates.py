"""A table's LAS under a second limit, from its curve and its claim count."""

from collections.abc import Sequence

import numpy as np

from ilfkit.models import guards
from ilfkit.models.frequency_guard import GuardedFrequency
from ilfkit.plugin_api.errors import InputError
from ilfkit.plugin_api.numerics import Array
from ilfkit.pricing.inputs import TableInputs


def layer_las(table: TableInputs, bottom: float, widths: Array, aggregates: Sequence[float]) -> Array:
    """Per ground-up claim: what is paid above `bottom`, up to a width on each claim and an aggregate on them all."""
    from ilfkit.pricing.compound import Unvouched, pair_las  # a filing of single limits needn't load it

    curve = guards.curve_of(table.components["severity"])
    frequency = GuardedFrequency(table.components["frequency"])
    below = curve.las(np.array([bottom])) if bottom else 0

    def las_of_payment(sizes: Array) -> Array:
        return np.asarray(curve.las(sizes + bottom) - below)

    try:
        return pair_las(las_of_payment, frequency.pgf, frequency.mean, widths, np.array(aggregates, float))
    except Unvouched as doubt:
        pair = f"{widths[doubt.index]:,.0f}/{aggregates[doubt.index]:,.0f}"
        message = f"table {table.filed.key} has no reliable LAS at {pair}: {doubt.reason}"
        remedy = "Check the count and the curve, or leave out that pair."
        raise InputError(frequency.component.node.problem(message, remedy)) from None
