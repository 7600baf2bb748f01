"""A solver that fails says so. It is never taken to mean that no table exists, and its table is never used."""

import pytest
import scipy.optimize

import ilfkit
from ilfkit.plugin_api.cover import Pair
from ilfkit_iso.selection import Consistent
from ilfkit_textbook.capped import Capped
from tests.plugins.test_grid_selection import indication
from tests.support import cli, extending

LIMIT_REACHED = 1
INFEASIBLE = 2
NUMERICAL_TROUBLE = 4
CAPPED = '[selection]\nmodel = "capped"\nmax_increase = "3%"'
#: The step in the aggregate is worth 2 at the lower limit and 1 at the higher, so one factor has to move.
GRID = {Pair(1, 5): 100.0, Pair(1, 6): 102.0, Pair(2, 5): 110.0, Pair(2, 6): 111.0}


def fail(monkeypatch, status, on_call=1, keeps_table=False):
    solve = scipy.optimize.milp
    calls = []

    def failing(*arguments, **keywords):
        solution = solve(*arguments, **keywords)
        calls.append(solution)
        if len(calls) == on_call:
            solution.update(status=status, message="It went wrong.", x=solution.x if keeps_table else None)
        return solution

    monkeypatch.setattr(scipy.optimize, "milp", failing)


@pytest.mark.parametrize("on_call", [1, 2])
@pytest.mark.parametrize(("status", "keeps_table"), [(LIMIT_REACHED, True), (NUMERICAL_TROUBLE, False)])
def test_a_failure_under_caps_has_its_own_message(tmp_path, monkeypatch, status, keeps_table, on_call):
    fail(monkeypatch, status, on_call, keeps_table)
    outcome = cli("factors", extending(tmp_path, CAPPED))
    assert outcome.exit_code == 2
    assert "child.toml:4: selection.model: the solver failed" in outcome.stderr
    assert "It went wrong." in outcome.stderr
    assert "Keep fewer decimals" in outcome.stderr


def test_possible_caps_on_single_limits_are_never_called_impossible(tmp_path, monkeypatch):
    fail(monkeypatch, INFEASIBLE)
    with pytest.raises(ilfkit.InputError, match="the solver failed"):
        ilfkit.run(extending(tmp_path, CAPPED))


def test_a_solver_that_contradicts_itself_on_pairs_has_failed(monkeypatch):
    fail(monkeypatch, INFEASIBLE)
    current = {pair: steps / 100 for pair, steps in GRID.items()}
    with pytest.raises(ilfkit.OptionError, match="the solver failed"):
        Capped(0.1, 0.1).select(indication(GRID, current))


@pytest.mark.parametrize(("status", "keeps_table"), [(LIMIT_REACHED, True), (NUMERICAL_TROUBLE, False)])
def test_a_failure_on_a_grid_does_not_leave_the_indicated_factors(monkeypatch, status, keeps_table):
    fail(monkeypatch, status, keeps_table=keeps_table)
    with pytest.raises(ilfkit.OptionError, match="the solver failed to find the nearest consistent grid"):
        Consistent().select(indication(GRID))
