"""What differs between two reviews, and how much of the change each component caused."""

import math
from collections.abc import Iterator, Mapping

import attrs

from ilfkit.components import ESTIMATION, KINDS
from ilfkit.errors import refuse
from ilfkit.filing.sections import Claims
from ilfkit.options import fields_of, values_of
from ilfkit.plain import flattened
from ilfkit.review.costs import exact_factors
from ilfkit.review.hybrids import Tables, hybrids
from ilfkit.review.review import Review

_NO_FACTORS = ("documents", "bootstrap")


@attrs.frozen(eq=False, kw_only=True)
class Comparison:
    a: Review
    b: Review
    #: Each key that differs, with its value in A and in B.
    inputs: tuple[tuple[str, str | None, str | None], ...]
    #: The change in the average factor on A's weights: unrounded, and as selected.
    effect: float | None
    selected_effect: float | None
    #: The components' shares of `effect`. "basis" is the basic limit and the limit weights inside the costs.
    parts: Mapping[str, float]
    table_effects: Mapping[str, float | None]
    warnings: tuple[str, ...]


def compare(a: Review, b: Review) -> Comparison:
    keys = [key for key in a.tables if key in b.tables]
    if not keys:
        raise refuse(f"{a.filing.stem} and {b.filing.stem} have no table in common", "Give their tables the same keys.")
    warnings = [
        f"Table {key} is in only one of the filings, and is left out." for key in sorted({*a.tables} ^ {*b.tables})
    ]
    weights = {key: _weights(a, key) for key in keys}
    if any(not a.settled[key].limit_weights or a.settled[key].weight is None for key in keys):
        warnings.append(f"{a.filing.stem} lacks weights, so its tables or exhibit limits count equally in the effect.")
    shares = {key: 1.0 if (weight := a.settled[key].weight) is None else weight for key in keys}

    def averages(from_b: frozenset[str], tables: Tables) -> dict[str, float]:
        basic = (b if "basis" in from_b else a).filing.sections.limits.basic
        return {
            key: float(exact_factors(tables[key], list(weights[key]), basic) @ list(weights[key].values()))
            for key in keys
        }

    found = {subset: averages(subset, tables) for subset, tables in hybrids(a, b, keys).items()}
    subsets = list(found)
    changed = [part for part in (*KINDS, "basis") if part in subsets[-1]]
    level = {subset: sum(shares[key] * found[subset][key] for key in keys) for subset in subsets}
    before, after = subsets[0], subsets[-1]
    if not level[before]:
        raise refuse("the tables in common have no weight", f"Give them weight in {a.filing.stem}.")
    # Shapley's split: each part's effect, averaged over every order in which the changes could be made.
    parts = {
        part: sum(
            (level[subset | {part}] - level[subset]) / (len(changed) * math.comb(len(changed) - 1, len(subset)))
            for subset in subsets
            if part not in subset
        )
        / level[before]
        for part in changed
    }
    old, new = (_selected_level(review, shares, weights) for review in (a, b))
    estimated = [key for key in keys if a.filing.tables[key].estimated or b.filing.tables[key].estimated]
    inputs_a, inputs_b = _inputs(a, estimated), _inputs(b, estimated)
    differing = [key for key in inputs_a | inputs_b if inputs_a.get(key) != inputs_b.get(key)]
    return Comparison(
        a=a,
        b=b,
        inputs=tuple(_collapsed({key: (inputs_a.get(key), inputs_b.get(key)) for key in differing}, keys, estimated)),
        effect=level[after] / level[before] - 1,
        selected_effect=new / old - 1 if old and new else None,
        parts=parts,
        table_effects={key: found[after][key] / found[before][key] - 1 for key in keys},
        warnings=tuple(warnings),
    )


def _weights(review: Review, key: str) -> dict[int, float]:
    weights = review.settled[key].limit_weights or dict.fromkeys(review.filing.sections.limits.exhibit, 1.0)
    return {limit: weight / sum(weights.values()) for limit, weight in weights.items() if weight}


def _selected_level(
    review: Review, shares: Mapping[str, float], weights: Mapping[str, Mapping[int, float]]
) -> float | None:
    terms = [
        (shares[key] * weight, review.tables[key].rows.get(limit))
        for key in shares
        for limit, weight in weights[key].items()
    ]
    return sum(weight * row.selected for weight, row in terms if row) if all(row for _, row in terms) else None


def _inputs(review: Review, estimated: list[str]) -> dict[str, str]:
    """The settings in force, by key. An inherited one that was dropped isn't among them."""
    filing = review.filing
    sections = {key: value for key, value in values_of(filing.sections).items() if key not in _NO_FACTORS}
    usual = dict(flattened("claims", Claims()))
    found = {key: value for key, value in flattened("", sections) if usual.get(key) != value}
    if review.counts:
        found["claims.file"] = ", ".join(f"{file.name} ({file.sha256[:8]})" for file in review.counts.files)
    for key, table in filing.tables.items():
        found |= flattened(f"tables.{key}", table.declared)
        standing = {} if review.settled[key].estimate else table.benchmark  # for want of any claim
        for kind, component in {**table.components, **standing}.items():
            if key in estimated or kind not in ESTIMATION:
                fields = fields_of(component.supplied.cls).values()
                given = {
                    field.key: component.arguments[field.argument]
                    for field in fields
                    if field.argument in component.arguments
                }
                found |= flattened(f"tables.{key}.{kind}", {"model": component.supplied.name} | given)
    return found


def _collapsed(
    differences: Mapping[str, tuple[str | None, str | None]], tables: list[str], estimated: list[str]
) -> Iterator[tuple[str, str | None, str | None]]:
    """A component's option that changed alike in every table is listed once."""
    seen = set()
    for key, values in differences.items():
        rest = next(
            (key.removeprefix(f"tables.{table}.") for table in tables if key.startswith(f"tables.{table}.")), ""
        )
        users = estimated if rest.split(".")[0] in ESTIMATION else tables
        alike = "." in rest and all(differences.get(f"tables.{table}.{rest}") == values for table in users)
        if (name := rest if alike else key) not in seen:
            seen.add(name)
            yield (name, *values)
