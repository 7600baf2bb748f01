"""The product-limit estimate of survival and LAS, layer by layer."""

from typing import ClassVar

import attrs
import numpy as np

from ilfkit import Array, LayerCounts


@attrs.frozen
class ProductLimit:
    """Survival is the product of each layer's conditional survival, among the claims whose policies cover it."""

    name: ClassVar[str] = "product_limit"
    #: The documents' own section on survival describes it, with a worked example.
    explanation: ClassVar[str] = "Survival is the product-limit estimate described above."

    def estimate(self, layers: LayerCounts) -> tuple[Array, Array]:
        layers = layers.borrowing(layers.counted == 0)
        counted = np.where(layers.counted > 0, layers.counted, np.nan)
        conditional_survival = 1 - layers.ending / counted
        conditional_survival[conditional_survival < 1e-9] = 0  # fractions leave float noise where every claim ends
        survival = np.cumprod(conditional_survival, axis=1, dtype=np.float64)

        # Claims that end in a layer pay part of it, and those that survive pay all of it.
        widths = layers.boundaries - np.append(0, layers.boundaries[:-1])
        layer_cost = layers.paid / counted + conditional_survival * widths
        reaching = np.ones(survival.shape)
        reaching[:, 1:] = survival[:, :-1]
        return survival, np.cumsum(reaching * layer_cost, axis=1)
