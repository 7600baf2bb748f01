"""The change in the average factor from one review to another, and how much of it each component caused."""

from collections.abc import Mapping

import attrs

from ilfkit.analysis.attribution import Tables, mixed_reviews, shapley_split
from ilfkit.analysis.differences import Difference, differences
from ilfkit.plugin_api.cover import Cover
from ilfkit.plugin_api.errors import refuse
from ilfkit.pricing.factors import PricedTable
from ilfkit.pricing.indicated import factors_at
from ilfkit.pricing.review import Review


@attrs.frozen(repr=False, eq=False, kw_only=True)
class Comparison:
    a: Review
    b: Review
    differences: tuple[Difference, ...]
    #: The change in the average factor on A's weights: unrounded unless a cap holds it, and as selected.
    effect: float | None
    selected_effect: float | None
    #: The shares of `effect`, by attribution.PARTS. That of "selection" is the caps'.
    parts: Mapping[str, float]
    table_effects: Mapping[str, float | None]
    warnings: tuple[str, ...]

    @property
    def factors_differ(self) -> bool:
        for key in self.table_effects:
            old_rows = self.a.tables[key].rows
            for limit, row in self.b.tables[key].rows.items():
                if limit in old_rows and row.selected != old_rows[limit].selected:
                    return True
        return False


@attrs.frozen(repr=False)
class _Weights:
    """A's weights, on which both reviews are averaged."""

    of_tables: Mapping[str, float]
    of_limits: Mapping[str, Mapping[Cover, float]]

    def table_averages(self, tables: Tables) -> dict[str, float]:
        averages = {}
        for key, weights in self.of_limits.items():
            factors = factors_at(tables[key], list(weights))
            averages[key] = float(factors @ list(weights.values()))
        return averages

    def overall(self, table_averages: Mapping[str, float]) -> float:
        return sum(weight * table_averages[key] for key, weight in self.of_tables.items())

    def selected_averages(self, review: Review) -> dict[str, float] | None:
        """None if a limit that carries weight isn't among the review's."""
        averages = {}
        for key, weights in self.of_limits.items():
            averages[key] = 0.0
            for limit, weight in weights.items():
                row = review.tables[key].rows.get(limit)
                if row is None:
                    return None
                averages[key] += weight * row.selected
        return averages

    def after_caps(self, review: Review, indicated: Mapping[str, float]) -> dict[str, float]:
        """The unrounded averages, with the selected factor at each limit that a cap has moved."""
        averages = dict(indicated)
        for key, weights in self.of_limits.items():
            table = review.tables[key]
            if not table.change_caps:
                continue
            for limit, row in table.rows.items():
                if row.selected != row.indicated:
                    averages[key] += weights.get(limit, 0) * (row.selected - row.unrounded)
        return averages


def compare_reviews(a: Review, b: Review) -> Comparison:
    keys = [key for key in a.tables if key in b.tables]
    if not keys:
        raise refuse(f"{a.filing.stem} and {b.filing.stem} have no table in common", "Give their tables the same keys.")
    kinds = [review.filing.sections.limits.pairs or "single" for review in (a, b)]
    if kinds[0] != kinds[1]:
        message = f"{a.filing.stem} has {kinds[0]} limits and {b.filing.stem} has {kinds[1]} limits"
        raise refuse(message, "Compare two filings with limits of one kind.")
    weights = _Weights(
        of_tables={key: _table_weight(a.tables[key]) for key in keys},
        of_limits={key: _limit_weights(a, key) for key in keys},
    )

    # Each table's average factor, under each set of the changed parts taken from B.
    mixes, of_mixing = mixed_reviews(a, b, keys)
    averages = {from_b: weights.table_averages(tables) for from_b, tables in mixes.items()}
    first_mix = averages[frozenset()]
    last_mix = averages[max(averages, key=len)]
    indicated_before = weights.table_averages(a.inputs) if a.past_trends else first_mix
    indicated_after = weights.table_averages(b.inputs) if b.past_trends else last_mix
    if not weights.overall(indicated_before):
        raise refuse("the tables in common have no weight", f"Give them weight in {a.filing.stem}.")

    before = weights.after_caps(a, indicated_before)
    after = weights.after_caps(b, indicated_after)
    effects = shapley_split({from_b: weights.overall(by_table) for from_b, by_table in averages.items()})
    effects = {part: effect for part, effect in effects.items() if effect or not _is_plugin_run_twice(a, b, keys, part)}
    # The mixes may have the claims on their benchmark's trend. The rest of the change is that of their own.
    past_trend = weights.overall(indicated_after) - weights.overall(last_mix)
    past_trend -= weights.overall(indicated_before) - weights.overall(first_mix)
    if abs(past_trend) > 1e-9:
        effects["past_trend"] = past_trend
    if a.is_capped or b.is_capped:
        held_back_before = weights.overall(indicated_before) - weights.overall(before)
        held_back_after = weights.overall(indicated_after) - weights.overall(after)
        effects["selection"] = held_back_before - held_back_after

    selected_before = weights.selected_averages(a)
    selected_after = weights.selected_averages(b)
    selected_effect = None
    if selected_before and selected_after:
        selected_effect = weights.overall(selected_after) / weights.overall(selected_before) - 1
    return Comparison(
        a=a,
        b=b,
        differences=differences(a, b, keys, parts=effects),
        effect=weights.overall(after) / weights.overall(before) - 1,
        selected_effect=selected_effect,
        parts={part: effect / weights.overall(before) for part, effect in effects.items()},
        table_effects={key: after[key] / before[key] - 1 for key in keys},
        warnings=(*_warnings(a, b, keys), *of_mixing),
    )


def _is_plugin_run_twice(a: Review, b: Review, keys: list[str], kind: str) -> bool:
    """Each run of a plugin's file makes new classes. Only their effect can tell whether they read the same data."""
    for key in keys:
        old = a.filing.tables[key].components.get(kind)
        new = b.filing.tables[key].components.get(kind)
        if old and new and old.supplied.cls is not new.supplied.cls:
            return old.supplied.has_code_of(new.supplied) and repr(old.arguments) == repr(new.arguments)
    return False


def _table_weight(table: PricedTable) -> float:
    return 1.0 if table.weight is None else table.weight


def _limit_weights(review: Review, key: str) -> dict[Cover, float]:
    weights = review.tables[key].limit_weights or dict.fromkeys(review.filing.sections.limits.exhibit, 1.0)
    total = sum(weights.values())
    return {limit: weight / total for limit, weight in weights.items() if weight}


def _warnings(a: Review, b: Review, keys: list[str]) -> tuple[str, ...]:
    unmatched = sorted(set(a.tables) ^ set(b.tables))
    warnings = [f"Table {key} is in only one of the filings, and is left out." for key in unmatched]
    weighted = [a.tables[key] for key in keys if a.tables[key].weight != 0]
    if any(not table.limit_weights or table.weight is None for table in weighted):
        warnings.append(f"{a.filing.stem} lacks weights, so its tables or exhibit limits count equally in the effect.")
    return tuple(warnings)
