"""ULAE as a share of indemnity and ALAE."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any, ClassVar

import attrs
import numpy as np

from ilfkit import Array, Basis, Cell, Exhibit, Grid, Option, OptionError, Usage, option_grids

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

    def grid(self, years: Sequence[int], tag: int) -> Grid:
        amounts = {f"losses{tag}": self.losses, f"alae{tag}": self.alae, f"ulae{tag}": self.ulae}
        rows: list[list[Cell | str | None]] = []
        for n, (year, ratio) in enumerate(zip(years, self.ratios, strict=True)):
            formula = f"{{ulae{tag}[{n}]}}/({{losses{tag}[{n}]}}+{{alae{tag}[{n}]}})"
            given = [Cell(values[n], "#,##0", name=name) for name, values in amounts.items()]
            rows.append([str(year), *given, Cell(ratio, "0.00%", name=f"ratio{tag}", formula=formula)])
        rows.append(["Average", None, None, None, Cell(self.average, "0.00%", formula=f"AVERAGE({{ratio{tag}}})")])
        return Grid(["Year", "Losses", "ALAE", "ULAE", "ULAE / (losses + ALAE)"], rows, title=self.name, totals=1)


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
            if {len(coverage.losses), len(coverage.alae), len(coverage.ulae)} != {len(self.years) or None}:
                raise OptionError("support", f"{coverage.name} doesn't match years", "Give one amount for each year.")
            if min(coverage.losses) < 0.001:
                raise OptionError("support", f"{coverage.name} has a year without losses", "Leave that year out.")

    def cost(self, basis: Basis) -> Array:
        return self.factor * (basis.las + basis.alae)

    def facts(self, usage: Usage) -> dict[str, Any]:
        return {
            "support": [{"name": line.name, "ratios": line.ratios, "average": line.average} for line in self.support]
        }

    def formula(self) -> str:
        return "{factor}*({las}+{alae})"

    @classmethod
    def exhibits(cls, usages: Sequence[Usage]) -> list[Exhibit]:
        histories = dict.fromkeys((line, usage.model.years) for usage in usages for line in usage.model.support)
        grids = [line.grid(years, tag) for tag, (line, years) in enumerate(histories)]
        notes = list(dict.fromkeys(f"Basis: {usage.model.basis}." for usage in usages if usage.model.basis))
        return [
            Exhibit(
                "Unallocated loss adjustment expense", [*grids, *option_grids(usages, {"factor": "0.00%"})], notes=notes
            )
        ]
