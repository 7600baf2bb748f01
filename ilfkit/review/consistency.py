"""Miccolis' test: factors never fall, and the step per dollar of cover never grows as the limit rises."""

from collections.abc import Sequence


def faults(limits: Sequence[int], factors: Sequence[float], decimals: int) -> list[int]:
    """The limits at which the test fails. It works in whole rounding steps, so that it is exact."""
    steps = [round(factor * 10**decimals) for factor in factors]
    points = list(zip(limits, steps, strict=True))
    return [limits[n] for n in range(1, len(points)) if not follows(points[max(n - 2, 0) : n + 1])]


def follows(points: Sequence[tuple[int, int]]) -> bool:
    """Whether the last of two or three (limit, factor) points is consistent with those before it."""
    (middle_limit, middle), (last_limit, last) = points[-2:]
    if len(points) == 2:
        return last >= middle
    first_limit, first = points[0]
    return 0 <= (last - middle) * (middle_limit - first_limit) <= (middle - first) * (last_limit - middle_limit)
