"""The conformance check for plugin authors. `check` is the only public name."""

import importlib.util
import math
import tempfile
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from ilfkit.components import COSTS, ESTIMATION, KINDS
from ilfkit.errors import InputError, suggest
from ilfkit.filing.source import Node, parse_toml
from ilfkit.numerics import Array, integral_to
from ilfkit.options import fields_of
from ilfkit.registry import Model, Supplier, check_class, load_registry
from ilfkit.result import to_json
from ilfkit.review import guards
from ilfkit.review.costs import costs
from ilfkit.review.factors import Priced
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
severity = { means = [4_000, 25_000, 400_000], weights = [0.78, 0.2, 0.02] }

[tables.heavy]
weight = 0.3
limit_weights = { 500k = 0.1, 1M = 0.6, 5M = 0.3 }
severity = { means = [6_000, 60_000, 900_000], weights = [0.7, 0.25, 0.05] }
"""
_WITH_CLAIMS = """
experience = { accidents = [2011-01-01, 2018-12-31], payments = [2011-01-01, 2018-12-31] }
trend = { rate = 0.05, to = 2022-01-01 }
"""


def check(component: str, model: type, options: str = "") -> None:
    """Raises AssertionError unless the class is a sound model of that component.

    `options` is TOML, as a filing would have it under [component]. A path in it starts from the working folder.
    The model runs in a small filing, on declared curves and on claims as far as it applies to each.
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
    if not (getattr(cls, "explanation", None) or cls.__doc__):
        raise AssertionError(f"{cls.__name__} needs a docstring or an explanation, for the circular to describe it.")
    registry = load_registry()
    registry[kind][cls.name] = Model(cls.name, cls, supplier)
    given = _toml(options, "options")
    filing, with_claims = (_toml(text, "ilfkit.testing") for text in (_FILING, _WITH_CLAIMS))
    section = attrs.evolve(given, value=given.children | {"model": Node(cls.name, given.source, ("model",))})
    own = attrs.evolve(given, value={kind: section})

    fits = hasattr(cls, "fit")
    complete = all(key in given.children for key, field in fields_of(cls).items() if field.required)
    if kind not in ESTIMATION and (complete or not fits):
        _exercise(kind, Runner(registry), [filing, own])
    if kind != "severity" or fits:
        _exercise(kind, Runner(registry, _claims()), [filing, with_claims, own])


def _toml(text: str, label: str) -> Node:
    return parse_toml(text.encode(), Path("check.toml"), label)


def _claims() -> "polars.DataFrame":
    """Pareto claims in two tables, with policy limits and lags. A tenth are of unknown table."""
    import polars

    random, count = np.random.default_rng(1), 20_000
    heavy, limit = random.random(count) < 0.4, random.choice([5e5, 1e6, 5e6], count)
    size = np.where(heavy, 20_000, 8_000) * random.pareto(1.2, count)
    columns = {
        "indemnity": np.clip(size.round(), 1, limit),
        "policy_limit": limit,
        "accident_year": random.integers(2011, 2019, count),
        "lag": random.geometric(0.55, count),
        "table": np.where(random.random(count) < 0.1, "", np.where(heavy, "heavy", "light")),
    }
    return polars.DataFrame(columns).filter(polars.col("accident_year") + polars.col("lag") <= 2019)


def _exercise(kind: str, runner: Runner, chain: list[Node]) -> None:
    """The engine's guards catch most faults. The rest are those that only show over several calls."""
    from ilfkit.documents.render import render

    result = attrs.evolve(runner.run(chain), find_deviation=lambda: None)
    for table in result._review.tables.values():
        component = table.settled.components[kind]
        if fault := _fault(kind, table):
            raise guards.fault(component, fault)
    if to_json(result) != to_json(runner.run(chain)):
        raise guards.fault(component, "gave another result the second time", "Keep no state, and seed any randomness.")
    files, _ = render(result, ("md", "html", "pdf", "xlsx"))
    if not importlib.util.find_spec("ironcalc"):
        if any(hasattr(component.model, member) for member in ("formula", "las_formula", "exhibits")):
            warnings.warn("The model's workbook formulas weren't checked: pip install ironcalc", stacklevel=4)
    elif difference := _recalculated(files["exhibits.xlsx"]):
        raise guards.fault(component, f"disagrees with its workbook formulas: {difference}", "Mend one or the other.")


def _fault(kind: str, table: Priced) -> str | None:
    component, basis = table.settled.components[kind], table.costs.basis
    limits = np.array(basis.limits)
    if kind == "severity":
        curve = basis.curve
        integrands = {"las": curve.survival, "secm": lambda sizes: 2 * sizes * curve.survival(sizes)}
        for name, integrand in integrands.items():
            if not _close(getattr(curve, name)(limits), integral_to(integrand, limits), 5e-3):
                return f"returned a {name} that isn't the integral that its survival gives"
        for name in ("survival", "las", "secm"):
            if not _close(getattr(curve, name)(limits[::-1])[::-1], getattr(curve, name)(limits)):
                return f"returned a {name} that depends on the order of the sizes"
    if kind in COSTS:
        alone = np.concatenate([costs(table.settled, [limit]).total for limit in limits])
        if not _close(alone, costs(table.settled, limits.tolist()).total):
            return "returned a cost that depends on which other limits are priced, so that `ilfkit price` would differ"
    if kind == "credibility":
        claims = np.r_[0, np.geomspace(1, 1e9, 50)]
        z = guards.checked(component, "Z", guards.call(component, lambda: component.model.z(claims)), claims.shape, 1)
        if (np.diff(z) < -1e-9).any():
            return "returned a Z that falls as claims are added"
    return None


def _close(found: Array, expected: Array, tolerance: float = 1e-6) -> bool:
    return bool(np.allclose(found, expected, rtol=tolerance, atol=1e-12))


def _recalculated(workbook: bytes) -> str | None:
    """The first cell whose formula doesn't give the value that the engine stored in it."""
    ironcalc = importlib.import_module("ironcalc")
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "exhibits.xlsx")).write_bytes(workbook)
        book = ironcalc.load_from_xlsx(str(path), "en", "UTC")
    stored = {cell: book.get_cell_value(*cell) for cell in book.get_all_cells() if book.get_cell_formula(*cell)}
    book.evaluate()
    for cell, value in stored.items():
        found = book.get_cell_value(*cell)
        numbers = isinstance(found, float) and isinstance(value, float)
        if found != value and not (numbers and math.isclose(found, value, rel_tol=1e-6, abs_tol=1e-9)):
            return f"{book.get_cell_formula(*cell)} gives {found}, where the model gave {value}"
    return None
