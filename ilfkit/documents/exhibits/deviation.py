"""The exhibit of a filing's deviation from its base, the filing that it extends."""

from ilfkit.analysis.comparison import Comparison
from ilfkit.analysis.full_review import FullReview
from ilfkit.documents.exhibits.cells import CHANGE_FORMAT, GridRow, computed_cell, row_label
from ilfkit.documents.numbers import decimals_format
from ilfkit.plugin_api.components import KINDS
from ilfkit.plugin_api.exhibits import Cell, Exhibit, Grid
from ilfkit.tabular.text import excerpt

PART_TITLES = {kind: described.title for kind, described in KINDS.items()} | {
    "selection": "Cap on the changes",
    "projection": "Projection to the cost level",
    "basis": "Basic limit and weights",
    "factors": "Declared factors",
}
_EFFECT_FORMAT = "+0.00%"
_UNDECLARED = "–"
_LONGEST_INPUT = 50


def deviation_exhibit(review: FullReview) -> Exhibit | None:
    deviation = review.deviation
    if not deviation:
        return None
    grids = [_effects_grid(deviation)]
    inputs = _differing_inputs(deviation)
    if inputs:
        grids.append(Grid(["Input", "Base filing", "This filing"], inputs, title="Inputs that differ"))
    for key in deviation.table_effects:
        grids.append(_factors_grid(deviation, key))

    notes = []
    if any(_UNDECLARED in row for row in inputs):
        notes.append("A dash marks an input that isn't declared: it is estimated, derived or left at its default.")
    notes += [
        f"The base is the filing that this one extends, {base_designation(deviation)}.",
        "Effects are measured on the base's weights.",
        "A component's effect is its average over every order in which the changes could be made, so the parts add up.",
    ]
    return Exhibit("Deviation from the base filing", grids, notes=notes)


def base_designation(deviation: Comparison) -> str:
    base = deviation.a.filing
    return base.sections.filing.designation or base.stem


def _effects_grid(deviation: Comparison) -> Grid:
    rows: list[GridRow] = []
    for part, effect in deviation.parts.items():
        title = PART_TITLES[part]
        rows.append([title, computed_cell(effect, _EFFECT_FORMAT)])
    rows.append(["Total, unrounded", computed_cell(deviation.effect, _EFFECT_FORMAT)])
    rows.append(["Total, after rounding and selection", computed_cell(deviation.selected_effect, _EFFECT_FORMAT)])
    return Grid(["Component", "Effect"], rows, title="Effect on the average factor", totals=2)


def _differing_inputs(deviation: Comparison) -> list[list[str]]:
    rows = []
    for key, in_base, in_this in deviation.differences:
        if not key.startswith(("filing.", "manual.")):  # these are wording, and move no factor
            rows.append([key, _input_text(in_base), _input_text(in_this)])
    return rows


def _input_text(setting: str | None) -> str:
    return excerpt(setting or _UNDECLARED, _LONGEST_INPUT)


def _factors_grid(deviation: Comparison, key: str) -> Grid:
    base = deviation.a
    this = deviation.b
    decimals = max(this.filing.sections.rounding.factors, base.filing.sections.rounding.factors)
    factor_format = decimals_format(decimals)
    rows = []
    for limit in this.filing.sections.limits.exhibit:
        base_row = base.tables[key].rows.get(limit)
        if not base_row or not base_row.selected:
            continue
        selected = this.tables[key].rows[limit].selected
        change = selected / base_row.selected - 1
        rows.append(
            [
                row_label(limit),
                Cell(base_row.selected, factor_format, name="base", table=key, limit=limit),
                Cell(selected, factor_format, table=key, limit=limit, formula="{selected}"),
                Cell(change, CHANGE_FORMAT, table=key, limit=limit, formula="{selected}/{base}-1"),
            ]
        )
    return Grid(["Limit", "Base", "This filing", "Change"], rows, title=this.tables[key].short_name)
