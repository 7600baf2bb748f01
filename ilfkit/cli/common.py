"""What the commands share."""

import contextlib
import re
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import attrs
import click

from ilfkit.inheritance.parents import read_chain
from ilfkit.models.registry import load_registry
from ilfkit.plugin_api.errors import InputError, describe_failure
from ilfkit.result import Result
from ilfkit.runner import Runner

if TYPE_CHECKING:
    import rich.progress

_SECONDS_BEFORE_BAR = 0.3

plugin_option = click.option(
    "--plugin",
    "plugins",
    multiple=True,
    metavar="FILE",
    type=click.Path(path_type=Path),
    help="A Python file with your own models. May be repeated.",
)
unreadable_option = click.option(
    "--unreadable",
    metavar="FILE",
    type=click.Path(path_type=Path),
    help="List every unreadable claim row in a new CSV file.",
)


@attrs.frozen
class Job:
    """A command that --watch repeats."""

    filings: Sequence[str]
    plugins: Sequence[Path]
    #: None to show the factors, and build nothing.
    out: Path | None = None
    formats: Sequence[str] = ()


def runner_with(plugins: Iterable[Path], unreadable: Path | None = None) -> Runner:
    """Run the plugins' files. A command does so once, so that all its filings share the same models."""
    return Runner(load_registry(plugins), progress=progress, unreadable_out=unreadable)


def compute(filing: str, runner: Runner, factors_only: bool = False) -> Result:
    result = runner.run(read_chain(filing), factors_only)
    warn(result.warnings)
    return result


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


@contextlib.contextmanager
def progress(task: str) -> Iterator[Callable[[float], None]]:
    """A bar on a terminal, once the task has shown itself to be long."""
    start = time.monotonic()
    bar: rich.progress.Progress | None = None

    def advance(done: float) -> None:
        nonlocal bar
        if bar is None and sys.stderr.isatty() and time.monotonic() - start > _SECONDS_BEFORE_BAR:
            bar = _started_bar(task)
        if bar is not None:
            bar.update(bar.task_ids[0], completed=done)

    try:
        yield advance
    finally:
        if bar is not None:
            bar.stop()


def _started_bar(task: str) -> "rich.progress.Progress":
    from rich.console import Console  # slow to import
    from rich.progress import Progress

    bar = Progress(console=Console(stderr=True), transient=True)
    bar.add_task(task, total=1)
    bar.start()
    return bar
