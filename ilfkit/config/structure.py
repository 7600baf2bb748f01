"""Turns nodes into typed values, and gathers every fault on the way.

cattrs would need each of its hooks replaced to be as strict, and it loses the line that a value came from.
"""

import datetime
import typing
from pathlib import Path
from typing import Any, Literal

import attrs

from ilfkit.config import declared_types, scalars
from ilfkit.config.limits import are_mixed, to_limit
from ilfkit.config.scalars import Unfit, shown
from ilfkit.config.source import Node
from ilfkit.plugin_api.cover import Cover
from ilfkit.plugin_api.errors import InputError, OptionError, Problem, describe_failure, suggest
from ilfkit.plugin_api.findings import Finding
from ilfkit.plugin_api.options import Field, fields_of, unwrap
from ilfkit.tabular.datafile import DataFile, digest

_MIXED = ("has both pairs and single limits", 'Write all of them as pairs. A single limit of 1M is "1M/1M".')
_MOST_FAULTS = 500

#: Stands for a value whose fault has been recorded.
BAD: Any = object()


@attrs.define
class Structurer:
    """Gathers the faults, the findings and the data files of one filing. A new one serves to try a value."""

    problems: list[Problem] = attrs.Factory(list)
    findings: list[Finding] = attrs.Factory(list)
    files: dict[Path, DataFile] = attrs.Factory(dict)

    def fault(self, node: Node, message: str, remedy: str) -> Any:
        self.problems.append(node.problem(message, remedy))
        if len(self.problems) > _MOST_FAULTS:
            self.stop_if_faulty()
        return BAD

    def warn(self, code: str, node: Node, message: str, remedy: str) -> None:
        """Records a finding about how a key was typed, which is for the filing's keeper and not for its readers."""
        place = node.problem(message, remedy)
        line = f":{place.line}" if place.line else ""
        text = f"{node.source.path.name}{line}: {place.key}: {place.message}."
        tables = (str(node.path[1]),) if node.path[:1] == ("tables",) and len(node.path) > 1 else ()
        self.findings.append(Finding(code, text, advice=remedy, tables=tables, disclosed=False))

    def stop_if_faulty(self) -> None:
        if self.problems:
            raise InputError(*sorted(self.problems, key=lambda problem: (problem.file or "", problem.line or 0)))

    def value(self, node: Node, hint: Any) -> Any:
        try:
            return self._convert(node, hint)
        except Unfit as unfit:
            return self.fault(node, *unfit.args)

    def arguments(self, node: Node, fields: dict[str, Field], also: tuple[str, ...] = (), otherwise: str = "") -> Any:
        """Keyword arguments for these fields. `also` lists keys that are allowed here but read elsewhere."""
        if not isinstance(node.value, dict):
            remedy = "Write it as { key = value }, or under a [heading]."
            return self.fault(node, f"{shown(node.value)} isn't a table", remedy)
        before = len(self.problems)
        arguments = {}
        for key, child in node.value.items():
            if key in fields:
                arguments[fields[key].argument] = self.value(child, fields[key].hint)
            elif key not in also:
                self.fault(child, "unknown key", suggest(key, [*fields, *also], "keys"))
        for key, field in fields.items():
            if field.required and key not in node.value:
                about = f": {field.option.help[:1].lower()}{field.option.help[1:]}" if field.option.help else ""
                self.fault(node.at(key), "is missing", f"Add {key}{about}.{otherwise}")
        return arguments if len(self.problems) == before else BAD

    def create(self, node: Node, cls: Any, arguments: Any) -> Any:
        if arguments is BAD:
            return BAD
        try:
            return cls(**arguments)
        except OptionError as error:
            return self.fault(node.at(error.key), error.message, error.remedy)
        except InputError as error:
            self.problems += error.problems
            return BAD
        except (Exception, SystemExit) as error:  # a plugin's own validator
            message = f"{cls.__name__} refuses these options: {describe_failure(error)}"
            return self.fault(node, message, "Change the option that it names.")

    def _convert(self, node: Node, hint: Any) -> Any:
        hint, option = unwrap(hint)
        if hint in (int, float):
            return scalars.to_number(node.value, option, whole=hint is int)
        if hint == Cover:
            return to_limit(node.value)
        if hint in _SCALARS:
            return _SCALARS[hint](node.value)
        if hint in (Path, DataFile):
            return self._file(node, hint)
        if declared_types.is_choice(hint):
            return _choice(node, declared_types.choices_of(hint))
        if declared_types.is_list(hint):
            return self._sequence(node, hint)
        if declared_types.is_mapping(hint):
            return self._mapping(node, *declared_types.key_and_value_hints(hint))
        if len(declared_types.alternatives(hint)) > 1:
            return self._either(node, declared_types.alternatives(hint))
        if attrs.has(hint):
            return self.create(node, hint, self.arguments(node, fields_of(hint)))
        return node.plain()

    def _file(self, node: Node, hint: Any) -> Any:
        name = scalars.to_text(node.value).replace("\\", "/")
        if not name.strip() or "\0" in name or len(name) > 1000:
            raise Unfit(f"{shown(node.value)} isn't a path", "Give a path, relative to this file.")
        path = node.source.path.parent / name
        if hint is Path:
            return path
        if path not in self.files:
            try:
                self.files[path] = DataFile(path, digest(path))
            except OSError as error:
                raise Unfit(f"can't read {path}: {error.strerror}", "Give a path, relative to this file.") from error
        return self.files[path]

    def _sequence(self, node: Node, hint: Any) -> Any:
        if not isinstance(node.value, list):
            raise Unfit(f"{shown(node.value)} isn't an array", "Put the values in brackets: [first, second].")
        if declared_types.has_fixed_length(hint):
            hints = typing.get_args(hint)
        else:
            hints = (declared_types.item_hint(hint),) * len(node.value)
        if len(node.value) != len(hints):
            otherwise = "" if node.value else " If you have none, delete this key."
            raise Unfit(f"has {len(node.value)} values", f"Give exactly {len(hints)}.{otherwise}")
        items = [self.value(item, hint) for item, hint in zip(node.value, hints, strict=True)]
        if any(item is BAD for item in items):
            return BAD
        if are_mixed(items):
            raise Unfit(*_MIXED)
        return items if declared_types.bare_type(hint) is list else tuple(items)

    def _mapping(self, node: Node, key_hint: Any, value_hint: Any) -> Any:
        if not isinstance(node.value, dict):
            raise Unfit(f"{shown(node.value)} isn't a table", "Write it as { key = value, key = value }.")
        before = len(self.problems)
        mapping = {}
        numeric = declared_types.is_number(key_hint)  # such keys put a table in order
        for text, child in node.value.items():
            if numeric and child.children and unwrap(value_hint)[0] is float:
                self.fault(child, "a dot splits this key in two", 'Put the key in quotes: "1.5M" = ...')
                continue
            number = scalars.parse_dollars(text) if numeric else None
            key = self.value(attrs.evolve(child, value=text if number is None else number), key_hint)
            if key is not BAD and key in mapping:
                self.fault(child, "is given twice, in different spellings", "Remove one of them.")
            mapping[key] = self.value(child, value_hint)
        if len(self.problems) > before:
            return BAD
        if are_mixed(list(mapping)):
            raise Unfit(*_MIXED)
        return dict(sorted(mapping.items())) if numeric else mapping

    def _either(self, node: Node, hints: list[Any]) -> Any:
        for hint in hints[:-1]:
            value = Structurer(files=self.files).value(node, hint)  # its faults are thrown away
            if value is not BAD:
                return value
        try:
            return self._convert(node, hints[-1])
        except Unfit as unfit:
            message, remedy = unfit.args
            literals = [hint for hint in hints[:-1] if typing.get_origin(hint) is Literal]
            words = [word for literal in literals for word in typing.get_args(literal)]
            return self.fault(node, message, remedy + "".join(f' Or write "{word}".' for word in words))


_SCALARS = {str: scalars.to_text, bool: scalars.to_flag, datetime.date: scalars.to_date}


def _choice(node: Node, choices: dict[Any, Any]) -> Any:
    for spelling, choice in choices.items():
        if type(spelling) is type(node.value) and spelling == node.value:
            return choice
    quoted = [f'"{choice}"' for choice in choices]
    raise Unfit(f"{shown(node.value)} isn't one of the choices", f"Use one of these: {', '.join(quoted)}.")
