"""Gathers the engine's exhibits and the models', and numbers them."""

from collections.abc import Iterator
from typing import Any

import attrs

from ilfkit.analysis.full_review import FullReview
from ilfkit.documents.exhibits import changes, claims, factors
from ilfkit.documents.numbers import fixed, formatted
from ilfkit.filing import members
from ilfkit.filing.model import Component
from ilfkit.plugin_api.components import KINDS
from ilfkit.plugin_api.exhibits import Cell, Exhibit, Grid, Revised, option_grids
from ilfkit.plugin_api.values import Usage
from ilfkit.pricing.usage import usage

_ORDER = (
    "trend",
    "lag",
    "severity",
    "fit",
    "alae",
    "ulae",
    "risk_load",
    "allocation",
    "tail",
    "credibility",
    "selection",
)
_MANUAL_COLUMNS = 6


@attrs.frozen
class Numbered:
    number: int
    #: The component whose model supplied it, if one did.
    kind: str | None
    exhibit: Exhibit


def uses(review: FullReview) -> dict[tuple[str, str], list[tuple[Component, Usage]]]:
    """The tables that use each model, by its component and name."""
    found: dict[tuple[str, str], list[tuple[Component, Usage]]] = {}
    for kind in KINDS:
        for table in review.tables.values():
            if component := table.components.get(kind):
                found.setdefault((kind, component.supplied.name), []).append((component, usage(table, component)))
    return found


def build_exhibits(review: FullReview) -> dict[str, Numbered]:
    present = [(key, kind, exhibit) for key, kind, exhibit in _exhibits(review) if exhibit]
    return {key: Numbered(number, kind, exhibit) for number, (key, kind, exhibit) in enumerate(present, 1)}


def _exhibits(review: FullReview) -> Iterator[tuple[str, str | None, Exhibit | None]]:
    review, models = review, uses(review)
    yield "summary", None, factors.summary(review)
    for key, table in review.tables.items():
        yield f"table:{key}", None, factors.calculation(review, table)
    for step in _ORDER:
        if step == "fit":
            yield "fit", None, claims.fit(review)
        for (kind, name), users in models.items():
            for n, exhibit in enumerate(_of_model(users) if kind == step else (), 1):
                yield f"{kind}:{name}" + f":{n}" * (n > 1), kind, exhibit
    yield "data", None, claims.account(review)
    yield "credibility", None, claims.credibility(review)
    yield "intervals", None, changes.intervals(review)
    yield "sensitivity", None, changes.sensitivity(review)
    yield "deviation", None, changes.deviation(review.deviation)


def _of_model(users: list[tuple[Component, Usage]]) -> list[Exhibit]:
    component, usages = users[0][0], [use for _, use in users]
    own = members.exhibits(component, usages, _checked)
    if own is not None:
        return own
    grids = option_grids(usages)
    title = f"{KINDS[component.kind].title}: {component.supplied.name.replace('_', ' ')}"
    return [Exhibit(title, grids)] if grids else []


def _checked(exhibit: Any) -> Exhibit:
    """Prints each cell once here, where a fault can still be laid at the plugin's door."""
    if not isinstance(exhibit, Exhibit):
        raise TypeError("exhibits must return a list of ilfkit.Exhibit")
    for grid in (part for part in exhibit.parts if isinstance(part, Grid)):
        for cell in (cell for row in grid.rows for cell in row):
            text = formatted(cell.value, cell.format)
            if not isinstance(cell.value, str) and text.lower().strip("+-$%") in ("nan", "inf"):
                raise ValueError(f"the exhibit {exhibit.title} holds NaN or infinity")
    return exhibit


def manual_grids(review: FullReview, marked: bool) -> list[Grid]:
    limits, digits = review.filing.sections.limits.on_manual_page, fixed(review.filing.sections.rounding.factors)
    unit = 1000 if all(limit % 1000 == 0 for limit in limits) else 1
    tables = list(enumerate(review.tables.items(), 1))
    width = -(-len(tables) // -(-len(tables) // _MANUAL_COLUMNS))  # even pieces

    def factor(key: str, limit: int) -> Cell:
        row = review.tables[key].rows[limit]
        if marked and row.current != row.selected:
            return Revised(row.selected, digits, old=row.current)
        return Cell(row.selected, digits, table=key, limit=limit, formula="{selected}")

    return [
        Grid(
            [
                "Limit (thousands)" if unit > 1 else "Limit",
                *(f"{n}. {table.name}" for n, (_, table) in piece),
            ],
            [[factors.label(limit // unit), *(factor(key, limit) for _, (key, _) in piece)] for limit in limits],
        )
        for piece in (tables[start : start + width] for start in range(0, len(tables), width))
    ]
