"""Development from the company's own factors, for claims at a single valuation."""

import itertools
import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, ClassVar

import attrs
import numpy as np
import numpy.typing as npt

from ilfkit import Array, Cell, Exhibit, Finding, Grid, Option, OptionError, ReportedClaims, Usage, ability

#: The lognormal is cut into slices at these numbers of standard deviations, and each stands at its own mean.
_CUTS = np.linspace(-4, 6, 81)
#: No year's open claims are multiplied by more than this, or by less than its inverse.
_MOST_GROWTH = 20
USUAL_SPREAD = 0.5
_MOST_RISE = 1.02
#: Ages that run 1, 2 and on to no more than this are years.
_MOST_YEARS = 30

Flags = npt.NDArray[np.bool_]
_Months = Annotated[int, Option(minimum=1, maximum=1200)]
_FACTORS = Option("Incurred at ultimate over incurred at each age in months", replaces=("factors",))
_COUNT_FACTORS = Option(
    "The claim count at ultimate over the count reported at each age in months", replaces=("count_factors",)
)
_SPREAD = Option("The standard deviation of the logarithm of an open claim's development", minimum=0, maximum=2)


@attrs.frozen
class Factors:
    """An accident year's development, less that of its claim count, is put on its open claims."""

    name: ClassVar[str] = "factors"
    explanation: ClassVar[Path] = Path(__file__).with_name("wording") / "development_factors.md"

    factors: Annotated[Mapping[_Months, Annotated[float, Option(minimum=0.1, maximum=100)]], _FACTORS]
    count_factors: Annotated[
        Mapping[_Months, Annotated[float, Option(minimum=1, maximum=100)]] | None, _COUNT_FACTORS
    ] = None
    spread: Annotated[float | None, _SPREAD] = None

    def __attrs_post_init__(self) -> None:
        for key, by_age in (("factors", self.factors), ("count_factors", self.count_factors)):
            if by_age is not None and not by_age:
                raise OptionError(key, "is empty", "Give a factor for each age in months: { 12 = 1.9, 24 = 1.3 }.")
            if by_age and {1, 2} <= by_age.keys() and max(by_age) <= _MOST_YEARS:
                raise OptionError(key, "seems to give its ages in years", "Write months: { 12 = 1.9, 24 = 1.3 }.")

    @property
    def spread_in_use(self) -> float:
        return USUAL_SPREAD if self.spread is None else self.spread

    @ability
    def incurred_growth(self, ages: Array) -> Array:
        return _at_ages("factors", self.factors, ages)

    @ability
    def count_growth(self, ages: Array) -> Array:
        return _at_ages("count_factors", self.count_factors, ages) if self.count_factors else np.ones(len(ages))

    def final_sizes(self, claims: ReportedClaims) -> tuple[Array, Array]:
        ratios, chances = _slices(self.spread_in_use)
        develops = claims.is_open & (claims.size < claims.top)
        sizes = np.repeat(claims.size[:, None], len(ratios), axis=1)
        ages = np.unique(claims.age)
        growths = self.incurred_growth(ages) / self.count_growth(ages)
        for age, growth in zip(ages, growths, strict=True):
            of_year = claims.age == age
            sizes[of_year & develops] *= ratios * _multiplier(claims, of_year, develops, growth, ratios, chances)
        return sizes, np.tile(chances, (len(sizes), 1))

    def facts(self, usage: Usage) -> dict[str, float]:
        return {"spread": self.spread_in_use}

    def cautions(self, usage: Usage) -> list[Finding]:
        findings = []
        if self.spread is None:
            text = f"no spread of development is selected, so {USUAL_SPREAD} is used, which bears on the high limits."
            advice = "Select one with spread under [development], and try others as scenarios."
            findings.append(Finding("assumed_spread", text, advice=advice, gravity="notable"))
        if min(self.factors.values()) < 1:
            text = "some development factors are below 1, so development takes dollars away from the open claims."
            advice = "If they are shares of ultimate, give their inverses."
            findings.append(Finding("factors_below_one", text, advice=advice))
        in_order = [self.factors[age] for age in sorted(self.factors)]
        if any(later > max(earlier, 1) * _MOST_RISE for earlier, later in itertools.pairwise(in_order)):
            text = "the development factors to ultimate rise with age."
            findings.append(Finding("factors_rise", text, advice="Check them for a slip."))
        if self.count_factors is None:
            text = (
                "the claim count isn't developed, so the dollars of claims not yet reported are put on the open "
                "claims, which overstates their sizes."
            )
            advice = "Give count_factors under [development]. If the factors are for reported claims alone, give 1s."
            findings.append(Finding("no_count_factors", text, advice=advice))
        return findings

    @classmethod
    def exhibits(cls, usages: Sequence[Usage]) -> list[Exhibit]:
        names_by_model: dict[str, tuple[Factors, list[str]]] = {}
        for usage in usages:
            names_by_model.setdefault(repr(usage.model), (usage.model, []))[1].append(usage.name)
        grids = [_grid(model, ", ".join(names)) for model, names in names_by_model.values()]
        return [Exhibit("Development factors to ultimate", grids)]


def _grid(model: Factors, tables: str) -> Grid:
    counts = model.count_factors or {}
    rows = []
    for age in sorted({*model.factors, *counts}):
        by_age = [Cell(factors.get(age), "0.000", computed=True) for factors in (model.factors, counts)]
        rows.append([Cell(str(age)), *by_age])
    return Grid(["Age in months", "Incurred", "Claim count"], rows, title=tables)


def _at_ages(key: str, by_age: Mapping[int, float], ages: Array) -> Array:
    """Between two ages, the logarithm of the factor is on a straight line."""
    known = sorted(by_age)
    if ages.min() < known[0]:
        message = f"starts at {known[0]} months, and the latest accident year is {ages.min():.0f} months old"
        raise OptionError(key, message, "Give a factor for that age. Ages are months from the start of the year.")
    if ages.max() > known[-1] and by_age[known[-1]] != 1:
        message = f"ends at {known[-1]} months, and the oldest accident year is {ages.max():.0f} months old"
        raise OptionError(key, message, "Give factors up to that age, or up to one at which the factor is 1.")
    return np.asarray(np.exp(np.interp(ages, known, np.log([by_age[age] for age in known]))))


def _slices(spread: float) -> tuple[Array, Array]:
    """A lognormal with a mean of 1: the mean of each slice, and its chance."""
    if spread == 0:
        return np.ones(1), np.ones(1)

    def between_cuts(shift: float) -> Array:
        normal_cdf = [math.erfc((shift - cut) / math.sqrt(2)) / 2 for cut in _CUTS]
        return np.diff([0, *normal_cdf, 1])

    chances = between_cuts(0)
    return between_cuts(spread) / chances, chances


def _multiplier(
    claims: ReportedClaims, of_year: Flags, develops: Flags, growth: float, ratios: Array, chances: Array
) -> float:
    """The mean development of a year's open claims at which its incurred, within policy limits, grows as it should."""
    weight = claims.count / claims.trend
    incurred = weight * np.maximum(claims.size - claims.floor, 0)
    own = of_year & develops
    wanted = incurred[own].sum() + (growth - 1) * incurred[of_year].sum()
    if not incurred[own].sum() > 0:
        return 1.0

    def developed(log_multiplier: float) -> float:
        sizes = claims.size[own, None] * ratios * np.exp(log_multiplier)
        paid = np.clip(sizes, claims.floor[own, None], claims.top[own, None]) - claims.floor[own, None]
        return float(weight[own] @ paid @ chances)

    low, high = -np.log(_MOST_GROWTH), np.log(_MOST_GROWTH)
    for _ in range(40):
        middle = (low + high) / 2
        low, high = (middle, high) if developed(middle) < wanted else (low, middle)
    return float(np.exp(high))
