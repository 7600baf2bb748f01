"""Shows a credibility model the layers of all the tables that use it, before any of them is blended."""

from collections.abc import Sequence

import attrs
import numpy as np

from ilfkit.claims.counts import Counts
from ilfkit.estimation.credibility import compared_layers, uses_benchmark
from ilfkit.estimation.estimate import Estimation
from ilfkit.estimation.survival import TableClaims
from ilfkit.filing.table import FiledTable
from ilfkit.models import members
from ilfkit.plugin_api.numerics import Array


def learn_credibility(
    tables: Sequence[FiledTable], counts: Counts, allocated: Sequence[TableClaims], limits: Sequence[float]
) -> list[FiledTable]:
    """The tables, each with its model as it stands after that. Those with one model and the same options share it."""
    groups: dict[str, list[int]] = {}
    for index, table in enumerate(tables):
        if _learns(table):
            credibility = table.components["credibility"]
            groups.setdefault(f"{credibility.supplied.name} {credibility.model!r}", []).append(index)

    learned = list(tables)
    for group in groups.values():
        layers = np.hstack([_layers(tables[index], counts, allocated[index], limits) for index in group])
        model = members.learned(tables[group[0]].components["credibility"], *layers).model
        for index in group:
            learned[index] = tables[index].with_component(
                attrs.evolve(tables[index].components["credibility"], model=model)
            )
    return learned


def _learns(table: FiledTable) -> bool:
    if not table.estimated:
        return False
    return members.offers(table.components["credibility"].supplied, "learned") and uses_benchmark(table)


def _layers(table: FiledTable, counts: Counts, claims: TableClaims, limits: Sequence[float]) -> Array:
    """Three rows, as `compared_layers` gives them."""
    if claims.is_empty:
        return np.zeros((3, 0))
    work = Estimation(table, counts, claims, limits)
    work.fit_lag()
    work.weight_lags()
    return np.array(compared_layers(work.own, table))
