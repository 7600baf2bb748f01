"""The page on plugins stays complete, and the manual's examples run."""

import re
import shlex
from pathlib import Path

import attrs
import pytest

import ilfkit
import ilfkit_iso
from ilfkit.models.registry import load_registry
from ilfkit.plugin_api import optional
from ilfkit.plugin_api.components import KINDS
from ilfkit.plugin_api.hookspecs import Hooks
from ilfkit.testing import check
from tests.plugins.helpers import templates_compiled_once  # noqa: F401 (a fixture)
from tests.support import ROOT, cli, write

REFERENCE = (ROOT / "docs/plugins.md").read_text("utf-8")
HOOKS = [name for name in vars(Hooks) if name.startswith("ilfkit_")]


def section(title):
    return REFERENCE.split(f"\n## {title}\n")[1].split("\n## ")[0]


def first_cells(title):
    """The names in the first column of a section's tables."""
    cells = re.findall(r"^\| (.*?) \|", section(title), re.M)
    return set(re.findall(r"`(\w+)", " ".join(cells)))


def row(name):
    return next((line for line in REFERENCE.splitlines() if line.startswith(f"| `{name}` |")), "")


@pytest.mark.parametrize("hook", HOOKS)
def test_every_hook_is_documented_with_its_members(hook):
    [(table, kind)] = [(table, kind) for table, kind in KINDS.items() if kind.hook == hook]
    assert getattr(Hooks, hook).__doc__
    assert all(f"`{word}" in row(table) for word in (hook, *kind.members))


@pytest.mark.parametrize("name", ["Basis", "Empirical", "LagCounts", "Unclassified", "Indication", "Usage"])
def test_every_field_that_a_model_gets_is_documented(name):
    assert re.findall(r"`(\w+)`", row(name)) == [name, *attrs.fields_dict(getattr(ilfkit, name))]


def test_every_optional_member_and_ability_is_documented():
    abilities = {name for names in optional.ABILITIES.values() for name in names}
    assert first_cells("Abilities") == abilities
    assert first_cells("What a model may add") == set(optional.MEMBERS)


def test_every_public_name_for_plugins_is_documented():
    for_programs = {"run", "build", "compare", "price", "simulate", "Result", "InputError"}
    for name in {*ilfkit.__all__, *ilfkit_iso.__all__} - for_programs:
        assert re.search(rf"(`|ilfkit\.|ilfkit_iso\.){name}\b", REFERENCE), name
    members = {name for name in dir(ilfkit_iso.LayerTail) if not name.startswith("_")}
    assert first_cells("A tail fitted in the shipped way") == members


def test_the_links_lead_somewhere():
    for target in re.findall(r"\]\(([^)#]+)", REFERENCE):
        assert (ROOT / "docs" / target).exists(), target


@pytest.mark.parametrize("hook", HOOKS)
def test_every_hook_has_an_example_that_conforms(hook, tmp_path):
    imports, *examples = re.findall(r"```python\n(.*?)```", section("An example for each hook"), re.S)
    [example] = [code for code in examples if f"def {hook}(" in code]
    plugin = write(tmp_path, imports + example, "example.py")
    [kind] = [kind for kind in KINDS if KINDS[kind].hook == hook]
    [model] = [model for model in load_registry([plugin])[kind].values() if model.supplier.name == plugin.name]
    check(kind, model.cls)


@pytest.mark.parametrize(
    "page",
    [
        "tutorial.md",
        "input-workbook.md",
        "add-a-state.md",
        "deviate.md",
        "swap-a-component.md",
        "plugins.md",
        "policy-book.md",
        "use-your-own-claims.md",
        "commands.md",
        "two-limits.md",
        "deductibles.md",
        "filing-format.md",
        "findings.md",
        "open-claims.md",
        "evidence.md",
    ],
)
def test_the_examples_run(page, tmp_path, monkeypatch):
    """A block is saved under the file name that leads into it. Output shown must be among the lines printed."""
    monkeypatch.chdir(tmp_path)
    text = (ROOT / "docs" / page).read_text("utf-8")
    text = text.replace(section("An example for each hook"), "")  # each of those has its own test
    text = re.sub(r"replicates = \d+", "replicates = 20", text)  # the fewest allowed, since no page shows an interval
    blocks = re.findall(r"([^\n]*)\n\n```(\w+)\n(.*?)```", text, re.S)
    assert blocks
    for lead, language, code in blocks:
        file_name = re.search(r"`(\w+\.(?:toml|py|csv))`", lead)
        if language == "console":
            for command, *shown in (part.splitlines() for part in re.split(r"^\$ ilfkit ", code, flags=re.M)[1:]):
                done = cli(*shlex.split(command.split(" > ")[0]))
                assert done.exit_code == 0, done.stderr
                assert set(shown) <= set(done.stdout.replace("\\", "/").splitlines())
        elif file_name:
            Path(file_name[1]).write_text(code)
        else:
            exec(code, {})


@pytest.mark.parametrize("page", sorted(path.name for path in (ROOT / "docs").glob("*.md")))
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", (ROOT / "docs" / page).read_text("utf-8"))
    assert [target for target in targets if not (ROOT / "docs" / target).exists()] == []


def test_each_formula_is_where_the_architecture_says():
    text = (ROOT / "docs/architecture.md").read_text("utf-8")
    places = re.findall(r"\]\((\S+\.py)\) \| (`.+`) \|", text)
    assert len(places) > 20
    for file, functions in places:
        source = (ROOT / "docs" / file).read_text("utf-8")
        assert all(f"def {name}(" in source for name in re.findall(r"`(\w+)`", functions)), file
