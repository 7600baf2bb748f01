"""One table's costs to its indicated and selected factors: ILF(L) = cost(L) / cost(basic limit)."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Literal

import attrs
import numpy as np

from ilfkit.config.sections import Limits, Override, Sections
from ilfkit.filing.model import Filing
from ilfkit.filing.table import FiledTable
from ilfkit.models import guards, members
from ilfkit.models.component import Component
from ilfkit.models.frequency_guard import check_frequency
from ilfkit.plugin_api.components import ESTIMATION
from ilfkit.plugin_api.consistency import inconsistent_at
from ilfkit.plugin_api.cover import Cover, first_limits, widest_covers
from ilfkit.plugin_api.errors import refuse
from ilfkit.plugin_api.findings import Finding
from ilfkit.plugin_api.numerics import Array, round_half_up
from ilfkit.plugin_api.values import Basis, Indication
from ilfkit.pricing.changes import Factors, average, change
from ilfkit.pricing.costs import Costs, basis_of, costs_of
from ilfkit.pricing.indicated import factors_at, indicated
from ilfkit.pricing.inputs import TableInputs
from ilfkit.pricing.selection import select, standing_overrides

if TYPE_CHECKING:
    from ilfkit.estimation.estimate import Estimate

USUAL_LIMIT = 1_000_000


@attrs.frozen(repr=False, kw_only=True)
class Row(Factors):
    limit: Cover
    # The costs. A table that is only factors has none.
    las: float | None = None
    alae: float | None = None
    ulae: float | None = None
    process_risk: float | None = None
    parameter_risk: float | None = None
    indicated: float
    selected: float
    #: The factor with no rounding anywhere.
    unrounded: float


@attrs.frozen(repr=False)
class DeductibleFactor:
    #: What the policy pays, per ground-up claim.
    indemnity: float
    #: The indicated factor without the deductible, less that with it.
    credit: float
    factor: float
    #: Whether it is a lesser cover's factor, which the selected one less the credit would undercut.
    is_raised: bool
    current: float | None

    @property
    def change(self) -> float | None:
        return change(self.current, self.factor)


@attrs.frozen(repr=False)
class BookWeights:
    """A table's share of the policies in force, and each limit's share of the table."""

    weight: float
    limit_weights: Mapping[Cover, float]


@attrs.frozen(repr=False, eq=False, kw_only=True)
class PricedTable:
    inputs: TableInputs
    #: The first limits of `rows` and of the weights, and the costs under those alone. None if it is only factors.
    sizes: Sequence[float] = ()
    costs: Costs | None = None
    #: The filed limits, and any other that carries weight.
    rows: Mapping[Cover, Row]
    average: Factors
    overrides: tuple[Override, ...]
    #: Where the selected factors fail the consistency test, or stay at 1 for want of any claim that large.
    inconsistent_limits: tuple[Cover, ...]
    #: The limit that no claim passes, and above which the factors therefore don't rise.
    flat_from: float | None = None
    #: Those of the overrides that lapsed.
    findings: tuple[Finding, ...] = ()
    #: Where averages are on the book's weights. The costs keep those of `inputs`.
    book: BookWeights | None = None
    #: Each limit of the manual page with each deductible, where that leaves some cover.
    deductibles: Mapping[Cover, DeductibleFactor] = attrs.Factory(dict)

    @property
    def filed(self) -> FiledTable:
        return self.inputs.filed

    @property
    def key(self) -> str:
        return self.filed.key

    @property
    def name(self) -> str:
        return self.filed.name

    @property
    def short_name(self) -> str:
        return self.filed.short_name

    @property
    def basis(self) -> Basis:
        if self.costs is None:
            raise LookupError(f"table {self.key} has no curve")
        return basis_of(self.inputs, np.array(self.sizes, dtype=float), *self.costs[:3])

    @property
    def change_caps(self) -> tuple[float | None, float | None] | None:
        """The largest decrease and increase, if its selection caps them."""
        selection = self.components.get("selection")
        return members.change_caps(selection) if selection else None

    @property
    def components(self) -> Mapping[str, Component]:
        return self.inputs.components

    @property
    def models_that_ran(self) -> list[Component]:
        """Not those that only describe how a declared curve was made. A trend runs to project it, too."""
        steps = self.inputs.projection.steps if self.inputs.projection else ()
        ran = [step.trend for step in steps]
        for kind, component in self.components.items():
            if self.estimate or kind not in ESTIMATION:
                ran.append(component)
        return ran

    @property
    def estimate(self) -> Estimate | None:
        return self.inputs.estimate

    @property
    def blend_kind(self) -> Literal["whole", "by_layer"] | None:
        """Whether the curve is blended with its benchmark all at once, or layer by layer."""
        if not self.estimate or not self.estimate.blended:
            return None
        return "whole" if members.blends_whole_curve(self.components["credibility"]) else "by_layer"

    @property
    def weight(self) -> float | None:
        return self.book.weight if self.book else self.inputs.weight

    @property
    def limit_weights(self) -> Mapping[Cover, float]:
        return self.book.limit_weights if self.book else self.inputs.weights_of_filed_limits

    def main_limit(self, limits: Limits) -> Cover | None:
        """Of the limits above the basic one, that with the most weight, or else the nearest to the usual one."""
        increased = [limit for limit in limits.filed if limit.limit > limits.basic.limit]
        return min(
            increased,
            key=lambda limit: (-self.limit_weights.get(limit, 0), abs(limit.limit - USUAL_LIMIT)),
            default=None,
        )


def price_table(filing: Filing, table: TableInputs) -> PricedTable:
    sections = filing.sections
    limits = sorted({*sections.limits.filed, *table.weights_of_filed_limits})
    if table.filed.is_only_factors:
        return _priced(sections, table, _declared_rows(sections, table.filed, limits))
    sizes = first_limits([*limits, *table.limit_weights])
    guards.check_curve(table.components["severity"], np.array(sizes, dtype=float))
    if "frequency" in table.components:
        check_frequency(table.components["frequency"])
    costs, ratios, without_risk_load = indicated(table, limits, sections.rounding.costs)

    decimals = sections.rounding.factors
    factors = dict(zip(limits, round_half_up(ratios, decimals).tolist(), strict=True))
    current = _current_factors(table.filed, table.basic)
    overrides, findings = standing_overrides(filing, table, factors)
    selected = factors | select(table.components["selection"], _indication(sections, limits, ratios, current))
    selected |= {override.limit: override.factor for override in overrides}

    unloaded = round_half_up(without_risk_load, decimals)
    unrounded = factors_at(table, limits)
    rows = {}
    for n, limit in enumerate(limits):
        rows[limit] = Row(
            limit=limit,
            **{key: float(column[n]) for key, column in costs._asdict().items()},
            indicated=factors[limit],
            selected=selected[limit],
            current=current.get(limit),
            unloaded=float(unloaded[n]),
            unrounded=float(unrounded[n]),
        )
    at_sizes = costs_of(table, [Cover(size) for size in sizes], sections.rounding.costs)
    priced = _priced(sections, table, rows)
    priced = attrs.evolve(priced, sizes=sizes, costs=at_sizes, overrides=overrides, findings=findings)
    return _with_flat_limits(priced, sections)


def require_same_models(filing: Filing, table: PricedTable) -> None:
    """Stops if an outside plugin no longer gives this table's factors, as when it reads data that have changed."""
    if all(component.supplied.supplier.shipped for component in table.components.values()):
        return
    now = factors_at(table.inputs, list(table.rows))
    if not np.allclose(now, [row.unrounded for row in table.rows.values()], rtol=1e-9):
        message = f"a plugin no longer gives the factors of table {table.key} that it gave when this filing was run"
        remedy = "Run the filing again. To keep an earlier result usable, have the plugin read its data as it loads."
        raise refuse(message, remedy, filing.source.label)


def _with_flat_limits(table: PricedTable, sections: Sections) -> PricedTable:
    """Factors that never rise pass Miccolis' test, but give cover away."""
    if not table.estimate:
        return table
    own = table.estimate.own
    basic = sections.limits.basic.limit
    factors = {size: table.rows[limit].selected for size, limit in widest_covers(sections.limits.filed).items()}
    limits = [limit for limit in factors if limit >= basic]
    for limit in limits[:-1]:
        no_claim_passes = not own.claims[own.boundaries > limit].any()
        is_basic = limit == basic
        # Higher up, rounding alone can level two close limits, and a benchmark may simply be that light.
        is_telling = is_basic or (limits[-1] >= 2 * limit and not table.estimate.blended)
        if no_claim_passes and is_telling and factors[limit] == factors[limits[-1]]:
            free = [filed for filed in sections.limits.filed if is_basic and filed.limit > basic]
            failures = tuple(sorted({*table.inconsistent_limits, *free}))
            return attrs.evolve(table, flat_from=limit, inconsistent_limits=failures)
    return table


def _declared_rows(sections: Sections, table: FiledTable, limits: list[Cover]) -> dict[Cover, Row]:
    """A declared factor counts as indicated too, so that the averages of a filing with other tables have it."""
    current = _current_factors(table, sections.limits.basic)
    rows = {}
    for limit in limits:
        factor = table.declared.factors[limit]
        rows[limit] = Row(
            limit=limit, indicated=factor, selected=factor, unrounded=factor, current=current.get(limit), unloaded=None
        )
    return rows


def _priced(sections: Sections, table: TableInputs, rows: Mapping[Cover, Row]) -> PricedTable:
    decimals = sections.rounding.factors
    selected = {limit: rows[limit].selected for limit in sections.limits.filed}
    weighted = [(weight, rows[limit]) for limit, weight in table.weights_of_filed_limits.items()]
    return PricedTable(
        inputs=table,
        rows=rows,
        average=average(weighted, decimals),
        overrides=(),
        inconsistent_limits=tuple(inconsistent_at(selected, decimals)),
    )


def _indication(sections: Sections, limits: list[Cover], ratios: Array, current: dict[Cover, float]) -> Indication:
    """What the selection model is told: the filed limits alone."""
    filed = sections.limits.filed
    unrounded = ratios[[limits.index(limit) for limit in filed]]
    return Indication(
        limits=np.array([limit.limit for limit in filed], dtype=float),
        indicated=round_half_up(unrounded, sections.rounding.factors),
        unrounded=unrounded,
        in_exhibit=np.array([limit in sections.limits.exhibit for limit in filed]),
        basic=sections.limits.basic.for_plugins(),
        decimals=sections.rounding.factors,
        current={limit.for_plugins(): factor for limit, factor in current.items()},
        pairs=tuple(limit.for_plugins() for limit in filed if limit.aggregate),
        off_page=tuple(limit.for_plugins() for limit in filed if limit not in sections.limits.on_manual_page),
    )


def _current_factors(table: FiledTable, basic: Cover) -> dict[Cover, float]:
    """Where there are any, the one at the basic limit goes without saying."""
    if not table.declared.current:
        return {}
    return {basic: 1.0, **table.declared.current}
