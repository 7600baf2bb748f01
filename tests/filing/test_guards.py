"""A broken plugin gives exit status 2 and a message that names the plugin, the component and the table."""

import sys
import textwrap

import pytest

import ilfkit
from ilfkit.plugin_api.components import ESTIMATION, KINDS
from tests.support import cli, extending, write

PLUGIN = """import sys

import attrs
import numpy as np

import ilfkit


@attrs.frozen
class Broken:
    name = "broken"
{body}


@ilfkit.hookimpl
def {hook}():
    return [Broken]
"""
COST = "def cost(self, basis): return "
CURVE = """def survival(self, x): return np.exp(-x / 1e6)
def las(self, x): return -1e6 * np.expm1(-x / 1e6)
def secm(self, x): return self.las(x) ** 2
"""
TAIL = """truncation = 500_000
fit = classmethod(lambda cls, data: cls())
def survival(self, x): return 500_000 / x
"""


def run(folder, kind, body, parent=None):
    plugin = write(folder, PLUGIN.format(body=textwrap.indent(body, "    "), hook=KINDS[kind].hook), "mine.py")
    parent = parent or ("examples/synthetic" if kind in ESTIMATION else "wisconsin-2020")
    filing = extending(folder, f'sensitivity = []\n[{kind}]\nmodel = "broken"', parent)
    return cli("factors", filing, "--plugin", plugin, "--format=json")


@pytest.mark.parametrize(
    ("kind", "body", "message"),
    [
        ("alae", COST + "5.0", "wrong shape"),
        ("alae", COST + "basis.las[1:]", "wrong shape"),
        ("alae", COST + "basis.las[:, None]", "wrong shape"),
        ("alae", COST + "None", "NoneType in place of numbers"),
        ("alae", COST + "basis.las.astype(str)", "in place of numbers"),
        ("alae", COST + "[[1], [1, 2]]", "in place of numbers"),
        ("ulae", COST + "basis.las * np.nan", "NaN"),
        ("ulae", COST + "basis.las / 0", "infinity"),
        ("ulae", COST + "-basis.las", "negative"),
        ("ulae", COST + "1 / 0", "ZeroDivisionError: division by zero (mine.py, line 12)"),
        ("ulae", COST + "sys.exit(0)", "SystemExit"),
        ("ulae", COST + "basis.las.fill(0)", "read-only"),
        ("ulae", COST + "basis.las\ndef cautions(self, usage): return 1 / 0", "ZeroDivisionError"),
        ("ulae", COST + "basis.las\ndef facts(self, usage): return 1", "TypeError"),
        ("risk_load", COST + "basis.las, -basis.las", "negative"),
        ("risk_load", COST + "basis.las, basis.las, basis.las", "wrong shape"),
        ("risk_load", COST + "basis.las\ntarget = 0.05", "scaled"),
        ("severity", CURVE + "def survival(self, x): return x / (x + 1e6)", "survival that rises"),
        ("severity", CURVE + "def survival(self, x): return x", "can't be above 1"),
        ("severity", CURVE + "def las(self, x): return x / 2", "can't go with its survival"),
        ("severity", CURVE + "def secm(self, x): return self.las(x)", "can't go with its LAS"),
        ("selection", "def select(self, found): return found.indicated * 2", "basic limit"),
        ("selection", "def select(self, found): return found.indicated[1:]", "wrong shape"),
        ("trend", "def factor(self, accident): return float('nan')", "NaN"),
        ("trend", "def factor(self, accident): return 1 / 0", "ZeroDivisionError"),
        ("lag", "weights = (0.5, 0.4)", "sum to 0.9"),
        ("lag", "weights = ()", "wrong shape"),
        ("lag", "weights = (1,)\nfit = classmethod(lambda cls, data: None)", "NoneType from fit"),
        ("credibility", "def z(self, claims): return claims + 2", "can't be above 1"),
        ("tail", TAIL + "def survival(self, x): return 1 - 500_000 / x", "survival that rises"),
        ("tail", TAIL + "def survival(self, x): return 250_000 / x", "must be 1"),
        ("tail", TAIL + "truncation = 123_456", "isn't a layer boundary"),
    ],
)
def test_a_wrong_result_names_its_source(tmp_path, kind, body, message):
    found = run(tmp_path, kind, body)
    assert (found.exit_code, found.stdout) == (2, "")
    assert f'the {kind} model "broken" of plugin mine.py for table ' in found.stderr
    assert message in found.stderr


@pytest.mark.parametrize(("shares", "message"), [("claims.eligible * 0.01", "neither 1 nor 0"), ("[1]", "wrong shape")])
def test_an_allocator_serves_all_tables(tmp_path, shares, message):
    found = run(tmp_path, "allocation", f"def shares(self, claims): return {shares}")
    assert found.exit_code == 2
    assert 'the allocation model "broken" of plugin mine.py returned' in found.stderr and message in found.stderr


def test_a_curves_fault_is_not_laid_on_the_cost_that_called_it(tmp_path):
    # Only the risk load, which scales the limits, looks above the highest one.
    found = run(tmp_path, "severity", CURVE + "def secm(self, x): return np.where(x > 1e7, np.nan, self.las(x) ** 2)")
    assert found.exit_code == 2 and 'the severity model "broken"' in found.stderr


@pytest.mark.parametrize(
    "body",
    [
        "def __attrs_post_init__(self): sys.exit(0)",
        "share: float = attrs.field(default=1, validator=lambda *_: sys.exit(0))",
        "share: float = attrs.field(default=1, converter=lambda _: sys.exit(0))",
        "share: float = attrs.Factory(lambda: sys.exit(0))",
        "share: 'sys.exit(0)' = 1",
        "cost = property(lambda self: sys.exit(0))",
    ],
)
def test_a_plugin_cant_end_the_run_as_a_success(tmp_path, body):
    result = run(tmp_path, "ulae", f"{COST}0 * basis.limits\n{body}")
    assert (result.exit_code, "SystemExit" in result.stderr or "Broken" in result.stderr) == (2, True)


def test_nor_can_its_hook(tmp_path):
    hook = KINDS["ulae"].hook
    plugin = write(tmp_path, f"import sys, ilfkit\n@ilfkit.hookimpl\ndef {hook}(): sys.exit(0)", "mine.py")
    with pytest.raises(ilfkit.InputError, match=r"a hook failed: SystemExit: 0 \(mine.py, line 3\)"):
        ilfkit.run("wisconsin-2020", plugins=[plugin])


def test_nor_can_any_other_code_that_a_command_calls(monkeypatch):
    monkeypatch.setattr("ilfkit.runner.Runner.run", lambda *arguments: sys.exit(0))
    result = cli("check", "wisconsin-2020")
    assert (result.exit_code, "a plugin ended the run" in result.stderr) == (2, True)


def test_a_curve_without_fit_cant_take_claims(tmp_path):
    found = run(tmp_path, "severity", CURVE, "examples/synthetic")
    assert found.exit_code == 2 and "can't be fitted" in found.stderr


def test_a_models_own_objection_gets_the_file_and_line(tmp_path):
    found = run(
        tmp_path, "ulae", "def cost(self, basis): raise ilfkit.OptionError('model', 'is unfit', 'Use another.')"
    )
    assert found.exit_code == 2 and "is unfit (table light_medium)" in found.stderr and "child.toml:" in found.stderr
