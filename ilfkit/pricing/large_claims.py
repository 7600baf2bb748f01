"""Actual against expected: the claims that reach a few large sizes, and how many a curve expects of their policies."""

from collections.abc import Iterator, Mapping, Sequence

import attrs
import numpy as np

from ilfkit.claims.counts import Counts
from ilfkit.config.sections import Limits
from ilfkit.estimation.allocation import allocate
from ilfkit.estimation.lag import lag_weights
from ilfkit.estimation.survival import TableClaims, lag_rows
from ilfkit.filing.model import Filing
from ilfkit.filing.table_findings import FIGURE, FindingWithFigure, of_table
from ilfkit.models.guards import curve_of
from ilfkit.plugin_api.cover import first_limits
from ilfkit.plugin_api.findings import Finding
from ilfkit.plugin_api.numerics import Array
from ilfkit.plugin_api.values import Curve, Flags
from ilfkit.pricing.factors import PricedTable
from ilfkit.text import counted

#: A size above the basic limit is left out if it has fewer claims than this, both actual and expected.
_FEWEST_CLAIMS = 0.5
#: A curve is at odds with the claims if a count has a lower chance than this, and misses by more than the share below.
AT_ODDS = 0.01
MATERIAL_MISS = 0.1
#: Run-off is in the curve but not in the count, so with more than this share of LAS in it they can't be compared.
_MOST_RUN_OFF = 0.02


@attrs.frozen(repr=False)
class Expectation:
    expected: float
    #: That of a count at least as far from the expected one, and on the same side, were the curve true.
    chance: float


@attrs.frozen(repr=False, kw_only=True)
class LargeClaims:
    size: float
    #: The claims on policies that could show one of this size, and those of them that reach it.
    claims: float
    actual: float
    benchmark: Expectation
    #: By the curve that is priced.
    curve: Expectation


def large_claims(filing: Filing, counts: Counts, tables: Mapping[str, PricedTable]) -> dict[str, list[LargeClaims]]:
    """For each estimated table that has a benchmark at the cost level of its claims."""
    if not any(map(_has_benchmark, tables.values())):
        return {}
    counts = attrs.evolve(counts, cells=counts.cells_with_cover)
    sizes = _sizes(filing.sections.limits)
    return {
        table.key: list(_of_table(table, counts, claims, sizes))
        for table, claims in zip(tables.values(), allocate(filing, counts), strict=True)
        if _has_benchmark(table)
    }


def _has_benchmark(table: PricedTable) -> bool:
    if not table.estimate or not table.filed.declared_curve:
        return False
    level = table.filed.declared_curve.projection.cost_level
    return bool(table.estimate.blended) or level == table.inputs.cost_level


def _sizes(limits: Limits) -> list[float]:
    """The basic limit, and then exhibit limits that are each at least twice the last."""
    sizes: list[float] = [limits.basic.limit]
    for size in first_limits(limits.exhibit):
        if size >= 2 * sizes[-1]:
            sizes.append(size)
    return sizes


def _of_table(table: PricedTable, counts: Counts, claims: TableClaims, sizes: Sequence[float]) -> Iterator[LargeClaims]:
    cells = counts.cells
    layer = cells.layer[claims.members]
    cover = np.asarray(cells.cover)[claims.members]
    first_layer = np.maximum(cells.entry[claims.members], claims.hidden_layers)
    seen_from = np.append(0, counts.boundaries)[first_layer]
    weight = _weights_by_lag(table, counts, claims)
    weighted = claims.counts * weight
    evidence = np.ones(len(layer)) if cells.evidence is None else cells.evidence[claims.members]

    def worth(which: Flags) -> float:
        """As evidence, that of one of these claims. Uneven weights and open claims make a count less sure."""
        spread = weighted @ (weight * which)
        return float(weighted @ (evidence * which) / spread) if spread > 0 else 1

    def expectation(curve: Curve, size: float, could_show: Flags, actual: float, worth: float) -> Expectation:
        starts, start_of_cell = np.unique(seen_from[could_show], return_inverse=True)
        survival = curve.survival(np.append(starts, size))
        chances = survival[-1] / np.maximum(survival[:-1], 1e-300)
        expected = float(weighted[could_show] @ chances[start_of_cell])
        return Expectation(expected, _chance(worth * actual, worth * expected, worth * weighted[could_show].sum()))

    benchmark = curve_of(table.filed.benchmark["severity"])
    for size in sizes:
        below = int(np.searchsorted(counts.boundaries, size))  # the layer that ends at this size
        could_show = (first_layer <= below) & (cover > below) & (layer >= first_layer)
        if not weighted[could_show].any():
            continue
        reaches = could_show & (layer > below)
        actual = float(weighted @ reaches)
        compared = (size, could_show, actual, worth(reaches))
        row = LargeClaims(
            size=size,
            claims=float(weighted @ could_show),
            actual=actual,
            benchmark=expectation(benchmark, *compared),
            curve=expectation(table.basis.curve, *compared),
        )
        if size == sizes[0] or max(actual, row.benchmark.expected, row.curve.expected) >= _FEWEST_CLAIMS:
            yield row


def _weights_by_lag(table: PricedTable, counts: Counts, claims: TableClaims) -> Array:
    """What each cell's claims are multiplied by, so that the lags have their weights and the number of claims stays."""
    wanted = lag_weights(table.components["lag"])
    row = lag_rows(counts.cells.lag[claims.members], len(wanted))
    ground_up = claims.counts * (claims.first_layers(counts.cells) == 0)
    seen = np.bincount(row, ground_up, len(wanted))
    has_claims = seen > 0
    weights = np.ones(len(wanted))
    if wanted[has_claims].any():
        weights[has_claims] = wanted[has_claims] / wanted[has_claims].sum() * seen.sum() / seen[has_claims]
    return np.asarray(weights[row])


def _chance(actual: float, expected: float, claims: float) -> float:
    """The binomial tail. The incomplete beta function gives it for counts that aren't whole, too."""
    from scipy.special import betainc  # slow to import

    share = min(expected / claims, 1)
    rest = max(claims - actual, 0)
    if actual > expected:
        return float(betainc(actual, rest + 1, share))
    return float(betainc(rest, actual + 1, 1 - share)) if rest else 1


def large_claim_findings(
    tables: Mapping[str, PricedTable], by_table: Mapping[str, Sequence[LargeClaims]]
) -> Iterator[Finding]:
    for key, rows in by_table.items():
        yield from of_table(key, _at_odds(tables[key], rows))


def _at_odds(table: PricedTable, rows: Sequence[LargeClaims]) -> Iterator[Finding]:
    estimate = table.estimate
    if not estimate or not estimate.blended or estimate.run_off_share.max(initial=0) > _MOST_RUN_OFF:
        return
    misses = [row for row in rows if abs(row.actual - row.curve.expected) > MATERIAL_MISS * row.curve.expected]
    worst = min(misses, key=lambda row: row.curve.chance, default=None)
    if worst is None or worst.curve.chance >= AT_ODDS:
        return
    weighted = " as weighted by payment lag" if table.filed.weighs_lags else ""
    text = f"the blended curve is at odds with the claims{weighted}, by more than chance is likely to give: {FIGURE}."
    figure = (
        f"it expects {counted(worst.curve.expected, 'claim')} of {worst.size:,} or more, against {worst.actual:,.0f}"
    )
    advice = 'Check the trend and the tail. [credibility] model = "curve" lets the claims of all layers speak together.'
    if table.blend_kind == "whole":
        advice = "Check the trend, the tail and the policy limits."
    yield FindingWithFigure("blend_at_odds", text, figure, advice=advice)
