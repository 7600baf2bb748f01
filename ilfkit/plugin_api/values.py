"""What the engine hands to a model. Every array is read-only."""

from collections.abc import Mapping, Sequence
from typing import Any, Protocol

import attrs
import numpy as np
import numpy.typing as npt

from ilfkit.plugin_api.consistency import conditions
from ilfkit.plugin_api.cover import Cover, Pair
from ilfkit.plugin_api.interpolation import interpolated
from ilfkit.plugin_api.numerics import Array

#: A limit or a pair, as a plugin gets it.
Limit = float | Pair
Flags = npt.NDArray[np.bool_]
Indices = npt.NDArray[np.intp]


class Curve(Protocol):
    """The size X of one occurrence's indemnity. Each method maps a 1-D array of dollars to one of the same length."""

    def survival(self, sizes: Array, /) -> Array:
        """P(X > size)."""

    def las(self, limits: Array, /) -> Array:
        """The limited average severity, E[min(X, limit)]."""

    def secm(self, limits: Array, /) -> Array:
        """The limited second moment, E[min(X, limit)^2]."""


def _read_only(values: Any) -> Any:
    # A model that changed an array in place would corrupt the steps after it.
    view = np.asarray(values).view()
    view.flags.writeable = False
    return view


@attrs.frozen(eq=False, kw_only=True)
class Basis:
    """What an ALAE, ULAE or risk load model computes its cost from.

    With pairs, ALAE and ULAE are asked again with each pair's first limit, and with its LAS under both limits.

    Args:
        limits: The limits to give a cost for.
        curve: The severity curve, at the filing's cost level.
        las, alae, ulae: Those costs at each limit. The cost of a step that has not run yet is zero.
        limit_weights: Each limit sold, with its share of basic-limit losses. It is empty if they are unknown.
        policy_limits: Each policy limit, with its share of recent accident years' claims. It is empty without claims,
            and where the claims give no limits but the filing gives limit weights.
        projection: What to multiply the model's declared dollars by, to bring them to the filing's cost level.
    """

    limits: Array = attrs.field(converter=_read_only)
    curve: Curve
    las: Array = attrs.field(converter=_read_only)
    alae: Array = attrs.field(converter=_read_only)
    ulae: Array = attrs.field(converter=_read_only)
    limit_weights: Mapping[float, float]
    policy_limits: Mapping[float, float]
    projection: float = 1.0


@attrs.frozen(eq=False, kw_only=True)
class Empirical:
    """A table's experience by layer, to which a tail or a severity model is fitted.

    Args:
        boundaries: The size at which each layer ends. The first layer starts at 0.
        survival, las: The share of claims above each boundary, and the limited average severity there.
        claims: How many claims each layer rests on.
        lowest_limit, highest_limit: The range of the filed limits.
    """

    boundaries: Array = attrs.field(converter=_read_only)
    survival: Array = attrs.field(converter=_read_only)
    las: Array = attrs.field(converter=_read_only)
    claims: Array = attrs.field(converter=_read_only)
    lowest_limit: float = 0
    highest_limit: float


@attrs.frozen(eq=False, kw_only=True)
class LayerCounts:
    """A table's claims, as a survival estimator gets them. Each count has a row a payment lag and a column a layer.

    Args:
        boundaries: The size at which each layer ends.
        counted: The claims that reach the layer, on policies that cover all of it.
        ending, paid: Those of them that end in it, and what those pay in it.
        covered: The claims on policies that cover all of the layer, whether they reach it or not.
        excess: How many of the claims were seen only because they passed some size, as on an excess policy.
    """

    boundaries: Array = attrs.field(converter=_read_only)
    counted: Array = attrs.field(converter=_read_only)
    ending: Array = attrs.field(converter=_read_only)
    paid: Array = attrs.field(converter=_read_only)
    covered: Array = attrs.field(converter=_read_only)
    excess: float

    def borrowing(self, lacking: Flags) -> "LayerCounts":
        """Return these counts, but with those of all lags together wherever a lag is flagged as `lacking`."""
        names = ("counted", "ending", "paid", "covered")
        sums = {name: getattr(self, name) for name in names}
        return attrs.evolve(self, **{name: np.where(lacking, own.sum(axis=0), own) for name, own in sums.items()})


@attrs.frozen(eq=False, kw_only=True)
class LagCounts:
    """Ground-up claims, as a lag model is fitted to them.

    Args:
        counts: The claims, with a row an accident year and a column a lag, starting at 1.
        visible: Whether the payment window can show that lag for that year.
        sizes: Each lag's geometric mean size, allowing for policy limits. Only a model with a `run_off` gets them.
    """

    counts: Array = attrs.field(converter=_read_only)
    visible: Flags = attrs.field(converter=_read_only)
    sizes: Array = attrs.field(default=(), converter=_read_only)


@attrs.frozen(eq=False, kw_only=True)
class Unclassified:
    """Claims of unknown table, as an allocator gets them. Claims that are alike share one entry.

    With deductibles, the allocator is asked once for each. `classified` and `survival` are then those of claims that
    pass the deductible, so an allocator needn't know of it.

    Args:
        lag, layer: Each entry's lag, from 0 up to the allocator's pooled lag, and the layer that holds its size.
        censored, outside: Whether each entry reached its policy limit, and whether it is from outside the group.
        eligible: By entry and table, whether the table can take the claim.
        classified: The claims of known table: by inside or outside the group, by lag and by table.
        survival: By table, lag and layer, their survival at the layer's lower boundary. It is NaN where unknown.
    """

    lag: Indices = attrs.field(converter=_read_only)
    layer: Indices = attrs.field(converter=_read_only)
    censored: Flags = attrs.field(converter=_read_only)
    outside: Flags = attrs.field(converter=_read_only)
    eligible: Flags = attrs.field(converter=_read_only)
    classified: Array = attrs.field(converter=_read_only)
    survival: Array = attrs.field(converter=_read_only)


@attrs.frozen(eq=False, kw_only=True)
class Indication:
    """One table's indicated factors, from which a selection model chooses those to file.

    Args:
        limits: The filed limits, rising. Of pairs these are the first limits, which therefore repeat.
        indicated, unrounded: The indicated factor at each limit, and the ratio of costs that it was rounded from.
        in_exhibit: Whether the exhibits show each limit.
        basic: The basic limit, or pair of limits.
        decimals: How many decimals a factor has.
        current: The factors in force, by limit or by pair. They needn't be at the same limits.
        pairs: Each factor's two limits. It is empty for single limits.
        off_page: The limits that only the exhibits show. Nobody buys them, since they aren't on the manual page.
    """

    limits: Array = attrs.field(converter=_read_only)
    indicated: Array = attrs.field(converter=_read_only)
    unrounded: Array = attrs.field(converter=_read_only)
    in_exhibit: Flags = attrs.field(converter=_read_only)
    basic: Limit
    decimals: int
    current: Mapping[Limit, float] = attrs.Factory(dict)
    pairs: Sequence[Limit] = ()
    off_page: Sequence[Limit] = ()

    @property
    def filed(self) -> list[Limit]:
        """Each factor's limit or pair."""
        return list(self.pairs) or [round(limit) for limit in self.limits.tolist()]

    def current_at(self, limit: Limit) -> float | None:
        """The factor in force, or that on a straight line between its neighbours. None if it has none on some side."""
        return interpolated(Cover.of(limit), {Cover.of(known): factor for known, factor in self.current.items()})

    def consistency_matrix(self) -> Array:
        """Factors pass the consistency test when this matrix of whole numbers times them is nowhere negative."""
        column = {Cover.of(limit): n for n, limit in enumerate(self.filed)}
        tests = conditions(list(column))
        matrix = np.zeros((len(tests), len(column)))
        for row, test in enumerate(tests):
            for limit, coefficient in test.coefficients.items():
                matrix[row, column[limit]] = coefficient
        return matrix


@attrs.frozen(eq=False, kw_only=True)
class Usage:
    """One table's use of a model, for the model's exhibits, facts and cautions.

    Args:
        key, name: The table's key and its short name.
        model: The model as it ran, with fitted parameters and a solved scale filled in.
        basis: The table's limits, curve and costs.
        estimated: Whether the table's curve came from claims in this run.
        empirical: For such a table, what the curve was fitted to, at the lowest limit and up to the truncation point.
    """

    key: str
    name: str
    model: Any
    basis: Basis
    estimated: bool
    empirical: Empirical | None
