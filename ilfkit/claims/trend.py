"""The trend factor of each table and accident year."""

import attrs
import numpy as np

from ilfkit.claims.years import middle
from ilfkit.filing import guards
from ilfkit.filing.model import Component, Filing
from ilfkit.plugin_api.errors import InputError
from ilfkit.plugin_api.numerics import Array
from ilfkit.plugin_api.values import Indices
from ilfkit.tabular.dates import LAST_YEAR

_YEARS = LAST_YEAR + 2


def trend_factor(component: Component, year: int, start: tuple[int, int]) -> float:
    date = middle(year, start) if year else None
    result = guards.call(component, lambda: component.model.factor(date))
    factor = float(guards.checked(component, "the trend factor", result, ()))
    if not factor > 0:
        raise guards.fault(component, "returned a trend factor of 0")
    return factor


@attrs.define
class Trends:
    filing: Filing
    start: tuple[int, int]
    _factors: dict[int, float] = attrs.Factory(dict)

    def factors(self, table: Indices, year: Indices) -> Array:
        slots = table * _YEARS + year
        factors = np.bincount(slots).astype(float)
        for slot in np.flatnonzero(factors).tolist():
            if slot not in self._factors:
                self._factors[slot] = self._factor(*divmod(slot, _YEARS))
            factors[slot] = self._factors[slot]
        return np.asarray(factors.take(slots))

    def _factor(self, index: int, year: int) -> float:
        tables = list(self.filing.tables.values())
        if index < len(tables) and tables[index].estimated:
            return trend_factor(tables[index].components["trend"], year, self.start)
        if shared := self.filing.unclassified.get("trend"):
            return trend_factor(shared, year, self.start)
        factors = {trend_factor(table.components["trend"], year, self.start) for table in tables if table.estimated}
        if len(factors) > 1:
            message = "the tables' trends differ, so claims that belong to no estimated table have none"
            raise InputError(self.filing.root.at("trend").problem(message, "Add a [trend] for those claims."))
        return factors.pop()
