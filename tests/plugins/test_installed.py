"""Plugins as packages. pip fetches setuptools to build them, so installing needs a package index."""

import json
import os
import shutil
import subprocess
import sysconfig
import tomllib
import venv

import pytest

from tests.plugins.helpers import run_tests_of
from tests.support import ROOT, cli


def python(executable, *arguments, cwd):
    done = subprocess.run([executable, *map(str, arguments)], cwd=cwd, capture_output=True, text=True)
    if "satisfies the requirement setuptools" in done.stdout + done.stderr:
        pytest.skip("no package index can be reached")
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def build_requirements(package):
    return tomllib.loads((package / "pyproject.toml").read_text("utf-8"))["build-system"]["requires"]


def test_acme_and_a_new_plugin_install_into_a_fresh_environment(tmp_path):
    home = tmp_path / "environment"
    venv.create(home, symlinks=os.name != "nt")
    fresh = home / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    # It borrows ilfkit and its libraries from this environment, which saves downloading them again.
    packages = python(fresh, "-c", "import sysconfig; print(sysconfig.get_path('purelib'))", cwd=tmp_path).strip()
    (home / packages / "borrowed.pth").write_text(f"import site; site.addsitedir({sysconfig.get_path('purelib')!r})")
    shutil.copytree(ROOT / "plugins/acme", tmp_path / "acme")
    cli("new", "plugin", tmp_path / "My-Load", "--component", "risk_load")
    # Both ask for the same build tools, which pip would otherwise fetch and compile once for each.
    tools = build_requirements(tmp_path / "acme")
    assert tools == build_requirements(tmp_path / "My-Load")
    install = ["-m", "pip", "install", "--no-deps", "--no-compile", "--retries=1", "--disable-pip-version-check"]
    python(fresh, *install, "--ignore-installed", *tools, cwd=tmp_path)
    python(fresh, *install, "--no-build-isolation", "./acme", "./My-Load", cwd=tmp_path)

    filings = ["acme/acme-wisconsin.toml", "My-Load/example.toml"]
    python(fresh, "-m", "ilfkit", "build", *filings, "--format", "md,json", cwd=tmp_path)
    for stem, kind, expected in (
        ("acme-wisconsin", "alae", ["sliding", "acme", "1.0.0"]),
        ("example", "risk_load", ["my_load", "my_load", "0.1.0"]),
    ):
        used = json.loads((tmp_path / "out" / stem / "result.json").read_text())["tables"]["heavy"]["components"][kind]
        assert [used["model"], used["plugin"], used["version"]] == expected
    circular = (tmp_path / "out/acme-wisconsin/circular.md").read_text("utf-8")
    assert "an opening amount to investigate" in circular and "Sliding ALAE" in circular


def test_acme_passes_its_own_tests(monkeypatch):
    assert run_tests_of(ROOT / "plugins/acme", monkeypatch) == 2
