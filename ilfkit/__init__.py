"""Increased limit factors, from a declared filing or from claims.

The names in `__all__`, `ilfkit.testing.check` and the protocols in docs/plugins.md are public. No other module is.
"""

import importlib
from typing import TYPE_CHECKING

from ilfkit.plugin_api.consistency import inconsistent_limits
from ilfkit.plugin_api.dates import in_years, months_after
from ilfkit.plugin_api.errors import InputError, OptionError
from ilfkit.plugin_api.exhibits import Cell, Chart, Exhibit, Grid, Series, option_grids
from ilfkit.plugin_api.findings import Finding
from ilfkit.plugin_api.hookspecs import hookimpl
from ilfkit.plugin_api.numerics import Array, integral_to, least_squares, rounded_shares
from ilfkit.plugin_api.optional import ability
from ilfkit.plugin_api.options import Option
from ilfkit.plugin_api.reported_claims import ReportedClaims
from ilfkit.plugin_api.values import Basis, Empirical, Indication, LagCounts, LayerCounts, Unclassified, Usage
from ilfkit.tabular.datafile import DataFile

if TYPE_CHECKING:
    from ilfkit.api import build, compare, price, run, simulate
    from ilfkit.result import Result

__all__ = [
    "Array",
    "Basis",
    "Cell",
    "Chart",
    "DataFile",
    "Empirical",
    "Exhibit",
    "Finding",
    "Grid",
    "Indication",
    "InputError",
    "LagCounts",
    "LayerCounts",
    "Option",
    "OptionError",
    "ReportedClaims",
    "Result",
    "Series",
    "Unclassified",
    "Usage",
    "ability",
    "build",
    "compare",
    "hookimpl",
    "in_years",
    "inconsistent_limits",
    "integral_to",
    "least_squares",
    "months_after",
    "option_grids",
    "price",
    "rounded_shares",
    "run",
    "simulate",
]


def __getattr__(name: str) -> object:
    """The engine is loaded when it is first used, so that a command loads only the part that it needs."""
    if name not in __all__:
        raise AttributeError(f"module 'ilfkit' has no attribute '{name}'")
    return getattr(importlib.import_module("ilfkit.api"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
