"""The page on plugins stays complete, and the manual's examples run."""

import re
import shlex
from pathlib import Path

import attrs
import pytest

import ilfkit
from ilfkit.plugin_api.components import KINDS
from ilfkit.plugin_api.hookspecs import Hooks
from tests.support import ROOT, cli

REFERENCE = (ROOT / "docs/plugins.md").read_text("utf-8")


def row(name):
    return next((line for line in REFERENCE.splitlines() if line.startswith(f"| `{name}` |")), "")


@pytest.mark.parametrize("hook", [name for name in vars(Hooks) if name.startswith("ilfkit_")])
def test_every_hook_is_documented_with_its_members(hook):
    [(table, kind)] = [(table, kind) for table, kind in KINDS.items() if kind.hook == hook]
    assert getattr(Hooks, hook).__doc__
    assert all(f"`{word}" in row(table) for word in (hook, *kind.members))


@pytest.mark.parametrize("name", ["Basis", "Empirical", "LagCounts", "Unclassified", "Indication", "Usage"])
def test_every_field_that_a_model_gets_is_documented(name):
    assert re.findall(r"`(\w+)`", row(name)) == [name, *attrs.fields_dict(getattr(ilfkit, name))]


@pytest.mark.parametrize(
    "page",
    [
        "add-a-state.md",
        "swap-a-component.md",
        "plugins.md",
        "use-your-own-claims.md",
        "commands.md",
        "filing-format.md",
    ],
)
def test_the_examples_run(page, tmp_path, monkeypatch):
    """A block is saved under the file name that leads into it. Output shown must be among the lines printed."""
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"([^\n]*)\n\n```(\w+)\n(.*?)```", (ROOT / "docs" / page).read_text("utf-8"), re.S)
    assert blocks
    for lead, language, code in blocks:
        if language == "console":
            for command, *shown in (part.splitlines() for part in re.split(r"^\$ ilfkit ", code, flags=re.M)[1:]):
                found = cli(*shlex.split(command.split(" > ")[0]))
                assert found.exit_code == 0, found.stderr
                assert set(shown) <= set(found.stdout.replace("\\", "/").splitlines())
        elif name := re.search(r"`(\w+\.(?:toml|py))`", lead):
            Path(name[1]).write_text(code)
        else:
            exec(code, {})
