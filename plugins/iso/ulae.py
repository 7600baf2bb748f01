"""ULAE as a share of indemnity and ALAE."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any, ClassVar

import attrs
import numpy as np

from ilfkit import Array, Basis, Exhibit, Option, OptionError, Usage

from .ulae_exhibit import ulae_exhibit

_Amounts = tuple[Annotated[float, Option(minimum=0)], ...]


@attrs.frozen
class Coverage:
    name: Annotated[str, Option("The coverage's name")]
    losses: Annotated[_Amounts, Option("Losses, by year")]
    alae: Annotated[_Amounts, Option("ALAE, by year")]
    ulae: Annotated[_Amounts, Option("ULAE, by year")]

    @property
    def ratios(self) -> list[float]:
        return [ulae / (losses + alae) for losses, alae, ulae in zip(self.losses, self.alae, self.ulae, strict=True)]

    @property
    def average(self) -> float:
        return float(np.mean(self.ratios))


@attrs.frozen
class Percent:
    """ULAE is a selected share of indemnity and ALAE."""

    name: ClassVar[str] = "percent"
    explanation: ClassVar[Path] = Path(__file__).with_name("wording") / "ulae.md"

    factor: Annotated[float, Option("The selected share of indemnity and ALAE", minimum=0, unit="rate")]
    years: Annotated[tuple[int, ...], Option("The calendar years of the support")] = ()
    support: Annotated[tuple[Coverage, ...], Option("Expense history that supports the factor")] = ()
    basis: Annotated[str | None, Option("Whose expenses those are, and their unit")] = None

    def __attrs_post_init__(self) -> None:
        for coverage in self.support:
            lengths = {len(coverage.losses), len(coverage.alae), len(coverage.ulae)}
            if not self.years or lengths != {len(self.years)}:
                raise OptionError("support", f"{coverage.name} doesn't match years", "Give one amount for each year.")
            if min(coverage.losses) < 0.001:
                raise OptionError("support", f"{coverage.name} has a year without losses", "Leave that year out.")

    def cost(self, basis: Basis) -> Array:
        return self.factor * (basis.las + basis.alae)

    def facts(self, usage: Usage) -> dict[str, Any]:
        support = []
        for coverage in self.support:
            support.append({"name": coverage.name, "ratios": coverage.ratios, "average": coverage.average})
        return {"support": support}

    def formula(self) -> str:
        return "{factor}*({las}+{alae})"

    @classmethod
    def exhibits(cls, usages: Sequence[Usage]) -> list[Exhibit]:
        return [ulae_exhibit(usages)]
