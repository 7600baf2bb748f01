"""What the tests that check many models share."""

import runpy
import tomllib

import jinja2
import pytest

_COMPILED = {}


@pytest.fixture(autouse=True)
def templates_compiled_once(monkeypatch):
    """Compiling the same templates again is a third of a small build. Each build still renders them."""
    compile_afresh = jinja2.Environment.compile

    def compile_once(environment, source, *arguments, **keywords):
        key = (type(environment), source, *arguments, *keywords.items())
        if key not in _COMPILED:
            _COMPILED[key] = compile_afresh(environment, source, *arguments, **keywords)
        return _COMPILED[key]

    monkeypatch.setattr(jinja2.Environment, "compile", compile_once)


def run_tests_of(package, monkeypatch):
    """Runs a plugin's own tests in this process, on the import path that it gives pytest. Returns how many ran."""
    settings = tomllib.loads((package / "pyproject.toml").read_text("utf-8"))
    for folder in settings["tool"]["pytest"]["ini_options"]["pythonpath"]:
        monkeypatch.syspath_prepend((package / folder).resolve())
    tests = []
    for file in package.glob("tests/test_*.py"):
        tests += [test for name, test in runpy.run_path(str(file)).items() if name.startswith("test_")]
    for test in tests:
        test()
    return len(tests)
