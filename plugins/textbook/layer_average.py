"""The exam syllabus's estimate of LAS from claims that policy limits have cut off."""

from typing import ClassVar

import attrs
import numpy as np

from ilfkit import Array, LayerCounts, OptionError


@attrs.frozen
class LayerAverage:
    """Each layer costs the average payment in it, over all claims whose policies cover it."""

    name: ClassVar[str] = "layer_average"
    explanation: ClassVar[str] = r"""
Policy limits hide the top of some claims, so size is cut into layers, and each layer is estimated from the claims whose
policies cover all of it. Those that don't reach the layer are included, and pay nothing in it. For the layer from $a$
to $b$:

$$ \text{LAS}(b) = \text{LAS}(a) + \frac{\text{what those claims pay from } a \text{ to } b}{\text{their number}} $$

Survival, $S(b)$, is the share of the same claims that reach $b$. Where payment lags are weighted, a lag with no such
claim takes that layer from all lags together. This estimator is a choice of this calculation.
"""

    def estimate(self, layers: LayerCounts) -> tuple[Array, Array]:
        if layers.excess > 0:
            message = "layer averages need the small claims too, which an attachment point or a threshold hides"
            raise OptionError("model", message, 'Use model = "product_limit", or give only ground-up claims.')
        layers = layers.borrowing(layers.covered == 0)
        covered = np.where(layers.covered > 0, layers.covered, np.nan)
        passing = layers.counted - layers.ending
        passing[passing < 1e-7] = 0  # fractions leave float noise where every claim ends

        widths = np.diff(layers.boundaries, prepend=0)
        layer_cost = (layers.paid + passing * widths) / covered
        return passing / covered, np.cumsum(layer_cost, axis=1)
