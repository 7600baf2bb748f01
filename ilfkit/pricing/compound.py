"""LAS(L, A) = E[min(S, A)] / E[N], where S is the sum of N claims, each limited to L."""

from collections.abc import Callable

import numpy as np

from ilfkit.plugin_api.numerics import Array, ComplexArray


class Unvouched(Exception):
    """The error at a pair can't be shown to be small enough. The arguments are the pair's index and the reason."""


def pair_las(
    las: Callable[[Array], Array],
    pgf: Callable[[ComplexArray], ComplexArray],
    mean: float,
    limits: Array,
    aggregates: Array,
) -> Array:
    """One figure for each limit and the aggregate beside it. `las` is that of one claim, at positive sizes."""
    answers = []
    for limit, aggregate in zip(limits, aggregates, strict=True):
        points = 4096
        step = aggregate / points
        sizes = np.minimum(step * np.arange(1, points + 2), limit)
        survival = np.diff(las(sizes), prepend=0) / step
        chances = -np.diff(survival, prepend=1)
        tilt = np.exp(-5 * np.arange(4 * points) / points)
        transform = np.fft.rfft(chances * tilt[: points + 1], 4 * points)
        of_sum = np.fft.irfft(pgf(transform))[:points] / tilt[:points]
        answers.append(step * (1 - np.cumsum(of_sum)).sum() / mean)
    return np.array(answers)
