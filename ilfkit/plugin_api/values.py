"""What the engine hands to a model. Every array is read-only."""

from collections.abc import Mapping, Sequence
from typing import Any, Protocol

import attrs
import numpy as np
import numpy.typing as npt

from ilfkit.plugin_api.consistency import conditions
from ilfkit.plugin_api.interpolation import interpolated
from ilfkit.plugin_api.numerics import Array
from ilfkit.plugin_api.pairs import Limit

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
    """What a cost is computed from. Costs of steps that have not run yet are zero.

    With pairs, ALAE and ULAE are asked again with each pair's first limit, and with its LAS under both limits.
    """

    limits: Array = attrs.field(converter=_read_only)
    curve: Curve
    las: Array = attrs.field(converter=_read_only)
    alae: Array = attrs.field(converter=_read_only)
    ulae: Array = attrs.field(converter=_read_only)
    #: Each limit sold, with its share of basic-limit losses. Empty if unknown.
    limit_weights: Mapping[int, float]
    #: Each policy limit, with its share of the claims of recent accident years. Empty without claims.
    policy_limits: Mapping[float, float]
    #: What a projection multiplies this model's declared amounts by, if they are to follow. `curve` has moved already.
    projection: float = 1.0


@attrs.frozen(eq=False, kw_only=True)
class Empirical:
    """A table's experience by layer. Entry j describes the layer that ends at boundaries[j]; the first starts at 0."""

    boundaries: Array = attrs.field(converter=_read_only)
    survival: Array = attrs.field(converter=_read_only)
    las: Array = attrs.field(converter=_read_only)
    #: How many claims each layer rests on.
    claims: Array = attrs.field(converter=_read_only)
    #: The range of the filed limits.
    lowest_limit: float = 0
    highest_limit: float


@attrs.frozen(eq=False, kw_only=True)
class LayerCounts:
    """A table's claims, with a row a payment lag and a column a layer. Layer j ends at boundaries[j]."""

    boundaries: Array = attrs.field(converter=_read_only)
    #: The claims that reach the layer, on policies that cover all of it.
    counted: Array = attrs.field(converter=_read_only)
    #: Those of them that end in it, and what those pay in it.
    ending: Array = attrs.field(converter=_read_only)
    paid: Array = attrs.field(converter=_read_only)
    #: The claims on policies that cover all of the layer, whether they reach it or not.
    covered: Array = attrs.field(converter=_read_only)
    #: How many of the claims were seen only because they passed some size, as on an excess policy.
    excess: float

    def borrowing(self, lacking: Flags) -> "LayerCounts":
        """These counts, but with those of all lags together wherever a lag lacks its own."""
        names = ("counted", "ending", "paid", "covered")
        sums = {name: getattr(self, name) for name in names}
        return attrs.evolve(self, **{name: np.where(lacking, own.sum(axis=0), own) for name, own in sums.items()})


@attrs.frozen(eq=False, kw_only=True)
class LagCounts:
    """Ground-up claims, with a row an accident year and a column a lag, starting at 1."""

    counts: Array = attrs.field(converter=_read_only)
    #: Whether the payment window can show that lag for that year.
    visible: Flags = attrs.field(converter=_read_only)
    #: Each lag's geometric mean size, allowing for policy limits. Only a model with a `run_off` is given them.
    sizes: Array = attrs.field(default=(), converter=_read_only)


@attrs.frozen(eq=False, kw_only=True)
class Unclassified:
    """Claims of unknown table. Claims that are alike share one entry of the first five arrays."""

    lag: Indices = attrs.field(converter=_read_only)  # from 0, up to the allocator's pooled lag
    layer: Indices = attrs.field(converter=_read_only)
    censored: Flags = attrs.field(converter=_read_only)
    outside: Flags = attrs.field(converter=_read_only)
    #: [entry, table]: whether the table can take the claim.
    eligible: Flags = attrs.field(converter=_read_only)
    #: [inside or outside the group, lag, table]: classified claims.
    classified: Array = attrs.field(converter=_read_only)
    #: [table, lag, layer]: the classified claims' survival at the layer's lower boundary, NaN where unknown.
    survival: Array = attrs.field(converter=_read_only)


@attrs.frozen(eq=False, kw_only=True)
class Indication:
    """One table's indicated factors, by rising limit. Of pairs, `limits` has the first limits, and so repeats."""

    limits: Array = attrs.field(converter=_read_only)
    indicated: Array = attrs.field(converter=_read_only)
    #: The ratios of the printed costs, before they were rounded to `indicated`.
    unrounded: Array = attrs.field(converter=_read_only)
    in_exhibit: Flags = attrs.field(converter=_read_only)
    basic: Limit
    decimals: int
    #: The factors in force, by limit. They needn't be the same limits.
    current: Mapping[Limit, float] = attrs.Factory(dict)
    #: Empty for single limits. Otherwise each factor's two limits, as `basic` and the keys of `current` are then.
    pairs: Sequence[Limit] = ()
    #: The limits that only the exhibits show. Nobody buys them, since they aren't on the manual page.
    off_page: Sequence[Limit] = ()

    @property
    def filed(self) -> list[Limit]:
        """Each factor's limit or pair."""
        return list(self.pairs) or [round(limit) for limit in self.limits.tolist()]

    def current_at(self, limit: Limit) -> float | None:
        """The factor in force, or that on a straight line between its neighbours. None if it has none on some side."""
        return interpolated(limit, self.current)

    def consistency_matrix(self) -> Array:
        """Factors pass the consistency test when this matrix of whole numbers times them is nowhere negative."""
        column = {limit: n for n, limit in enumerate(self.filed)}
        tests = conditions(self.filed)
        matrix = np.zeros((len(tests), len(column)))
        for row, test in enumerate(tests):
            for limit, coefficient in test.coefficients.items():
                matrix[row, column[limit]] = coefficient
        return matrix


@attrs.frozen(eq=False, kw_only=True)
class Usage:
    """One table's use of a model, for its exhibits, facts and cautions."""

    key: str
    name: str
    #: The model as it ran: fitted parameters and a solved scale are filled in.
    model: Any
    basis: Basis
    #: Whether the table's curve came from claims in this run.
    estimated: bool
    #: For such a table, what the curve was fitted to, from the lowest limit to the truncation point.
    empirical: Empirical | None
