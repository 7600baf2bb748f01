"""What `ilfkit price` says of one cover: its indicated factor, and that which the selected factors give."""

from collections.abc import Iterator

import attrs

from ilfkit.config.sections import Deductibles, Limits
from ilfkit.plugin_api.errors import InputError, refuse
from ilfkit.plugin_api.interpolation import between, interpolated
from ilfkit.plugin_api.pairs import Limit, Pair, first_of
from ilfkit.pricing.costs import costs_at
from ilfkit.pricing.covers import Cover, cover_costs, deductible_cover, layer_cover
from ilfkit.pricing.factors import PricedTable
from ilfkit.pricing.findings import HIGHEST_SOUND_LIMIT
from ilfkit.pricing.review import Review

_TREATMENTS = {
    "limit": "The factor holds indemnity, ALAE, ULAE and risk load, as a filed factor does.",
    "factors": "The table is only factors, so nothing is indicated. A layer's is the difference of two of them.",
    "layer": (
        "The factor is ILF(attachment + limit) - ILF(attachment). Expenses that are the same at every limit, such as "
        "ALAE per occurrence, stay with the underlying policy. Risk load is the gap between two ground-up loads."
    ),
}
_OF_LIMIT = {
    "before": "The deductible comes out of the limit, and applies to indemnity.",
    "after": "The whole limit stands above the deductible, which applies to indemnity.",
}
_OF_ALAE = {"full": "in full", "reduced": "only on the claims that pass the deductible"}
_OF_AGGREGATE = " The second limit caps the sum of what the policy pays."


@attrs.frozen(kw_only=True)
class Price:
    table: str
    limit: float
    aggregate: float | None
    attachment: float
    deductible: float
    #: The expected payment per ground-up occurrence. This and `factor` are None for a table that is only factors.
    indemnity: float | None
    #: Indicated: the cover's cost over the basic limit's.
    factor: float | None
    #: From the selected factors, where they give one, and whether that lies between filed limits.
    selected: float | None
    interpolated: bool
    treatment: str
    warnings: tuple[str, ...]


def price_cover(review: Review, key: str, limit: float | Pair, attachment: float, deductible: float) -> Price:
    table = review.tables[key]
    limits = review.filing.sections.limits
    terms = review.filing.sections.deductibles if deductible else None
    cover = deductible_cover(limit, deductible, terms) if terms else layer_cover(limit, attachment)
    _require_cover(limits, limit, cover)
    ends = _ends(limit, cover)
    selected = _with_deductible(table, limit, deductible) if deductible else _selected(table, limits, ends)

    if table.filed.is_only_factors:
        if selected is None:
            remedy = f"Ask for a limit or a layer from {limits.filed[0]:,} to {limits.filed[-1]:,}, with no deductible."
            if limits.pairs:
                remedy = "Ask for a filed pair, or one between filed pairs, with no attachment or deductible."
            raise InputError(table.filed.node.at("factors").problem("has no curve to price that cover from", remedy))
        indemnity = None
        factor = None
        treatment = _TREATMENTS["factors"]
    else:
        [basic_cost] = costs_at(table.inputs, [limits.basic]).total
        [indemnity], [cost] = cover_costs(table.inputs, [cover], terms)
        factor = cost / basic_cost
        treatment = _treatment(cover, terms)
    return Price(
        table=key,
        limit=first_of(limit),
        aggregate=cover.aggregate,
        attachment=attachment,
        deductible=deductible,
        indemnity=indemnity,
        factor=factor,
        selected=selected,
        interpolated=selected is not None and not deductible and not set(ends) <= set(limits.filed),
        treatment=treatment,
        warnings=tuple(_warnings(table, limits, cover, ends, selected)),
    )


def _require_cover(limits: Limits, limit: float | Pair, cover: Cover) -> None:
    if isinstance(limit, Pair) and not limits.pairs:
        remedy = "Give one limit. Pairs need a filing with pairs under [limits], and a [frequency]."
        raise refuse(f"{limit:,} is a pair, and the filing has single limits", remedy)
    if limits.pairs and not isinstance(limit, Pair):
        raise refuse(f"the filing's limits are {limits.pairs} pairs", "Give both limits, as in 1M/2M.")
    if cover.top <= cover.bottom:
        raise refuse(f"a limit of {limit:,.0f} leaves no cover", "Give a limit above zero and above any deductible.")


def _treatment(cover: Cover, terms: Deductibles | None) -> str:
    if not cover.bottom:
        return _TREATMENTS["limit"]
    treatment = _TREATMENTS["layer"]
    if terms:
        treatment = (
            f"{_OF_LIMIT[terms.limit_applies]} Expenses that are the same at every limit, such as ALAE per occurrence, "
            f"are charged {_OF_ALAE[terms.alae]}. Other expenses and risk load are the limit's less the deductible's."
        )
    return treatment + _OF_AGGREGATE if cover.aggregate else treatment


def _ends(limit: float | Pair, cover: Cover) -> list[float | Pair]:
    """The limits whose factors price the cover: the top, and any bottom. No pairs' factors price a layer."""
    if not cover.bottom:
        return [limit]
    return [] if cover.aggregate else [cover.top, cover.bottom]


def _selected(table: PricedTable, limits: Limits, ends: list[float | Pair]) -> float | None:
    selected = {limit: table.rows[limit].selected for limit in limits.filed}
    factors = [factor for end in ends if (factor := interpolated(end, selected)) is not None]
    if not ends or len(factors) < len(ends):
        return None
    whole, *below = factors
    return round(whole - sum(below), 12)  # without float noise


def _with_deductible(table: PricedTable, limit: float | Pair, deductible: float) -> float | None:
    """A credit needs the costs that aren't saved, so only the manual page's own deductibles have a selected factor."""
    for filed, entry in table.deductibles.items():
        if filed == (limit, deductible):
            return entry.factor
    return None


def _warnings(
    table: PricedTable, limits: Limits, cover: Cover, ends: list[float | Pair], selected: float | None
) -> Iterator[str]:
    highest = limits.sizes[-1]
    if cover.top > highest:
        yield f"The cover reaches {cover.top:,.0f}, above the highest filed limit, {highest:,}: it is extrapolated."
    elif cover.top > HIGHEST_SOUND_LIMIT:
        yield f"The cover reaches {cover.top:,.0f}. Little data stands behind any curve there."
    nearby = [limit for end in ends for limit in _neighbours(limits.filed, end)]
    if all(table.rows[limit].selected == table.rows[limit].indicated for limit in nearby):
        return
    if not cover.bottom and ends[0] in limits.filed:
        yield f"This is the indicated factor. The one selected for {ends[0]:,.0f} is {selected:g}."
    else:
        outcome = "no factor for this cover" if selected is None else f"{selected:g}"
        yield f"The selected factors depart from the indicated ones here, and give {outcome}."


def _neighbours(filed: list[Limit], end: float | Pair) -> list[Limit]:
    """The filed limit of this size, or else those around it, or else the nearest."""
    around = between(end, filed)
    if around or isinstance(end, Pair):
        return list(around or ())
    return [filed[0] if end < first_of(filed[0]) else filed[-1]]
