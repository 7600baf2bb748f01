"""The shifted Pareto tail."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, ClassVar

import attrs
import numpy as np

from ilfkit import Array, Exhibit, Finding, Option, Usage

from .tail_fit import LayerTail


@attrs.frozen
class ParetoTail(LayerTail):
    """Above the truncation point, survival follows a shifted Pareto that is continuous there."""

    name: ClassVar[str] = "pareto"
    explanation: ClassVar[Path] = Path(__file__).with_name("wording") / "tail.md"

    alpha: Annotated[float | None, Option("The shape; fitted if left out", above=0)] = None
    theta: Annotated[float | None, Option("The shift; fitted if left out", minimum=0, unit="dollars")] = None

    @staticmethod
    def ranges(truncation: float) -> dict[str, tuple[float, float, float]]:
        # Lowest, starting and highest.
        return {
            "alpha": (0.05, 1.5, 100),
            "theta": (1e-4 * truncation, 0.3 * truncation, 100 * truncation),
        }

    @staticmethod
    def log_survival(sizes: Array, alpha: float, theta: float) -> Array:
        return -alpha * np.log(sizes + theta)

    @classmethod
    def exhibits(cls, usages: Sequence[Usage]) -> list[Exhibit]:
        return []  # the explanation holds the parameters

    def cautions(self, usage: Usage) -> list[Finding]:
        if self.alpha is None or self.alpha > 1:
            return []
        text = f"the Pareto tail has no finite mean (alpha is {self.alpha:.2f}), so high limits are very uncertain."
        return [Finding("no_finite_mean", text)]
