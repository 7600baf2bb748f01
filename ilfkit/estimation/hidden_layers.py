"""Takes from the benchmark the lowest layers, where a threshold or deductibles hide the claims."""

import attrs
import numpy as np

from ilfkit.claims.counts import Counts
from ilfkit.estimation.credibility import uses_benchmark
from ilfkit.filing.table import FiledTable
from ilfkit.models import guards
from ilfkit.plugin_api.errors import InputError
from ilfkit.plugin_api.values import Empirical


def with_benchmark_below(own: Empirical, table: FiledTable, counts: Counts, hidden: int) -> Empirical:
    """`own` describes the claims that pass the hidden layers. The benchmark says how many of all claims do."""
    if hidden and not uses_benchmark(table):
        raise _no_benchmark(table, counts, hidden)
    if not hidden or len(own.boundaries) < hidden:
        return own
    benchmark = guards.curve_of(table.benchmark["severity"])
    survival_below = benchmark.survival(own.boundaries[:hidden])
    las_below = benchmark.las(own.boundaries[:hidden])
    passing = survival_below[-1]
    las_above = las_below[-1] + passing * (own.las[hidden:] - own.las[hidden - 1])
    return attrs.evolve(
        own,
        survival=np.append(survival_below, passing * own.survival[hidden:]),
        las=np.append(las_below, las_above),
        claims=np.append(np.zeros(hidden), own.claims[hidden:]),
    )


def _no_benchmark(table: FiledTable, counts: Counts, hidden: int) -> InputError:
    cause = "the threshold hides" if counts.threshold else "deductibles hide"
    message = (
        f"{cause} the claims of table {table.key} below {counts.counted_from(hidden):,.0f}, "
        "and it isn't blended with a benchmark that could stand in for them"
    )
    remedy = 'Under [credibility], set model = "curve".'
    if not table.benchmark:
        remedy = f"Extend a filing that declares this table's curve, or declare one under its severity. {remedy}"
    return InputError(table.node.problem(message, remedy))
