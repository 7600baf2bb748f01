"""One table's costs to its indicated and selected factors: ILF(L) = cost(L) / cost(basic limit)."""

from collections.abc import Mapping

import attrs
import numpy as np

from ilfkit.config.sections import Override, Sections
from ilfkit.estimation.estimate import Estimate
from ilfkit.filing.model import Filing
from ilfkit.filing.table import FiledTable
from ilfkit.models import guards, members
from ilfkit.models.component import Component
from ilfkit.models.frequency_guard import check_frequency
from ilfkit.plugin_api.components import ESTIMATION
from ilfkit.plugin_api.consistency import inconsistent_at
from ilfkit.plugin_api.errors import refuse
from ilfkit.plugin_api.findings import Finding
from ilfkit.plugin_api.numerics import Array, round_half_up
from ilfkit.plugin_api.pairs import Limit, first_limits, first_of, highest_pairs, only_pairs
from ilfkit.plugin_api.values import Basis, Indication
from ilfkit.pricing.changes import Factors, average, change
from ilfkit.pricing.costs import Costs, costs_at, factors_at, require_basic_cost
from ilfkit.pricing.inputs import TableInputs
from ilfkit.pricing.selection import select, standing_overrides


@attrs.frozen(kw_only=True)
class Row(Factors):
    limit: Limit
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


@attrs.frozen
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


@attrs.frozen
class BookWeights:
    """A table's share of the policies in force, and each limit's share of the table."""

    weight: float
    limit_weights: Mapping[Limit, float]


@attrs.frozen(eq=False, kw_only=True)
class PricedTable:
    inputs: TableInputs
    #: At the limits of `rows`, or of pairs at their first limits with no aggregate. None if it is only factors.
    costs: Costs | None
    #: The filed limits, and any other that carries weight.
    rows: Mapping[Limit, Row]
    average: Factors
    overrides: tuple[Override, ...]
    #: Where the selected factors fail the consistency test, or stay at 1 for want of any claim that large.
    inconsistent_limits: tuple[Limit, ...]
    #: The limit that no claim passes, and above which the factors therefore don't rise.
    flat_from: int | None = None
    #: Those of the overrides that lapsed.
    findings: tuple[Finding, ...] = ()
    #: Where averages are on the book's weights. The costs keep those of `inputs`.
    book: BookWeights | None = None
    #: By limit and deductible, where that leaves some cover.
    deductibles: Mapping[tuple[Limit, int], DeductibleFactor] = attrs.Factory(dict)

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
        return self.costs.basis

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
    def weight(self) -> float | None:
        return self.book.weight if self.book else self.inputs.weight

    @property
    def limit_weights(self) -> Mapping[Limit, float]:
        return self.book.limit_weights if self.book else self.inputs.weights_of_filed_limits


def price_table(filing: Filing, table: TableInputs) -> PricedTable:
    sections = filing.sections
    limits = sorted({*sections.limits.filed, *table.weights_of_filed_limits})
    if table.filed.is_only_factors:
        return _priced(sections, table, _declared_rows(sections, table.filed, limits))
    basic = sections.limits.basic
    decimals = sections.rounding.factors
    at_basic = limits.index(basic)

    sizes = first_limits([*limits, *table.limit_weights])
    guards.check_curve(table.components["severity"], np.array(sizes, dtype=float))
    if sections.limits.pairs:
        check_frequency(table.components["frequency"])
    costs = costs_at(table, limits, sections.rounding.costs)
    require_basic_cost(table, costs.unloaded[at_basic])

    ratios = costs.total / costs.total[at_basic]
    indicated = dict(zip(limits, round_half_up(ratios, decimals).tolist(), strict=True))
    current = _current_factors(table.filed, basic)
    overrides, findings = standing_overrides(filing, table, indicated)
    selected = indicated | select(table.components["selection"], _indication(sections, limits, ratios, current))
    selected |= {override.limit: override.factor for override in overrides}

    unloaded = round_half_up(costs.unloaded / costs.unloaded[at_basic], decimals)
    unrounded = factors_at(table, limits, basic)
    rows = {}
    for n, limit in enumerate(limits):
        rows[limit] = Row(
            limit=limit,
            las=float(costs.basis.las[n]),
            alae=float(costs.basis.alae[n]),
            ulae=float(costs.basis.ulae[n]),
            process_risk=float(costs.process_risk[n]),
            parameter_risk=float(costs.parameter_risk[n]),
            indicated=indicated[limit],
            selected=selected[limit],
            current=current.get(limit),
            unloaded=float(unloaded[n]),
            unrounded=float(unrounded[n]),
        )
    at_first_limits = costs_at(table, sizes, sections.rounding.costs) if sections.limits.pairs else costs
    priced = attrs.evolve(_priced(sections, table, rows), costs=at_first_limits, overrides=overrides, findings=findings)
    return _with_flat_limits(priced, sections)


def require_same_models(filing: Filing, table: PricedTable) -> None:
    """Stops if an outside plugin no longer gives this table's factors, as when it reads data that have changed."""
    if all(component.supplied.supplier.shipped for component in table.components.values()):
        return
    now = factors_at(table.inputs, list(table.rows), filing.sections.limits.basic)
    if not np.allclose(now, [row.unrounded for row in table.rows.values()], rtol=1e-9):
        message = f"a plugin no longer gives the factors of table {table.key} that it gave when this filing was run"
        remedy = "Run the filing again. To keep an earlier result usable, have the plugin read its data as it loads."
        raise refuse(message, remedy, filing.source.label)


def _with_flat_limits(table: PricedTable, sections: Sections) -> PricedTable:
    """Factors that never rise pass Miccolis' test, but give cover away."""
    if not table.estimate:
        return table
    own = table.estimate.own
    basic = sections.limits.basic_size
    factors = {size: table.rows[limit].selected for size, limit in highest_pairs(sections.limits.filed).items()}
    limits = [limit for limit in factors if limit >= basic]
    for limit in limits[:-1]:
        no_claim_passes = not own.claims[own.boundaries > limit].any()
        is_basic = limit == basic
        # Higher up, rounding alone can level two close limits, and a benchmark may simply be that light.
        is_telling = is_basic or (limits[-1] >= 2 * limit and not table.estimate.blended)
        if no_claim_passes and is_telling and factors[limit] == factors[limits[-1]]:
            free = [filed for filed in sections.limits.filed if is_basic and first_of(filed) > basic]
            failures = tuple(sorted({*table.inconsistent_limits, *free}))
            return attrs.evolve(table, flat_from=limit, inconsistent_limits=failures)
    return table


def _declared_rows(sections: Sections, table: FiledTable, limits: list[Limit]) -> dict[Limit, Row]:
    """A declared factor counts as indicated too, so that the averages of a filing with other tables have it."""
    current = _current_factors(table, sections.limits.basic)
    rows = {}
    for limit in limits:
        factor = table.declared.factors[limit]
        rows[limit] = Row(
            limit=limit, indicated=factor, selected=factor, unrounded=factor, current=current.get(limit), unloaded=None
        )
    return rows


def _priced(sections: Sections, table: TableInputs, rows: Mapping[Limit, Row]) -> PricedTable:
    decimals = sections.rounding.factors
    selected = {limit: rows[limit].selected for limit in sections.limits.filed}
    weighted = [(weight, rows[limit]) for limit, weight in table.weights_of_filed_limits.items()]
    return PricedTable(
        inputs=table,
        costs=None,
        rows=rows,
        average=average(weighted, decimals),
        overrides=(),
        inconsistent_limits=tuple(inconsistent_at(selected, decimals)),
    )


def _indication(sections: Sections, limits: list[Limit], ratios: Array, current: dict[Limit, float]) -> Indication:
    """What the selection model is told: the filed limits alone."""
    filed = sections.limits.filed
    unrounded = ratios[[limits.index(limit) for limit in filed]]
    return Indication(
        limits=np.array([first_of(limit) for limit in filed], dtype=float),
        indicated=round_half_up(unrounded, sections.rounding.factors),
        unrounded=unrounded,
        in_exhibit=np.array([limit in sections.limits.exhibit for limit in filed]),
        basic=sections.limits.basic,
        decimals=sections.rounding.factors,
        current=dict(current),
        pairs=tuple(only_pairs(filed)),
        off_page=tuple(limit for limit in filed if limit not in sections.limits.on_manual_page),
    )


def _current_factors(table: FiledTable, basic: Limit) -> dict[Limit, float]:
    """Where there are any, the one at the basic limit goes without saying."""
    if not table.declared.current:
        return {}
    return {basic: 1.0, **table.declared.current}
