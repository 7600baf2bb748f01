"""The conformance check for plugin authors. `check` is the only public name."""

import datetime
import math
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from ilfkit.analysis.full_review import FullReview
from ilfkit.config.source import Node, parse_toml
from ilfkit.development.outcomes import final_sizes
from ilfkit.documents.formats.data import to_json
from ilfkit.estimation.credibility import z_for
from ilfkit.models import guards, members
from ilfkit.models.component import Component
from ilfkit.models.frequency_guard import GuardedFrequency, check_frequency
from ilfkit.models.registry import Model, Supplier, check_class, load_registry, own_member
from ilfkit.plugin_api.components import COSTS, ESTIMATION, FITTED, KINDS
from ilfkit.plugin_api.cover import Cover
from ilfkit.plugin_api.errors import InputError, suggest
from ilfkit.plugin_api.numerics import Array, integral_to
from ilfkit.plugin_api.options import fields_of
from ilfkit.plugin_api.values import Basis, Indices
from ilfkit.pricing.costs import costs_of
from ilfkit.pricing.factors import PricedTable
from ilfkit.runner import Runner

if TYPE_CHECKING:
    import polars

__all__ = ["check"]

_FILING = """
format = 1
limits = { basic = "100k", exhibit = ["25k", "100k", "250k", "500k", "1M", "2M", "5M"] }
alae = { model = "proportional", ratio = 0.08 }
ulae = { factor = 0.085 }
risk_load = { model = "standard_deviation", k = 0.01 }

[filing]
publisher = "Conformance check"
state = "WI"
line = "Liability"
circular = "1"
designation = "1"
issued = 2021-01-01
submission = 2021-01-01
effective = 2021-01-01
applies_to = "written"

[tables.light]
weight = 0.7
limit_weights = { 100k = 0.2, 1M = 0.8 }
current = { 25k = 0.6, 250k = 1.3, 500k = 1.5, 1M = 1.7, 2M = 1.85, 5M = 2.0 }
severity = { means = [4_000, 25_000, 400_000], weights = [0.78, 0.2, 0.02] }

[tables.heavy]
weight = 0.3
limit_weights = { 500k = 0.1, 1M = 0.6, 5M = 0.3 }
current = { 25k = 0.6, 250k = 1.3, 500k = 1.5, 1M = 1.7, 2M = 1.85, 5M = 2.0 }
severity = { means = [6_000, 60_000, 900_000], weights = [0.7, 0.25, 0.05] }
"""
_WITH_PAIRS = """
frequency = { mean = 2, contagion = 0.5 }

[limits]
pairs = "occurrence/aggregate"
basic = "100/200"
exhibit = ["100/200", "100/1M", "500/1M", "500/2M", "1M/1M", "1M/2M"]

[tables.light]
limit_weights = { "100/200" = 0.2, "1M/2M" = 0.8 }
current = { "100/1M" = 1.01, "500/1M" = 1.5, "500/2M" = 1.51, "1M/1M" = 1.68, "1M/2M" = 1.7 }

[tables.heavy]
limit_weights = { "500/1M" = 0.3, "1M/2M" = 0.7 }
current = { "100/1M" = 1.01, "500/1M" = 1.5, "500/2M" = 1.51, "1M/1M" = 1.68, "1M/2M" = 1.7 }
"""
_WITH_CLAIMS = """
experience = { accidents = [2011-01-01, 2018-12-31], payments = [2011-01-01, 2018-12-31] }
trend = { rate = 0.05, to = 2022-01-01 }
"""
_WITH_OPEN_CLAIMS = """
claims.columns = { valued = "valued" }
trend = { rate = 0.05, to = 2022-01-01 }
lag.model = "none"
hindsight.years = 1
bootstrap.replicates = 20
"""


def check(component: str, model: type, options: str = "") -> None:
    """Run a model in small filings, and raise AssertionError unless it is sound.

    Args:
        component: The component that the model is for, such as "ulae".
        model: The model's class. It runs on declared curves and on claims, as far as it applies to each.
        options: TOML, as a filing would have it under [component]. A path in it starts from the working folder.
    """
    __tracebackhide__ = True
    if component not in KINDS:
        raise ValueError(f'unknown component "{component}". {suggest(component, KINDS, "components")}')
    try:
        _check(component, model, options)
    except InputError as error:
        # The cause, if there is one, is the model's own exception, whose traceback its author needs.
        raise AssertionError(str(error)) from error.__cause__


def _check(kind: str, cls: Any, options: str) -> None:
    supplier = Supplier(getattr(cls, "__module__", "plugin"), "under test")
    check_class(kind, cls, supplier.name)
    if not (own_member(cls, "explanation") or cls.__doc__):
        raise AssertionError(f"{cls.__name__} needs a docstring or an explanation, for the circular to describe it.")
    registry = load_registry()
    model = Model(cls.name, cls, supplier, default=registry[kind][KINDS[kind].default].cls)
    registry[kind][cls.name] = model

    # The filing is a chain of files, of which the last names the model and gives its options.
    filing = _toml(_FILING, "ilfkit.testing")
    given = _toml(options, "options")
    name = Node(cls.name, given.source, ("model",))
    section = attrs.evolve(given, value=given.children | {"model": name})
    own = attrs.evolve(given, value={kind: section})

    if kind == "frequency" or members.offers(model, "selects_pairs"):
        _exercise(kind, Runner(registry), [filing, _toml(_WITH_PAIRS, "ilfkit.testing"), own])
    if kind == "frequency":
        return
    if kind == "development":
        _exercise(kind, Runner(registry, _loss_runs()), [filing, _toml(_WITH_OPEN_CLAIMS, "ilfkit.testing"), own])
        return

    fits = kind in FITTED and members.offers(model, "fit")
    complete = all(key in given.children for key, field in fields_of(cls).items() if field.required)
    if kind not in ESTIMATION and (complete or not fits):
        _exercise(kind, Runner(registry), [filing, own])
    if kind != "severity" or fits:
        _exercise(kind, Runner(registry, _claims()), [filing, _toml(_WITH_CLAIMS, "ilfkit.testing"), own])


def _toml(text: str, label: str) -> Node:
    return parse_toml(text.encode(), Path("check.toml"), label)


def _claims(settled_only: bool = True) -> "polars.DataFrame":
    """Pareto claims in two tables, with policy limits and lags. A tenth are of unknown table."""
    import polars

    random = np.random.default_rng(1)
    count = 20_000
    heavy = random.random(count) < 0.4
    limit = random.choice([5e5, 1e6, 5e6], count)
    size = np.where(heavy, 20_000, 8_000) * random.pareto(1.2, count)
    columns = {
        "indemnity": np.clip(size.round(), 1, limit),
        "policy_limit": limit,
        "accident_year": random.integers(2011, 2019, count),
        "lag": random.geometric(0.55, count),
        "table": np.where(random.random(count) < 0.1, "", np.where(heavy, "heavy", "light")),
    }
    claims = polars.DataFrame(columns)
    return claims.filter(polars.col("accident_year") + polars.col("lag") <= 2019) if settled_only else claims


def _loss_runs() -> "polars.DataFrame":
    """Those claims at five year ends. A claim is open until the year of its lag, with a reserve that is often low."""
    import polars

    claims = _claims(settled_only=False).head(4_000).with_row_index("occurrence_id")
    random = np.random.default_rng(2)
    runs = []
    for year in range(2014, 2019):
        is_open = polars.col("accident_year") + polars.col("lag") > year + 1
        estimate = polars.col("indemnity") * random.lognormal(-0.3, 0.5, len(claims))
        run = claims.with_columns(
            valued=datetime.date(year, 12, 31),
            indemnity=polars.col("indemnity") * ~is_open,
            reserve=polars.min_horizontal(estimate, "policy_limit") * is_open,
        )
        runs.append(run.filter(polars.col("accident_year") <= year).drop("lag"))
    return polars.concat(runs)


def _exercise(kind: str, runner: Runner, chain: list[Node]) -> None:
    """The engine's guards catch most faults. The rest are those that only show over several calls."""
    from ilfkit.documents.render import render

    review = runner.run(chain)._review
    for table in review.tables.values():
        component = table.components[kind]
        fault = _fault(review, component, table)
        if fault:
            raise guards.fault(component, fault)
    if to_json(review) != to_json(runner.run(chain)._review):
        raise guards.fault(component, "gave another result the second time", "Keep no state, and seed any randomness.")
    render(review, ("md", "html", "pdf"))
    _check_workbook(component, review)


def _check_workbook(component: Component, review: FullReview) -> None:
    """As a build does, but a wrong formula fails."""
    from ilfkit.documents.exhibits.numbering import numbered_exhibits
    from ilfkit.documents.formats.excel.formula_check import has_checker
    from ilfkit.documents.formats.excel.workbook import to_xlsx

    _, faults = to_xlsx(review, numbered_exhibits(review))
    wrong = [fault for fault in faults if fault.wrong_cells]
    if wrong:
        raise guards.fault(component, wrong[0].message, "Mend one or the other.")
    with_formulas = ("formula", "las_formula", "exhibits")
    if faults:
        warnings.warn(f"The model {faults[0].message}.", stacklevel=5)
    elif not has_checker() and any(members.offers(component.supplied, name) for name in with_formulas):
        warnings.warn("The model's workbook formulas weren't checked: pip install ironcalc", stacklevel=5)


def _fault(review: FullReview, component: Component, table: PricedTable) -> str | None:
    if component.kind == "severity":
        return _fault_of_curve(table.basis) or _fault_of_projection(component, table.basis)
    if component.kind in COSTS:
        limits = [Cover(size) for size in table.sizes]
        one_by_one = np.concatenate([costs_of(table.inputs, [limit]).total for limit in limits])
        if not _close(one_by_one, costs_of(table.inputs, limits).total):
            return "returned a cost that depends on which other limits are priced, so that `ilfkit price` would differ"
    if component.kind == "frequency":
        return _fault_of_other_mean(component)
    if component.kind == "development":
        return _fault_of_development(review, component)
    if component.kind == "credibility":
        z = z_for(component, np.append(0, np.geomspace(1, 1e9, 50)))
        if (np.diff(z) < -1e-9).any():
            return "returned a Z that falls as claims are added"
    return None


def _fault_of_development(review: FullReview, development: Component) -> str | None:
    """Resamples and hindsight give a model the same claims in another order, and entries that stand for no claim."""
    if not review.development:
        return None
    entries = review.development.developer.entries
    steps = review.development.developer.steps.steps
    count = entries.groups.total(review.development.developer.count)

    def payments(order: Indices, count: Array) -> Array:
        claims = entries.as_reported(order, count[order], steps)
        added, _ = final_sizes(development, claims).payments(claims)
        return np.asarray(claims.size + added)

    order = np.arange(len(count))
    payments(order, count * (order % 2))
    if not _close(np.flip(payments(np.flip(order), count)), payments(order, count)):
        return "returned final sizes that depend on the order of the entries"
    return None


def _fault_of_curve(basis: Basis) -> str | None:
    curve = basis.curve
    limits = np.array(basis.limits)
    if not _close(curve.las(limits), integral_to(curve.survival, limits), 5e-3):
        return "returned a las that isn't the integral that its survival gives"
    if not _close(curve.secm(limits), integral_to(lambda sizes: 2 * sizes * curve.survival(sizes), limits), 5e-3):
        return "returned a secm that isn't the integral that its survival gives"
    for name, function in (("survival", curve.survival), ("las", curve.las), ("secm", curve.secm)):
        if not _close(np.flip(function(np.flip(limits))), function(limits)):
            return f"returned a {name} that depends on the order of the sizes"
    return None


def _fault_of_projection(severity: Component, basis: Basis) -> str | None:
    doubled = severity.projected_by(2)
    model = members.projected_model(doubled)
    if model is None:
        return None
    by_its_parameters = guards.curve_of(attrs.evolve(severity, model=model))
    if not _close(by_its_parameters.las(basis.limits), guards.curve_of(doubled).las(basis.limits)):
        return "returned a projected model that isn't its curve with every size multiplied by the factor"
    return None


def _fault_of_other_mean(frequency: Component) -> str | None:
    mean = 2 * GuardedFrequency(frequency).mean
    doubled = members.with_mean(frequency, mean)
    if doubled is None:
        return None
    check_frequency(doubled)
    if not math.isclose(GuardedFrequency(doubled).mean, mean):
        return "returned a model from with_mean that doesn't have that mean"
    return None


def _close(values: Array, expected: Array, tolerance: float = 1e-6) -> bool:
    return bool(np.allclose(values, expected, rtol=tolerance, atol=1e-12))
