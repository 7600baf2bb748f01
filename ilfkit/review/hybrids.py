"""Reviews that take some components from one filing and the rest from another."""

import itertools
from collections.abc import Mapping, Sequence

import attrs

from ilfkit.components import COSTS, ESTIMATION
from ilfkit.errors import InputError
from ilfkit.filing.model import Component
from ilfkit.options import Field, fields_of, values_of
from ilfkit.review.allocation import allocate
from ilfkit.review.costs import calibrate
from ilfkit.review.review import Review
from ilfkit.review.settle import Settled, settle

Tables = Mapping[str, Settled]
_CURVE_STEPS = (*ESTIMATION, "severity")


def hybrids(a: Review, b: Review, keys: Sequence[str]) -> dict[frozenset[str], Tables]:
    """The tables under each set of the changed parts taken from B, from the empty set to the whole."""
    curves = _curves_by_step(a, b) or {frozenset(): a.settled}
    if len(curves) == 1 and _differs(a, b, keys, "severity"):
        curves[frozenset(["severity"])] = b.settled
    pricing = [part for part in (*COSTS, "basis") if _differs(a, b, keys, part)]
    found = {}
    for (steps, curve), parts in itertools.product(curves.items(), _subsets(pricing)):
        tables = {key: _priced_with(curve[key], a.settled[key], b.settled[key], parts) for key in keys}
        if len(keys) == len(a.tables) == len(b.tables):  # a target is met over all tables, or not solved again
            tables = calibrate(tables, (b if "basis" in parts else a).filing.sections.limits.basic)
        found[steps | parts] = tables
    return dict(found)


def _subsets(parts: Sequence[str]) -> list[frozenset[str]]:
    return [frozenset(chosen) for size in range(len(parts) + 1) for chosen in itertools.combinations(parts, size)]


def _data(review: Review) -> list[object]:
    """All but the components that decides a review's curves."""
    sections = review.filing.sections
    tables = [
        (
            key,
            table.estimated,
            table.declared.multistate,
            table.declared.composite_rated,
            table.benchmark.get("severity"),
        )
        for key, table in review.filing.tables.items()
    ]
    claims = sections.claims and attrs.evolve(sections.claims, file=None)
    return [
        review.counts and review.counts.files,
        claims,
        sections.experience,
        sections.group,
        sections.limits.filed,
        tables,
    ]


def _curves_by_step(a: Review, b: Review) -> dict[frozenset[str], Tables] | None:
    """Where both estimate from the same claims, each step of the estimation can be changed by itself."""
    if not (a.counts and b.counts and a.counts.files) or _data(a) != _data(b):
        return None
    pairs = list(zip(a.filing.tables.values(), b.filing.tables.values(), strict=True))
    steps = [step for step in _CURVE_STEPS if any(x.components.get(step) != y.components.get(step) for x, y in pairs)]
    # Trend and truncation points decide the counts, and only A's and B's counts are at hand.
    counted_by = "trend" if "trend" in steps else "tail"
    if not steps or (counted_by == "trend" and a.counts.boundaries.tolist() != b.counts.boundaries.tolist()):
        return None
    curves: dict[frozenset[str], Tables] = {frozenset(): a.settled}
    for subset in _subsets(steps)[1:-1]:
        tables = {
            x.key: attrs.evolve(
                x, components={**x.components, **{k: c for k, c in y.components.items() if k in subset}}
            )
            for x, y in pairs
        }
        filing = attrs.evolve(
            a.filing, tables=tables, unclassified=(b if "allocation" in subset else a).filing.unclassified
        )
        counts = b.counts if counted_by in subset else a.counts
        try:
            curves[subset] = settle(filing, counts, allocate(filing, counts))
        except InputError:  # the steps work only together
            return None
    return curves | {frozenset(steps): b.settled}


def _same(a: Component, b: Component, ignoring: Mapping[str, Field]) -> bool:
    ours, theirs = ({key: value for key, value in values_of(c.model).items() if key not in ignoring} for c in (a, b))
    # By repr, since a plugin's fitted parameters may be arrays.
    return a.supplied.cls is b.supplied.cls and repr(ours) == repr(theirs)


def _curve_options(a: Settled, b: Settled, kind: str) -> dict[str, Field]:
    """The options of a cost that go with the curve, where the curves differ."""
    if _same(a.components["severity"], b.components["severity"], {}):
        return {}
    fields = fields_of(a.components[kind].supplied.cls)
    return {key: field for key, field in fields.items() if field.option.describes_curve}


def _differs(a: Review, b: Review, keys: Sequence[str], part: str) -> bool:
    pairs = [(a.settled[key], b.settled[key]) for key in keys]
    if part == "basis":
        basics = {review.filing.sections.limits.basic for review in (a, b)}
        return len(basics) > 1 or any((x.limit_weights, x.weight) != (y.limit_weights, y.weight) for x, y in pairs)
    if part == "severity" and any(x.policy_limits != y.policy_limits for x, y in pairs):
        return True
    return any(not _same(x.components[part], y.components[part], _curve_options(x, y, part)) for x, y in pairs)


def _priced_with(curve: Settled, a: Settled, b: Settled, from_b: frozenset[str]) -> Settled:
    basis, components = b if "basis" in from_b else a, dict(curve.components)
    limit_weights = basis.limit_weights or a.limit_weights or b.limit_weights
    for kind in COSTS:
        source = b if kind in from_b else a
        component, theirs = source.components[kind], curve.components[kind]
        # An average severity belongs to its curve, so its change is the curve's doing.
        alike = theirs.supplied.cls is component.supplied.cls
        moved = {
            field.argument: getattr(theirs.model, field.attribute) if alike else field.default
            for field in _curve_options(source, curve, kind).values()
        }
        if moved and (None not in moved.values() or curve.policy_limits or limit_weights):
            component = attrs.evolve(component, model=attrs.evolve(component.model, **moved))
        components[kind] = component
    weight = next((table.weight for table in (basis, a, b) if table.weight is not None), None)
    return attrs.evolve(curve, components=components, limit_weights=limit_weights, weight=weight)
