"""The censoring rules: what a claim's limit and attachment let it say about each layer."""

import attrs
import numpy as np

from ilfkit.claims.amounts import HALF_CENT, UNITS
from ilfkit.claims.counts import CENSORED, ENDS, UNCOVERED
from ilfkit.plugin_api.numerics import Array
from ilfkit.plugin_api.values import Flags, Indices


@attrs.frozen(eq=False, kw_only=True)
class Placement:
    """Where each claim stands among the layers. The names mean what they do in `Cells`."""

    #: In whole UNITS, so that a claim on a boundary is exactly on it.
    size: Array
    excess: Flags
    entry: Indices
    layer: Indices
    status: Indices
    policy_top: Array


def boundaries_reached(boundaries: Array, sizes: Array) -> Indices:
    """How many of the boundaries each size is at or above."""
    return np.searchsorted(boundaries, sizes, side="right")


def place_claims(
    paid: Array,
    limit: Array,
    attachment: Array,
    trend: Array,
    boundaries: Array,
    unseen_below: Array | None = None,
) -> Placement:
    """Each claim's trend factor moves its limit and attachment too, so a censored claim stays censored.

    `unseen_below` is the size under which a claim wouldn't be in the file, where that isn't just its attachment.
    """
    scale = trend * UNITS
    ceilings = np.append(boundaries, np.inf) * UNITS
    floors = np.append(0, boundaries[:-1]) * UNITS

    # A claim that reached its limit is only known to be as large as the top of its policy.
    censored = paid >= limit - HALF_CENT
    policy_top = np.rint((limit + attachment) * scale)
    size = np.rint((paid + attachment) * scale)
    size[censored] = policy_top[censored]

    # A size on a boundary has survived the layer below it.
    layer = boundaries_reached(ceilings[:-1], size)

    # An excess policy hides the claims below its attachment, so it says nothing of a layer that starts lower.
    excess = attachment > 0
    entry = np.zeros(len(size), np.intp)
    if unseen_below is None:
        unseen_below = attachment
    hiding = np.flatnonzero(unseen_below > 0)
    entry[hiding] = np.searchsorted(floors, np.rint(unseen_below[hiding] * scale[hiding]))

    # A policy that stops inside a layer can't show a claim surviving it, so it mustn't show one ending there.
    status = np.where(policy_top < ceilings.take(layer), UNCOVERED, ENDS)
    status[censored] = CENSORED
    return Placement(size=size, excess=excess, entry=entry, layer=layer, status=status, policy_top=policy_top)
