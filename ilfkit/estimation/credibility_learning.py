"""Shows a credibility model the layers of all the tables that use it, before any of them is blended."""

from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from ilfkit.claims.counts import Counts
from ilfkit.estimation.credibility import compared_layers, own_layers, uses_benchmark
from ilfkit.estimation.estimate import Estimation
from ilfkit.estimation.survival import TableClaims
from ilfkit.filing.table import FiledTable
from ilfkit.models import guards, members
from ilfkit.plugin_api.numerics import Array
from ilfkit.plugin_api.values import Empirical


def learn_credibility(
    tables: Sequence[FiledTable], counts: Counts, allocated: Sequence[TableClaims], limits: Sequence[float]
) -> list[FiledTable]:
    """The tables, each with its model as it stands after that. Those with one model and options learn together."""
    groups: dict[str, dict[int, Empirical | None]] = {}
    for index, table in enumerate(tables):
        if _learns(table):
            credibility = table.components["credibility"]
            group = groups.setdefault(f"{credibility.supplied.name} {credibility.model!r}", {})
            group[index] = _own_curve(table, counts, allocated[index], limits)

    learned = list(tables)
    for group in groups.values():
        curves = {tables[index]: own for index, own in group.items()}
        for index, model in zip(group, _models(curves, counts.boundaries), strict=True):
            credibility = attrs.evolve(tables[index].components["credibility"], model=model)
            learned[index] = tables[index].with_component(credibility)
    return learned


def _learns(table: FiledTable) -> bool:
    if not table.estimated:
        return False
    supplied = table.components["credibility"].supplied
    is_able = members.offers(supplied, "learned") or members.offers(supplied, "learned_together")
    return is_able and uses_benchmark(table)


def _own_curve(table: FiledTable, counts: Counts, claims: TableClaims, limits: Sequence[float]) -> Empirical | None:
    if claims.is_empty:
        return None
    work = Estimation(table, counts, claims, limits)
    work.fit_lag()
    work.weight_lags()
    return work.own


def _models(curves: Mapping[FiledTable, Empirical | None], boundaries: Array) -> list[Any]:
    """A model for each of these tables, given the curves of their own claims."""
    credibility = next(iter(curves)).components["credibility"]
    with_claims = {table: own for table, own in curves.items() if own}
    if not members.offers(credibility.supplied, "learned_together"):
        layers = np.hstack([np.zeros((3, 0)), *(compared_layers(own, table) for table, own in with_claims.items())])
        return [members.learned(credibility, *layers).model] * len(curves)

    models = dict.fromkeys(curves, credibility.model)
    if with_claims:
        claims, survival, _ = np.stack([own_layers(own, boundaries) for own in with_claims.values()], axis=1)
        benchmarks = [guards.curve_of(table.benchmark["severity"]) for table in with_claims]
        learned = members.learned_together(credibility, boundaries, claims, survival.clip(0, 1), benchmarks)
        models |= zip(with_claims, learned, strict=True)
    return list(models.values())
