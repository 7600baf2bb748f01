"""Selects the nearest table that passes the consistency test."""

from pathlib import Path
from typing import ClassVar, NamedTuple

import attrs
import numpy as np

from ilfkit import Array, Indication, ability, inconsistent_limits

from .grid_selection import consistent_grid


@attrs.frozen
class Consistent:
    """Selected factors are the indicated ones, moved by one rounding step where rounding broke consistency."""

    name: ClassVar[str] = "consistent"
    explanation: ClassVar[Path] = Path(__file__).with_name("wording") / "selection.md"

    @ability
    def selects_pairs(self) -> bool:
        return True

    def select(self, indication: Indication) -> Array:
        if indication.pairs:
            return consistent_grid(indication)

        # Tables grow from the lowest limit up, and one that fails the test is dropped at once.
        tables = [Candidate(exhibit_moves=0, distance=0.0, moves=0, factors=())]
        for position in range(len(indication.limits)):
            longer = consistent_extensions(tables, indication, position)
            tables = best_of_each_ending(longer)
        if not tables:
            return indication.indicated
        best = min(tables)
        return np.asarray(np.array(best.factors) / 10**indication.decimals)


class Candidate(NamedTuple):
    """A consistent table, up to some limit. Of two, the better is the lower in the first field in which they differ."""

    #: How many of the exhibits' limits it moves from the indicated factor.
    exhibit_moves: int
    #: Its total distance from the unrounded factors.
    distance: float
    #: How many limits it moves in all.
    moves: int
    #: In whole rounding steps, as the distance is: with two decimals, 1.25 is 125.
    factors: tuple[int, ...]


def consistent_extensions(tables: list[Candidate], indication: Indication, position: int) -> list[Candidate]:
    """Each table with each factor that it can take at the next limit."""
    steps_in_one = 10**indication.decimals
    indicated = round(indication.indicated[position] * steps_in_one)
    unrounded = float(indication.unrounded[position]) * steps_in_one
    is_basic = indication.limits[position] == indication.basic
    last_limits = indication.limits[: position + 1][-3:].tolist()

    longer = []
    for factor in _allowed_factors(indicated, is_basic):
        moves = abs(factor - indicated)
        exhibit_moves = moves if indication.in_exhibit[position] else 0
        for table in tables:
            factors = (*table.factors, factor)
            if inconsistent_limits(last_limits, factors[-3:], decimals=0):
                continue
            distance = table.distance + abs(factor - unrounded)
            extended = Candidate(
                exhibit_moves=table.exhibit_moves + exhibit_moves,
                distance=round(distance, 7),  # float noise must not decide a tie
                moves=table.moves + moves,
                factors=factors,
            )
            longer.append(extended)
    return longer


def _allowed_factors(indicated: int, is_basic: bool) -> list[int]:
    if is_basic:
        return [indicated]
    neighbours = [factor for factor in (indicated - 1, indicated + 1) if factor > 0]
    return [indicated, *neighbours]


def best_of_each_ending(tables: list[Candidate]) -> list[Candidate]:
    """The test looks at three limits at a time, so tables that end in the same two factors can go on alike."""
    best: dict[tuple[int, ...], Candidate] = {}
    for table in tables:
        ending = table.factors[-2:]
        if ending not in best or table < best[ending]:
            best[ending] = table
    return list(best.values())
