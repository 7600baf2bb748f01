"""The same choice as selection.py makes for a table, for a grid of pairs. It is an integer program."""

import numpy as np

from ilfkit import Array, Indication, OptionError

#: What a move at an exhibit's limit costs for each limit of the grid, so that no saving in distance can outweigh it.
_EXHIBIT_MOVE = 2.0
#: Of two grids equally far from the unrounded factors, the one with fewer moves is better.
_ANY_MOVE = 1e-5
#: The statuses with which scipy's milp gives an answer. Any other is a failure, which says nothing about the grid.
_OPTIMAL = 0
_INFEASIBLE = 2


def consistent_grid(indication: Indication) -> Array:
    """The indicated factors, each moved by at most one rounding step. Unmoved, if that can't make them consistent."""
    steps_in_one = 10**indication.decimals
    indicated = np.round(indication.indicated * steps_in_one)
    test = indication.consistency_matrix()
    if (test @ indicated >= 0).all():
        return indication.indicated
    from scipy.optimize import Bounds, LinearConstraint, milp  # slow to import

    unrounded = indication.unrounded * steps_in_one
    count = len(indicated)

    def cost_of(move: int) -> Array:
        further = np.abs(indicated + move - unrounded) - np.abs(indicated - unrounded)
        return np.asarray(_EXHIBIT_MOVE * count * indication.in_exhibit + further + _ANY_MOVE)

    # The unknowns say whether each factor moves up, and then whether it moves down.
    may_rise = np.array([pair != indication.basic for pair in indication.pairs])
    may_fall = may_rise & (indicated > 1)
    solution = milp(
        np.concatenate([cost_of(+1), cost_of(-1)]),
        integrality=np.ones(2 * count, int),
        bounds=Bounds(0, np.concatenate([may_rise, may_fall]).astype(float)),
        constraints=LinearConstraint(np.hstack([test, -test]), lb=-test @ indicated),
        options={"mip_rel_gap": 0},
    )
    if solution.status == _INFEASIBLE:
        return indication.indicated
    if solution.status != _OPTIMAL or solution.x is None:
        message = f'the solver failed to find the nearest consistent grid: "{solution.message.strip()}"'
        remedy = 'File fewer or rounder pairs, or set model = "indicated" to keep the indicated factors.'
        raise OptionError("model", message, remedy)
    rises, falls = np.split(np.round(solution.x), 2)
    return np.asarray((indicated + rises - falls) / steps_in_one)
