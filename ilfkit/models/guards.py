"""Every call into a model passes through here, so that a wrong result stops the run and names its source."""

import datetime
import math
from collections.abc import Callable
from typing import Any, TypeVar

import attrs
import numpy as np

from ilfkit.models.component import Component
from ilfkit.models.projection import ProjectedCurve
from ilfkit.plugin_api.errors import InputError, OptionError, describe_failure
from ilfkit.plugin_api.numerics import Array

T = TypeVar("T")

# Room for float noise in a model's arithmetic.
_SLACK = 1e-7


def fault(component: Component, message: str, remedy: str = "") -> InputError:
    table = f" for table {component.table}" if component.table else ""
    remedy = remedy or "Check its options. If they are right, the plugin needs mending: ilfkit.testing checks a model."
    return InputError(component.node.problem(f"{component.label}{table} {message}", remedy))


def call(component: Component, function: Callable[[], T]) -> T:
    try:
        with np.errstate(all="ignore"):  # what comes back is checked instead
            return function()
    except InputError:
        raise
    except OptionError as error:
        table = f" (table {component.table})" if component.table else ""
        raise InputError(component.node.at(error.key).problem(error.message + table, error.remedy)) from error
    except (Exception, SystemExit) as error:
        raise fault(component, f"raised {describe_failure(error)}") from error


def checked(component: Component, what: str, result: Any, shape: tuple[int, ...], most: float = 1e30) -> Array:
    """The result as an array of this shape, of finite numbers from 0 to `most`."""
    try:
        values = np.array(result)
    except (TypeError, ValueError):
        values = np.array(None)
    if values.dtype.kind not in "iuf":
        raise fault(component, f"returned {type(result).__name__} in place of numbers for {what}")
    if values.shape != shape:
        raise fault(component, f"returned the wrong shape for {what}: {values.shape}, where {shape} is needed")
    values = values.astype(float, copy=False)
    lowest = values.min(initial=0)  # NaN, if any value is
    highest = values.max(initial=0)
    if not (math.isfinite(lowest) and math.isfinite(highest)):
        raise fault(component, f"returned NaN or infinity for {what}")
    if lowest < 0:
        raise fault(component, f"returned a negative value for {what}: {lowest:g}")
    if highest > most * (1 + _SLACK):
        raise fault(component, f"returned {highest:g} for {what}, which can't be above {most:g}")
    return values


def checked_survival(component: Component, model: Any, sizes: Array) -> Array:
    """Survival at rising sizes."""
    answer = call(component, lambda: model.survival(sizes.copy()))
    survival = checked(component, "survival", answer, sizes.shape, most=1)
    rises = survival[1:] - survival[:-1] > _SLACK * survival[:-1]
    if rises.any():
        raise fault(component, f"returned a survival that rises, at {sizes[rises.argmax() + 1]:,.0f}")
    return survival


def trend_factor(trend: Component, date: datetime.date | None) -> float:
    answer = call(trend, lambda: trend.model.factor(date))
    factor = float(checked(trend, "the trend factor", answer, ()))
    if not factor > 0:
        raise fault(trend, "returned a trend factor of 0")
    return factor


def curve_of(severity: Component) -> ProjectedCurve:
    """The model's curve at the filing's cost level, as the engine and other models get it."""
    return ProjectedCurve(_GuardedCurve(severity), severity.projection.factor)


@attrs.frozen
class _GuardedCurve:
    """A curve whose faults are laid at its own door, whichever model calls it."""

    component: Component

    def survival(self, sizes: Array, /) -> Array:
        return self._evaluate("survival", sizes, 1)

    def las(self, limits: Array, /) -> Array:
        return self._evaluate("las", limits)

    def secm(self, limits: Array, /) -> Array:
        return self._evaluate("secm", limits)

    def _evaluate(self, method: str, sizes: Array, most: float = 1e30) -> Array:
        flat = np.array(sizes, dtype=float).ravel()
        result = call(self.component, lambda: getattr(self.component.model, method)(flat))
        return checked(self.component, method, result, flat.shape, most).reshape(np.shape(sizes))


def check_curve(component: Component, limits: Array) -> None:
    """Stops unless survival, LAS and SECM go together at these rising limits and below them."""
    limits = limits / component.projection.factor
    curve = _GuardedCurve(component)
    sizes = np.array(sorted({*limits, *np.geomspace(limits[0] / 1000, limits[-1], 40)[:-1]}))
    survival = checked_survival(component, component.model, sizes)
    las = curve.las(sizes)
    secm = curve.secm(sizes)
    tolerance = 1e-4

    # Each step of LAS is an integral of the survival, so the survival at its two ends bounds it.
    steps = np.diff(las, prepend=0)
    widths = np.diff(sizes, prepend=0)
    least = widths * survival - tolerance * las
    most = widths * np.append(1, survival[:-1]) + tolerance * las
    wrong = (steps < least) | (steps > most)
    if wrong.any():
        raise fault(component, f"returned a LAS that can't go with its survival, at {sizes[wrong.argmax()]:,.0f}")

    # A variance isn't negative, and no limited claim is above its limit.
    wrong = (secm < las**2 * (1 - tolerance)) | (secm > las * sizes * (1 + tolerance))
    if wrong.any():
        raise fault(component, f"returned a secm that can't go with its LAS, at {sizes[wrong.argmax()]:,.0f}")
