"""What `ilfkit price` says of one cover: its indicated factor, and that which the selected factors give."""

from collections.abc import Iterator

import attrs

from ilfkit.config.sections import Deductibles, Limits
from ilfkit.plugin_api.cover import Cover
from ilfkit.plugin_api.errors import InputError, refuse
from ilfkit.plugin_api.interpolation import between, interpolated
from ilfkit.pricing.factors import PricedTable
from ilfkit.pricing.findings import HIGHEST_SOUND_LIMIT
from ilfkit.pricing.indicated import indicated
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


@attrs.frozen(repr=False, kw_only=True)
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


def price_cover(review: Review, key: str, cover: Cover) -> Price:
    table = review.tables[key]
    limits = review.filing.sections.limits
    terms = review.filing.sections.deductibles
    top = cover.top(terms.limit_applies)
    _require_cover(limits, cover, top)
    ends = _ends(cover, top)
    selected = _selected(table, limits, cover, ends)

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
        costs, [factor], _ = indicated(table.inputs, [cover])
        [indemnity] = costs.las
        treatment = _treatment(cover, terms)
    return Price(
        table=key,
        limit=cover.limit,
        aggregate=cover.aggregate or None,
        attachment=cover.attachment,
        deductible=cover.deductible,
        indemnity=indemnity,
        factor=factor,
        selected=selected,
        interpolated=selected is not None and not cover.deductible and not set(ends) <= set(limits.filed),
        treatment=treatment,
        warnings=tuple(_warnings(table, limits, cover, top, ends, selected)),
    )


def _require_cover(limits: Limits, cover: Cover, top: float) -> None:
    if cover.aggregate and not limits.pairs:
        remedy = "Give one limit. Pairs need a filing with pairs under [limits], and a [frequency]."
        raise refuse(f"{cover.ground_up:,} is a pair, and the filing has single limits", remedy)
    if limits.pairs and not cover.aggregate:
        raise refuse(f"the filing's limits are {limits.pairs} pairs", "Give both limits, as in 1M/2M.")
    if top <= cover.bottom:
        message = f"a limit of {cover.ground_up:,.0f} leaves no cover"
        raise refuse(message, "Give a limit above zero and above any deductible.")


def _treatment(cover: Cover, terms: Deductibles) -> str:
    if not cover.bottom:
        return _TREATMENTS["limit"]
    treatment = _TREATMENTS["layer"]
    if cover.deductible:
        treatment = (
            f"{_OF_LIMIT[terms.limit_applies]} Expenses that are the same at every limit, such as ALAE per occurrence, "
            f"are charged {_OF_ALAE[terms.alae]}. Other expenses and risk load are the limit's less the deductible's."
        )
    return treatment + _OF_AGGREGATE if cover.aggregate else treatment


def _ends(cover: Cover, top: float) -> list[Cover]:
    """The limits whose factors price the cover: the top, and any bottom. No pairs' factors price a layer."""
    if not cover.bottom:
        return [cover]
    return [] if cover.aggregate else [Cover(top), Cover(cover.bottom)]


def _selected(table: PricedTable, limits: Limits, cover: Cover, ends: list[Cover]) -> float | None:
    if cover.deductible:  # a credit needs the costs that aren't saved, so only the manual page's own have a factor
        return table.deductibles[cover].factor if cover in table.deductibles else None
    selected = {limit: table.rows[limit].selected for limit in limits.filed}
    factors = [factor for end in ends if (factor := interpolated(end, selected)) is not None]
    if not ends or len(factors) < len(ends):
        return None
    whole, *below = factors
    return round(whole - sum(below), 12)  # without float noise


def _warnings(
    table: PricedTable, limits: Limits, cover: Cover, top: float, ends: list[Cover], selected: float | None
) -> Iterator[str]:
    highest = limits.sizes[-1]
    if top > highest:
        yield f"The cover reaches {top:,.0f}, above the highest filed limit, {highest:,}: it is extrapolated."
    elif top > HIGHEST_SOUND_LIMIT:
        yield f"The cover reaches {top:,.0f}. Little data stands behind any curve there."
    nearby = [limit for end in ends for limit in _neighbours(limits.filed, end)]
    if all(table.rows[limit].selected == table.rows[limit].indicated for limit in nearby):
        return
    if not cover.bottom and ends[0] in limits.filed:
        yield f"This is the indicated factor. The one selected for {ends[0]:,.0f} is {selected:g}."
    else:
        outcome = "no factor for this cover" if selected is None else f"{selected:g}"
        yield f"The selected factors depart from the indicated ones here, and give {outcome}."


def _neighbours(filed: list[Cover], end: Cover) -> list[Cover]:
    """The filed limit of this size, or else those around it, or else the nearest."""
    around = between(end, filed)
    if around or end.aggregate:
        return list(around or ())
    return [filed[0] if end < filed[0] else filed[-1]]
