"""Puts the engine's exhibits and the models' in the circular's order, and numbers them."""

from collections.abc import Callable

import attrs

from ilfkit.analysis.full_review import FullReview
from ilfkit.documents.exhibits.account import account_exhibit
from ilfkit.documents.exhibits.calculation import calculation_exhibit
from ilfkit.documents.exhibits.credibility import credibility_exhibit
from ilfkit.documents.exhibits.deductibles import deductibles_exhibit
from ilfkit.documents.exhibits.deviation import deviation_exhibit
from ilfkit.documents.exhibits.fit import fit_exhibit
from ilfkit.documents.exhibits.formulas import ENGINE_SCOPE, scope_of
from ilfkit.documents.exhibits.impact import impact_exhibit
from ilfkit.documents.exhibits.intervals import intervals_exhibit
from ilfkit.documents.exhibits.large_claims import large_claims_exhibit
from ilfkit.documents.exhibits.market_weights import market_weights_exhibit
from ilfkit.documents.exhibits.models import model_exhibits, models_in_use, projecting_trends
from ilfkit.documents.exhibits.projection import projection_exhibit
from ilfkit.documents.exhibits.sensitivity import count_effect_exhibit, sensitivity_exhibit
from ilfkit.documents.exhibits.source_notes import model_notes
from ilfkit.documents.exhibits.summary import summary_exhibit
from ilfkit.documents.exhibits.tie_out import tie_out_exhibit
from ilfkit.documents.exhibits.truncation import truncation_exhibit
from ilfkit.plugin_api.exhibits import Exhibit, Grid


@attrs.frozen
class NumberedExhibit:
    number: int
    #: What templates call it.
    key: str
    #: Whose names its formulas use: the engine's, or those of the model that supplied it.
    scope: str
    exhibit: Exhibit

    @property
    def name(self) -> str:
        return f"Exhibit {self.number}"

    @property
    def heading(self) -> str:
        return f"{self.name}. {self.exhibit.title}"


def numbered_exhibits(review: FullReview) -> list[NumberedExhibit]:
    exhibits: list[NumberedExhibit] = []

    def add(key: str, exhibit: Exhibit | None, scope: str = ENGINE_SCOPE) -> None:
        if exhibit:  # None where the review has nothing to show
            shown = _with_each_grid(exhibit, _with_numbered_columns) if review.filing.is_companys else exhibit
            exhibits.append(NumberedExhibit(len(exhibits) + 1, key, scope, shown))

    def add_models(kind: str) -> None:
        models = models_in_use(review, kind)
        if kind == "trend" and not models:
            models = projecting_trends(review)
        for model in models:
            scope = scope_of(model.components[0])
            for n, exhibit in enumerate(model_exhibits(review, model), 1):
                exhibit = _with_each_grid(exhibit, _without_inputs) if kind == "frequency" else exhibit
                key = scope if n == 1 else f"{scope}:{n}"
                add(key, attrs.evolve(exhibit, notes=[*exhibit.notes, *model_notes(review, model)]), scope)

    add("summary", summary_exhibit(review))
    add("impact", impact_exhibit(review))
    for table in review.tables.values():
        add(f"table:{table.key}", calculation_exhibit(review, table))
    add("deductibles", deductibles_exhibit(review))
    add("projection", projection_exhibit(review))
    add_models("trend")
    if review.counts:
        from ilfkit.documents.exhibits.claims_trend import claims_trend_exhibit  # only claims need it

        add("claims_trend", claims_trend_exhibit(review))
    add_models("development")
    if review.counts:
        from ilfkit.documents.exhibits import development, hindsight  # they load polars, which is slow

        add("development", development.development_exhibit(review))
        add("steps", development.steps_exhibit(review))
        add("hindsight", hindsight.hindsight_exhibit(review))
    for kind in ("lag", "severity"):
        add_models(kind)
    add("fit", fit_exhibit(review))
    add_models("frequency")
    add("count_effect", count_effect_exhibit(review))
    for kind in ("alae", "ulae", "risk_load", "survival", "allocation", "tail"):
        add_models(kind)
    add("truncation", truncation_exhibit(review))
    for kind in ("credibility", "selection"):
        add_models(kind)
    add("weights", market_weights_exhibit(review))
    add("data", account_exhibit(review))
    add("large_claims", large_claims_exhibit(review))
    add("credibility", credibility_exhibit(review))
    add("intervals", intervals_exhibit(review))
    add("sensitivity", sensitivity_exhibit(review))
    add("deviation", deviation_exhibit(review))
    add("tie_out", tie_out_exhibit(review))
    return exhibits


def _with_each_grid(exhibit: Exhibit, changed: Callable[[Grid], Grid]) -> Exhibit:
    parts = [changed(part) if isinstance(part, Grid) else part for part in exhibit.parts]
    return attrs.evolve(exhibit, parts=parts)


def _without_inputs(grid: Grid) -> Grid:
    """No formula reads the claim count, so the workbook must not invite a change to it."""
    return attrs.evolve(grid, rows=[[attrs.evolve(cell, computed=True) for cell in row] for row in grid.rows])


def _with_numbered_columns(grid: Grid) -> Grid:
    """So that a reviewer's question can name a column."""
    return attrs.evolve(grid, columns=[f"({n}) {head}" for n, head in enumerate(grid.columns, 1)])
