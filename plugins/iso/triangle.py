"""Develops ALAE ratios from a triangle, by adding each step's share of ultimate indemnity."""

import re
from collections.abc import Mapping, Sequence

import attrs

from ilfkit import DataFile

_YEAR = "accident_year"
_INDEMNITY = "ultimate_indemnity"


@attrs.frozen
class Triangle:
    #: Each column's age in months.
    ages: Sequence[float]
    #: Ultimate indemnity by accident year, from the earliest.
    indemnity: Mapping[int, float]
    #: Cumulative paid ALAE by year, from the first age to the year's latest.
    paid: Mapping[int, Sequence[float]]

    def years_reaching(self, column: int) -> list[int]:
        return [year for year in self.indemnity if len(self.paid[year]) > column]

    @property
    def steps(self) -> list[float]:
        """The volume-weighted share paid between each age and the next."""
        steps = []
        for column in range(1, len(self.ages)):
            years = self.years_reaching(column)
            paid_in_step = sum(self.paid[year][column] - self.paid[year][column - 1] for year in years)
            indemnity = sum(self.indemnity[year] for year in years)
            steps.append(paid_in_step / indemnity)
        return steps

    @property
    def ultimate_ratios(self) -> dict[int, float]:
        """Of the years before the latest: the ratio so far, plus the steps still to come."""
        steps = self.steps
        ratios = {}
        for year in list(self.indemnity)[:-1]:
            so_far = self.paid[year][-1] / self.indemnity[year]
            steps_taken = len(self.paid[year]) - 1
            ratios[year] = so_far + sum(steps[steps_taken:])
        return ratios


def read_triangle(file: DataFile) -> Triangle:
    ages: list[float] = []
    indemnity: dict[int, float] = {}
    paid: dict[int, list[float]] = {}
    for line, row in file.rows(_YEAR, _INDEMNITY).items():
        year = row.pop(_YEAR)
        ultimate = row.pop(_INDEMNITY)
        by_age = _amounts_by_age(file, row)
        if year is None or year != int(year) or year in indemnity:
            raise file.error(line, "the accident year is blank, repeated or not whole", "Give each year one row.")
        if ultimate is None or ultimate <= 0:
            raise file.error(line, "the ultimate indemnity isn't positive", "Give the year's ultimate indemnity.")
        ages = [age for age, _ in by_age]
        indemnity[int(year)] = ultimate
        paid[int(year)] = _paid_so_far(file, line, [amount for _, amount in by_age])
    if len(paid) < 4:
        raise file.error(None, "has fewer than four accident years", "Give eight, or declare the ratio.")
    ages_reached = max(len(amounts) for amounts in paid.values())
    return Triangle(ages[:ages_reached], dict(sorted(indemnity.items())), paid)


def _amounts_by_age(file: DataFile, row: Mapping[str, float | None]) -> list[tuple[float, float | None]]:
    by_age = []
    for header, amount in row.items():
        months = re.fullmatch(r"\D*(\d+)\D*", header)  # one number, with any words around it
        if months:
            by_age.append((float(months[1]), amount))
    if not row or len(by_age) < len(row):
        raise file.error(None, "a column isn't an age", "Head each other column with an age in months: 15, 27, 39.")
    if len(dict(by_age)) < len(by_age):
        raise file.error(None, "two columns have the same age", "Keep one column for each age.")
    return sorted(by_age)


def _paid_so_far(file: DataFile, line: int, amounts: list[float | None]) -> list[float]:
    known = [amount for amount in amounts if amount is not None]
    has_gap = amounts[: len(known)] != known
    if not known or has_gap or min(known) < 0:
        remedy = "Give cumulative paid ALAE at each age from the first to the year's latest."
        raise file.error(line, "the row has a gap or a negative amount", remedy)
    return known
