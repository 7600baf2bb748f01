"""Splits a change among its causes, by pricing every mix of the parts of two reviews, A and B."""

import itertools
import math
from collections.abc import Collection, Mapping, Sequence

import attrs

from ilfkit.analysis.estimating_again import inputs_from, on_benchmarks_trend
from ilfkit.filing.model import Filing
from ilfkit.filing.table import FiledTable
from ilfkit.models.component import Component
from ilfkit.plugin_api.components import COSTS, ESTIMATION, KINDS
from ilfkit.plugin_api.errors import InputError
from ilfkit.plugin_api.options import Field, fields_of, values_of
from ilfkit.pricing.calibration import calibrate
from ilfkit.pricing.inputs import TableInputs
from ilfkit.pricing.review import Review

#: What a change is split among: the components, the move to another cost level, a past trend of the claims that isn't
#: their benchmark's, the basic limit with the weights, and the tables that are only factors on either side.
PARTS = (*KINDS, "projection", "past_trend", "basis", "factors")
#: Those that a mix takes from B.
Parts = frozenset[str]
Tables = Mapping[str, TableInputs]
_NOT_PARTED = (
    "The claims couldn't be estimated again at their benchmark's past trend, so the part severity includes that "
    "difference. If they have changed or gone since the run, run the filing again."
)


def shapley_split(averages: Mapping[Parts, float]) -> dict[str, float]:
    """What each part adds to the average factor, averaged over every order in which the changes could be made."""
    changed = max(averages, key=len)
    effects = {}
    for part in PARTS:
        if part not in changed:
            continue
        effect = 0.0
        for earlier in averages:
            if part not in earlier:
                # One order in this many makes exactly those changes before this one.
                orders = len(changed) * math.comb(len(changed) - 1, len(earlier))
                effect += (averages[earlier | {part}] - averages[earlier]) / orders
        effects[part] = effect
    return effects


def mixed_reviews(a: Review, b: Review, keys: Sequence[str]) -> tuple[dict[Parts, Tables], list[str]]:
    """The tables under each set of the changed parts taken from B, and any warnings.

    Unless both have the same claims, each side's claims are put on their benchmark's trend first. What their own past
    trend adds is then no part of any mix.
    """
    curves_by_step = _curves_by_step(a, b)
    by_step = curves_by_step is not None
    with_curves = [key for key in keys if a.tables[key].costs and b.tables[key].costs]
    warnings = []
    if not by_step and _differs(a, b, with_curves, "severity"):
        new_a, new_b = on_benchmarks_trend(a), on_benchmarks_trend(b)
        if new_a and new_b:
            a, b = new_a, new_b
        else:
            warnings.append(_NOT_PARTED)
    count = ["frequency"] if a.filing.sections.limits.pairs else []
    changed = [part for part in (*count, *COSTS) if _differs(a, b, with_curves, part)]
    if _differs(a, b, [key for key in with_curves if _has_levels(a.inputs[key], b.inputs[key], by_step)], "projection"):
        changed.append("projection")
    if _differs(a, b, keys, "basis"):
        changed.append("basis")
    if any(a.filing.tables[key].declared.factors != b.filing.tables[key].declared.factors for key in keys):
        changed.append("factors")
    mixes: dict[Parts, Tables] = {}
    for steps, curves in (curves_by_step or _whole_curves(a, b, with_curves)).items():
        for parts in _subsets(changed):
            tables = {key: _mixed_table(curves[key], a.inputs[key], b.inputs[key], parts, by_step) for key in keys}
            if len(keys) == len(a.tables) == len(b.tables):  # a target is met over all tables, or not solved again
                tables = calibrate(tables)
            mixes[steps | parts] = tables
    return mixes, warnings


def _subsets(parts: Sequence[str]) -> list[Parts]:
    """From the empty set to the whole."""
    return [frozenset(chosen) for size in range(len(parts) + 1) for chosen in itertools.combinations(parts, size)]


def _whole_curves(a: Review, b: Review, keys: Sequence[str]) -> dict[Parts, Tables]:
    if _differs(a, b, keys, "severity"):
        return {frozenset(): a.inputs, frozenset(["severity"]): b.inputs}
    return {frozenset(): a.inputs}


def _curves_by_step(a: Review, b: Review) -> dict[Parts, Tables] | None:
    """Where both estimate from the same claims, each step of the estimation can be changed by itself."""
    if not (a.counts and b.counts and a.counts.files) or _data(a) != _data(b):
        return None
    steps = [step for step in (*ESTIMATION, "severity") if _step_differs(a.filing, b.filing, step)]
    # Development takes the place of lag weights, so the two change together.
    turns_to_development = a.filing.develops != b.filing.develops
    if turns_to_development and "lag" in steps:
        steps.remove("lag")
    if not steps:
        return None
    # Trend and truncation points decide the counts, and only A's and B's counts are at hand.
    if "trend" in steps and a.counts.boundaries.tolist() != b.counts.boundaries.tolist():
        return None
    decides_counts = "trend" if "trend" in steps else "tail"
    if turns_to_development:
        if "trend" in steps or a.counts.boundaries.tolist() != b.counts.boundaries.tolist():
            return None
        decides_counts = "development"

    curves: dict[Parts, Tables] = {frozenset(): a.inputs}
    for from_b in _subsets(steps)[1:-1]:
        with_lag = {"lag"} if turns_to_development and "development" in from_b else set()
        filing = _mixed_filing(a.filing, b.filing, from_b | with_lag)
        counts = b.counts if decides_counts in from_b else a.counts
        try:
            curves[from_b] = inputs_from(filing, counts)
        except InputError:  # the steps work only together
            return None
    curves[frozenset(steps)] = b.inputs
    return curves


def _data(review: Review) -> list[object]:
    """All but the components that decides a review's curves."""
    sections = review.filing.sections
    data: list[object] = [sections.experience, sections.group, sections.limits.sizes]
    data.append(review.counts and review.counts.files)
    data.append(sections.claims and attrs.evolve(sections.claims, file=None))
    for table in review.filing.tables.values():
        data += [table.key, table.estimated, table.declared.multistate, table.declared.composite_rated]
        level = table.declared_curve and table.declared_curve.projection.declared_level
        data += [table.benchmark.get("severity"), table.is_only_factors, level]
    return data


def _step_differs(a: Filing, b: Filing, step: str) -> bool:
    return any(table.components.get(step) != b.tables[key].components.get(step) for key, table in a.tables.items())


def _mixed_filing(a: Filing, b: Filing, from_b: Parts) -> Filing:
    tables: dict[str, FiledTable] = {}
    for key, table in a.tables.items():
        of_b = b.tables[key]
        components = {**table.components, **{kind: part for kind, part in of_b.components.items() if kind in from_b}}
        dated = of_b if "trend" in from_b else table  # what is declared follows the claims' date
        for kind in components.keys() & dated.components.keys():
            components[kind] = attrs.evolve(components[kind], projection=dated.components[kind].projection)
        tables[key] = attrs.evolve(table, components=components, benchmark=dated.benchmark)
    unclassified = {kind: model for kind, model in a.unclassified.items() if kind not in from_b}
    unclassified |= {kind: model for kind, model in b.unclassified.items() if kind in from_b}
    return attrs.evolve(a, tables=tables, unclassified=unclassified)


def _differs(a: Review, b: Review, keys: Sequence[str], part: str) -> bool:
    return any(_table_differs(a.inputs[key], b.inputs[key], part) for key in keys)


def _table_differs(a: TableInputs, b: TableInputs, part: str) -> bool:
    if part == "basis":
        return (a.basic, a.weight, a.limit_weights) != (b.basic, b.weight, b.limit_weights)
    if part == "projection":
        both_declared = not a.estimate and not b.estimate
        kinds = [kind for kind in COSTS if both_declared and not _table_differs(a, b, kind)]
        return _level(a) != _level(b) or any(_factor(a, kind) != _factor(b, kind) for kind in kinds)
    if part == "severity" and a.policy_limits != b.policy_limits:
        return True
    if part in COSTS and _amounts_are_redated(a, b, part):
        return True
    return not _same_model(a.components[part], b.components[part], ignoring=_curve_options(a, b, part))


def _factor(table: TableInputs, kind: str) -> float:
    return table.components[kind].projection.factor


def _level(table: TableInputs) -> float:
    """The factor by which the table's declared curve, or its benchmark, is projected."""
    return table.projection.factor if table.projection else 1


def _has_levels(a: TableInputs, b: TableInputs, by_step: bool) -> bool:
    """Whether a projection can be told from a change of curve. An estimate shows its projection only in a benchmark.

    Where the steps of estimation are changed one by one, the projection goes with the trend.
    """
    return all(not table.estimate or (table.projection and not by_step) for table in (a, b))


def _amounts_are_redated(a: TableInputs, b: TableInputs, kind: str) -> bool:
    """The same number of dollars at another cost level is another amount."""
    amounts = a.components[kind].amounts - _curve_options(a, b, kind).keys()
    levels = {table.components[kind].projection.declared_level for table in (a, b)} - {None}
    return len(levels) > 1 and bool(amounts)


def _same_model(a: Component, b: Component, ignoring: Collection[str] = ()) -> bool:
    def options(component: Component) -> str:
        # As text, since a plugin's fitted parameters may be arrays.
        return repr({key: value for key, value in values_of(component.model).items() if key not in ignoring})

    return a.supplied.cls is b.supplied.cls and options(a) == options(b)


def _curve_options(a: TableInputs, b: TableInputs, kind: str) -> dict[str, Field]:
    """The options of A's cost that go with the curve, where the curves differ."""
    if _same_model(a.components["severity"], b.components["severity"]):
        return {}
    fields = fields_of(a.components[kind].supplied.cls)
    return {key: field for key, field in fields.items() if field.option.describes_curve}


def _mixed_table(curve: TableInputs, a: TableInputs, b: TableInputs, from_b: Parts, by_step: bool) -> TableInputs:
    """This curve, with each cost and the weights from A or from B."""
    basis = b if "basis" in from_b else a
    limit_weights = basis.limit_weights or a.limit_weights or b.limit_weights
    weight = next((table.weight for table in (basis, a, b) if table.weight is not None), None)
    if a.filed.is_only_factors or b.filed.is_only_factors:
        whole = b if "factors" in from_b else a
        return attrs.evolve(whole, weight=weight, basic=basis.basic)

    mixed = attrs.evolve(curve, limit_weights=limit_weights, weight=weight, basic=basis.basic)
    if "frequency" in mixed.components:
        mixed = mixed.with_component((b if "frequency" in from_b else a).components["frequency"])

    has_levels = _has_levels(a, b, by_step)
    both_declared = not a.estimate and not b.estimate
    projected_as = (b if "projection" in from_b else a) if has_levels else curve

    def moved(source: TableInputs, kind: str) -> float:
        """Each side's curve and amounts keep their place against that side's cost level."""
        return _factor(source, kind) * (_level(projected_as) / _level(source) if has_levels else 1)

    mixed = mixed.with_component(mixed.components["severity"].projected_by(moved(curve, "severity")))
    for kind in COSTS:
        source = b if kind in from_b else a
        if _table_differs(a, b, kind):
            factor = moved(source, kind)
        else:
            factor = _factor(projected_as, kind) if both_declared else moved(curve, kind)
        mixed = mixed.with_component(_cost_on_curve(source, mixed, kind).projected_by(factor))
    return mixed


def _cost_on_curve(source: TableInputs, curve: TableInputs, kind: str) -> Component:
    """The source's cost model, on another curve. An average severity goes with its curve, and so is that curve's."""
    cost = source.components[kind]
    curves_own = curve.components[kind]
    options = {}
    for field in _curve_options(source, curve, kind).values():
        if curves_own.supplied.has_code_of(cost.supplied):
            options[field.argument] = getattr(curves_own.model, field.attribute)
        else:
            options[field.argument] = field.default
    can_be_derived = bool(curve.policy_limits or curve.limit_weights)
    if not options or (None in options.values() and not can_be_derived):
        return cost
    return attrs.evolve(cost, model=attrs.evolve(cost.model, **options))
