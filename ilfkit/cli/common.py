"""What the commands share."""

import contextlib
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import attrs
import click

from ilfkit.cli.messages import warn
from ilfkit.inheritance.parents import read_chain
from ilfkit.models.registry import load_registry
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
