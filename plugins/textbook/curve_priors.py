"""The ways in which a company's curve may differ from its benchmark, before any claim is seen.

A layer's hazard is minus the logarithm of its conditional survival. A departure is the logarithm of the company's
hazard over the benchmark's. Each way gives patterns: arrays with a row a layer, whose columns add up to the departure
once each is multiplied by its own standard normal number.
"""

from collections.abc import Callable
from typing import Any

import attrs
import numpy as np

from ilfkit import Array

#: A hazard is held within these, so that the claims can still move a layer that the benchmark all but rules out.
_LEAST_HAZARD = 1e-7
_MOST_HAZARD = 20


def hazards(survival: Array) -> Array:
    """Each layer's hazard, from survival at the layers' tops."""
    logs = np.log(np.maximum(np.append(1, survival), 1e-300))
    return np.asarray(np.clip(np.where(survival > 1e-300, -np.diff(logs), np.inf), _LEAST_HAZARD, _MOST_HAZARD))


def _among_largest(survival: Array, share: float) -> Array:
    """A smooth step from 0 to 1, at the size that this share of the claims passes."""
    return np.asarray(1 / (1 + (survival / share) ** 3))


@attrs.frozen(eq=False)
class Benchmark:
    boundaries: Array
    curve: Any
    #: How many of the lowest layers have no claims, because a threshold or deductibles hide them.
    hidden_layers: int = 0

    @property
    def survival(self) -> Array:
        return np.asarray(self.curve.survival(self.boundaries))

    def departure_of(self, survival: Array) -> Array:
        return np.asarray(np.log(hazards(survival) / hazards(self.survival)))

    def smooth(self, deviation: float, length: float) -> Array:
        """Layers whose log sizes are d apart have the correlation exp(-d^2 / (2 length^2))."""
        log_sizes = np.log(self.boundaries)
        centres = np.arange(log_sizes[0] - 1.5 * length, log_sizes[-1] + 2 * length, 0.7 * length)
        bumps = np.exp(-np.square((log_sizes[:, None] - centres) / length))
        return np.asarray(deviation * bumps / np.linalg.norm(bumps, axis=1, keepdims=True))

    def rescaled(self, deviation: float) -> Array:
        """Every size is multiplied by one factor, whose logarithm has about this standard deviation."""
        steps = np.array([-1.5, -0.5, 0.5, 1.5])
        chances = np.exp(-(steps**2) / 2) / np.exp(-(steps**2) / 2).sum()
        moved = [self.curve.survival(self.boundaries / np.exp(deviation * step)) for step in steps]
        return np.asarray(np.column_stack([self.departure_of(survival) for survival in moved]) * np.sqrt(chances))

    def reweighted(self, share: float, factor: float) -> Array:
        """The benchmark's largest claims, about this share of all, are `factor` times as common or as rare."""
        reaching = np.append(1, self.survival)
        leaving = np.append(self.survival, 0)
        is_large = _among_largest((reaching + leaving) / 2, share)
        departures = []
        for change in (factor, 1 / factor):
            ending = (reaching - leaving) * (1 + (change - 1) * is_large)
            ending_higher = np.cumsum(ending[::-1])[::-1]
            departures.append(self.departure_of(ending_higher[1:] / ending_higher[0]))
        return np.asarray(np.column_stack(departures) / np.sqrt(2))

    def smooth_above(self, share: float, deviation: float, length: float) -> Array:
        """Only the layers of the benchmark's largest claims, about this share of all, differ."""
        return np.asarray(_among_largest(self.survival, share)[:, None] * self.smooth(deviation, length))

    @property
    def smallness(self) -> Array:
        """1 in the layers of the smallest sixth of the claims, and falling to 0 where a third of them are left."""
        smallness = np.clip(2 * (self.survival - 1 / 3), 0, 1)
        # So much freedom is meant to be taken up by claims. With none, it would only swamp the intervals.
        smallness[: self.hidden_layers] *= 0.3
        return np.asarray(smallness)


@attrs.frozen
class Way:
    #: It completes "Beside the benchmark's, the claims are ...".
    words: str
    chance: float
    patterns: Callable[[Benchmark], Array]


ALIKE = Way("Much alike, apart from small ones", 0.24, lambda benchmark: np.zeros((len(benchmark.boundaries), 0)))
WAYS = (
    ALIKE,
    Way("All somewhat larger, or smaller", 0.04, lambda benchmark: benchmark.rescaled(0.4)),
    Way("Heavier or lighter throughout", 0.08, lambda benchmark: benchmark.smooth(0.2, length=6)),
    Way("Heavier or lighter over a wide range", 0.20, lambda benchmark: benchmark.smooth(0.3, length=3)),
    Way("More or less often large", 0.25, lambda benchmark: benchmark.reweighted(0.025, factor=3)),
    Way("Heavier or lighter when very large", 0.13, lambda benchmark: benchmark.smooth_above(0.015, 0.5, length=5)),
    Way("Of another shape", 0.05, lambda benchmark: benchmark.smooth(0.3, length=1)),
    Way("Quite different", 0.01, lambda benchmark: benchmark.smooth(0.7, length=1)),
)
#: Each layer's own standard deviation, with its chance. The larger is for claims that heap at round numbers.
ROUGHNESS = {0.03: 0.9, 0.3: 0.1}
#: The share of a departure's variance that the tables have in common, with its chance.
SHARING = {0.9: 0.7, 0.0: 0.3}


def patterns_of(way: Way, benchmark: Benchmark) -> Array:
    """No company follows a way exactly, and the benchmark itself rests on few of the very largest claims."""
    of_largest = benchmark.smooth_above(0.004, 0.35, length=1.5)
    return np.hstack([way.patterns(benchmark), benchmark.smooth(0.05, length=2), of_largest])


def small_claim_patterns(benchmark: Benchmark) -> Array:
    """Small claims depend on how a company counts them, so they differ freely and say nothing of the large ones."""
    return np.asarray(benchmark.smallness[:, None] * benchmark.smooth(1, length=2))


def layer_variances(benchmark: Benchmark, roughness: float) -> Array:
    """Of the part of each layer's departure that no other layer has."""
    return np.asarray(roughness**2 + (0.5 * benchmark.smallness) ** 2)
