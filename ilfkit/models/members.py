"""The one reader of what a model may add: the members in plugin_api/optional.py. Every call is guarded."""

import datetime
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeVar

import attrs
import numpy as np

from ilfkit import size_limits
from ilfkit.models import guards
from ilfkit.models.component import Component
from ilfkit.models.registry import Model, check_class, own_member
from ilfkit.plugin_api import optional
from ilfkit.plugin_api.exhibits import Exhibit
from ilfkit.plugin_api.findings import Finding
from ilfkit.plugin_api.numerics import Array
from ilfkit.plugin_api.values import Curve, Flags, Usage

T = TypeVar("T")

_ABILITIES = {name for names in optional.ABILITIES.values() for name in names}


def offers(supplied: Model, name: str) -> bool:
    """Whether the model has this member. An ability must also be marked as one."""
    member = own_member(supplied.cls, name)
    if name in _ABILITIES:
        return hasattr(member, optional.ABILITY_MARK)
    return member is not None


def _own_or_default(component: Component, name: str) -> Any:
    """The model, if it has this ability. Otherwise its component's default model, whose rule then holds."""
    if offers(component.supplied, name):
        return component.model
    return component.supplied.default


def _ask(
    component: Component, name: str, *arguments: Any, read: Callable[[Any], T] = lambda answer: answer
) -> T | None:
    """The answer of this method, or None if the model lacks it. What `read` raises is the model's fault."""
    if not offers(component.supplied, name):
        return None
    return guards.call(component, lambda: read(getattr(component.model, name)(*arguments)))


def _changed_by(component: Component, name: str, *arguments: Any) -> Component | None:
    """The component with the new model that this ability of its model returns, or None if it lacks the ability."""

    def with_model(model: Any) -> Component:
        if not isinstance(model, component.supplied.cls):
            raise guards.fault(component, f"returned {type(model).__name__} from {name}, in place of a model")
        return attrs.evolve(component, model=model)

    return _ask(component, name, *arguments, read=with_model)


def explanation(component: Component) -> str | Path | None:
    return _wording(component, "explanation")


def summary(component: Component) -> str | Path | None:
    return _wording(component, "summary")


def _wording(component: Component, name: str) -> str | Path | None:
    wording = own_member(component.supplied.cls, name)
    if wording is None or isinstance(wording, str | Path):
        return wording
    raise guards.fault(component, f"has neither text nor a Path as its {name}", "Make it one of them.")


def facts(component: Component, usage: Usage) -> dict[str, Any] | None:
    return _ask(component, "facts", usage, read=dict)


def cautions(component: Component, usage: Usage) -> list[Finding]:
    """The model's findings. One that it gives as plain text gets a code that names the model."""
    code = f"{component.kind}.{component.supplied.name}"

    def findings(given: Any) -> list[Finding]:
        return [caution if isinstance(caution, Finding) else Finding(code, str(caution)) for caution in given]

    return _ask(component, "cautions", usage, read=findings) or []


def exhibits(component: Component, usages: Sequence[Usage], check: Callable[[Any], Exhibit]) -> list[Exhibit] | None:
    """The model's own exhibits, or None if it leaves them to the engine. What `check` raises is the model's fault."""
    if not offers(component.supplied, "exhibits"):
        return None
    return guards.call(component, lambda: [check(exhibit) for exhibit in component.supplied.cls.exhibits(usages)])


def cost_formulas(component: Component) -> tuple[str | None, str | None]:
    """A cost's workbook formula, then that of its parameter risk."""
    given: Any = _ask(component, "formula")
    if given is None:
        return None, None
    if isinstance(given, str):
        return given, "0"
    if not isinstance(given, tuple) or len(given) != 2 or not all(isinstance(text, str | None) for text in given):
        raise guards.fault(component, "returned a formula that isn't text")
    return given


def curve_formulas(component: Component) -> dict[str, str | None]:
    """A curve's workbook formulas, under the names by which other formulas call them."""
    return {"LAS": _ask(component, "las_formula"), "SECM": _ask(component, "secm_formula")}


def fitted(component: Component, data: object, quickly: bool = False) -> Component:
    """The component with its model estimated from the data, unless it is one that is only ever declared."""
    if component.model is not None:
        return component
    cls = component.supplied.cls
    method = "quick_fit" if quickly else "fit"
    model = guards.call(component, lambda: getattr(cls, method)(data, **component.arguments))
    if not isinstance(model, cls):
        raise guards.fault(component, f"returned {type(model).__name__} from {method}, in place of a {cls.__name__}")
    return attrs.evolve(component, model=model)


def fits_quickly(severity: Component) -> bool:
    """An inherited quick fit doesn't count, since it knows nothing of what the subclass changes."""
    return offers(severity.supplied, "quick_fit") and "quick_fit" in vars(severity.supplied.cls)


def target(risk_load: Component) -> float | None:
    """The share that risk load is to add, if the engine is to solve for it."""
    is_option = "target" in attrs.fields_dict(risk_load.supplied.cls)
    if is_option and not offers(risk_load.supplied, "scaled"):
        return None  # the model's own affair
    share: float | None = guards.call(risk_load, lambda: getattr(risk_load.model, "target", None))
    return share


def scaled(risk_load: Component, scale: float) -> Component:
    model = guards.call(risk_load, lambda: risk_load.model.scaled(scale))
    return attrs.evolve(risk_load, model=model)


def uses_steps(development: Component) -> bool:
    return _ask(development, "uses_steps", read=bool) or False


def growth(development: Component, name: str, ages: Array) -> Array | None:
    """The answer of "incurred_growth" or "count_growth": for each age, the factor to ultimate that the model takes."""
    answer = _ask(development, name, ages.copy())
    if answer is None:
        return None
    factors = guards.checked(development, name, answer, ages.shape)
    if name == "count_growth" and (factors < 1).any():
        raise guards.fault(development, "returned a count_growth below 1")
    return factors


def pooled_lag(allocation: Component) -> int:
    answer = guards.call(allocation, lambda: _own_or_default(allocation, "pooled_lag").pooled_lag())
    lag = float(guards.checked(allocation, "the pooled lag", answer, (), most=size_limits.LAG))
    if lag < 1 or not lag.is_integer():
        raise guards.fault(allocation, f"returned {lag:g} for the pooled lag, which must be a whole number from 1 up")
    return int(lag)


def eligible_tables(allocation: Component, excess: Flags, composite_rated: Flags) -> Flags:
    model = _own_or_default(allocation, "eligible_tables")
    answer = guards.call(allocation, lambda: np.array(model.eligible_tables(excess, composite_rated), dtype=float))
    shape = (len(excess), len(composite_rated))
    return guards.checked(allocation, "the eligible tables", answer, shape, most=1) > 0


def late_lag_ratio(lag: Component) -> float | None:
    if not offers(lag.supplied, "late_lag_ratio"):
        return None
    answer = guards.call(lag, lag.model.late_lag_ratio)
    return float(guards.checked(lag, "the ratio of late lags", answer, (), most=1))


def run_off(lag: Component) -> Array:
    """A row for each part of the claims beyond the last lag: its share, the lag that it resembles, and its growth."""
    answer = _ask(lag, "run_off", read=list)
    if not answer:
        return np.zeros((0, 3))
    return guards.checked(lag, "the run-off", answer, (len(answer), 3))


def cross_check(lag: Component) -> Component | None:
    """The lag model to compare this one with, not yet fitted."""
    if not offers(lag.supplied, "cross_check"):
        return None
    cls = guards.call(lag, lag.model.cross_check)
    check_class("lag", cls, lag.supplied.supplier.name)
    supplied = attrs.evolve(lag.supplied, name=cls.name, cls=cls)
    return attrs.evolve(lag, supplied=supplied, arguments={}, model=None)


def learned(credibility: Component, claims: Array, own: Array, benchmark: Array) -> Component:
    return _changed_by(credibility, "learned", claims, own, benchmark) or credibility


def learned_together(
    credibility: Component, boundaries: Array, claims: Array, own: Array, benchmarks: Sequence[Curve]
) -> list[Any]:
    """A model for each table. `claims` and `own` have a row for each."""
    models = _ask(credibility, "learned_together", boundaries.copy(), claims, own, benchmarks, read=list) or []
    if len(models) != len(claims) or not all(isinstance(model, credibility.supplied.cls) for model in models):
        raise guards.fault(credibility, "returned something other than one model for each table from learned_together")
    return models


def blends_whole_curve(credibility: Component) -> bool:
    return offers(credibility.supplied, "blend")


def blend(
    credibility: Component, claims: Array, own: Array, benchmark: Array, random: "np.random.Generator | None"
) -> Array:
    """Two rows: each layer's blended conditional survival, and its Z."""
    answer = _ask(credibility, "blend", claims.copy(), own.copy(), benchmark.copy(), random)
    return guards.checked(credibility, "the blend and its Z", answer, (2, len(claims)), most=1)


def policy_years(alae: Component, latest: int) -> list[int]:
    model = _own_or_default(alae, "policy_years")
    return guards.call(alae, lambda: [int(year) for year in model.policy_years(latest)])


def with_claims_ratio(alae: Component, ratio: float | None) -> Component:
    return _changed_by(alae, "with_claims_ratio", ratio) or alae


def trend_date(trend: Component, usage: Usage) -> datetime.date | None:
    """The date that a trend runs to, which is its fact `to`."""
    date = (facts(trend, usage) or {}).get("to")
    return datetime.date(date.year, date.month, date.day) if isinstance(date, datetime.date) else None


def annual_rates(trend: Component) -> dict[datetime.date, float] | None:
    def rates(given: Any) -> dict[datetime.date, float]:
        return {datetime.date(date.year, date.month, date.day): float(rate) for date, rate in sorted(given.items())}

    return _ask(trend, "annual_rates", read=rates)


def projected_model(severity: Component) -> Any:
    """The model with the projection in its parameters, or None if it can't put it there."""
    if severity.projection.factor == 1:
        return severity.model
    projected = _changed_by(severity, "projected", severity.projection.factor)
    return projected.model if projected else None


def keeps_layers(severity: Component) -> bool:
    return _ask(severity, "keeps_layers", read=bool) or False


def change_caps(selection: Component) -> tuple[float | None, float | None] | None:
    """The largest decrease and increase, if the model caps them."""

    def shares(given: Any) -> tuple[float | None, float | None]:
        decrease, increase = (None if cap is None else float(cap) for cap in given)
        return decrease, increase

    return _ask(selection, "change_caps", read=shares)


def selects_pairs(selection: Component) -> bool:
    return _ask(selection, "selects_pairs", read=bool) or False


def with_mean(frequency: Component, mean: float) -> Component | None:
    return _changed_by(frequency, "with_mean", mean)
