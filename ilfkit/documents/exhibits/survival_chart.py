"""The chart of a table's own survival, on which the exhibits of fit and of credibility draw their curves."""

from collections.abc import Sequence

import numpy as np

from ilfkit.documents.exhibits.cells import SLIVER, highest_with_claims
from ilfkit.estimation.estimate import Estimate
from ilfkit.estimation.survival import per_layer
from ilfkit.plugin_api.exhibits import Chart, Series
from ilfkit.plugin_api.numerics import Array


def survival_chart(title: str, estimate: Estimate, curves: Sequence[Series]) -> Chart:
    own = estimate.own
    sizes = plotted_sizes(estimate)
    highest = min(sizes[-1], highest_with_claims(own))
    passing = own.claims * per_layer(own.survival, own.las)[0]
    is_sliver = (passing < SLIVER) & (own.claims > 0)
    in_range = (own.boundaries >= sizes[0]) & (own.boundaries <= highest)
    shown = (own.survival > 0) & ~is_sliver & in_range
    claims = Series("Claims", own.boundaries[shown].tolist(), own.survival[shown].tolist(), "points")
    marks = {"Truncation point": estimate.truncation} if estimate.truncation else {}
    return Chart(
        title=title, series=[claims, *curves], x_label="Size", y_label="Survival", log_x=True, log_y=True, marks=marks
    )


def plotted_sizes(estimate: Estimate) -> Array:
    """The layers' boundaries in the range that bears on the factors."""
    sizes = estimate.smoothed.boundaries
    lowest = estimate.own.lowest_limit / 100
    highest = max(estimate.own.highest_limit, estimate.truncation or 0)
    inside = (sizes >= lowest) & (sizes <= highest)
    if not inside.any():
        return sizes
    return np.asarray(sizes[inside])
