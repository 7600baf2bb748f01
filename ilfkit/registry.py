"""Finds the plugins, and learns which of them supplies which model."""

import functools
import hashlib
import importlib.metadata
import os
import sys
import traceback
import types
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import attrs
import pluggy

from ilfkit.components import KINDS
from ilfkit.errors import refuse, suggest
from ilfkit.hookspecs import Hooks
from ilfkit.options import fields_of


@attrs.frozen
class Supplier:
    name: str
    version: str
    #: Of a plugin given as a file, which has no version of its own.
    sha256: str | None = None


@attrs.frozen
class Model:
    name: str
    cls: Any
    supplier: Supplier


Registry = dict[str, dict[str, Model]]


def load_registry(files: Iterable[str | os.PathLike[str]] = ()) -> Registry:
    """Each component's models by name, from the installed plugins and the given files."""
    paths = {Path(file).resolve(): Path(file) for file in files}
    registry: Registry = {kind: {} for kind in KINDS}
    for supplier, plugin in [*_installed(), *map(_from_file, paths.values())]:
        for kind, cls in _supplied(supplier, plugin):
            if other := registry[kind].get(cls.name):
                raise refuse(
                    f'the plugins {other.supplier.name} and {supplier.name} both supply the {kind} model "{cls.name}"',
                    "Give one of the models another name, or leave out one of the plugins.",
                )
            registry[kind][cls.name] = Model(cls.name, cls, supplier)
    return registry


def describe_failure(error: BaseException) -> str:
    """An exception from a plugin in one line, with the place that raised it."""
    frames = traceback.extract_tb(error.__traceback__)
    engine = str(Path(__file__).parent) + os.sep
    theirs = [
        frame for frame in frames if not frame.filename.startswith((engine, "<")) and "pluggy" not in frame.filename
    ]
    place = f" ({Path(theirs[0].filename).name}, line {theirs[0].lineno})" if theirs else ""
    return f"{type(error).__name__}: {error}{place}"


@functools.cache
def _installed() -> list[tuple[Supplier, object]]:
    plugins = []
    for point in sorted(importlib.metadata.entry_points(group="ilfkit"), key=lambda point: point.name):
        try:
            plugins.append((Supplier(point.name, point.dist.version if point.dist else "unknown"), point.load()))
        except Exception as error:
            raise refuse(
                f"the installed plugin {point.name} failed to load: {describe_failure(error)}",
                "Mend that plugin, or uninstall it.",
            ) from error
    return plugins


def _from_file(path: Path) -> tuple[Supplier, object]:
    try:
        code = path.read_bytes()
    except OSError as error:
        raise refuse(f"can't read this plugin: {error.strerror}", "Give the path of a Python file.", path) from error
    digest = hashlib.sha256(code).hexdigest()
    name = f"_ilfkit_plugin_{digest[:16]}"
    # The same code gives the same classes, so that two filings that use them can be compared.
    if name not in sys.modules:
        module = sys.modules[name] = types.ModuleType(name)
        module.__file__ = str(path.resolve())
        try:
            exec(compile(code, module.__file__, "exec"), module.__dict__)
        except (Exception, SystemExit) as error:
            del sys.modules[name]
            raise refuse(f"this plugin failed to load: {describe_failure(error)}", "Mend that line.", path) from error
    return Supplier(path.name, f"sha256:{digest[:12]}", digest), sys.modules[name]


def _supplied(supplier: Supplier, plugin: object) -> list[tuple[str, Any]]:
    # A manager to each plugin: a shared one doesn't say which plugin gave which result.
    manager = pluggy.PluginManager("ilfkit")
    manager.add_hookspecs(Hooks)
    hooks = [kind.hook for kind in KINDS.values()]
    try:
        manager.register(plugin)
        results = {name: getattr(manager.hook, kind.hook)() for name, kind in KINDS.items()}
    except Exception as error:
        raise refuse(f"a hook failed: {describe_failure(error)}", "Mend that hook.", supplier.name) from error
    for caller in manager.get_hookcallers(plugin) or ():
        if not caller.has_spec():
            raise refuse(f"there is no hook {caller.name}", suggest(caller.name, hooks, "hooks"), supplier.name)
    found = []
    for kind, result in results.items():
        for classes in result:
            if not isinstance(classes, list | tuple):
                raise refuse(f"{KINDS[kind].hook} returned no list", "Return a list of classes.", supplier.name)
            found += [(kind, check_class(kind, cls, supplier.name)) for cls in classes]
    if not any(results.values()):
        raise refuse(
            "this plugin supplies no model",
            "Put @ilfkit.hookimpl above a hook that returns its classes. `ilfkit new plugin` writes an example.",
            supplier.name,
        )
    return found


def check_class(kind: str, cls: Any, plugin: str) -> Any:
    if not (isinstance(cls, type) and attrs.has(cls)):
        remedy = "Return the class itself, and put @attrs.frozen above it."
        raise refuse(f"the {kind} model {cls!r} is not an attrs class", remedy, plugin)
    try:
        fields = fields_of(cls)
    except Exception as error:
        message = f"the types of {cls.__name__}'s fields can't be read: {error}"
        raise refuse(message, "Import each of them at the top of the module.", plugin) from error
    if not isinstance(getattr(cls, "name", None), str) or "name" in fields:
        raise refuse(f"{cls.__name__} has no name", 'Add a line like: name: ClassVar[str] = "mine"', plugin)
    if "model" in fields:
        raise refuse(f"{cls.__name__} has a field called model", "Rename it: that key picks the model.", plugin)
    if missing := [member for member in KINDS[kind].members if not hasattr(cls, member) and member not in fields]:
        message = f"the {kind} model {cls.__name__} lacks {', '.join(missing)}"
        raise refuse(message, f"Add it. `ilfkit new plugin --component {kind}` writes an example.", plugin)
    return cls
