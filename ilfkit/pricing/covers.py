"""Prices any limit, excess layer or deductible from a table's unrounded costs, and from its selected factors."""

from collections.abc import Iterator, Sequence

import attrs
import numpy as np

from ilfkit.plugin_api.errors import InputError
from ilfkit.pricing.cautions import HIGHEST_SOUND_LIMIT
from ilfkit.pricing.costs import costs_at
from ilfkit.pricing.factors import PricedTable
from ilfkit.pricing.review import Review

# Stands for a limit of zero, at which a curve needn't be defined.
_NO_COVER = 1e-9

TREATMENTS = {
    "limit": "The factor holds indemnity, ALAE, ULAE and risk load, as a filed factor does.",
    "factors": "The table is only factors, so nothing is indicated. A layer's is the difference of two of them.",
    "layer": (
        "The factor is ILF(attachment + limit) - ILF(attachment). Expenses that are the same at every limit, such as "
        "ALAE per occurrence, stay with the underlying policy. Risk load is the gap between two ground-up loads."
    ),
    "deductible": (
        "The deductible comes out of the limit, and applies to indemnity. Expenses that are the same at every "
        "limit, such as ALAE per occurrence, are charged in full. Other expenses and risk load are "
        "the limit's less the deductible's."
    ),
}


@attrs.frozen(kw_only=True)
class Price:
    table: str
    limit: float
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


def price_cover(review: Review, key: str, limit: float, attachment: float, deductible: float) -> Price:
    table = review.tables[key]
    limits = review.filing.sections.limits
    bottom = attachment + deductible
    top = attachment + limit
    # A deductible's credit needs the costs that aren't saved, which selected factors don't show.
    selected = None if deductible else _selected(table, limits.filed, bottom, top)

    if table.filed.is_only_factors:
        if selected is None:
            remedy = f"Ask for a limit or a layer from {limits.filed[0]:,} to {limits.filed[-1]:,}."
            raise InputError(table.filed.node.at("factors").problem("has no curve to price that cover from", remedy))
        indemnity = None
        factor = None
        treatment = "factors"
    else:
        indemnity, factor = _indicated(table, limits.basic, bottom, top, is_deductible=bool(deductible))
        treatment = _treatment(attachment, deductible)
    return Price(
        table=key,
        limit=limit,
        attachment=attachment,
        deductible=deductible,
        indemnity=indemnity,
        factor=factor,
        selected=selected,
        interpolated=selected is not None and not {bottom, top} <= {0, *limits.filed},
        treatment=TREATMENTS[treatment],
        warnings=tuple(_warnings(table, limits.filed, bottom, top, selected)),
    )


def _treatment(attachment: float, deductible: float) -> str:
    if attachment:
        return "layer"
    return "deductible" if deductible else "limit"


def _indicated(table: PricedTable, basic: int, bottom: float, top: float, is_deductible: bool) -> tuple[float, float]:
    """The indemnity and the factor."""
    sizes = sorted({_NO_COVER, bottom or _NO_COVER, top, basic})
    costs = costs_at(table.inputs, sizes)
    cost = dict(zip(sizes, costs.total.tolist(), strict=True))
    las = dict(zip(sizes, costs.basis.las.tolist(), strict=True))
    credit = cost.get(bottom, 0.0)
    if is_deductible:
        credit -= cost[_NO_COVER]  # what is spent even with no cover isn't saved
    return las[top] - las.get(bottom, 0.0), (cost[top] - credit) / cost[basic]


def selected_at(table: PricedTable, filed: Sequence[int], limit: float) -> float | None:
    """On the straight line between the filed limits on either side. None outside them."""
    if not filed[0] <= limit <= filed[-1]:
        return None
    return float(np.interp(limit, filed, [table.rows[known].selected for known in filed]))


def _selected(table: PricedTable, filed: Sequence[int], bottom: float, top: float) -> float | None:
    whole = selected_at(table, filed, top)
    below = selected_at(table, filed, bottom) if bottom else 0.0
    if whole is None or below is None:
        return None
    return round(whole - below, 12)  # without float noise


def _warnings(
    table: PricedTable, filed: Sequence[int], bottom: float, top: float, selected: float | None
) -> Iterator[str]:
    if top > filed[-1]:
        yield f"The cover reaches {top:,.0f}, above the highest filed limit, {filed[-1]:,}: it is extrapolated."
    elif top > HIGHEST_SOUND_LIMIT:
        yield f"The cover reaches {top:,.0f}. Little data stands behind any curve there."
    nearby = [limit for size in (bottom, top) if size for limit in _neighbours(filed, size)]
    if all(table.rows[limit].selected == table.rows[limit].indicated for limit in nearby):
        return
    if not bottom and top in filed:
        yield f"This is the indicated factor. The one selected for {top:,.0f} is {selected:g}."
    else:
        outcome = "no factor for this cover" if selected is None else f"{selected:g}"
        yield f"The selected factors depart from the indicated ones here, and give {outcome}."


def _neighbours(filed: Sequence[int], size: float) -> list[int]:
    """The filed limit of this size, or else those on either side."""
    below = [limit for limit in filed if limit <= size]
    above = [limit for limit in filed if limit >= size]
    return [*below[-1:], *above[:1]]
