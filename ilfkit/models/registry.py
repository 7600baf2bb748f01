"""Finds the plugins, and learns which of them supplies which model."""

import functools
import hashlib
import importlib.metadata
import itertools
import os
import threading
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import attrs
import pluggy

from ilfkit.models.plugin_files import forget_helpers, run_plugin
from ilfkit.plugin_api.components import KINDS, members_of
from ilfkit.plugin_api.errors import describe_failure, refuse, suggest
from ilfkit.plugin_api.hookspecs import Hooks
from ilfkit.plugin_api.optional import ABILITIES, ABILITY_MARK
from ilfkit.plugin_api.options import fields_of

#: The models of the first release. No outside plugin can have these names, but one may have any that we added since.
_FIRST_RELEASE = {
    "trend": {"exponential", "none"},
    "allocation": {"bayes", "none"},
    "lag": {"geometric", "declared", "none"},
    "credibility": {"none", "layer"},
    "tail": {"pareto", "lognormal", "weibull", "none"},
    "severity": {"mixed_exponential", "lognormal", "pareto"},
    "alae": {"per_occurrence", "fixed", "proportional", "none"},
    "ulae": {"percent", "none"},
    "risk_load": {"meyers", "variance", "standard_deviation", "proportional_hazard", "none"},
    "selection": {"consistent", "indicated"},
}


@attrs.frozen
class Supplier:
    name: str
    version: str
    #: Of a plugin given as a file, which has no version of its own.
    sha256: str | None = None
    #: Whether it comes with ilfkit.
    shipped: bool = False


@attrs.frozen
class Model:
    name: str
    cls: Any
    supplier: Supplier
    #: The class of its component's default model, whose rules hold where this one has none of its own.
    default: Any
    #: The shipped plugin whose model of the same name this one stands in for.
    hides: Supplier | None = None

    def has_code_of(self, other: "Model") -> bool:
        is_same_file = self.supplier.sha256 is not None and self.supplier == other.supplier
        return self.cls is other.cls or (is_same_file and self.name == other.name)


#: Each component's models, by name.
Registry = dict[str, dict[str, Model]]

#: One thread mustn't forget a helper module while another thread's plugin is importing it.
_loading = threading.RLock()


def load_registry(files: Iterable[str | os.PathLike[str]] = ()) -> Registry:
    """Return the models of the installed plugins and of the given files. Each call runs those files afresh."""
    distinct = {Path(file).resolve(): Path(file) for file in files}
    with _loading:
        if distinct:
            forget_helpers()
        plugins = itertools.chain(_installed(), map(_from_file, distinct.values()))
        # Each plugin's hooks are called before the next file runs, while its own helpers are the ones in place.
        offered = [(supplier, _classes_by_kind(supplier, plugin)) for supplier, plugin in plugins]
    return {kind: _models(kind, [(supplier, classes[kind]) for supplier, classes in offered]) for kind in KINDS}


def _models(kind: str, offered: list[tuple[Supplier, list[Any]]]) -> dict[str, Model]:
    shipped = {cls.name: cls for supplier, classes in offered if supplier.shipped for cls in classes}
    default = shipped.get(KINDS[kind].default)
    models: dict[str, Model] = {}
    for supplier, classes in offered:
        for cls in classes:
            model = Model(cls.name, cls, supplier, default)
            if cls.name in models:
                model = prevailing(kind, models[cls.name], model)
            models[cls.name] = model
    return models


def prevailing(kind: str, first: Model, second: Model) -> Model:
    """Of two models with one name, the outside plugin's, if ours is newer than the first release."""
    ours, theirs = (first, second) if first.supplier.shipped else (second, first)
    one_is_ours = ours.supplier.shipped and not theirs.supplier.shipped
    if one_is_ours and ours.name not in _FIRST_RELEASE.get(kind, ()):
        return attrs.evolve(theirs, hides=ours.supplier)
    raise refuse(
        f'the plugins {first.supplier.name} and {second.supplier.name} both supply the {kind} model "{first.name}"',
        "Give one of the models another name, or leave out one of the plugins.",
    )


@functools.cache
def _installed() -> list[tuple[Supplier, object]]:
    plugins = []
    for point in sorted(importlib.metadata.entry_points(group="ilfkit"), key=lambda point: point.name):
        try:
            plugin = point.load()
        except (Exception, SystemExit) as error:
            message = f"the installed plugin {point.name} failed to load: {describe_failure(error)}"
            raise refuse(message, "Mend that plugin, or uninstall it.") from error
        version = point.dist.version if point.dist else "unknown"
        shipped = point.dist is not None and point.dist.name == "ilfkit"
        plugins.append((Supplier(point.name, version, shipped=shipped), plugin))
    return plugins


def _from_file(path: Path) -> tuple[Supplier, object]:
    try:
        code = path.read_bytes()
    except OSError as error:
        raise refuse(f"can't read this plugin: {error.strerror}", "Give the path of a Python file.", path) from error
    digest = hashlib.sha256(code).hexdigest()
    try:
        module = run_plugin(path, code)
    except (Exception, SystemExit) as error:
        raise refuse(f"this plugin failed to load: {describe_failure(error)}", "Mend that line.", path) from error
    return Supplier(path.name, f"sha256:{digest[:12]}", digest), module


def _classes_by_kind(supplier: Supplier, plugin: object) -> dict[str, list[Any]]:
    answers = _call_hooks(supplier, plugin)
    if not any(answers.values()):
        remedy = "Put @ilfkit.hookimpl above a hook that returns its classes. `ilfkit new plugin` writes an example."
        raise refuse("this plugin supplies no model", remedy, supplier.name)
    classes: dict[str, list[Any]] = {kind: [] for kind in KINDS}
    for kind in KINDS:
        for answer in answers[kind]:
            if not isinstance(answer, list | tuple):
                raise refuse(f"{KINDS[kind].hook} returned no list", "Return a list of classes.", supplier.name)
            for cls in answer:
                check_class(kind, cls, supplier.name)
                classes[kind].append(cls)
    return classes


def _call_hooks(supplier: Supplier, plugin: object) -> dict[str, list[Any]]:
    # A manager to each plugin: a shared one doesn't say which plugin gave which result.
    manager = pluggy.PluginManager("ilfkit")
    manager.add_hookspecs(Hooks)
    try:
        manager.register(plugin)
        answers = {name: getattr(manager.hook, kind.hook)() for name, kind in KINDS.items()}
    except (Exception, SystemExit) as error:
        raise refuse(f"a hook failed: {describe_failure(error)}", "Mend that hook.", supplier.name) from error
    for caller in manager.get_hookcallers(plugin) or ():
        if not caller.has_spec():
            raise refuse(
                f"there is no hook {caller.name}", suggest(caller.name, members_of(Hooks), "hooks"), supplier.name
            )
    return answers


def own_member(cls: Any, name: str) -> Any:
    """The class's method or constant of this name, or None. An option is not one."""
    if name in attrs.fields_dict(cls):
        return None
    return getattr(cls, name, None)


def check_class(kind: str, cls: Any, plugin: str) -> None:
    if not (isinstance(cls, type) and attrs.has(cls)):
        remedy = "Return the class itself, and put @attrs.frozen above it."
        raise refuse(f"the {kind} model {cls!r} is not an attrs class", remedy, plugin)
    try:
        fields = fields_of(cls)
    except (Exception, SystemExit) as error:
        message = f"the types of {cls.__name__}'s fields can't be read: {error}"
        raise refuse(message, "Import each of them at the top of the module.", plugin) from error
    if not isinstance(getattr(cls, "name", None), str) or "name" in fields:
        raise refuse(f"{cls.__name__} has no name", 'Add a line like: name: ClassVar[str] = "mine"', plugin)
    if "model" in fields:
        raise refuse(f"{cls.__name__} has a field called model", "Rename it: that key picks the model.", plugin)
    missing = [member for member in KINDS[kind].members if not _has_required(kind, cls, member)]
    if missing:
        message = f"the {kind} model {cls.__name__} lacks {', '.join(missing)}"
        raise refuse(message, f"Add it. `ilfkit new plugin --component {kind}` writes an example.", plugin)
    _check_abilities(kind, cls, plugin)


def _has_required(kind: str, cls: Any, member: str) -> bool:
    """A value, such as a lag model's weights, may be an option. A method may not."""
    is_value = isinstance(vars(KINDS[kind].protocol)[member], property)
    if is_value:
        return hasattr(cls, member) or member in fields_of(cls)
    return hasattr(cls, member) and member not in fields_of(cls)


def _check_abilities(kind: str, cls: Any, plugin: str) -> None:
    known = ABILITIES.get(kind, ())
    for name in dir(cls):
        if hasattr(getattr(cls, name, None), ABILITY_MARK) and name not in known:
            message = f"{cls.__name__}.{name} is marked as an ability, but no {kind} model has one of that name"
            raise refuse(message, suggest(name, known, "abilities"), plugin)
