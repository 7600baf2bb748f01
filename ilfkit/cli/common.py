"""What the commands share."""

import contextlib
import re
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import attrs
import click

from ilfkit.filing.inherit import read_chain
from ilfkit.filing.registry import describe_failure, load_registry
from ilfkit.plugin_api.errors import InputError
from ilfkit.result import Result
from ilfkit.runner import Runner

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


def compute(filing: str, plugins: Iterable[Path], unreadable: Path | None = None, factors_only: bool = False) -> Result:
    runner = Runner(load_registry(plugins), progress=progress, unreadable_out=unreadable)
    result = runner.run(read_chain(filing), factors_only)
    warn(result.warnings)
    return result


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        click.echo(f"warning: {for_terminal(warning)}", err=True)


def faults_of(error: InputError | OSError | SystemExit) -> list[str]:
    if isinstance(error, InputError):
        return [str(problem) for problem in error.problems]
    if isinstance(error, OSError):
        remedy = "Check the path, its permissions and the free space."
        return [f"{error.filename or 'output'}: {error.strerror}\n  {remedy}"]
    return [f"a plugin ended the run: {describe_failure(error)}\n  Have it raise an error instead."]


def show_faults(faults: Iterable[str]) -> None:
    for fault in faults:
        click.echo(f"error: {for_terminal(fault)}", err=True)


def for_terminal(text: str) -> str:
    """Users' text can't move the cursor or recolour the terminal."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "?", text)


@contextlib.contextmanager
def progress(task: str) -> Iterator[Callable[[float], None]]:
    """A bar on a terminal, once the task has shown itself to be long."""
    start = time.monotonic()
    bars: list[tuple[Any, Any]] = []
    with contextlib.ExitStack() as stack:

        def advance(done: float) -> None:
            if not bars and sys.stderr.isatty() and time.monotonic() - start > 0.3:
                from rich.console import Console
                from rich.progress import Progress

                bar = stack.enter_context(Progress(console=Console(stderr=True), transient=True))
                bars.append((bar, bar.add_task(task, total=1)))
            for bar, line in bars:
                bar.update(line, completed=done)

        yield advance
