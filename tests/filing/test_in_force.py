"""Several parents, the filing in force, tables of factors, and next year's file."""

import json

import pytest

import ilfkit
from tests.support import DATA, PUBLISHED, cli, extending, rows, write

NEW = 'filing = { designation = "EM-1", effective = 2022-01-01 }\nulae.factor = 0.11\n'
IN_FORCE = """format = 1
filing = { designation = "OLD-1", state = "WI", effective = 2019-01-01 }
limits = { basic = "100k", exhibit = ["100k", "500k", "1M"] }
tables.heavy.factors = { 500k = 1.5, 1M = 1.8 }
"""


def test_the_later_parent_wins(tmp_path):
    extending(tmp_path, "ulae.factor = 0.1\nrounding.factors = 3", name="a.toml")
    extending(tmp_path, "ulae.factor = 0.2", name="b.toml")
    result = ilfkit.run(write(tmp_path, 'format = 1\nextends = ["a.toml", "b.toml"]'))
    row = rows(result, "heavy")[1_000_000]
    assert row["ulae"] == round(0.2 * (row["las"] + row["alae"]))
    assert row["selected"] != round(row["selected"], 2)
    assert [file["name"] for file in result.to_dict()["files"]].count("wisconsin-2020.toml") == 1


def test_a_parent_that_cant_win_is_refused(tmp_path):
    extending(tmp_path, "", name="a.toml")
    with pytest.raises(ilfkit.InputError, match="can't win"):
        ilfkit.run(write(tmp_path, 'format = 1\nextends = ["a.toml", "wisconsin-2020"]'))


@pytest.mark.parametrize(
    ("text", "line"),
    [
        ("\n[limits]\nbasic = 55_000", 5),
        ("[tables.heavy]\nname = 'H'\nseverity.means = [1_000, 2_000]", 5),
        ("[filing]\nstate = 'WI'\n[group]\nstates = ['IA']", 4),
        ("[tables.new]\nseverity = { means = [1_000], weights = [1] }", 3),
    ],
)
def test_an_error_is_at_the_users_own_line(tmp_path, text, line):
    filing = extending(tmp_path, text)
    with pytest.raises(ilfkit.InputError) as caught:
        ilfkit.run(filing)
    assert {problem.file for problem in caught.value.problems} == {str(filing)}
    assert line in {problem.line for problem in caught.value.problems}


@pytest.mark.filterwarnings("ignore:.*looks like a company")
@pytest.mark.parametrize("form", ["wisconsin-2020", "same.toml", "wisconsin-2020/result.json"])
def test_replaces(tmp_path, form):
    extending(tmp_path, "", name="same.toml")
    ilfkit.build("wisconsin-2020", out=tmp_path, formats=["json"])
    result = ilfkit.run(extending(tmp_path, f'replaces = "{form}"\n{NEW}'))
    for key, table in PUBLISHED["printed"]["tables"].items():
        assert all(rows(result, key)[row["limit"]]["current"] == row["selected"] for row in table["rows"])
    assert rows(result, "zone_rated")[60_000]["current"] == 0.86
    assert result.to_dict()["overall"]["selected_change"] == -0.003

    circular, page = (path.read_text("utf-8") for path in ilfkit.build(result, out=tmp_path, formats=["md"]))
    assert "prior revision was CA-2020-IALL1, which took effect on November 1, 2020" in circular
    assert "~~1.85~~" in page and "~~1.72~~ <ins>1.8" not in page


def test_a_result_of_the_first_release_can_be_replaced(tmp_path):
    stored = json.loads((DATA / "format-1.json").read_text())
    text = f"replaces = {json.dumps(str(DATA / 'format-1.json'))}"
    result = ilfkit.run(extending(tmp_path, text, (DATA / "format-1.toml").as_posix()))
    for key, table in stored["tables"].items():
        assert [row["current"] for row in rows(result, key).values()] == [row["selected"] for row in table["rows"]]


def test_without_replaces_both_changes_are_named(tmp_path):
    result = ilfkit.run(extending(tmp_path, NEW))
    assert result.to_dict()["overall"]["selected_change"] == 0.003
    assert all(words in result.warnings[0] for words in ("+0.3%", "-0.3%", 'replaces = "wisconsin-2020"'))
    each_table = "".join(f"tables.{key}.current.100k = 1\n" for key in result.to_dict()["tables"])
    for quiet in (NEW + each_table, "ulae.factor = 0.11"):
        assert not any("replaces" in warning for warning in ilfkit.run(extending(tmp_path, quiet)).warnings)


def test_ones_own_current_factor_wins(tmp_path):
    heavy = rows(ilfkit.run(extending(tmp_path, 'replaces = "wisconsin-2020"\ntables.heavy.current.1M = 1.8')), "heavy")
    assert (heavy[1_000_000]["current"], heavy[500_000]["current"]) == (1.8, 1.54)  # as published


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("connecticut-2020", None, "a filing of CT"),
        ("child.toml", None, "would replace itself"),
        ("nowhere.json", None, "no filing"),
        ("r.json", "{", "isn't a result"),
        ("r.json", "[]", "isn't laid out"),
        ("r.json", '{"format": 1}', "lacks 'filing'"),
        ("r.json", '{"format": 2}', "Upgrade"),
        ("r.toml", IN_FORCE.replace("heavy", "other"), "none of these tables"),
    ],
)
def test_what_cant_be_in_force(tmp_path, name, content, words):
    if content:
        write(tmp_path, content, name)
    outcome = cli("factors", extending(tmp_path, f'replaces = "{name}"'))
    assert outcome.exit_code == 2 and "child.toml:3: replaces" in outcome.stderr and words in outcome.stderr


def test_a_table_of_factors(tmp_path):
    old = write(tmp_path, IN_FORCE, "old.toml")
    assert cli("check", old).exit_code == 0
    assert ilfkit.price(old, limit="750k")["selected"] == 1.65
    assert cli("build", old, "--out", tmp_path / "out").exit_code == 0
    heavy = rows(ilfkit.run(extending(tmp_path, 'replaces = "old.toml"')), "heavy")
    assert [heavy[limit]["current"] for limit in (500_000, 750_000)] == [1.5, None]
    outcome = cli("check", write(tmp_path, IN_FORCE.replace("1.8", "2.2")))
    assert outcome.exit_code == 1 and "1,000,000" in outcome.stdout


@pytest.mark.parametrize(
    ("factors", "words"),
    [
        ("500 = 1.5, 1000 = 1.8", "thousands"),
        ("1M = 1.8", "no factor at 500,000"),
        ("500k = 1.555, 1M = 2", "decimals"),
    ],
)
def test_faulty_factors(tmp_path, factors, words):
    with pytest.raises(ilfkit.InputError, match=words):
        ilfkit.run(write(tmp_path, IN_FORCE.replace("500k = 1.5, 1M = 1.8", factors)))


def test_factors_beside_curves(tmp_path):
    in_force = {limit: row["current"] for limit, row in rows(ilfkit.run("wisconsin-2020"), "zone_rated").items()}
    factors = ", ".join(f"{limit} = {factor}" for limit, factor in in_force.items())
    filing = extending(tmp_path, f"tables.zone_rated.factors = {{ {factors} }}\nrisk_load.target = 0.05")
    assert ilfkit.run(filing).to_dict()["tables"]["zone_rated"]["average"]["selected_change"] == 0
    assert set(ilfkit.compare("wisconsin-2020", filing)["parts"]) == {"risk_load", "factors"}
    assert cli("build", filing, "--out", tmp_path / "out", "--format", "md,xlsx,csv").exit_code == 0


@pytest.mark.parametrize(
    ("current", "words"),
    [("500 = 1.55, 1000 = 1.85", "look like thousands"), ("550k = 1.6", "no filed limit is 550,000")],
)
def test_a_key_that_is_no_limit(tmp_path, current, words):
    outcome = cli("check", extending(tmp_path, f"tables.heavy.current = {{ {current} }}"))
    assert "child.toml:3: tables.heavy.current" in outcome.stderr and words in outcome.stderr


def test_stale_overrides_come_at_once(tmp_path):
    stale = '{{ limit = "{}", factor = 2, indicated = 1.11, reason = "Judgment" }}'.format
    text = f"tables.heavy.overrides = [{stale('1M')}, {stale('500k')}]\ntables.all_other.overrides = [{stale('1M')}]"
    with pytest.raises(ilfkit.InputError) as caught:
        ilfkit.run(extending(tmp_path, text))
    assert len(caught.value.problems) == 3
    assert "indicated = 1.85" in caught.value.problems[0].remedy


def test_next_years_file(tmp_path):
    this_year = 'replaces = "wisconsin-2020"\ncurves.project = true\ntrend.assumed_effective = 2022-01-01\n'
    extending(tmp_path, this_year + NEW.replace("EM-1", "EM-2022-1"), name="2022.toml")
    assert cli("new", "filing", tmp_path / "2023.toml", "--next", tmp_path / "2022.toml").exit_code == 0
    old, new = (ilfkit.run(tmp_path / f"{year}.toml").to_dict() for year in (2022, 2023))
    assert (new["filing"]["designation"], new["filing"]["effective"]) == ("EM-2023-1", "2023-01-01")
    assert new["tables"]["heavy"]["cost_level"] == "2024-01-01"
    assert new["overall"]["current"] == old["overall"]["selected"]


def test_a_new_file_that_extends_a_filed_state_replaces_it(tmp_path):
    cli("new", "filing", tmp_path / "mine.toml", "--extends", "wisconsin-2020")
    assert ilfkit.run(tmp_path / "mine.toml").to_dict()["overall"]["selected_change"] == 0
    assert "# project = true" in (tmp_path / "mine.toml").read_text()


@pytest.mark.parametrize("ending", ["tables.heavy.severity = { means = [9_000], weights = [1] }", 'claims.file = "a"'])
def test_factors_that_have_ended_dont_fill_the_gaps_in_later_ones(tmp_path, ending):
    write(tmp_path, IN_FORCE, "old.toml")
    extending(tmp_path, ending, "old.toml", "curve.toml")
    with pytest.raises(ilfkit.InputError, match="has no factor at 500,000"):
        ilfkit.run(extending(tmp_path, "tables.heavy.factors = { 1M = 1.9 }", "curve.toml"))
