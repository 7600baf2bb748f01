"""ISO's method, as an ordinary plugin with a module for each component.

A component's module holds its options and formulas. Its fit to claims is in NAME_fit.py (the curve's is in
mixture_fit.py), a long exhibit in NAME_exhibit.py, and its part of the circular in wording/.

The extended lag model is not ISO's. It stands here because it shares its likelihood with ISO's, which it checks.
"""

import ilfkit

from .alae import PerOccurrence
from .allocation import Bayes
from .credibility import NoCredibility
from .extended_lag import Extended
from .lag import Geometric
from .risk_load import Meyers
from .selection import Consistent
from .severity import MixedExponential
from .survival import ProductLimit
from .tail import ParetoTail
from .tail_fit import LayerTail
from .trend import Exponential
from .ulae import Percent

__all__ = ["LayerTail"]


@ilfkit.hookimpl
def ilfkit_trend_models() -> list[type]:
    return [Exponential]


@ilfkit.hookimpl
def ilfkit_survival_estimators() -> list[type]:
    return [ProductLimit]


@ilfkit.hookimpl
def ilfkit_allocators() -> list[type]:
    return [Bayes]


@ilfkit.hookimpl
def ilfkit_lag_models() -> list[type]:
    return [Geometric, Extended]


@ilfkit.hookimpl
def ilfkit_credibility_models() -> list[type]:
    return [NoCredibility]


@ilfkit.hookimpl
def ilfkit_tail_smoothers() -> list[type]:
    return [ParetoTail]


@ilfkit.hookimpl
def ilfkit_severity_models() -> list[type]:
    return [MixedExponential]


@ilfkit.hookimpl
def ilfkit_alae_models() -> list[type]:
    return [PerOccurrence]


@ilfkit.hookimpl
def ilfkit_ulae_models() -> list[type]:
    return [Percent]


@ilfkit.hookimpl
def ilfkit_risk_loads() -> list[type]:
    return [Meyers]


@ilfkit.hookimpl
def ilfkit_selectors() -> list[type]:
    return [Consistent]
