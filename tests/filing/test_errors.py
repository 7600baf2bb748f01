"""Bad filings: each message has the file, the line, the key and a remedy."""

import json
import random
import re

import pytest

import ilfkit
from tests.support import ROOT, STANDALONE, cli, extending, write


@pytest.mark.parametrize(
    ("old", "new", "line", "key", "remedy"),
    [
        ("factor =", "facter =", 15, "ulae.facter", 'Did you mean "factor"'),
        ("[ulae]", "[ulea]", 14, "ulea", 'Did you mean "ulae"'),
        ("factor =", 'model = "percnt"\nfactor =', 15, "ulae.model", "percent, none"),
        ("0.78, 0.2,", "0.78, 0.3,", 10, "tables.fleet.severity.weights", "sum to 1"),
        ("500_000 = 0.2", "500_000 = 0.3", 9, "tables.fleet.limit_weights", "sum to 1"),
        ("500_000 = 0.2", "50_000 = 0.2", 9, "tables.fleet.limit_weights", "Add that limit"),
        ("500_000 = 0.2", '"100k" = 0.2', 9, "tables.fleet.limit_weights.100k", "Remove one"),
        (" 25_000,", "\n -25_000,", 11, "tables.fleet.severity.means[2]", "at least"),
        ("a = 0.001", "a = nan", 19, "risk_load.a", "finite"),
        ("d = 0", "d = true", 21, "risk_load.d", "Write a number"),
        ("0.085", "8.5", 15, "ulae.factor", '0.085 or "8.5%"'),
        ('name = "Fleet"', "lag.ratios = [0.3, 0.2, 1.0]", 8, "tables.fleet.lag.ratios", "below 1"),
        ('name = "Fleet"', 'multistate = "false"', 8, "tables.fleet.multistate", "without quotes"),
        ('name = "Fleet"', "current = { 100k = 1.1 }", 8, "tables.fleet.current", "limits.basic"),
        ("basic = 100_000", "basic = 50_000", 5, "limits.exhibit", "Add 50_000"),
        ("format = 1", "format = 2", 1, "format", "Upgrade"),
        ("format = 1", 'format = 1\nextends = "filing.toml"', 2, "extends", "Extend another"),
        ("format = 1", 'format = 1\nextends = "wisconsn-2020"', 2, "extends", '"wisconsin-2020"'),
        ("factor = 0.085", "", 14, "ulae.factor", 'model = "none"'),
        ("lambda = 1.5776e-7", "", 12, "tables.fleet.risk_load.lambda", 'model = "none"'),
        ("nbarc = 500", "nbarc = 500\n[trend]\nrate = 8.5", 24, "trend.rate", "0.085"),
        (
            "nbarc = 500",
            'nbarc = 500\n[[sensitivity]]\nname = "a"\nulae.facter = 1',
            25,
            "sensitivity[1].ulae.facter",
            "factor",
        ),
    ],
)
def test_message(tmp_path, old, new, line, key, remedy):
    assert old in STANDALONE
    outcome = cli("factors", write(tmp_path, STANDALONE.replace(old, new)))
    assert (outcome.exit_code, outcome.stdout) == (2, "")
    assert re.search(rf"filing\.toml:{line}: {re.escape(key)}: .*\n  .*{re.escape(remedy)}", outcome.stderr), (
        outcome.stderr
    )


def test_all_faults_come_at_once(tmp_path):
    path = extending(tmp_path, '[filing]\nstate = "Texas"\n[ulae]\nfactor = -0.1\n[tables.heavy]\nnmae = "x"\n')
    with pytest.raises(ilfkit.InputError) as caught:
        ilfkit.run(path)
    found = [(problem.line, problem.key) for problem in caught.value.problems]
    assert found == [(4, "filing.state"), (6, "ulae.factor"), (8, "tables.heavy.nmae")]
    assert "TX isn't in State Group 2" in str(caught.value)


def test_a_fault_is_placed_in_the_file_that_has_it(tmp_path):
    write(tmp_path, STANDALONE.replace("0.085", "-0.085"), "parent.toml")
    assert "parent.toml:15: ulae.factor" in cli("check", extending(tmp_path, "", "parent")).stderr


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_as_notepad_saves_it(tmp_path, encoding):
    text = STANDALONE.replace("0.085", '"8.5%"').replace("Fleet", "Flotté").replace("basic = 100_000", 'basic = "100k"')
    path = tmp_path / "saved.toml"
    path.write_bytes((text + '[filing]\neffective = "2021-05-01"\n').replace("\n", "\r\n").encode(encoding))
    found, clean = ilfkit.run(path).to_dict(), ilfkit.run(write(tmp_path, STANDALONE)).to_dict()
    assert found["tables"]["fleet"] == clean["tables"]["fleet"] | {"name": "Flotté"}
    assert found["filing"]["effective"] == "2021-05-01"


def test_limits_in_thousands_get_a_warning(tmp_path):
    text = STANDALONE.replace("100_000", "100").replace("500_000", "500").replace("1_000_000", "1000")
    assert "look like thousands" in ilfkit.run(write(tmp_path, text)).warnings[0]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (STANDALONE + "#" * 1_000_000, "limit of 1,000,000 bytes"),
        (STANDALONE + "".join(f"[tables.t{n}]\n" for n in range(5000)), "limit of 100"),
        (STANDALONE.replace("exhibit = [", f"exhibit = [{str(list(range(1, 9000)))[1:-1]},"), "limit of 500"),
        (STANDALONE.replace("means = [", "means = [" + "1," * 200), "1 to 100"),
        (STANDALONE + f'[claims]\nfile = "c.csv"\nlayers = {list(range(1, 2000))}', "limit of 1,000"),
        ("format = 1\nx = " + "[" * 5000 + "]" * 5000, "nested too deeply"),
    ],
    ids=["bytes", "tables", "limits", "components", "layers", "nesting"],
)
def test_stated_limits(tmp_path, text, words):
    with pytest.raises(ilfkit.InputError, match=words):
        ilfkit.run(write(tmp_path, text))


def test_inheritance_depth(tmp_path):
    write(tmp_path, STANDALONE, "0.toml")
    paths = [extending(tmp_path, "", f"{n}.toml", f"{n + 1}.toml") for n in range(16)]
    assert cli("check", paths[-2]).exit_code == 0
    assert "limit of 16 files" in cli("check", paths[-1]).stderr


ODD = [
    "0",
    "-1",
    "1",
    "1e308",
    "1e-308",
    "1e25",
    "nan",
    "-inf",
    '""',
    '"x"',
    "true",
    "[]",
    "[[]]",
    "{}",
    "{ a = 1 }",
    "9999-01-01",
    "12:00:00",
    "9" * 400,
]
VALUE = r'"[^"\n]*"|\d{4}-\d\d-\d\d|(?<![\w.])\d[\d_.e-]*(?![\w ]*=)|\[[^\[\]\n]*,[^\[\]\n]*\]|\{[^{}\n]*\}'


@pytest.mark.parametrize("seed", range(4))
def test_mutated_filings_end_in_a_result_or_our_own_error(tmp_path, seed):
    chance, outcomes = random.Random(seed), set()
    texts = [(ROOT / "filings" / name).read_text() for name in ("wisconsin-2020.toml", "reviews/ca-2019-group-2.toml")]
    for _ in range(80):
        text = chance.choice([STANDALONE, STANDALONE, *texts])
        spot = chance.choice(list(re.finditer(chance.choice([VALUE, VALUE, VALUE, r".*\n", r"\w+"]), text)))
        text = text[: spot.start()] + chance.choice([*ODD, "", spot[0] * 2]) + text[spot.end() :]
        try:
            found = ilfkit.run(write(tmp_path, text)).to_dict()
        except ilfkit.InputError as error:
            assert all(problem.file and problem.remedy for problem in error.problems)
            outcomes.add("error")
        else:
            json.dumps(found, allow_nan=False)
            assert all(row["selected"] >= 0 for table in found["tables"].values() for row in table["rows"])
            outcomes.add("result")
    assert outcomes == {"error", "result"}
