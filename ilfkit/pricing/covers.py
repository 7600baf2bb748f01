"""Prices any limit, excess layer or deductible from a table's unrounded costs."""

from collections.abc import Iterator

import attrs

from ilfkit.pricing.cautions import HIGHEST_SOUND_LIMIT
from ilfkit.pricing.costs import costs_at
from ilfkit.pricing.review import Review

# Stands for a limit of zero, at which a curve needn't be defined.
_NO_COVER = 1e-9

TREATMENTS = {
    "limit": "The factor holds indemnity, ALAE, ULAE and risk load, as a filed factor does.",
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
    #: The expected payment per ground-up occurrence.
    indemnity: float
    #: The cover's cost over the basic limit's.
    factor: float
    treatment: str
    warnings: tuple[str, ...]


def price_cover(review: Review, table: str, limit: float, attachment: float, deductible: float) -> Price:
    basic = review.filing.sections.limits.basic
    bottom = attachment + deductible
    top = attachment + limit
    sizes = sorted({_NO_COVER, bottom or _NO_COVER, top, basic})
    costs = costs_at(review.tables[table].inputs, sizes)
    cost = dict(zip(sizes, costs.total.tolist(), strict=True))
    las = dict(zip(sizes, costs.basis.las.tolist(), strict=True))

    if attachment:
        treatment = "layer"
        credit = cost[bottom]
    elif deductible:
        treatment = "deductible"
        credit = cost[bottom] - cost[_NO_COVER]  # what is spent even with no cover isn't saved
    else:
        treatment = "limit"
        credit = 0.0
    return Price(
        table=table,
        limit=limit,
        attachment=attachment,
        deductible=deductible,
        indemnity=las[top] - las.get(bottom, 0.0),
        factor=(cost[top] - credit) / cost[basic],
        treatment=TREATMENTS[treatment],
        warnings=tuple(_warnings(review, table, bottom, top)),
    )


def _warnings(review: Review, table: str, bottom: float, top: float) -> Iterator[str]:
    highest_filed = review.filing.sections.limits.filed[-1]
    if top > highest_filed:
        yield f"The cover reaches {top:,.0f}, above the highest filed limit, {highest_filed:,}: it is extrapolated."
    elif top > HIGHEST_SOUND_LIMIT:
        yield f"The cover reaches {top:,.0f}. Little data stands behind any curve there."
    row = review.tables[table].rows.get(round(top))
    if not bottom and row and row.selected != row.indicated:
        yield f"This is the indicated factor. The one selected for {row.limit:,} is {row.selected:g}."
