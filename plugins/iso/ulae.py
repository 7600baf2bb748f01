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
        # Tables mostly share their support, which is then shown once.
        histories = []
        notes = []
        for usage in usages:
            for coverage in usage.model.support:
                history = (coverage, usage.model.years)
                if history not in histories:
                    histories.append(history)
            note = f"Basis: {usage.model.basis}."
            if usage.model.basis and note not in notes:
                notes.append(note)

        grids = [_history_grid(coverage, years, tag) for tag, (coverage, years) in enumerate(histories)]
        grids += option_grids(usages, {"factor": "0.00%"})
        return [Exhibit("Unallocated loss adjustment expense", grids, notes=notes)]


def _history_grid(coverage: Coverage, years: Sequence[int], tag: int) -> Grid:
    """The tag keeps the names of this grid's cells apart from another's."""
    rows: list[list[Cell | str | None]] = []
    for n, ratio in enumerate(coverage.ratios):
        formula = f"{{ulae{tag}[{n}]}}/({{losses{tag}[{n}]}}+{{alae{tag}[{n}]}})"
        row: list[Cell | str | None] = [
            str(years[n]),
            Cell(coverage.losses[n], "#,##0", name=f"losses{tag}"),
            Cell(coverage.alae[n], "#,##0", name=f"alae{tag}"),
            Cell(coverage.ulae[n], "#,##0", name=f"ulae{tag}"),
            Cell(ratio, "0.00%", name=f"ratio{tag}", formula=formula),
        ]
        rows.append(row)
    average = Cell(coverage.average, "0.00%", formula=f"AVERAGE({{ratio{tag}}})")
    rows.append(["Average", None, None, None, average])
    return Grid(["Year", "Losses", "ALAE", "ULAE", "ULAE / (losses + ALAE)"], rows, title=coverage.name, totals=1)
