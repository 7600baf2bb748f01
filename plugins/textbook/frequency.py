"""How many claims share the second limit of a pair."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any, ClassVar, Self

import attrs
import numpy as np
import numpy.typing as npt

from ilfkit import Cell, Exhibit, Grid, Option, OptionError, Usage, ability

ComplexArray = npt.NDArray[np.complex128]

_WORDING = Path(__file__).with_name("wording")
_LEAST_MEAN = 0.000001
_MOST_MEAN = 1_000_000
_MOST_PARTS = 100
_MOST_CLAIMS = 1_000

_Mean = Annotated[float, Option("The expected number of claims", minimum=_LEAST_MEAN, maximum=_MOST_MEAN)]
_PartMean = Annotated[float, Option(minimum=0, maximum=_MOST_MEAN)]
_Contagion = Annotated[float, Option(minimum=0, maximum=1_000)]
_Share = Annotated[float, Option(minimum=0, maximum=1)]


@attrs.frozen
class NegativeBinomial:
    """The count is negative binomial, with a variance of mean + contagion × mean²."""

    name: ClassVar[str] = "negative_binomial"
    explanation: ClassVar[Path] = _WORDING / "negative_binomial.md"

    mean: _Mean
    contagion: Annotated[_Contagion, Option("The variance is mean + contagion × mean²")]

    def pgf(self, z: ComplexArray) -> ComplexArray:
        return _negative_binomial_pgf(z, self.mean, self.contagion)

    @ability
    def with_mean(self, mean: float) -> Self:
        return attrs.evolve(self, mean=mean)


@attrs.frozen
class Poisson:
    """The count is Poisson, with a variance equal to its mean."""

    name: ClassVar[str] = "poisson"
    explanation: ClassVar[Path] = _WORDING / "poisson.md"

    mean: _Mean

    def pgf(self, z: ComplexArray) -> ComplexArray:
        return _negative_binomial_pgf(z, self.mean, contagion=0)

    @ability
    def with_mean(self, mean: float) -> Self:
        return attrs.evolve(self, mean=mean)


@attrs.frozen
class MixedNegativeBinomial:
    """A weighted sum of negative binomial distributions."""

    name: ClassVar[str] = "mixed_negative_binomial"
    explanation: ClassVar[Path] = _WORDING / "mixed_negative_binomial.md"

    means: Annotated[tuple[_PartMean, ...], Option("Each expected number of claims")]
    contagions: Annotated[tuple[_Contagion, ...], Option("Their contagions")]
    weights: Annotated[tuple[_Share, ...], Option("Their weights")]

    def __attrs_post_init__(self) -> None:
        parts = len(self.means)
        if not 1 <= parts <= _MOST_PARTS:
            raise OptionError("means", f"has {parts:,} means", f"Give 1 to {_MOST_PARTS}.")
        if len(self.contagions) != parts:
            message = f"there are {len(self.contagions)} contagions for {parts} means"
            raise OptionError("contagions", message, "Give one contagion for each mean. That of a Poisson is 0.")
        if len(self.weights) != parts:
            message = f"there are {len(self.weights)} weights for {parts} means"
            raise OptionError("weights", message, "Give one weight for each mean.")
        _require_sum_of_one("weights", self.weights)
        if not self.mean > 0:
            raise OptionError("means", "the expected number of claims is 0", "Give some weight to a mean above 0.")

    @property
    def mean(self) -> float:
        return float(np.average(self.means, weights=self.weights))

    def pgf(self, z: ComplexArray) -> ComplexArray:
        total = np.zeros(np.shape(z), dtype=complex)
        for mean, contagion, weight in zip(self.means, self.contagions, self.weights, strict=True):
            total += weight * _negative_binomial_pgf(z, mean, contagion)
        return np.asarray(total / sum(self.weights), dtype=complex)

    @ability
    def with_mean(self, mean: float) -> Self:
        scale = mean / self.mean
        return attrs.evolve(self, means=tuple(part * scale for part in self.means))

    def facts(self, usage: Usage) -> dict[str, float]:
        return {"mean": self.mean}

    @classmethod
    def exhibits(cls, usages: Sequence[Usage]) -> list[Exhibit]:
        grids = []
        for model, title in _titles_by_model(usages).items():
            parts = zip(model.means, model.contagions, model.weights, strict=True)
            rows = [[Cell(mean), Cell(contagion), Cell(weight, "0.000000")] for mean, contagion, weight in parts]
            grids.append(Grid(["Mean", "Contagion", "Weight"], rows, title=title))
        return [Exhibit("Claim count: mixed negative binomial parameters", grids)]


@attrs.frozen
class DeclaredCount:
    """The filing gives the probability of each number of claims."""

    name: ClassVar[str] = "declared"
    explanation: ClassVar[Path] = _WORDING / "declared_count.md"

    probabilities: Annotated[tuple[_Share, ...], Option("The probabilities of 0, 1, 2, ... claims")]

    def __attrs_post_init__(self) -> None:
        if len(self.probabilities) > _MOST_CLAIMS + 1:
            message = f"runs to {len(self.probabilities) - 1:,} claims"
            raise OptionError("probabilities", message, f"Stop at {_MOST_CLAIMS:,}, or use a negative binomial.")
        _require_sum_of_one("probabilities", self.probabilities)
        if not self.mean > 0:
            remedy = "The first probability is that of no claim. For exactly one claim, write [0, 1]."
            raise OptionError("probabilities", "there is never a claim", remedy)

    @property
    def mean(self) -> float:
        return float(np.average(np.arange(len(self.probabilities)), weights=self.probabilities))

    def pgf(self, z: ComplexArray) -> ComplexArray:
        return np.asarray(np.polyval(self.probabilities[::-1], z) / sum(self.probabilities), dtype=complex)

    def facts(self, usage: Usage) -> dict[str, float]:
        return {"mean": self.mean}

    @classmethod
    def exhibits(cls, usages: Sequence[Usage]) -> list[Exhibit]:
        grids = []
        for model, title in _titles_by_model(usages).items():
            rows = [
                [Cell(f"{claims:,}"), Cell(probability, "0.000000")]
                for claims, probability in enumerate(model.probabilities)
            ]
            grids.append(Grid(["Number of claims", "Probability"], rows, title=title))
        return [Exhibit("Claim count: declared probabilities", grids)]


def _negative_binomial_pgf(z: ComplexArray, mean: float, contagion: float) -> ComplexArray:
    """(1 + contagion × mean × (1 - z)) to the power -1 / contagion, whose limit at no contagion is the Poisson's."""
    if contagion * mean < np.finfo(float).eps:
        return np.asarray(np.exp(mean * (z - 1)), dtype=complex)
    w = contagion * mean * (1 - z)
    # log(1 + w), by its parts, since numpy's log1p loses the digits of a small complex number.
    log_modulus = np.log1p(w.real * (2 + w.real) + w.imag**2) / 2
    angle = np.arctan2(w.imag, 1 + w.real)
    return np.asarray(np.exp(-(log_modulus + 1j * angle) / contagion))


def _require_sum_of_one(key: str, shares: Sequence[float]) -> None:
    """Printed shares may miss by a hair, and are then scaled."""
    if abs(sum(shares) - 1) > 1e-5:
        raise OptionError(key, f"the {key} sum to {sum(shares):.7g}", "Make them sum to 1.")


def _titles_by_model(usages: Sequence[Usage]) -> dict[Any, str]:
    """Tables with the same count share a grid."""
    names: dict[Any, list[str]] = {}
    for usage in usages:
        names.setdefault(usage.model, []).append(usage.name)
    return {model: "; ".join(tables) for model, tables in names.items()}
