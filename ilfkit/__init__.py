"""Increased limit factors, from a declared filing or from claims.

The names in `__all__`, `ilfkit.testing.check` and the protocols in docs/plugins.md are public. No other module is.
"""

from ilfkit.api import build, compare, price, run, simulate
from ilfkit.datafile import DataFile
from ilfkit.errors import InputError, OptionError
from ilfkit.exhibits import Cell, Chart, Exhibit, Grid, Series, option_grids
from ilfkit.hookspecs import hookimpl
from ilfkit.options import Option
from ilfkit.result import Result
from ilfkit.values import Basis, Empirical, Indication, LagCounts, Unclassified, Usage

__all__ = [
    "Basis",
    "Cell",
    "Chart",
    "DataFile",
    "Empirical",
    "Exhibit",
    "Grid",
    "Indication",
    "InputError",
    "LagCounts",
    "Option",
    "OptionError",
    "Result",
    "Series",
    "Unclassified",
    "Usage",
    "build",
    "compare",
    "hookimpl",
    "option_grids",
    "price",
    "run",
    "simulate",
]
