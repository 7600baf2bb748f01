"""The exhibit of a filing's deviation from its base, the filing that it extends."""

from ilfkit.analysis.comparison import Comparison
from ilfkit.analysis.full_review import FullReview
from ilfkit.documents.departures import departures
from ilfkit.documents.exhibits.cells import CHANGE_FORMAT, GridRow, computed_cell, limit_row
from ilfkit.documents.numbers import decimals_format
from ilfkit.documents.words import origin_words, part_title
from ilfkit.plugin_api.exhibits import Cell, Exhibit, Grid

_EFFECT_FORMAT = "+0.00%"


def deviation_exhibit(review: FullReview) -> Exhibit | None:
    deviation = shown_deviation(review)
    if not deviation:
        return None
    grids = [_effects_grid(deviation)]
    inputs = [[each.input, each.tables, each.base, each.this] for each in departures(deviation)]
    if inputs:
        grids.append(Grid(["Input", "Tables", "Base", "This filing"], inputs, title="Inputs that differ"))
    for key in deviation.table_effects:
        grids.append(_factors_grid(deviation, key))
    notes = [
        f"The base is that of {origin_words(deviation.a.filing.origin)}.",
        "Effects are changes from the base's factors, which needn't be the current ones, on the base's weights.",
        "Each part is its average over every order in which the changes could be made, so the parts add up.",
    ]
    return Exhibit("Deviation from the base", grids, notes=notes)


def shown_deviation(review: FullReview) -> Comparison | None:
    """A filing can't deviate from its own designation. That gets a warning instead."""
    deviation = review.deviation
    designation = review.filing.sections.filing.designation
    if deviation and designation and designation == deviation.a.filing.sections.filing.designation:
        base_origin = review.filing.origin_of(deviation.a.filing)
        return None if base_origin.own else deviation
    return deviation


def base_designation(deviation: Comparison) -> str:
    """Such as "EX-2020-1" or "the 2019 review"."""
    base = deviation.a.filing
    if base.sections.filing.designation:
        return base.sections.filing.designation
    year = base.sections.filing.review_year
    return f"the {year} review" if year else base.stem


def _effects_grid(deviation: Comparison) -> Grid:
    rows: list[GridRow] = []
    for part, effect in deviation.parts.items():
        rows.append([part_title(deviation, part), computed_cell(effect, _EFFECT_FORMAT)])
    rows.append(["Total, before rounding", computed_cell(deviation.effect, _EFFECT_FORMAT)])
    rows.append(["Total, of the selected factors", computed_cell(deviation.selected_effect, _EFFECT_FORMAT)])
    return Grid(["Part", "Effect"], rows, title="Effect on the average factor", totals=2)


def _factors_grid(deviation: Comparison, key: str) -> Grid:
    base = deviation.a
    this = deviation.b
    decimals = max(this.filing.sections.rounding.factors, base.filing.sections.rounding.factors)
    factor_format = decimals_format(decimals)
    rows = []
    limits = this.filing.sections.limits
    for limit in limits.filed if this.filing.is_companys else limits.exhibit:
        base_row = base.tables[key].rows.get(limit)
        if not base_row or not base_row.selected:
            continue
        selected = this.tables[key].rows[limit].selected
        cells = [
            Cell(base_row.selected, factor_format, name="base"),
            Cell(selected, factor_format, formula="{selected}"),
            Cell(selected / base_row.selected - 1, CHANGE_FORMAT, formula="{selected}/{base}-1"),
        ]
        rows.append(limit_row(key, limit, cells))
    return Grid(["Limit", "Base", "This filing", "Change"], rows, title=this.tables[key].short_name)
