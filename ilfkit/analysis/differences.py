"""The inputs that differ between two reviews."""

from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

from ilfkit.config.data_sections import Claims
from ilfkit.config.sections import Curves, Deductibles
from ilfkit.models.component import Component
from ilfkit.plugin_api.components import ESTIMATION
from ilfkit.plugin_api.options import fields_of, values_of
from ilfkit.plugin_api.plain import flattened
from ilfkit.pricing.review import Review

_SECTIONS_THAT_MOVE_NO_FACTOR = ("documents", "bootstrap", "hindsight", "book")


class Difference(NamedTuple):
    """A dotted key, with its value in words in each review that sets it."""

    key: str
    a: str | None
    b: str | None


def differences(a: Review, b: Review, tables: list[str], parts: Collection[str]) -> tuple[Difference, ...]:
    """`parts` are the components to which the comparison gives a part of the effect."""
    estimated = [key for key in tables if a.filing.tables[key].estimated or b.filing.tables[key].estimated]
    moved = [key for key in tables if a.inputs[key].is_projected or b.inputs[key].is_projected]
    settings_a = _settings(a, estimated, moved)
    settings_b = _settings(b, estimated, moved)
    differing = {}
    for key in settings_a | settings_b:
        if settings_a.get(key) != settings_b.get(key):
            differing[key] = (settings_a.get(key), settings_b.get(key))
    differing |= _namesakes(a, b, tables, parts)

    listed: dict[str, Difference] = {}
    for key, values in differing.items():
        name = _key_for_all_tables(key, differing, tables, estimated) or key
        listed.setdefault(name, Difference(name, *values))
    return tuple(listed.values())


def _namesakes(a: Review, b: Review, tables: list[str], parts: Collection[str]) -> dict[str, tuple[str, str]]:
    """Models that share a name, but not their code or their data."""
    namesakes = {}
    for key in tables:
        of_b = b.filing.tables[key].components
        for kind, component in a.filing.tables[key].components.items():
            model = component.supplied
            other = of_b.get(kind, component).supplied
            has_other_data = other.cls is not model.cls and kind in parts
            if other.name == model.name and (has_other_data or not other.has_code_of(model)):
                namesakes[f"tables.{key}.{kind}.model"] = (model.name, f"another {other.name}")
    return namesakes


def _settings(review: Review, estimated: list[str], moved: list[str]) -> dict[str, str]:
    """The settings in force, by key. An inherited one that was dropped isn't among them."""
    sections = values_of(review.filing.sections)
    for section in _SECTIONS_THAT_MOVE_NO_FACTOR:
        del sections[section]
    defaults = dict(flattened("", {"claims": Claims(), "curves": Curves(), "deductibles": Deductibles()}))
    settings = {key: value for key, value in flattened("", sections) if defaults.get(key) != value}
    if review.counts:
        settings["claims.file"] = ", ".join(f"{file.name} ({file.sha256[:8]})" for file in review.counts.files)

    for key, table in review.filing.tables.items():
        settings |= flattened(f"tables.{key}", table.declared)
        components = dict(table.components)
        if not review.tables[key].estimate:
            components |= table.benchmark  # which stands for want of any claim
        if table.trend and key in moved:
            components["trend"] = table.trend
        for kind, component in components.items():
            if key in estimated or kind not in ESTIMATION or (kind == "trend" and key in moved):
                settings |= flattened(f"tables.{key}.{kind}", dict(_options_given(component)))
    return settings


def _options_given(component: Component) -> Iterator[tuple[str, object]]:
    yield "model", component.supplied.name
    for field in fields_of(component.supplied.cls).values():
        if field.argument in component.arguments:
            yield field.key, component.arguments[field.argument]


def _key_for_all_tables(
    key: str, differing: Mapping[str, object], tables: list[str], estimated: list[str]
) -> str | None:
    """The key without its table, if it is a component's option that changed alike in every table that uses it."""
    table = next((table for table in tables if key.startswith(f"tables.{table}.")), None)
    if table is None:
        return None
    option = key.removeprefix(f"tables.{table}.")
    kind, dot, _ = option.partition(".")
    users = estimated if kind in ESTIMATION and estimated else tables
    if dot and all(differing.get(f"tables.{user}.{option}") == differing[key] for user in users):
        return option
    return None
