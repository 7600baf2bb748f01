"""The trend factor of each table and accident year."""

import functools

import numpy as np

from ilfkit.claims.years import YEARS, middle
from ilfkit.filing.model import Filing
from ilfkit.models import guards
from ilfkit.models.component import Component
from ilfkit.plugin_api.errors import InputError
from ilfkit.plugin_api.numerics import Array
from ilfkit.plugin_api.values import Indices


def trend_factor(component: Component, year: int, start: tuple[int, int]) -> float:
    date = middle(year, start) if year else None
    return guards.trend_factor(component, date)


class Trends:
    def __init__(self, filing: Filing, start: tuple[int, int]) -> None:
        self.filing = filing
        self.start = start
        self._known_factor = functools.cache(self._factor)

    def factors(self, table: Indices, year: Indices) -> Array:
        """Each claim's factor. A model is asked only about the tables and years that have claims, and only once."""
        pair_of_claim = table * YEARS + year
        claims_by_pair = np.bincount(pair_of_claim)
        factor_by_pair = np.zeros(len(claims_by_pair))
        for pair in np.flatnonzero(claims_by_pair).tolist():
            factor_by_pair[pair] = self._known_factor(*divmod(pair, YEARS))
        return factor_by_pair.take(pair_of_claim)

    def _factor(self, position: int, year: int) -> float:
        tables = list(self.filing.tables.values())
        if position < len(tables) and tables[position].estimated:
            return trend_factor(tables[position].components["trend"], year, self.start)
        shared = self.filing.unclassified.get("trend")
        if shared:
            return trend_factor(shared, year, self.start)
        factors = {trend_factor(table.components["trend"], year, self.start) for table in tables if table.estimated}
        if len(factors) > 1:
            message = "the tables' trends differ, so claims that belong to no estimated table have none"
            raise InputError(self.filing.root.at("trend").problem(message, "Add a [trend] for those claims."))
        return factors.pop()
