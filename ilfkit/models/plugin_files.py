"""Runs a plugin's file afresh, together with its helpers: the modules that it imports from its own folder."""

import contextlib
import hashlib
import importlib
import os
import sys
import types
from pathlib import Path
from typing import NamedTuple

_NEVER_HELPERS = {"ilfkit", "ilfkit_templates", *sys.stdlib_module_names}


class _Helper(NamedTuple):
    #: The folder of the plugin that imported it.
    folder: Path
    file: Path
    module: types.ModuleType


_helpers: dict[str, _Helper] = {}
#: For each plugin's file, the modules that Python held before it last ran.
_earlier_modules: dict[Path, set[str]] = {}


def run_plugin(path: Path, code: bytes) -> types.ModuleType:
    """Return the file as a new module. This raises whatever the code raises."""
    path = path.resolve()
    digest = hashlib.sha256(os.fsencode(path)).hexdigest()
    module = types.ModuleType(f"_ilfkit_plugin_{digest[:16]}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module  # in place of the last run's module, which can then be freed

    _prefer_helpers_in(path.parent)
    _earlier_modules[path] = set(sys.modules)
    try:
        exec(compile(code, module.__file__, "exec"), module.__dict__)
    finally:
        _helpers.update(_new_modules_beside(path))
        sys.path[:] = dict.fromkeys(sys.path)  # a plugin may add its folder at every run
    return module


def forget_helpers() -> None:
    """Make Python import the helpers of all earlier runs again, since their code or their data may have changed."""
    for path in _earlier_modules:
        _helpers.update(_new_modules_beside(path))  # a model may import a helper only when it is called
    _earlier_modules.clear()
    for name in _helpers:
        _forget(name)
    importlib.invalidate_caches()


def _new_modules_beside(plugin: Path) -> dict[str, _Helper]:
    modules = {}
    for name in sys.modules.copy().keys() - _earlier_modules[plugin]:
        module = sys.modules.get(name)
        if module is None or name.split(".")[0] in _NEVER_HELPERS:
            continue
        file = Path(str(getattr(module, "__file__", "")))
        is_installed = "site-packages" in file.parts or "dist-packages" in file.parts  # as in a .venv beside it
        if file.suffix == ".py" and not is_installed and file.resolve().is_relative_to(plugin.parent):
            modules[name] = _Helper(plugin.parent, file.resolve(), module)
    return modules


def _prefer_helpers_in(folder: Path) -> None:
    """Python knows a module by its name alone, and would give this plugin the namesake from another folder."""
    for name, helper in list(_helpers.items()):
        own = folder / helper.file.relative_to(helper.folder)
        if helper.folder != folder and own.is_file():
            _forget(name)
            _helpers[name] = _Helper(folder, own, helper.module)
            depth = name.count(".") + (own.stem == "__init__")
            sys.path.insert(0, str(own.parents[depth]))


def _forget(name: str) -> None:
    module = _helpers[name].module
    if sys.modules.get(name) is not module:
        return
    del sys.modules[name]
    package, _, member = name.rpartition(".")
    with contextlib.suppress(KeyError, AttributeError):
        delattr(sys.modules[package], member)  # `from package import member` looks there first
    with contextlib.suppress(OSError, AttributeError, TypeError):
        Path(module.__cached__).unlink()  # Python takes two saves of one size within a second for the same code
