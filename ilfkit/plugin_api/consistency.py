"""Miccolis' consistency test: factors never fall, and the step per dollar of cover never grows as the limit rises."""

from collections.abc import Iterable


def inconsistent_limits(limits: Iterable[float], factors: Iterable[float], decimals: int) -> list[int]:
    """Those of the rising limits at which the test fails, for factors with this many decimals."""
    # In whole dollars and whole rounding steps the test is exact.
    dollars = [round(limit) for limit in limits]
    steps = [round(factor * 10**decimals) for factor in factors]

    failures = []
    for n in range(1, len(dollars)):
        rise = steps[n] - steps[n - 1]
        cover = dollars[n] - dollars[n - 1]
        if rise < 0:
            failures.append(dollars[n])
        elif n >= 2:
            rise_before = steps[n - 1] - steps[n - 2]
            cover_before = dollars[n - 1] - dollars[n - 2]
            # rise / cover > rise_before / cover_before, multiplied out
            if rise * cover_before > rise_before * cover:
                failures.append(dollars[n])
    return failures
