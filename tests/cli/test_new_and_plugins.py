import json
import subprocess
import sys
from pathlib import Path

import pytest

from ilfkit.plugin_api.components import KINDS
from tests.plugins.helpers import run_tests_of, templates_compiled_once  # noqa: F401 (a fixture)
from tests.support import ROOT, cli, extending

ACME = ROOT / "plugins/acme/ilfkit_acme.py"


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("parent", [None, "wisconsin-2020", "reviews/ca-2019-group-2", "examples/synthetic"])
def test_a_new_filing_builds(parent):
    assert cli("new", "filing", *(["--extends", parent] if parent else [])).stdout == "filing.toml\n"
    assert cli("check", "filing.toml").exit_code == 0
    assert cli("build", "filing.toml", "--format", "md").exit_code == 0
    assert "Your Company" in Path("out/filing/circular.md").read_text("utf-8")


def test_the_commented_changes_work():
    cli("new", "filing", "--extends", "wisconsin-2020")
    lines = Path("filing.toml").read_text().splitlines()
    opened = [line.removeprefix("# ") if line.startswith("# [") or " = " in line else line for line in lines]
    Path("filing.toml").write_text("\n".join(opened))
    table = json.loads(cli("factors", "filing.toml", "--format", "json").stdout)["tables"]["light_medium"]
    assert table["components"]["risk_load"]["model"] == "standard_deviation"


def test_a_parent_is_named_from_the_new_files_folder():
    cli("new", "filing", "a/base")
    cli("new", "filing", "b/child.toml", "--extends", "a/base.toml")
    assert 'extends = "../a/base.toml"' in Path("b/child.toml").read_text()
    assert cli("check", "b/child.toml").exit_code == 0


@pytest.mark.parametrize("date", ["2150-07-01", '"2150-07-01"'])
def test_a_new_filing_takes_effect_after_its_parent(date):
    extending(Path(), f"filing.effective = {date}", name="parent.toml")
    cli("new", "filing", "--extends", "parent.toml")
    assert "\neffective = 2151-01-01" in Path("filing.toml").read_text()


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("filing --extends wisconsin", 'Did you mean "wisconsin-2020"'),
        ("filing wisconsin-2020.toml --extends wisconsin-2020", "would hide"),
        ("plugin 1st", "can't be the name"),
        ("plugin iso", "is taken"),
        ("plugin pareto --component tail", "is taken"),
        ("plugin --component expenses", "risk_load"),
    ],
)
def test_bad_requests_write_nothing(command, message):
    found = cli("new", *command.split())
    assert found.exit_code == 2 and message in found.stderr
    assert not list(Path().iterdir())


@pytest.mark.parametrize("what", ["filing", "plugin", "templates"])
def test_new_never_overwrites(what):
    last = Path(cli("new", what, "--plugin", ACME).stdout.splitlines()[-1])
    last.write_text("mine")
    found = cli("new", what)
    assert found.exit_code == 2 and "already exists" in found.stderr
    assert last.read_text() == "mine"


@pytest.mark.parametrize("kind", KINDS)
def test_a_new_plugin_passes_its_tests_and_its_example_uses_it(kind, monkeypatch):
    module = cli("new", "plugin", "--component", kind).stdout.splitlines()[0]
    assert run_tests_of(Path(f"my_{kind}"), monkeypatch) == 1
    assert cli("check", f"my_{kind}/example.toml", "--plugin", module).exit_code == 0
    assert (
        f'"model": "my_{kind}"' in cli("factors", f"my_{kind}/example.toml", "--plugin", module, "--format=json").stdout
    )


def test_pytest_finds_a_new_plugins_test():
    cli("new", "plugin")
    command = [sys.executable, "-m", "pytest", "--collect-only", "-q"]
    collected = subprocess.run(command, cwd="my_ulae", capture_output=True, text=True)
    assert collected.returncode == 0 and "1 test collected" in collected.stdout, collected.stdout


def test_new_templates_are_used():
    cli("new", "filing")
    advice = cli("new", "templates").stderr
    with Path("filing.toml").open("a") as file:
        file.write(advice[advice.index("[documents]") :])
    assert cli("build", "filing.toml", "--format", "md,html,pdf").exit_code == 0
    assert "Questions about this circular" in Path("out/filing/circular.md").read_text("utf-8")


def test_plugins_lists_models_options_and_suppliers():
    listed = cli("plugins", "--plugin", ACME).stdout
    assert all(f"[{kind}]" in listed for kind in KINDS)
    assert "meyers (default), from iso" in listed and "sliding, from ilfkit_acme.py" in listed
    assert "threshold  The size at which ALAE stops growing (default 1000000)" in listed
    assert "meyers" not in cli("plugins", "ulae").stdout
