"""Model classes that come straight from Python, with no hook to say which component each is for.

Its methods can't say either, since an ALAE model has the same as a ULAE model. So the filing does, where it names it.
"""

from collections.abc import Iterator, Sequence
from typing import Any

from ilfkit.config.source import Node
from ilfkit.models.registry import Model, Registry, Supplier, check_class, prevailing
from ilfkit.plugin_api.components import KINDS
from ilfkit.plugin_api.errors import InputError, refuse


def with_classes(registry: Registry, classes: Sequence[Any], chain: Sequence[Node]) -> tuple[Registry, list[str]]:
    """The registry with these classes too, and a warning of each that the filing doesn't name."""
    registry = {kind: dict(models) for kind, models in registry.items()}
    warnings = []
    for cls in dict.fromkeys(classes):
        supplier = Supplier(f"Python class {cls.__name__}", "not recorded")
        name = getattr(cls, "name", None)
        if not isinstance(name, str):
            raise refuse(f"{cls.__name__} has no name", 'Add a line like: name: ClassVar[str] = "mine"')
        kinds = [kind for kind in KINDS if name in _models_named(kind, chain)]
        if not kinds:
            kinds = _kinds_that_fit(cls, supplier)  # the filing that this one replaces may still name it
            sections = " or ".join(f"[{kind}]" for kind in kinds)
            warnings.append(f'The filing doesn\'t use {cls.__name__}. To use it, set model = "{name}" in {sections}.')
        for kind in kinds:
            _add(registry[kind], kind, cls, supplier)
    return registry, warnings


def _add(models: dict[str, Model], kind: str, cls: Any, supplier: Supplier) -> None:
    check_class(kind, cls, supplier.name)
    model = Model(cls.name, cls, supplier, default=models[KINDS[kind].default].default)
    if cls.name not in models:
        models[cls.name] = model
    elif models[cls.name].cls is not cls:
        models[cls.name] = prevailing(kind, models[cls.name], model)


def _models_named(kind: str, chain: Sequence[Node]) -> list[object]:
    named = [scope.get(kind, "model") for file in chain for scope in _scopes(file)]
    return [node.value for node in named if node]


def _scopes(file: Node) -> Iterator[Node]:
    """Each place that may have a section for a component."""
    for scope in (file, *file.at("sensitivity").items):
        yield scope
        yield from scope.at("tables").children.values()


def _kinds_that_fit(cls: Any, supplier: Supplier) -> list[str]:
    kinds = []
    for kind in KINDS:
        try:
            check_class(kind, cls, supplier.name)
        except InputError:
            continue
        kinds.append(kind)
    if not kinds:
        remedy = f'Set model = "{cls.name}" in the section that it is for, and the next run will say what it lacks.'
        raise refuse(f"{cls.__name__} is no model of any component, and the filing doesn't name it", remedy)
    return kinds
