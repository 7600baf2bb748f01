"""Selects the consistent table nearest the indication, among those within caps on each factor's change.

Factors are counted in whole rounding steps, which makes this an integer program.
"""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any, ClassVar

import attrs
import numpy as np

from ilfkit import Array, Exhibit, Indication, Option, OptionError, Usage, ability

from .cap_conflicts import Bounds, Caps, Limit, conflict_among, conflict_without_rounding, ranges, ruled_out

#: In rounding steps. It keeps float noise from deciding whether a factor is exactly at its cap.
_NOISE = 1e-7
#: The statuses with which scipy's milp gives an answer. Any other is a failure, which says nothing about the caps.
_OPTIMAL = 0
_INFEASIBLE = 2


@attrs.frozen
class Capped:
    """Selected factors are the consistent ones nearest the indication, within caps on each factor's change."""

    name: ClassVar[str] = "capped"
    explanation: ClassVar[Path] = Path(__file__).with_name("wording") / "capped.md"

    max_increase: Annotated[
        float | None, Option("The largest rise, as a share of the current factor", minimum=0, unit="rate")
    ] = None
    max_decrease: Annotated[
        float | None, Option("The largest fall, as a share of the current factor", minimum=0, below=1, unit="rate")
    ] = None

    def __attrs_post_init__(self) -> None:
        if self.max_increase is None and self.max_decrease is None:
            raise OptionError("max_increase", "is missing", 'Add max_increase, max_decrease or both, such as "5%".')

    @ability
    def change_caps(self) -> tuple[float | None, float | None]:
        return self.max_decrease, self.max_increase

    @ability
    def selects_pairs(self) -> bool:
        return True

    def select(self, indication: Indication) -> Array:
        if not indication.current:
            remedy = 'Name the filing in force with replaces, give current, or set model = "consistent" for this table.'
            raise OptionError("model", "there are no current factors to cap the changes from", remedy)
        caps = {limit: self._bounds(limit, indication) for limit in indication.filed if limit != indication.basic}

        if ruled_out(indication, caps):
            raise self._impossible(conflict_among(caps, lambda some: ruled_out(indication, some)))
        steps = closest_consistent_table(indication, caps)
        if steps is None:
            raise self._impossible(_conflict_across_lines(indication, caps))
        if (indication.consistency_matrix() @ steps < 0).any():
            remedy = "Keep fewer decimals with [rounding] factors, or use round limits."
            raise OptionError("model", "the factors have too many digits to be selected exactly", remedy)
        return np.asarray(steps / 10**indication.decimals)

    def _bounds(self, limit: Limit, indication: Indication) -> Bounds:
        """A limit with no current factor takes its cap from its neighbours, if it has one on each side."""
        # A straight line would hold down the neighbours of a limit that nobody buys, to no one's good.
        current = indication.current.get(limit) if limit in indication.off_page else indication.current_at(limit)
        lowest = 1.0
        highest = math.inf
        if current is not None:
            current *= 10**indication.decimals
            if self.max_decrease is not None:
                lowest = max(lowest, math.ceil(current * (1 - self.max_decrease) - _NOISE))
            if self.max_increase is not None:
                highest = math.floor(current * (1 + self.max_increase) + _NOISE)
        return lowest, highest

    def _impossible(self, limits: list[Limit]) -> OptionError:
        key = "max_increase" if self.max_decrease is None else "max_decrease"
        named = "; ".join(f"{limit:,}" for limit in limits)
        remedy = "Widen the caps, or check the current factors at those limits."
        return OptionError(key, f"no consistent table meets the caps at {named}", remedy)

    def facts(self, usage: Usage) -> dict[str, Any]:
        return {"max_increase": self.max_increase, "max_decrease": self.max_decrease}

    @classmethod
    def exhibits(cls, usages: Sequence[Usage]) -> list[Exhibit]:
        return []  # the explanation holds the caps


def closest_consistent_table(indication: Indication, caps: Caps) -> Array | None:
    """The least sum of distances from the unrounded factors. Of tables that tie, the lower at the higher limits."""
    count = len(indication.limits)
    total_distance = np.append(np.zeros(count), np.ones(count))
    nearest = _solve(indication, caps, objective=total_distance)
    if nearest is None:
        return None
    least_distance = float(np.abs(nearest - indication.unrounded * 10**indication.decimals).sum())
    height = np.append(np.arange(1.0, count + 1), np.zeros(count))
    lowest = _solve(indication, caps, objective=height, most_distance=least_distance + 1e-5)
    return nearest if lowest is None else lowest


def _conflict_across_lines(indication: Indication, caps: Caps) -> list[Limit]:
    """Caps that aren't ruled out can be impossible only in a grid of pairs, and only the solver can tell which."""
    no_objective = np.zeros(2 * len(indication.limits))

    def is_impossible(some: Caps) -> bool:
        return _solve(indication, some, no_objective) is None

    if not indication.pairs or not is_impossible(caps) or is_impossible({}):
        raise _failure("The problem is infeasible.")  # which it isn't
    # Lifting caps in turn takes dozens of integer programs, so that is kept for conflicts that come from rounding.
    suspects = conflict_without_rounding(indication, caps)
    return list(suspects) if is_impossible(suspects) else conflict_among(caps, is_impossible)


def _failure(reason: str) -> OptionError:
    message = f'the solver failed to find the closest table, though the caps may be possible: "{reason.strip()}"'
    return OptionError(
        "model", message, "Keep fewer decimals with [rounding] factors, or file fewer or rounder limits."
    )


def _solve(indication: Indication, caps: Caps, objective: Array, most_distance: float = math.inf) -> Array | None:
    """The factors in rounding steps, or None if no table meets the conditions.

    The unknowns are each factor's move from its unrounded value rounded down, and then its distance from that value.
    """
    from scipy.optimize import Bounds as Ranges  # slow to import
    from scipy.optimize import LinearConstraint, milp

    count = len(indication.limits)
    unrounded = indication.unrounded * 10**indication.decimals
    start = np.floor(unrounded)
    fraction = unrounded - start

    lowest, highest = ranges(indication, caps)
    bounds = Ranges(np.append(lowest - start, np.zeros(count)), np.append(highest - start, np.full(count, np.inf)))

    def on(moves: Array, distances: Array) -> Array:
        return np.hstack([moves, distances])

    test = indication.consistency_matrix()
    each = np.eye(count)
    conditions = [
        LinearConstraint(on(test, np.zeros(test.shape)), lb=-test @ start),
        # distance >= move - fraction, and distance >= fraction - move
        LinearConstraint(on(-each, each), lb=-fraction),
        LinearConstraint(on(each, each), lb=fraction),
        # The line between the distances of moves 0 and 1. It rules out no table, and spares the solver much searching.
        LinearConstraint(on(-each * (1 - 2 * fraction), each), lb=fraction),
        LinearConstraint(on(np.zeros(count), np.ones(count)), ub=most_distance),
    ]
    is_whole = np.append(np.ones(count, int), np.zeros(count, int))
    solution = milp(objective, integrality=is_whole, bounds=bounds, constraints=conditions, options={"mip_rel_gap": 0})
    if solution.status == _INFEASIBLE:
        return None
    if solution.status != _OPTIMAL or solution.x is None:  # a table from a failure may not be the closest
        raise _failure(solution.message)
    return np.asarray(start + np.round(solution.x[:count]))
