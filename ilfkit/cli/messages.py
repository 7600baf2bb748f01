"""What the commands print."""

import re
from collections.abc import Iterable

import click

from ilfkit.plugin_api.errors import InputError, describe_failure


def show(lines: Iterable[str]) -> None:
    click.echo(_for_terminal("\n".join(lines)))


def note(text: str) -> None:
    """To standard error, where it stays out of the results."""
    click.echo(_for_terminal(text), err=True)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        note(f"warning: {warning}")


def faults_of(error: InputError | OSError | SystemExit) -> list[str]:
    if isinstance(error, InputError):
        return [str(problem) for problem in error.problems]
    if isinstance(error, OSError):
        remedy = "Check the path, its permissions and the free space."
        return [f"{error.filename or 'output'}: {error.strerror or error}\n  {remedy}"]
    return [f"a plugin ended the run: {describe_failure(error)}\n  Have it raise an error instead."]


def show_faults(faults: Iterable[str]) -> None:
    for fault in faults:
        note(f"error: {fault}")


def _for_terminal(text: str) -> str:
    """Users' text can't move the cursor or recolour the terminal."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "?", text)
