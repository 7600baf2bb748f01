"""ALAE as one amount per occurrence."""

import functools
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any, ClassVar, Self

import attrs
import numpy as np

from ilfkit import Array, Basis, DataFile, Exhibit, Finding, Option, OptionError, Usage, ability

from .alae_exhibit import alae_exhibit
from .triangle import Triangle, read_triangle

#: The ratio rests on this many of the latest accident years.
_YEARS = 7

_Ratio = Annotated[float, Option(minimum=0, unit="rate")]


@attrs.frozen(slots=False)
class PerOccurrence:
    """ALAE lies outside the limit: a five-of-seven average ratio times the average severity."""

    name: ClassVar[str] = "per_occurrence"
    explanation: ClassVar[Path] = Path(__file__).with_name("wording") / "alae.md"

    ratios: Annotated[
        Mapping[int, _Ratio] | None,
        Option("ALAE over indemnity, by accident year", replaces=("ratio", "triangle", "basis", "from_claims")),
    ] = None
    triangle: Annotated[
        DataFile | None, Option("Or a file to develop them from", replaces=("ratio", "ratios", "basis", "from_claims"))
    ] = None
    ratio: Annotated[
        _Ratio | None, Option("Or one selected ratio", replaces=("ratios", "triangle", "basis", "from_claims"))
    ] = None
    average_severity: Annotated[
        float | None, Option("LAS averaged over policy limits", above=0, unit="dollars", describes_curve=True)
    ] = None
    basis: Annotated[str | None, Option("What years and states the ratios are of")] = None
    from_claims: Annotated[
        bool | None,
        Option("Or take the ratio from the claims' alae column", replaces=("ratio", "ratios", "triangle", "basis")),
    ] = None

    def __attrs_post_init__(self) -> None:
        given = [key for key in ("ratios", "triangle", "ratio") if getattr(self, key) is not None]
        if self.from_claims and given in ([], ["ratio"]):  # with_claims_ratio fills the ratio in
            return
        if self.from_claims:
            raise OptionError("from_claims", f"can't stand beside {given[0]}", "Keep one of them.")
        if not given:
            raise OptionError(
                "ratios", "is missing", 'Add ratios, triangle or ratio. To do without ALAE, set model = "none".'
            )
        if len(given) > 1:
            raise OptionError(given[1], f"can't stand beside {given[0]}", "Keep one of them.")
        if self.ratio is None and len(self.ratios_by_year) < 3:
            raise OptionError("ratios", "has too few years to drop the highest and lowest", "Give seven, or one ratio.")
        if not self.selected_ratio >= 0:
            raise OptionError("triangle", "develops to a negative ratio", "Check that its amounts are cumulative.")

    @ability
    def with_claims_ratio(self, ratio: float | None) -> Self:
        if not self.from_claims:
            return self
        if self.ratio is not None:
            raise OptionError("from_claims", "can't stand beside ratio", "Keep one of them.")
        if ratio is None or ratio <= 0:
            remedy = "Name the header of paid ALAE as alae, in columns under [claims]. Or give this table a ratio."
            raise OptionError("from_claims", "the table's settled ground-up claims have no ALAE", remedy)
        return attrs.evolve(self, ratio=ratio)

    def cost(self, basis: Basis) -> Array:
        alae = self.selected_ratio * self.selected_severity(basis)
        return np.full(len(basis.limits), alae)

    @property
    def selected_ratio(self) -> float:
        """The ALAE ratio: declared, or the years' average without the highest and the lowest."""
        if self.ratio is not None:
            return self.ratio
        ranked = sorted(self.ratios_by_year.values())
        return float(np.mean(ranked[1:-1]))

    @property
    def ratios_by_year(self) -> dict[int, float]:
        ratios = self.ratios or {}
        if self.developed:
            ratios = self.developed.ultimate_ratios
        latest_years = sorted(ratios)[-_YEARS:]
        return {year: ratios[year] for year in latest_years}

    @functools.cached_property
    def developed(self) -> Triangle | None:
        return read_triangle(self.triangle) if self.triangle else None

    def selected_severity(self, basis: Basis) -> float:
        """The average severity: declared, or LAS averaged over policy limits."""
        if self.average_severity is not None:
            return self.average_severity * self.severity_growth(basis)
        shares = self.limit_shares(basis)
        if not shares:
            raise OptionError("average_severity", "is missing", "Add it, or give the table limit_weights.")
        limits = np.array(list(shares), dtype=float)
        return float(basis.curve.las(limits) @ list(shares.values()))

    def severity_growth(self, basis: Basis) -> float:
        """Limit-weighted LAS after a projection, over the same before it. With no weights, as if unlimited."""
        shares = self.limit_shares(basis)
        if basis.projection == 1 or not shares:
            return basis.projection
        limits = np.array(list(shares), dtype=float)
        weights = list(shares.values())
        after = basis.curve.las(limits)
        before = self.las_before_projection(basis, limits)
        return float((after @ weights) / (before @ weights))

    @staticmethod
    def las_before_projection(basis: Basis, limits: Array) -> Array:
        return basis.curve.las(limits * basis.projection) / basis.projection

    @staticmethod
    def limit_shares(basis: Basis) -> Mapping[Any, float]:
        """Without claims, the table's limit weights stand in for the policy limits."""
        return basis.policy_limits or basis.limit_weights

    @ability
    @staticmethod
    def policy_years(latest: int) -> list[int]:
        """The second, third and fourth latest accident years weight the average severity."""
        return [latest - 1, latest - 2, latest - 3]

    def facts(self, usage: Usage) -> dict[str, Any]:
        if self.average_severity:
            source = "declared"
        elif usage.basis.policy_limits:
            source = "claims"
        else:
            source = "limit weights"
        return {
            "ratio": self.selected_ratio,
            "average_severity": self.selected_severity(usage.basis),
            "ratios": list(self.ratios_by_year.values()),
            "severity_from": source,
            "severity_growth": self.severity_growth(usage.basis) if self.average_severity else None,
        }

    def cautions(self, usage: Usage) -> list[Finding]:
        years = len(self.ratios_by_year)
        cautions = []
        if 0 < years < _YEARS:
            cautions.append(Finding("few_alae_years", f"the ALAE ratio rests on {years} years, not {_YEARS}."))
        if self.average_severity and usage.basis.projection != 1 and not self.limit_shares(usage.basis):
            text = "the average severity is projected as if no policy had a limit."
            cautions.append(Finding("severity_projected_unlimited", text, advice="Give limit_weights."))
        return cautions

    def formula(self) -> str:
        return "{ratio}*{severity}"

    @classmethod
    def exhibits(cls, usages: Sequence[Usage]) -> list[Exhibit]:
        return [alae_exhibit(usages)]
