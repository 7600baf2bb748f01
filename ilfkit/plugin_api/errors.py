"""The errors that users see. Each names the place, the fault and the remedy."""

import difflib
import os
import traceback
from collections.abc import Iterable
from pathlib import Path

import attrs

_ENGINE_FOLDER = str(Path(__file__).parent.parent) + os.sep


@attrs.frozen
class Problem:
    message: str
    remedy: str
    file: str | None = None
    line: int | None = None
    key: str | None = None

    def __str__(self) -> str:
        place = f"{self.file}:{self.line}" if self.line else self.file
        fault = ": ".join(part for part in (place, self.key, self.message) if part)
        return f"{fault}\n  {self.remedy}"


class InputError(Exception):
    """Raised when a filing, a data file, a template or a plugin is at fault. Its text says where, and what to do.

    Args:
        problems: Each fault that was found, with its message, remedy, file, line and key.
    """

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*dict.fromkeys(problems))
        self.problems: tuple[Problem, ...] = self.args

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class OptionError(ValueError):
    """Raised by a model against one of its options. The engine adds the file and the line.

    Args:
        key: The option, as a filing spells it.
        message: What is wrong with its value.
        remedy: What the user can do about it, as a sentence.
    """

    def __init__(self, key: str, message: str, remedy: str) -> None:
        super().__init__(key, message, remedy)
        self.key = key
        self.message = message
        self.remedy = remedy

    def __str__(self) -> str:
        return f"{self.key}: {self.message}. {self.remedy}"


def refuse(message: str, remedy: str, file: object = None, line: int | None = None) -> InputError:
    return InputError(Problem(message, remedy, None if file is None else str(file), line))


def suggest(given: str, known: Iterable[str], kind: str) -> str:
    """The remedy for an unknown name: the nearest known one, then all of them."""
    names = list(known)
    if not names:
        return f"Remove it: there are no {kind} here."
    near = difflib.get_close_matches(given.lower()[:100], names, n=1)
    guess = f'Did you mean "{near[0]}"? ' if near else ""
    return f"{guess}Use one of these {kind}: {', '.join(names)}."


def describe_failure(error: BaseException) -> str:
    """An exception from a plugin in one line, with the first place outside the engine that it passed through."""
    description = f"{type(error).__name__}: {error}"
    for frame in traceback.extract_tb(error.__traceback__):
        if not frame.filename.startswith((_ENGINE_FOLDER, "<")) and "pluggy" not in frame.filename:
            return f"{description} ({Path(frame.filename).name}, line {frame.lineno})"
    return description
