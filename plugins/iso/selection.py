"""Selects the nearest table that passes the consistency test."""

import itertools
from pathlib import Path
from typing import ClassVar

import attrs
import numpy as np

from ilfkit import Array, Indication, inconsistent_limits


@attrs.frozen
class Consistent:
    """Selected factors are the indicated ones, moved by one rounding step where rounding broke consistency."""

    name: ClassVar[str] = "consistent"
    explanation: ClassVar[Path] = Path(__file__).with_name("wording") / "selection.md"

    def select(self, indication: Indication) -> Array:
        scale, limits = 10**indication.decimals, [int(limit) for limit in indication.limits]
        # The test looks at three limits at a time, so the best table that ends in each pair of factors is all to keep.
        best: dict[tuple[int, ...], tuple[tuple[int, float, int], tuple[int, ...]]] = {(): ((0, 0.0, 0), ())}
        for n, limit in enumerate(limits):
            indicated, exact = round(indication.indicated[n] * scale), indication.unrounded[n] * scale
            longer = []
            for move, ((exhibit_moves, distance, moves), table) in itertools.product((0, -1, 1), best.values()):
                step = indicated + move
                if (move and (limit == indication.basic or step <= 0)) or inconsistent_limits(
                    limits[max(n - 2, 0) : n + 1], (*table[-2:], step), 0
                ):
                    continue
                gap = round(distance + abs(step - exact), 7)
                score = (exhibit_moves + abs(move) * int(indication.in_exhibit[n]), gap, moves + abs(move))
                longer.append((score, (*table, step)))
            best = {entry[1][-2:]: entry for entry in sorted(longer, reverse=True)}
        return np.array(min(best.values())[1]) / scale if best else indication.indicated
