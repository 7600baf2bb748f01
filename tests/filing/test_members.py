"""Only the declared members of a model mean anything to the engine, and an option is never one."""

import textwrap

import pytest

import ilfkit
from ilfkit.models import registry
from ilfkit.plugin_api.components import KINDS
from tests.support import cli, extending, rows, write

PLUGIN = '''import attrs
import numpy as np

import ilfkit


@attrs.frozen
class Mine:
    """A model of the test's."""

    name = "{name}"
{body}


@ilfkit.hookimpl
def {hook}():
    return [Mine]
'''
SHARE = "def cost(self, basis): return 0.1 * basis.las\n"
PLAIN_RUN = "sensitivity = []\nbootstrap.replicates = 0\n"


def plugin(folder, kind, body, name="mine"):
    text = PLUGIN.format(name=name, body=textwrap.indent(body, "    "), hook=KINDS[kind].hook)
    return write(folder, text, "mine.py")


def run(folder, kind, body, options="", parent="wisconsin-2020", **arguments):
    filing = extending(folder, f'{PLAIN_RUN}[{kind}]\nmodel = "mine"\n{options}', parent)
    return ilfkit.run(filing, plugins=[plugin(folder, kind, body)], **arguments)


@pytest.mark.filterwarnings("ignore:.*(carry the designation|looks like a company)")
@pytest.mark.parametrize(
    "option", ["target", "fit", "facts", "cautions", "exhibits", "formula", "explanation", "summary"]
)
def test_an_option_of_a_cost_is_only_an_option(tmp_path, option):
    result = run(tmp_path, "risk_load", f"{option}: float\n{SHARE}", f"{option} = 0.05")
    row = rows(result, "heavy")[1_000_000]
    assert row["process_risk"] == round(row["las"] / 10)
    circular, _ = ilfkit.build(result, out=tmp_path, formats=["md"])
    assert "A model of the test" in circular.read_text("utf-8")
    assert ilfkit.build(result, out=tmp_path, formats=["xlsx"])


def test_an_option_called_fit_isnt_called(tmp_path):
    result = run(tmp_path, "lag", "weights = (0.7, 0.3)\nfit: str", 'fit = "by eye"', "examples/synthetic")
    assert result.to_dict()["tables"]["heavy"]["lag"]["weights"] == [0.7, 0.3]


def test_an_option_cant_stand_in_for_a_method(tmp_path):
    with pytest.raises(ilfkit.InputError, match="lacks cost"):
        run(tmp_path, "ulae", "cost: float", "cost = 5")


@pytest.mark.parametrize(
    "member", ["ratios: float = 0.9", "ratios: tuple[float, ...] = (0.9,)", "def late_lag_ratio(self): return 0.9"]
)
def test_only_a_marked_ability_changes_the_simulation(tmp_path, member):
    def claims(more):
        return ilfkit.simulate(
            run(tmp_path, "lag", f"weights = (0.5, 0.5)\n{more}", parent="examples/synthetic"), claims=300
        )

    assert claims(member).equals(claims(""))


def test_late_lags_follow_the_ability(tmp_path):
    body = "weights = (0.5, 0.5)\n@ilfkit.ability\ndef late_lag_ratio(self): return 0"
    claims = ilfkit.simulate(run(tmp_path, "lag", body, parent="examples/synthetic"), claims=2000)
    assert (claims["payment_date"] - claims["accident_date"]).max().days < 2 * 366


def test_a_misspelt_ability_is_refused(tmp_path):
    with pytest.raises(ilfkit.InputError, match='Did you mean "late_lag_ratio"'):
        run(tmp_path, "lag", "weights = (1,)\n@ilfkit.ability\ndef late_lag_ration(self): return 0")


TAIL = """alpha: float
{option}: int = 0
{truncation}
@classmethod
def fit(cls, data, {option}): return cls(1.2, {option})
def survival(self, sizes): return (self.truncation / sizes) ** self.alpha
"""


def test_a_tail_may_call_its_point_what_it_likes(tmp_path):
    def table(option, truncation):
        body = TAIL.format(option=option, truncation=truncation)
        result = run(tmp_path, "tail", body, f"{option} = 430_000", "examples/synthetic")
        assert not any("suggested" in warning for warning in result.warnings)
        return result.to_dict()["tables"]["heavy"]

    renamed = table("start", "truncation = property(lambda self: self.start)")
    assert 430_000 in renamed["smoothed"]["boundaries"]
    assert renamed["rows"] == table("truncation", "")["rows"]


def test_a_point_that_dodges_every_boundary_is_refused(tmp_path):
    body = TAIL.format(option="start", truncation="truncation = property(lambda self: self.start)")
    body = body.replace("cls(1.2, start)", "cls(1.2, data.boundaries[data.boundaries < start][-1] + 1)")
    with pytest.raises(ilfkit.InputError, match="isn't a layer boundary"):
        run(tmp_path, "tail", body, "start = 430_000", "examples/synthetic")


ALLOCATOR = """def shares(self, claims):
    raise ilfkit.OptionError("model", f"lags {claims.classified.shape[1]}, all {claims.eligible.all()}", "")
"""


@pytest.mark.parametrize(
    ("ability", "seen"),
    [
        ("", "lags 5, all False"),
        ("def pooled_lag(self): return 3", "lags 5, all False"),
        ("@ilfkit.ability\ndef pooled_lag(self): return 3", "lags 3, all False"),
        ("@ilfkit.ability\ndef eligible_tables(self, e, c): return np.ones((len(e), len(c)))", "lags 5, all True"),
    ],
)
def test_an_allocator_gets_isos_rules_unless_it_has_its_own(tmp_path, ability, seen):
    with pytest.raises(ilfkit.InputError, match=seen):
        run(tmp_path, "allocation", ALLOCATOR + ability, claims=ilfkit.simulate("wisconsin-2020", claims=500))


@pytest.mark.parametrize(
    ("ability", "limits"),
    [("", [2015e3, 2016e3, 2017e3]), ("@ilfkit.ability\ndef policy_years(self, latest): return [latest]", [2018e3])],
)
def test_the_years_behind_the_policy_limits(tmp_path, ability, limits):
    claims = ilfkit.simulate("wisconsin-2020", claims=5000, table="heavy", excess=0)
    year = claims["accident_date"].dt.offset_by("6mo").dt.year()
    claims = claims.with_columns(policy_limit=year * 1000, indemnity=claims["indemnity"].clip(0, 2e6))
    body = SHARE + "def facts(self, usage): return {'limits': list(usage.basis.policy_limits)}\n" + ability
    result = run(tmp_path, "alae", body, parent="examples/synthetic", claims=claims)
    assert result.to_dict()["tables"]["heavy"]["components"]["alae"]["facts"]["limits"] == limits


def test_a_plugin_hides_a_model_that_we_added_later(tmp_path, monkeypatch):
    mine = plugin(tmp_path, "ulae", SHARE, name="percent")
    assert 'both supply the ulae model "percent"' in cli("plugins", "--plugin", mine).stderr
    monkeypatch.setitem(registry._FIRST_RELEASE, "ulae", {"none"})
    listed = cli("plugins", "ulae", "--plugin", mine).stdout
    assert "percent (default), from mine.py" in listed
    assert "hides the model of that name from iso" in listed
