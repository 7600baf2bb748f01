"""Develops ALAE ratios from a triangle, by adding each step's share of ultimate indemnity."""

import re
from collections.abc import Mapping, Sequence
from typing import Self

import attrs

from ilfkit import Cell, DataFile, Grid, Usage

_YEAR, _INDEMNITY = "accident_year", "ultimate_indemnity"


@attrs.frozen
class Triangle:
    ages: Sequence[float]
    indemnity: Mapping[int, float]
    #: Cumulative paid ALAE by year, from the first age to the year's latest.
    paid: Mapping[int, Sequence[float]]

    @classmethod
    def read(cls, file: DataFile) -> Self:
        indemnity, paid, ages = dict[int, float](), {}, list[float]()
        for line, row in file.rows(_YEAR, _INDEMNITY).items():
            year, ultimate = row.pop(_YEAR), row.pop(_INDEMNITY)
            heads = {head: re.fullmatch(r"\D*(\d+)\D*", head) for head in row}
            if not heads or not all(heads.values()):
                raise file.error(
                    None, "a column isn't an age", "Head each other column with an age in months: 15, 27, 39."
                )
            by_age = sorted((float(match[1]), row[head]) for head, match in heads.items() if match)
            ages, amounts = [age for age, _ in by_age], [amount for _, amount in by_age]
            known = [amount for amount in amounts if amount is not None]
            if year is None or year != int(year) or year in indemnity:
                raise file.error(line, "the accident year is blank, repeated or not whole", "Give each year one row.")
            if ultimate is None or ultimate <= 0:
                raise file.error(line, "the ultimate indemnity isn't positive", "Give the year's ultimate indemnity.")
            if not known or amounts[: len(known)] != known or min(known) < 0:
                remedy = "Give cumulative paid ALAE at each age from the first to the year's latest."
                raise file.error(line, "the row has a gap or a negative amount", remedy)
            indemnity[int(year)], paid[int(year)] = ultimate, known
        if len(paid) < 4:
            raise file.error(None, "has fewer than four accident years", "Give eight, or declare the ratio.")
        return cls(ages[: max(map(len, paid.values()))], dict(sorted(indemnity.items())), paid)

    def _reaching(self, age: int) -> list[int]:
        return [year for year in self.indemnity if len(self.paid[year]) > age]

    @property
    def steps(self) -> list[float]:
        """The volume-weighted share paid between each age and the next."""
        return [
            sum(self.paid[year][age] - self.paid[year][age - 1] for year in self._reaching(age))
            / sum(self.indemnity[year] for year in self._reaching(age))
            for age in range(1, len(self.ages))
        ]

    @property
    def ratios(self) -> dict[int, float]:
        """Ultimate ratios of the years before the latest."""
        years, steps = list(self.indemnity)[:-1], self.steps
        return {
            year: self.paid[year][-1] / self.indemnity[year] + sum(steps[len(self.paid[year]) - 1 :]) for year in years
        }

    def ratio_formula(self, year: int) -> str:
        age = len(self.paid[year])
        return f"{{paid{year}_{age - 1}}}/{{ultimate{year}}}" + "".join(
            f"+{{step{n}}}" for n in range(age, len(self.ages))
        )

    def grid(self, usage: Usage) -> Grid:
        rows: list[list[Cell | str | None]] = []
        for year, ultimate in self.indemnity.items():
            paid = [
                Cell(amount, "#,##0", name=f"paid{year}_{n}", table=usage.key)
                for n, amount in enumerate(self.paid[year])
            ]
            first = Cell(ultimate, "#,##0", name=f"ultimate{year}", table=usage.key)
            rows.append([str(year), first, *paid, *[None] * (len(self.ages) - len(paid))])
        rows.append(["Step", None, None])
        for age, step in enumerate(self.steps, 1):
            growth = "+".join(f"{{paid{year}_{age}}}-{{paid{year}_{age - 1}}}" for year in self._reaching(age))
            base = "+".join(f"{{ultimate{year}}}" for year in self._reaching(age))
            rows[-1].append(Cell(step, "0.00000", name=f"step{age}", table=usage.key, formula=f"({growth})/({base})"))
        columns = ["Year", "Ultimate indemnity", *(f"{age:g} months" for age in self.ages)]
        return Grid(columns, rows, title=f"{usage.name}: cumulative paid ALAE", totals=1)
