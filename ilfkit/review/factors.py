"""Costs to indicated and selected factors, their averages and their changes."""

from collections.abc import Iterable, Mapping, Sequence

import attrs
import numpy as np

from ilfkit.errors import InputError
from ilfkit.filing.model import Filing
from ilfkit.filing.sections import Override
from ilfkit.numerics import round_half_up, rounded
from ilfkit.review import consistency, guards
from ilfkit.review.costs import Costs, costs, exact_factors, require_basic_cost
from ilfkit.review.settle import Settled
from ilfkit.values import Indication

CHANGE_DECIMALS = 3


@attrs.frozen(kw_only=True)
class Factors:
    """One limit's factors, or an average of them."""

    current: float | None
    indicated: float | None
    selected: float | None
    #: Without risk load.
    unloaded: float | None

    @property
    def indicated_change(self) -> float | None:
        return change(self.current, self.indicated)

    @property
    def selected_change(self) -> float | None:
        return change(self.current, self.selected)

    @property
    def risk_load_share(self) -> float | None:
        return change(self.unloaded, self.indicated)


@attrs.frozen(kw_only=True)
class Row(Factors):
    limit: int
    las: float
    alae: float
    ulae: float
    process_risk: float
    parameter_risk: float
    indicated: float
    selected: float
    #: The factor with no rounding anywhere.
    unrounded: float


@attrs.frozen(eq=False, kw_only=True)
class Priced:
    settled: Settled
    costs: Costs
    #: The filed limits, and any other that carries weight.
    rows: Mapping[int, Row]
    average: Factors
    overrides: tuple[Override, ...]
    #: The limits at which the selected factors fail the consistency test.
    faults: tuple[int, ...]
    warnings: tuple[str, ...]


def change(old: float | None, new: float | None) -> float | None:
    return None if not old or new is None else rounded(new / old - 1, CHANGE_DECIMALS)


def average(weighted: Iterable[tuple[float | None, Factors]], decimals: int) -> Factors:
    """Weighted sums of rounded factors. One is None if any of its terms is unknown."""
    terms = [(weight, factors) for weight, factors in weighted if weight != 0]

    def total(name: str) -> float | None:
        pairs = [(weight, getattr(factors, name)) for weight, factors in terms]
        products = [weight * factor for weight, factor in pairs if weight is not None and factor is not None]
        return rounded(sum(products), decimals + 1) if pairs and len(products) == len(pairs) else None

    return Factors(**{name: total(name) for name in attrs.fields_dict(Factors)})


def price_table(filing: Filing, settled: Settled) -> Priced:
    sections, declared = filing.sections, settled.table.declared
    filed, basic, decimals = sections.limits.filed, sections.limits.basic, sections.rounding.factors
    limits = sorted({*filed, *settled.limit_weights})
    guards.check_curve(settled.components["severity"], np.array(limits, dtype=float))
    found, at = costs(settled, limits, sections.rounding.costs), limits.index(basic)
    require_basic_cost(settled, found.unloaded[at])
    ratios = found.total / found.total[at]
    indicated = dict(zip(limits, round_half_up(ratios, decimals).tolist(), strict=True))

    indication = Indication(
        limits=np.array(filed, dtype=float),
        indicated=np.array([indicated[limit] for limit in filed]),
        unrounded=ratios[np.searchsorted(limits, filed)],
        in_exhibit=np.array([limit in sections.limits.exhibit for limit in filed]),
        basic=basic,
        decimals=decimals,
    )
    overrides, warnings = _standing_overrides(filing, settled, indicated)
    selected = indicated | dict(zip(filed, _select(settled, indication), strict=True))
    selected |= {override.limit: override.factor for override in overrides}

    unloaded = round_half_up(found.unloaded / found.unloaded[at], decimals)
    unrounded = exact_factors(settled, limits, basic)
    rows = {
        limit: Row(
            limit=limit,
            las=float(found.basis.las[n]),
            alae=float(found.basis.alae[n]),
            ulae=float(found.basis.ulae[n]),
            process_risk=float(found.process_risk[n]),
            parameter_risk=float(found.parameter_risk[n]),
            indicated=indicated[limit],
            selected=selected[limit],
            current=declared.current.get(limit, 1.0 if declared.current and limit == basic else None),
            unloaded=float(unloaded[n]),
            unrounded=float(unrounded[n]),
        )
        for n, limit in enumerate(limits)
    }
    return Priced(
        settled=settled,
        costs=found,
        rows=rows,
        average=average(((weight, rows[limit]) for limit, weight in settled.limit_weights.items()), decimals),
        overrides=overrides,
        faults=tuple(consistency.faults(filed, [selected[limit] for limit in filed], decimals)),
        warnings=warnings,
    )


def _select(settled: Settled, indication: Indication) -> Sequence[float]:
    component = settled.components["selection"]
    result = guards.call(component, lambda: component.model.select(indication))
    factors = round_half_up(
        guards.checked(component, "the factors", result, indication.limits.shape), indication.decimals
    )
    if factors[indication.limits == indication.basic] != 1:
        raise guards.fault(component, "moved the factor at the basic limit away from 1")
    return list(factors.tolist())


def _standing_overrides(
    filing: Filing, settled: Settled, indicated: Mapping[int, float]
) -> tuple[tuple[Override, ...], tuple[str, ...]]:
    """An override holds only for the curve and the indication that it was judged on."""
    table, standing, warnings = settled.table, [], []
    for index, override in enumerate(table.declared.overrides):
        node = table.node.at("overrides").value[index]
        if override.limit not in filing.sections.limits.filed:
            why = "that limit isn't filed"
        elif indicated[override.limit] != override.indicated:
            why = f"the indicated factor is {indicated[override.limit]:g}, not {override.indicated:g}"
        elif node.source in table.superseded and (settled.estimate or not table.estimated):
            why = "the curve has been replaced"
        elif rounded(override.factor, filing.sections.rounding.factors) != override.factor:
            why = "the factors now have fewer decimals"
        else:
            standing.append(override)
            continue
        if filing.owns(node):
            remedy = "Judge it again and bring it up to date, or remove it."
            raise InputError(node.problem(f"the override at {override.limit:,} doesn't hold: {why}", remedy))
        warnings.append(f"{table.name}: the inherited override at {override.limit:,} lapses, since {why}.")
    return tuple(standing), tuple(warnings)
