"""The exhibits of how the factors could differ, and of how they do: intervals, sensitivity and deviation."""

from ilfkit.analysis.comparison import Comparison
from ilfkit.analysis.full_review import FullReview
from ilfkit.documents.exhibits.claims import value
from ilfkit.documents.exhibits.factors import label
from ilfkit.documents.numbers import fixed
from ilfkit.plugin_api.components import KINDS
from ilfkit.plugin_api.exhibits import Cell, Chart, Exhibit, Grid, Series
from ilfkit.tabular.text import excerpt

_EFFECT = "+0.00%"


def intervals(review: FullReview) -> Exhibit | None:
    sections, grids, charts = review.filing.sections, [], []
    if not review.intervals or not sections.bootstrap:
        return None
    costs, digits, limits = fixed(sections.rounding.costs), fixed(sections.rounding.factors), sections.limits.exhibit
    places = [sections.limits.filed.index(limit) for limit in limits]
    for key, ends in review.intervals.items():
        table = review.tables[key]
        rows = [
            [
                label(limit),
                Cell(table.rows[limit].las, costs, table=key, limit=limit, formula="{las}"),
                *(value(end, costs) for end in ends.las[:, n]),
                Cell(table.rows[limit].indicated, digits, table=key, limit=limit, formula="{indicated}"),
                *(value(end, digits) for end in ends.factor[:, n]),
            ]
            for n, limit in zip(places, limits, strict=True)
        ]
        columns = ["Limit", "LAS", "LAS, low", "LAS, high", "Indicated factor", "Factor, low", "Factor, high"]
        grids.append(Grid(columns, rows, title=f"{table.name}: {ends.replicates:,} resamples"))
        series = [
            Series("Indicated", limits, [table.rows[limit].unrounded for limit in limits]),
            Series("High", limits, ends.factor[1, places].tolist(), "dashed"),
            Series("Low", limits, ends.factor[0, places].tolist(), "dotted"),
        ]
        charts.append(Chart(title=table.short_name, series=series, x_label="Limit", y_label="Factor", log_x=True))
    notes = [
        f"Each resample redoes allocation, lag, tail and fit. The random seed is {sections.bootstrap.seed}.",
        "The intervals show sampling error alone. They leave out error in the trend, the truncation point, the "
        "choice of tail family, any benchmark, the weights, the expense ratios and the risk load's parameters.",
    ]
    return Exhibit(f"{sections.bootstrap.level * 100:g}% intervals", [*grids, *charts], notes=notes)


def sensitivity(review: FullReview) -> Exhibit | None:
    sections, grids = review.filing.sections, []
    digits = fixed(sections.rounding.factors)
    for key, table in review.tables.items() if review.scenarios else ():
        rows = [
            [
                label(limit),
                Cell(table.rows[limit].indicated, digits, table=key, limit=limit, formula="{indicated}"),
                *(value(scenario.tables[key].rows[limit].indicated, digits) for scenario in review.scenarios.values()),
            ]
            for limit in sections.limits.exhibit
        ]
        grids.append(Grid(["Limit", "As filed", *review.scenarios], rows, title=table.name))
    changes = [
        [name, key, setting]
        for name, case in review.scenarios.items()
        for key, setting in case.filing.own_settings.items()
    ]
    parts = [Grid(["Scenario", "Input", "Value"], changes, title="What each scenario changes"), *grids]
    notes = ["Each column gives the indicated factors with that one change made to the filing."]
    return Exhibit("Sensitivity of the factors", parts, notes=notes) if grids else None


def deviation(found: Comparison | None) -> Exhibit | None:
    if not found:
        return None
    sections, base = found.b.filing.sections, found.a.filing
    effects: list[list[Cell | str]] = [
        [KINDS[part].title if part in KINDS else "Basic limit and weights", value(effect, _EFFECT)]
        for part, effect in found.parts.items()
    ]
    effects.append(["Total, unrounded", value(found.effect, _EFFECT)])
    effects.append(["Total, after rounding and selection", value(found.selected_effect, _EFFECT)])
    parts = [Grid(["Component", "Effect"], effects, title="Effect on the average factor", totals=2)]
    inputs = [
        [key, excerpt(a or "–", 50), excerpt(b or "–", 50)]
        for key, a, b in found.differences
        if not key.startswith(("filing.", "manual."))
    ]
    parts += [Grid(["Input", "Base filing", "This filing"], inputs, title="Inputs that differ")] * bool(inputs)
    digits = fixed(max(sections.rounding.factors, base.sections.rounding.factors))
    for key in found.table_effects:
        old, new = found.a.tables[key].rows, found.b.tables[key].rows
        rows = [
            [
                label(limit),
                Cell(old[limit].selected, digits, name="base", table=key, limit=limit),
                Cell(new[limit].selected, digits, table=key, limit=limit, formula="{selected}"),
                Cell(
                    new[limit].selected / old[limit].selected - 1,
                    "+0.0%",
                    table=key,
                    limit=limit,
                    formula="{selected}/{base}-1",
                ),
            ]
            for limit in sections.limits.exhibit
            if limit in old and old[limit].selected
        ]
        parts.append(
            Grid(["Limit", "Base", "This filing", "Change"], rows, title=found.b.filing.tables[key].short_name)
        )
    notes = ["A dash marks an input that isn't declared: it is estimated, derived or left at its default."] * any(
        "–" in row for row in inputs
    )
    notes += [
        f"The base is the filing that this one extends, {base.sections.filing.designation or base.stem}.",
        "Effects are measured on the base's weights.",
        "A component's effect is its average over every order in which the changes could be made, so the parts add up.",
    ]
    return Exhibit("Deviation from the base filing", parts, notes=notes)
