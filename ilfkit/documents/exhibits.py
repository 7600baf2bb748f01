"""Gathers the engine's exhibits and the models', and numbers them."""

from collections.abc import Iterator
from typing import Any

import attrs

from ilfkit.components import KINDS
from ilfkit.documents import exhibits_changes as changes
from ilfkit.documents import exhibits_claims as claims
from ilfkit.documents import exhibits_factors as factors
from ilfkit.documents.numbers import fixed, formatted
from ilfkit.exhibits import Cell, Exhibit, Grid, Revised, option_grids
from ilfkit.filing.model import Component
from ilfkit.result import Result
from ilfkit.review import guards
from ilfkit.review.review import Review
from ilfkit.review.usage import usage
from ilfkit.values import Usage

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


def uses(review: Review) -> dict[tuple[str, str], list[tuple[Component, Usage]]]:
    """The tables that use each model, by its component and name."""
    found: dict[tuple[str, str], list[tuple[Component, Usage]]] = {}
    for kind in KINDS:
        for table in review.tables.values():
            if component := table.settled.components.get(kind):
                found.setdefault((kind, component.supplied.name), []).append((component, usage(table, component)))
    return found


def build_exhibits(result: Result) -> dict[str, Numbered]:
    present = [(key, kind, exhibit) for key, kind, exhibit in _exhibits(result) if exhibit]
    return {key: Numbered(number, kind, exhibit) for number, (key, kind, exhibit) in enumerate(present, 1)}


def _exhibits(result: Result) -> Iterator[tuple[str, str | None, Exhibit | None]]:
    review, models = result._review, uses(result._review)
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
    yield "deviation", None, changes.deviation(result._deviation)


def _of_model(users: list[tuple[Component, Usage]]) -> list[Exhibit]:
    component, usages = users[0][0], [use for _, use in users]
    cls = component.supplied.cls
    if hasattr(cls, "exhibits"):
        return guards.call(component, lambda: [_checked(exhibit) for exhibit in cls.exhibits(usages)])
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


def manual_grids(review: Review, marked: bool) -> list[Grid]:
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
                *(f"{n}. {table.settled.table.name}" for n, (_, table) in piece),
            ],
            [[factors.label(limit // unit), *(factor(key, limit) for _, (key, _) in piece)] for limit in limits],
        )
        for piece in (tables[start : start + width] for start in range(0, len(tables), width))
    ]
