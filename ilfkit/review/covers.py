"""Prices any limit, excess layer or deductible from a table's unrounded costs."""

import attrs
import numpy as np

from ilfkit.review.cautions import HIGHEST_SOUND_LIMIT
from ilfkit.review.costs import costs
from ilfkit.review.review import Review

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
    limits, top, bottom = review.filing.sections.limits, attachment + limit, attachment + deductible
    sizes, place = np.unique([_NO_COVER, bottom or _NO_COVER, top, limits.basic], return_inverse=True)
    found = costs(review.tables[table].settled, sizes.tolist())
    (unavoidable, below, whole, basic), las = found.total[place], found.basis.las[place]
    credit = below if attachment else below - unavoidable
    warnings = []
    if top > limits.filed[-1]:
        warnings.append(
            f"The cover reaches {top:,.0f}, above the highest filed limit, {limits.filed[-1]:,}: it is extrapolated."
        )
    elif top > HIGHEST_SOUND_LIMIT:
        warnings.append(f"The cover reaches {top:,.0f}. Little data stands behind any curve there.")
    if not bottom and (row := review.tables[table].rows.get(round(top))) and row.selected != row.indicated:
        warnings.append(f"This is the indicated factor. The one selected for {row.limit:,} is {row.selected:g}.")
    return Price(
        table=table,
        limit=limit,
        attachment=attachment,
        deductible=deductible,
        indemnity=float(las[2] - (las[1] if bottom else 0)),
        factor=float((whole - credit) / basic),
        treatment=TREATMENTS["layer" if attachment else "deductible" if deductible else "limit"],
        warnings=tuple(warnings),
    )
