import csv
import json
import os
import subprocess
import sys

import pytest

import ilfkit
from tests.support import DATA, ROOT, STANDALONE, cli, extending, write


def python(*arguments, **environment):
    return subprocess.run(
        [sys.executable, *map(str, arguments)], capture_output=True, env=os.environ | environment, check=True
    )


def test_three_forms_of_the_factors():
    table, text, found = (
        cli("factors", "wisconsin-2020", "--format", form).stdout for form in ("table", "csv", "json")
    )
    assert "1.728 from 1.717 (+0.6%)" in table
    assert "heavy,1000000,22146,1617,2020,1444,199,1.85,1.85,1.72,0.076,0.076" in text
    assert json.loads(found) == ilfkit.run("wisconsin-2020").to_dict()


def test_names_stay_text(tmp_path):
    path = write(tmp_path, STANDALONE.replace("tables.fleet", 'tables."=SUM(A1)<b>"'))
    assert list(csv.reader(cli("factors", path, "--format", "csv").stdout.splitlines()))[1][0] == "'=SUM(A1)<b>"
    assert "&lt;b&gt;" in ilfkit.run(path)._repr_html_()


def test_a_windows_console(tmp_path):
    path = write(tmp_path, STANDALONE.replace("Fleet", "Łódź é \\u001b[31m"))
    output = python("-m", "ilfkit", "factors", path, PYTHONIOENCODING="cp1252").stdout
    assert b"1.58" in output
    assert b"\xe9" in output
    assert b"\x1b" not in output


def test_factors_load_no_heavy_library():
    code = "import sys, ilfkit.cli.commands; ilfkit.run('wisconsin-2020'); print(*sys.modules)"
    assert not {b"scipy", b"polars", b"jinja2", b"rich", b"numpy.random"} & set(python("-c", code).stdout.split())


def test_the_engine_imports_no_plugin():
    assert not {b"ilfkit_iso", b"ilfkit_textbook"} & set(
        python("-c", "import sys, ilfkit; print(*sys.modules)").stdout.split()
    )
    for path in (ROOT / "ilfkit").rglob("*.py"):
        assert "ilfkit_iso" not in path.read_text(encoding="utf-8")


def test_format_1_stays_readable():
    """These two files are never edited: every later release must read the one and give all that the other holds."""

    def holds(new, old):
        if isinstance(old, dict):
            return all(key == "version" or holds(new[key], value) for key, value in old.items())
        if isinstance(old, list):
            return len(new) == len(old) and all(map(holds, new, old))
        return new == old or abs(new - old) < 1e-9 * abs(old)

    assert holds(ilfkit.run(DATA / "format-1.toml").to_dict(), json.loads((DATA / "format-1.json").read_text()))


def test_a_company_is_told_of_the_cover_text_that_it_inherits(tmp_path):
    path = extending(tmp_path, '[filing]\npublisher = "Example Mutual"\ncircular = "EM-1"\nnotes = []')
    outcome = cli("build", path, "--out", tmp_path / "out", "--format", "md")
    assert "another publisher's designation, issued, submission and prior." in outcome.stderr


def test_an_empty_template_gives_no_empty_circular(tmp_path):
    write(tmp_path, "", "circular.md")
    outcome = cli("build", extending(tmp_path, 'documents.templates = "."'), "--out", tmp_path / "out")
    assert (outcome.exit_code, "circular.md: is empty" in outcome.stderr) == (2, True)


def test_other_factors_under_an_inherited_designation_get_a_warning(tmp_path):
    outcome = cli("build", extending(tmp_path, "ulae.factor = 0.5"), "--out", tmp_path / "out", "--format", "md")
    assert "carry the designation of wisconsin-2020, but other factors" in outcome.stderr


def test_a_current_factor_without_its_decimal_point_gets_a_warning(tmp_path):
    assert (
        "at 1,000,000 goes from 172 to 1.85"
        in cli("check", extending(tmp_path, "tables.heavy.current.1M = 172")).stderr
    )


def test_a_table_in_the_wrong_case_is_one_fault(tmp_path):
    outcome = cli("check", extending(tmp_path, "tables.Heavy.weight = 0.1"))
    assert (outcome.stderr.count("error:"), "write heavy." in outcome.stderr) == (1, True)


def test_a_price_names_its_cover_and_a_selection_that_differs():
    outcome = cli("price", "wisconsin-2020", "--table", "zone_rated", "--limit", "60k")
    assert outcome.stdout.startswith("Table zone_rated, limit 60,000\n")
    assert "selected for 60,000 is 0.86" in outcome.stderr


@pytest.mark.parametrize(
    "call",
    [
        lambda: ilfkit.run(2020),
        lambda: ilfkit.run("wisconsin-2020", book="policies.csv"),
        lambda: ilfkit.run("wisconsin-2020", plugins=[ilfkit]),
        lambda: ilfkit.build(["wisconsin-2020"]),
        lambda: ilfkit.price("wisconsin-2020", table=["heavy"], limit=1e6),
        lambda: ilfkit.simulate("wisconsin-2020", claims=0.5),
        lambda: ilfkit.simulate("wisconsin-2020", claims=5, excess="20%"),
    ],
)
def test_python_arguments_of_the_wrong_kind(call):
    with pytest.raises(ilfkit.InputError, match=r"is given as a|whole numbers"):
        call()


def test_an_interval_is_headed_by_its_own_level(tmp_path):
    path = extending(tmp_path, "sensitivity = []\nbootstrap = { replicates = 20, level = 0.975 }", "examples/synthetic")
    assert "Factor, 97.5%" in cli("factors", path).stdout
