"""The map of the system: one hook for each component, and the protocol of the classes it returns.

A model is an attrs class with a `name`. Its fields are its TOML options. The protocols here are what a model must
have, and optional.py declares what it may add.
"""

import datetime
from collections.abc import Sequence
from typing import Any, Protocol, Self

import pluggy

from ilfkit.plugin_api.numerics import Array, ComplexArray
from ilfkit.plugin_api.reported_claims import ReportedClaims
from ilfkit.plugin_api.values import Basis, Curve, Empirical, Indication, LayerCounts, Unclassified

hookspec = pluggy.HookspecMarker("ilfkit")
hookimpl = pluggy.HookimplMarker("ilfkit")


class Trend(Protocol):
    def factor(self, accident: datetime.date | None, /) -> float:
        """What to multiply an occurrence's amounts by, given the middle of its accident year (None if unknown)."""


class Development(Protocol):
    def final_sizes(self, claims: ReportedClaims, /) -> tuple[Array, Array]:
        """[entry, outcome]: the sizes at which each claim may end, and their chances. A row of chances sums to 1."""


class Survival(Protocol):
    def estimate(self, layers: LayerCounts, /) -> tuple[Array, Array]:
        """[lag, layer]: survival and LAS at each layer's top. NaN from the first layer that the claims don't show."""


class Allocator(Protocol):
    def shares(self, claims: Unclassified, /) -> Array:
        """[entry, table]: each table's fraction. A row sums to 1, or to 0 to leave the claim out."""


class Lag(Protocol):
    @property
    def weights(self) -> Sequence[float]:
        """The share of occurrences at lag 1, 2, ... The last holds all later lags too. `fit` gets a LagCounts."""


class Credibility(Protocol):
    def z(self, claims: Array, /) -> Array:
        """The weight, from 0 to 1, that a layer with this many claims gets against the benchmark curve."""


class Tail(Protocol):
    @property
    def truncation(self) -> float | None:
        """The size above which the tail replaces the data. None leaves the data as they are."""

    @classmethod
    def fit(cls, empirical: Empirical, /, **options: Any) -> Self:
        """The tail that suits these layers."""

    def survival(self, sizes: Array, /) -> Array:
        """P(X > size | X > truncation), for sizes from the truncation point up."""


class Frequency(Protocol):
    @property
    def mean(self) -> float:
        """E[N], where N is a policy's number of occurrences, or an accident's number of claimants."""

    def pgf(self, z: ComplexArray, /) -> ComplexArray:
        """The probability generating function, E[z^N], at complex numbers z no further than 1 from 0."""


class Cost(Protocol):
    def cost(self, basis: Basis, /) -> Array:
        """Dollars per occurrence, one amount for each of basis.limits."""


class RiskLoad(Protocol):
    def cost(self, basis: Basis, /) -> Array | tuple[Array, Array]:
        """Process risk for each of basis.limits, or process and parameter risk."""


class Selector(Protocol):
    def select(self, indication: Indication, /) -> Array:
        """The selected factor at each limit."""


class Hooks(Protocol):
    @hookspec
    def ilfkit_trend_models(self) -> list[type[Trend]]:
        """Models for `[trend]`, which brings past claims to the cost level of the coming policies."""

    @hookspec
    def ilfkit_development_models(self) -> list[type[Development]]:
        """Models for `[development]`, which takes open claims to the sizes at which they will settle."""

    @hookspec
    def ilfkit_survival_estimators(self) -> list[type[Survival]]:
        """Models for `[survival]`, which turns the claims counted in each layer into survival and LAS."""

    @hookspec
    def ilfkit_allocators(self) -> list[type[Allocator]]:
        """Models for `[allocation]`, which splits claims of unknown table among the tables."""

    @hookspec
    def ilfkit_lag_models(self) -> list[type[Lag]]:
        """Models for `[lag]`, which weights the payment lags."""

    @hookspec
    def ilfkit_credibility_models(self) -> list[type[Credibility]]:
        """Models for `[credibility]`, which blends thin claims with the inherited curve."""

    @hookspec
    def ilfkit_tail_smoothers(self) -> list[type[Tail]]:
        """Models for `[tail]`, which replaces the data above the truncation point."""

    @hookspec
    def ilfkit_severity_models(self) -> list[type[Curve]]:
        """Models for `[severity]`, the curve that prices each limit. `fit` gets the smoothed Empirical."""

    @hookspec
    def ilfkit_frequency_models(self) -> list[type[Frequency]]:
        """Models for `[frequency]`, the number of claims that share the second limit of a pair."""

    @hookspec
    def ilfkit_alae_models(self) -> list[type[Cost]]:
        """Models for `[alae]`, the allocated loss adjustment expense."""

    @hookspec
    def ilfkit_ulae_models(self) -> list[type[Cost]]:
        """Models for `[ulae]`, the unallocated loss adjustment expense."""

    @hookspec
    def ilfkit_risk_loads(self) -> list[type[RiskLoad]]:
        """Models for `[risk_load]`, the charge for the greater uncertainty of higher limits."""

    @hookspec
    def ilfkit_selectors(self) -> list[type[Selector]]:
        """Models for `[selection]`, which turns indicated factors into the ones filed."""
