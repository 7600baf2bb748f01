import subprocess
import sys

import pytest

import start


@pytest.fixture
def commands(tmp_path, monkeypatch):
    """What start.py would run, in a checkout at tmp_path."""
    ran, python = [], tmp_path / ".venv/python"
    for name, path in (("ROOT", tmp_path), ("ENVIRONMENT", python.parent), ("PYTHON", python)):
        monkeypatch.setattr(start, name, path)
    (tmp_path / "pyproject.toml").write_text("one")
    python.parent.mkdir()
    monkeypatch.setattr(start.venv, "create", lambda *_, **__: python.touch())
    for name in ("run", "call"):
        monkeypatch.setattr(subprocess, name, lambda command, **_: ran.append(" ".join(command[1:])) or 1)
    return ran


def main(monkeypatch, *arguments):
    monkeypatch.setattr(sys, "argv", ["start.py", *arguments])
    return start.main()


def test_it_installs_once_and_again_when_the_project_changes(tmp_path, monkeypatch, commands):
    assert [main(monkeypatch, "check", "a"), main(monkeypatch, "check", "b")] == [1, 1]
    (tmp_path / "pyproject.toml").write_text("two")
    main(monkeypatch)
    shown = ["pip" if "pip" in command else command.split("-m ")[1] for command in commands]
    assert shown == ["pip", "ilfkit check a", "ilfkit check b", "pip", "ilfkit --help"]


def test_the_tests_get_their_libraries(monkeypatch, commands):
    main(monkeypatch, "test", "-k", "lag")
    assert commands[0].endswith(".[test]") and commands[1] == "-m pytest --numprocesses=auto -k lag"


def test_a_failed_installation_says_what_it_needs(tmp_path, monkeypatch, commands, capsys):
    def fail(command, **_):
        raise subprocess.CalledProcessError(1, "pip")

    monkeypatch.setattr(subprocess, "run", fail)
    with pytest.raises(SystemExit, match="2"):
        main(monkeypatch, "plugins")
    assert "PyPI" in capsys.readouterr().err and not list(tmp_path.glob(".venv/*.txt"))
