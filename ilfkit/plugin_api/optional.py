"""What a model may add to the members that its component requires. models/members.py is the one reader of them.

An option is never one of these, whatever it is called, and no other name on a model means anything to the engine.
"""

import datetime
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, Protocol, Self, TypeVar

from ilfkit.plugin_api.exhibits import Exhibit
from ilfkit.plugin_api.findings import Finding
from ilfkit.plugin_api.numerics import Array
from ilfkit.plugin_api.values import Flags, Usage

Method = TypeVar("Method")

# Members that count by their name alone.


class Explained(Protocol):
    @property
    def explanation(self) -> str | Path:
        """A class attribute: the model's part of the circular, as a Jinja template of Markdown."""


class Summarized(Protocol):
    @property
    def summary(self) -> str | Path:
        """The same, for the cover."""


class HasFacts(Protocol):
    def facts(self, usage: Usage, /) -> Mapping[str, Any]:
        """Figures for those templates and for the JSON result."""


class HasCautions(Protocol):
    def cautions(self, usage: Usage, /) -> Iterable[Finding | str]:
        """Warnings about one table. Each is a Finding, or else the text of one."""


class HasExhibits(Protocol):
    @classmethod
    def exhibits(cls, usages: Sequence[Usage], /) -> Iterable[Exhibit]:
        """The model's exhibits, for all the tables that use it."""


class HasFormula(Protocol):
    def formula(self) -> str | tuple[str, str] | None:
        """A cost's workbook formula, or those of process and parameter risk."""


class HasLasFormula(Protocol):
    def las_formula(self) -> str | None:
        """A curve's workbook formula for LAS, in terms of {x}."""


class HasSecmFormula(Protocol):
    def secm_formula(self) -> str | None:
        """The same, for the limited second moment."""


class Fittable(Protocol):
    @classmethod
    def fit(cls, data: Any, /, **options: Any) -> Self:
        """A lag, tail or severity model, estimated from claims.

        It gets the filing's values for the fields that have a default. Fields without one are its to find.
        """


class Scalable(Protocol):
    def scaled(self, scale: float, /) -> Self:
        """A risk load at this scale. Where its `target` isn't None, the engine solves for the scale that meets it."""


# Abilities: members that count only where they are marked, since a released plugin may use any name for its own ends.

ABILITY_MARK = "_ilfkit_ability"


def ability(method: Method) -> Method:
    """Mark a model's `method` as one that the engine is to call. docs/plugins.md lists the abilities."""
    function = getattr(method, "__func__", method)  # under @staticmethod or @classmethod
    setattr(function, ABILITY_MARK, True)
    return method


class HasAnnualRates(Protocol):
    def annual_rates(self) -> Mapping[datetime.date, float]:
        """A trend: each rate by the date from which it runs. The earliest also runs before its date."""


class PoolsLags(Protocol):
    def pooled_lag(self) -> int:
        """An allocator: the lag from which claims are allocated together."""


class RestrictsTables(Protocol):
    def eligible_tables(self, excess: Flags, composite_rated: Flags, /) -> Flags:
        """An allocator: [entry, table], from whether each entry is excess and each table's `composite_rated`."""


class HasLateLags(Protocol):
    def late_lag_ratio(self) -> float:
        """A lag model: each lag's claims over the one before, among the lags of its last weight. For simulation."""


class RunsOff(Protocol):
    def run_off(self) -> Sequence[tuple[float, int, float]]:
        """A lag model: the claims paid after its last lag, which are part of its last weight.

        Each entry is a share of all claims, the lag whose sizes they take, and a factor of 1 or more on those sizes.
        """


class HasCrossCheck(Protocol):
    def cross_check(self) -> type:
        """A lag model: another, with a `run_off`, by which the engine judges whether the claims are immature."""


class LearnsFromLayers(Protocol):
    def learned(self, claims: Array, own: Array, benchmark: Array, /) -> Self:
        """A credibility model: itself, once it has seen the layers of all the tables that use it.

        Each layer has its number of claims, and the conditional survival of those claims and of the benchmark.
        """


class Projectable(Protocol):
    def projected(self, factor: float, /) -> Self:
        """A severity model: the same curve with every size multiplied by the factor, for printing its parameters."""


class KeepsLayers(Protocol):
    def keeps_layers(self) -> bool:
        """A severity model: whether it has the layers' own LAS, so that documents must not speak of a fit."""


class FitsQuickly(Protocol):
    @classmethod
    def quick_fit(cls, data: Any, /, **options: Any) -> Self:
        """A severity model: nearly the curve of `fit` for less work, for the bootstrap. It isn't inherited."""


class ScalesCount(Protocol):
    def with_mean(self, mean: float, /) -> Self:
        """A frequency model: the same shape of count at another mean, for the exhibit of the count's effect."""


class CapsChanges(Protocol):
    def change_caps(self) -> tuple[float | None, float | None]:
        """A selector: the largest decrease and increase that it allows, as shares of the current factors."""


class SelectsPairs(Protocol):
    def selects_pairs(self) -> bool:
        """A selector: whether it can be given an Indication of pairs."""


class PicksPolicyYears(Protocol):
    def policy_years(self, latest: int, /) -> Sequence[int]:
        """An ALAE model: the accident years whose claims give `Basis.policy_limits`."""


class TakesClaimsRatio(Protocol):
    def with_claims_ratio(self, ratio: float | None, /) -> Self:
        """An ALAE model: itself, given the claims' paid ALAE over their indemnity. None if they give none."""


ABILITIES: dict[str, tuple[type, ...]] = {
    "trend": (HasAnnualRates,),
    "allocation": (PoolsLags, RestrictsTables),
    "lag": (HasLateLags, RunsOff, HasCrossCheck),
    "credibility": (LearnsFromLayers,),
    "severity": (Projectable, KeepsLayers, FitsQuickly),
    "frequency": (ScalesCount,),
    "alae": (PicksPolicyYears, TakesClaimsRatio),
    "selection": (CapsChanges, SelectsPairs),
}
