"""ALAE as one amount per occurrence."""

import functools
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any, ClassVar

import attrs
import numpy as np

from ilfkit import Array, Basis, Cell, DataFile, Exhibit, Grid, Option, OptionError, Usage, ability

from .triangle import Triangle

_YEARS = 7
_Ratio = Annotated[float, Option(minimum=0, unit="rate")]


@attrs.frozen(slots=False)
class PerOccurrence:
    """ALAE lies outside the limit: a five-of-seven average ratio times the average severity."""

    name: ClassVar[str] = "per_occurrence"
    explanation: ClassVar[Path] = Path(__file__).with_name("wording") / "alae.md"

    ratios: Annotated[
        Mapping[int, _Ratio] | None, Option("ALAE over indemnity, by accident year", replaces=("ratio", "triangle"))
    ] = None
    triangle: Annotated[DataFile | None, Option("Or a file to develop them from", replaces=("ratio", "ratios"))] = None
    ratio: Annotated[_Ratio | None, Option("Or one selected ratio", replaces=("ratios", "triangle"))] = None
    average_severity: Annotated[
        float | None, Option("LAS averaged over policy limits", above=0, unit="dollars", describes_curve=True)
    ] = None

    def __attrs_post_init__(self) -> None:
        given = [key for key in ("ratios", "triangle", "ratio") if getattr(self, key) is not None]
        if not given:
            raise OptionError(
                "ratios", "is missing", 'Add ratios, triangle or ratio. To do without ALAE, set model = "none".'
            )
        if len(given) > 1:
            raise OptionError(given[1], f"can't stand beside {given[0]}", "Keep one of them.")
        if self.ratio is None and len(self.by_year) < 3:
            raise OptionError("ratios", "has too few years to drop the highest and lowest", "Give seven, or one ratio.")
        if not self.selected >= 0:
            raise OptionError("triangle", "develops to a negative ratio", "Check that its amounts are cumulative.")

    @functools.cached_property
    def developed(self) -> Triangle | None:
        return Triangle.read(self.triangle) if self.triangle else None

    @property
    def by_year(self) -> dict[int, float]:
        return dict(sorted((self.developed.ratios if self.developed else self.ratios or {}).items())[-_YEARS:])

    @property
    def selected(self) -> float:
        return float(np.mean(sorted(self.by_year.values())[1:-1])) if self.ratio is None else self.ratio

    @ability
    @staticmethod
    def policy_years(latest: int) -> list[int]:
        """The second, third and fourth latest accident years weight the average severity."""
        return [latest - 1, latest - 2, latest - 3]

    def severity(self, basis: Basis) -> float:
        if self.average_severity is not None:
            return self.average_severity
        if not (mix := _mix(basis)):
            raise OptionError("average_severity", "is missing", "Add it, or give the table limit_weights.")
        return float(basis.curve.las(np.array(list(mix), dtype=float)) @ list(mix.values()))

    def cost(self, basis: Basis) -> Array:
        return np.full(len(basis.limits), self.selected * self.severity(basis))

    def facts(self, usage: Usage) -> dict[str, Any]:
        source = "declared" if self.average_severity else "claims" if usage.basis.policy_limits else "limit weights"
        figures = {"ratio": self.selected, "average_severity": self.severity(usage.basis)}
        return figures | {"ratios": list(self.by_year.values()), "severity_from": source}

    def cautions(self, usage: Usage) -> list[str]:
        return [f"the ALAE ratio rests on {len(self.by_year)} years, not {_YEARS}."] * (0 < len(self.by_year) < _YEARS)

    def formula(self) -> str:
        return "{ratio}*{severity}"

    @classmethod
    def exhibits(cls, usages: Sequence[Usage]) -> list[Exhibit]:
        years = sorted({year for usage in usages for year in usage.model.by_year})
        ratios, amounts, before, after = [], [], [], []
        for usage in usages:
            model: PerOccurrence = usage.model
            key, triangle, declared = usage.key, model.developed, model.average_severity is not None
            cells = {
                year: Cell(
                    ratio,
                    "0.00000",
                    name="ratios",
                    table=key,
                    formula=triangle.ratio_formula(year) if triangle else None,
                )
                for year, ratio in model.by_year.items()
            }
            ratios += [[Cell(usage.name), *map(cells.get, years)]] * bool(cells)
            middle = "(SUM({ratios})-MAX({ratios})-MIN({ratios}))/(COUNT({ratios})-2)" if cells else None
            severity, mean = model.severity(usage.basis), None if declared else "SUMPRODUCT({mix}*{mix_las})"
            amounts.append(
                [
                    Cell(usage.name),
                    Cell(model.selected, "0.00000", name="ratio", table=key, formula=middle),
                    Cell(severity, "#,##0", name="severity", table=key, formula=mean),
                    Cell(model.selected * severity, "#,##0", table=key, formula=model.formula()),
                ]
            )
            before += [triangle.grid(usage)] if triangle else []
            after += [] if declared else [_mix_grid(usage)]
        if ratios:
            before.append(Grid(["Table", *map(str, years)], ratios, title="Ultimate ALAE over ultimate indemnity"))
        result = Grid(
            ["Table", "ALAE ratio", "Average severity", "ALAE per occurrence"], amounts, title="ALAE per occurrence"
        )
        notes = ["A ratio made from accident years is their average without the highest and the lowest."] * bool(ratios)
        return [Exhibit("Allocated loss adjustment expense", [*before, result, *after], notes=notes)]


def _mix(basis: Basis) -> Mapping[Any, float]:
    return basis.policy_limits or basis.limit_weights


def _mix_grid(usage: Usage) -> Grid:
    mix, key = _mix(usage.basis), usage.key
    rows = [
        [
            Cell(limit, "#,##0", name="mix_limit", table=key),
            Cell(
                share,
                "0.0000",
                name="mix",
                table=key,
                limit=limit,
                formula=None if usage.basis.policy_limits else "{weight}",
            ),
            Cell(float(las), "#,##0.00", name="mix_las", table=key, formula=f"LAS({{mix_limit[{n}]}})"),
        ]
        for n, ((limit, share), las) in enumerate(
            zip(mix.items(), usage.basis.curve.las(np.array(list(mix), float)), strict=True)
        )
    ]
    return Grid(["Policy limit", "Share", "LAS"], rows, title=f"{usage.name}: average severity", workbook_only=True)
